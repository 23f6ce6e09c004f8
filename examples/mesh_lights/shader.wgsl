@group(0) @binding(0) var<storage, read_write> result: vec4<f32>;

fn irradiance(position: vec3<f32>, normal: vec3<f32>, pixel: vec2<u32>, seed: u32) -> vec3<f32> {
    const COUNT = 64u;
    var sum = vec3(0.0);
    for (var index = 0u; index < COUNT; index++) {
        let u = triqmc_pixel_point(TRIQMC_SAMPLER_GOLDEN, pixel, index, COUNT, seed);
        let light = triqmc_sample_lights(position, normal, u);
        if light.pdf_solid_angle > 0.0 {
            // A shadow ray would go from here to light.position + light.margin * light.normal.
            let cosine = max(dot(normal, normalize(light.position - position)), 0.0);
            sum += light.radiance * cosine / light.pdf_solid_angle;
        }
    }
    return sum / f32(COUNT);
}

@compute @workgroup_size(1)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    result = vec4(irradiance(vec3(0.0), vec3(0.0, 1.0, 0.0), id.xy, 0u), 1.0);
}
