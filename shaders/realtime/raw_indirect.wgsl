// Without `filter`, the indirect layer has a sample for every pixel.
fn indirect_light(signal: i32, pixel: vec2<i32>) -> vec3<f32> {
    return triqmc_detail_radiance(triqmc_detail_load_indirect(signal, pixel));
}
