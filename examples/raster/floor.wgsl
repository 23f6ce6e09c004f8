// The meshes from -2 to 2 in x and z, seen from above and lit by the mesh lights.

struct Vertex {
    @builtin(position) clip: vec4<f32>,
    @location(0) eye: vec3<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Vertex {
    let corner = vec2(f32(index & 1u), f32(index >> 1u)) * 2.0 - 1.0;
    return Vertex(vec4(corner, 0.0, 1.0), vec3(2.0 * corner.x, 2.0, -2.0 * corner.y));
}

const SAMPLES = 16u;

@fragment
fn fragment(in: Vertex) -> @location(0) vec4<f32> {
    // An engine would have the position and the normal from its vertex shader.
    let hit = triqmc_nearest_hit(triqmc_ray(in.eye, vec3(0.0, -1.0, 0.0), 10.0), 0u);
    // An animation would pass its frame number.
    let seed = 0u;
    var irradiance = vec3(0.0);
    for (var index = 0u; index < SAMPLES; index++) {
        let u = triqmc_pixel_point(TRIQMC_SAMPLER_GOLDEN, vec2<u32>(in.clip.xy), index, SAMPLES, seed);
        let light = triqmc_sample_lights(hit.position, hit.normal, u);
        if light.pdf_solid_angle > 0.0 {
            let ray = triqmc_shadow_ray(hit.position, hit.normal, light.position + light.margin * light.normal);
            let cosine = max(dot(hit.normal, normalize(light.position - hit.position)), 0.0);
            irradiance += triqmc_transmittance(ray) * light.radiance * cosine / (light.pdf_solid_angle * f32(SAMPLES));
        }
    }
    return vec4(hit.base_colour * irradiance / 3.14159265, 1.0);
}
