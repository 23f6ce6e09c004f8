// Stands in for the host's function, when `RealtimeOptions::shadows` is off.
fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    return vec3(1.0);
}
