// Runs the functions of a light set on a list of queries.

struct Query {
    position: vec3<f32>,
    roughness: f32,
    normal: vec3<f32>,
    share: f32,
    view: vec3<f32>,
    instance: u32,
    weights: vec3<f32>,
    triangle: u32,
    u: vec4<f32>,
}

struct Answer {
    position: vec3<f32>,
    pdf_area: f32,
    normal: vec3<f32>,
    pdf_solid_angle: f32,
    radiance: vec3<f32>,
    triangle: u32,
    weights: vec3<f32>,
    instance: u32,
}

@group(0) @binding(0) var<storage> queries: array<Query>;
@group(0) @binding(1) var<storage, read_write> answers: array<Answer>;

fn query_of(id: vec3<u32>) -> Query {
    return queries[min(id.x, arrayLength(&queries) - 1u)];
}

fn reply(id: vec3<u32>, light: TriqmcLightSample) {
    if id.x < arrayLength(&queries) {
        answers[id.x] = Answer(
            light.position, light.pdf_area, light.normal, light.pdf_solid_angle, light.radiance, light.triangle,
            light.weights, light.instance,
        );
    }
}

@compute @workgroup_size(64)
fn sample(@builtin(global_invocation_id) id: vec3<u32>) {
    let query = query_of(id);
    let gloss = TriqmcGloss(query.view, query.roughness, query.share);
    reply(id, triqmc_sample_lights_glossy(query.position, query.normal, gloss, query.u.xy));
}

@compute @workgroup_size(64)
fn evaluate(@builtin(global_invocation_id) id: vec3<u32>) {
    let query = query_of(id);
    let gloss = TriqmcGloss(query.view, query.roughness, query.share);
    let point = TriqmcLightPoint(query.instance, query.triangle, query.weights);
    reply(id, triqmc_evaluate_light_glossy(query.position, query.normal, gloss, point));
}

// The library's estimate of the irradiance in red, and the mean of a loop of samples in green.
@compute @workgroup_size(64)
fn integrate(@builtin(global_invocation_id) id: vec3<u32>) {
    let query = query_of(id);
    var result: TriqmcLightSample;
    result.radiance.r = triqmc_lights_irradiance(query.position, query.normal);
    for (var index = 0u; index < 16u; index++) {
        let light = triqmc_sample_lights(query.position, query.normal, triqmc_golden_square(index, 16u, id.x));
        if light.pdf_solid_angle > 0.0 {
            let cosine = max(dot(query.normal, normalize(light.position - query.position)), 0.0);
            result.radiance.g += light.radiance.r * cosine / (16.0 * light.pdf_solid_angle);
        }
    }
    reply(id, result);
}
