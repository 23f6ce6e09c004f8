// Runs the mesh-light sampler's two functions on a list of queries.

struct Query {
    position: vec3<f32>,
    triangle: u32,
    normal: vec3<f32>,
    u_x: f32,
    hit: vec3<f32>,
    u_y: f32,
}

struct Answer {
    position: vec3<f32>,
    pdf_area: f32,
    normal: vec3<f32>,
    pdf_solid_angle: f32,
    radiance: vec3<f32>,
    triangle: u32,
    weights: vec3<f32>,
    hit_pdf_solid_angle: f32,
    clearance: f32,
}

@group(0) @binding(0) var<storage> queries: array<Query>;
@group(0) @binding(1) var<storage, read_write> answers: array<Answer>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < arrayLength(&queries) {
        let query = queries[id.x];
        let light = triqmc_sample_lights(query.position, query.normal, vec2(query.u_x, query.u_y));
        answers[id.x] = Answer(
            light.position, light.pdf_area, light.normal, light.pdf_solid_angle, light.radiance, light.triangle,
            light.weights, triqmc_lights_pdf_solid_angle(query.position, query.normal, query.triangle, query.hit),
            light.clearance,
        );
    }
}
