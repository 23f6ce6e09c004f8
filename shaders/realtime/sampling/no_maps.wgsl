// Stands in for the host's function, when `RealtimeOptions::emission_maps` is off.
fn triqmc_emission_map(light: TriqmcLightSample) -> vec3<f32> {
    return vec3(1.0);
}
