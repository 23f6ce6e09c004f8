// Traces each query both ways. `probe.rs` has the twins of these structs.

struct Query {
    origin: vec3<f32>,
    t_max: f32,
    direction: vec3<f32>,
    emitter: u32,
    // If it is not zero, the shadow ray leaves a surface with this normal.
    normal: vec3<f32>,
}

struct Answer {
    position: vec3<f32>,
    t: f32,
    normal: vec3<f32>,
    margin: f32,
    shading_normal: vec3<f32>,
    instance: u32,
    weights: vec3<f32>,
    triangle: u32,
    base_colour: vec3<f32>,
    is_front: u32,
    emission: vec3<f32>,
    emitter: u32,
    transmittance: vec3<f32>,
    transmission: f32,
}

@group(0) @binding(1) var<storage> queries: array<Query>;
@group(0) @binding(2) var<storage, read_write> answers: array<Answer>;

// Red and green are the coordinates, blue is the map's number, and the alpha is u.
fn triqmc_ray_map(map: u32, coordinates: vec2<f32>) -> vec4<f32> {
    return vec4(coordinates, f32(map), coordinates.x);
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= arrayLength(&queries) {
        return;
    }
    let query = queries[id.x];
    var ray = triqmc_ray(query.origin, query.direction, query.t_max);
    let hit = triqmc_nearest_hit(ray, id.x);
    if any(query.normal != vec3(0.0)) {
        ray = triqmc_shadow_ray(query.origin, query.normal, query.origin + query.t_max * query.direction);
    }
    answers[id.x] = Answer(
        hit.position, hit.t, hit.normal, hit.margin, hit.shading_normal, hit.instance, hit.weights, hit.triangle,
        hit.base_colour, u32(hit.is_front), hit.emission, hit.emitter,
        triqmc_transmittance(triqmc_with_emitter(ray, query.emitter)), hit.transmission,
    );
}
