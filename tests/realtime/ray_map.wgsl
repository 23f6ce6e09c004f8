fn triqmc_ray_map(map: u32, coordinates: vec2<f32>) -> vec4<f32> {
    return vec4(1.0, 0.25, 0.5, 1.0);
}
