// Stands in for the indirect layer, when there are no bounces.
fn indirect_light(signal: i32, pixel: vec2<i32>) -> vec3<f32> {
    return vec3(0.0);
}
