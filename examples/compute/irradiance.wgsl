// The light that a row of probes on the floor gets from one triangle of unit radiance.

const SAMPLES: u32 = 256u;
const A = vec3(0.0, 1.0, 0.0);
const B = vec3(1.0, 1.0, 0.0);
const C = vec3(0.0, 1.0, 1.0);

@group(0) @binding(0) var<storage, read_write> irradiance: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&irradiance) {
        return;
    }
    let probe = vec3(0.25 * f32(id.x), 0.0, 0.0);
    let seed = triqmc_pixel_seed(id.xy, 0u);

    var sum = 0.0;
    for (var i = 0u; i < SAMPLES; i++) {
        let light = triqmc_triangle_point(triqmc_vdc_scrambled(i, seed), A, B, C);
        let pdf_solid_angle = triqmc_triangle_pdf_solid_angle(light, probe);
        if pdf_solid_angle > 0.0 {
            sum += normalize(light.position - probe).y / pdf_solid_angle;
        }
    }
    irradiance[id.x] = sum / f32(SAMPLES);
}
