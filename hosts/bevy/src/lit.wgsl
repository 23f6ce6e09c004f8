// A matte surface under the lamps. There are no shadows: a forward pass has no rays to trace.
#import bevy_pbr::forward_io::VertexOutput
#import bevy_pbr::mesh_view_bindings::globals
#import triqmc::lights::{triqmc_frame_point, triqmc_sample_lights}

const SAMPLES = 4u;
const ALBEDO = 0.7;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let position = in.world_position.xyz;
    let normal = normalize(in.world_normal);
    var irradiance = vec3(0.0);
    for (var index = 0u; index < SAMPLES; index++) {
        let u = triqmc_frame_point(vec2<u32>(in.position.xy), globals.frame_count * SAMPLES + index, 0u);
        let light = triqmc_sample_lights(position, normal, u);
        if light.pdf_solid_angle > 0.0 {
            let cosine = max(dot(normal, normalize(light.position - position)), 0.0);
            irradiance += light.radiance * cosine / (light.pdf_solid_angle * f32(SAMPLES));
        }
    }
    return vec4(irradiance * ALBEDO / 3.14159265, 1.0);
}
