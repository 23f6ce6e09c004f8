// A floor seen from above, under square lamps: twice, side by side. triqmc's WGSL comes in front.

// The square from -1 to 1 in x and z, facing down, under a transform.
struct Lamp {
    transform: mat4x4<f32>,
    tint: vec4<f32>,
}

struct Frame {
    // Where the meter is on the floor, in x and z.
    meter: vec2<f32>,
    number: f32,
    // Of one half, in pixels.
    side: f32,
}

@group(0) @binding(0) var<storage> table: array<vec4<u32>>;
@group(0) @binding(1) var<uniform> frame: Frame;
@group(0) @binding(2) var<storage> lamps: array<Lamp>;
@group(0) @binding(3) var<storage, read_write> readings: array<vec4<f32>>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return table[index];
}

const UP = vec3(0.0, 1.0, 0.0);
// Of the floor.
const HALF_SIDE = 4.0;

fn with_triqmc(position: vec3<f32>, u: vec2<f32>) -> vec3<f32> {
    let light = triqmc_sample_lights(position, UP, u);
    let cosine = max(normalize(light.position - position).y, 0.0);
    return select(vec3(0.0), light.radiance * cosine / light.pdf_solid_angle, light.pdf_solid_angle > 0.0);
}

fn uniformly(position: vec3<f32>, u: vec2<f32>) -> vec3<f32> {
    let count = f32(arrayLength(&lamps));
    let lamp = lamps[u32(u.x * count)];
    let way = (lamp.transform * vec4(2.0 * fract(u.x * count) - 1.0, 0.0, 2.0 * u.y - 1.0, 1.0)).xyz - position;
    let area = 4.0 * cross(lamp.transform[0].xyz, lamp.transform[2].xyz);
    return lamp.tint.rgb * count * max(way.y, 0.0) * max(-dot(area, way), 0.0) / (dot(way, way) * dot(way, way));
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4<f32> {
    return vec4(4.0 * vec2(f32(index & 1u), f32(index >> 1u)) - 1.0, 0.0, 1.0);
}

@fragment
fn shade(@builtin(position) place: vec4<f32>) -> @location(0) vec4<f32> {
    let floor = HALF_SIDE * (2.0 * fract(place.xy / frame.side) - 1.0);
    let position = vec3(floor.x, 0.0, floor.y);
    // Both halves have the same points.
    let u = triqmc_frame_point(vec2<u32>(place.xy % frame.side), u32(frame.number), 0u);
    var irradiance: vec3<f32>;
    if place.x < frame.side {
        irradiance = uniformly(position, u);
    } else {
        irradiance = with_triqmc(position, u);
    }
    return vec4(pow(irradiance * 0.25, vec3(1.0 / 2.2)), 1.0);
}

// One sample a thread of the irradiance at the meter.
@compute @workgroup_size(64)
fn measure(@builtin(global_invocation_id) id: vec3<u32>) {
    let u = triqmc_golden_square(id.x, arrayLength(&readings), 0u);
    readings[id.x] = vec4(with_triqmc(vec3(frame.meter.x, 0.0, frame.meter.y), u), 0.0);
}
