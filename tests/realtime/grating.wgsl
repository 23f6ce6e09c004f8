// The first lamp is in the open. A fine grating lets one ray in fifty through to the second.
fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    let is_through = fract(dot(position.xy + light.position.xy, vec2(37.0, 53.0))) < 0.02;
    return vec3(f32(light.instance == 0u || is_through));
}
