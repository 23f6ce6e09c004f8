// What the renderer reads and writes. `src/render/gpu/` fills these, and `pipeline.rs` there puts
// the constants that specialise the shader, and the light table, in front of this text.

// One dispatch: some samples of some 8x8 tiles in one band of the image.
struct Job {
    // Camera rays, as affine functions of (1, x, y) for a film position in [0, 1]^2.
    ray_origins: mat3x3<f32>,
    ray_directions: mat3x3<f32>,
    image_size: vec2<u32>,
    band_top: u32,
    row_length: u32,
    tiles_across: u32,
    tiles_in_band: u32,
    tile_stride: u32,
    first_tile: u32,
    // Each pixel takes samples until it has this many of the pass's `sample_count`.
    sample_goal: u32,
    sample_count: u32,
    // Coprime to `sample_count`: see `light_point`.
    sample_stride: u32,
    // At most PACKET.
    packet_size: u32,
    seed: u32,
    bounces: u32,
    node_count: u32,
}

struct Tally {
    shadow_rays: atomic<u32>,
    // Pixels that reached the goal, and pixels that at least took one more sample.
    finished: atomic<u32>,
    advanced: atomic<u32>,
}

@group(0) @binding(0) var<uniform> job: Job;
// Each pixel's mean radiance, and its sample count.
@group(0) @binding(1) var<storage, read_write> film: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> tally: Tally;

// Tables of records, laid out by `src/render/gpu/records.rs`.
@group(1) @binding(1) var nodes: texture_2d<u32>;
@group(1) @binding(2) var triangles: texture_2d<u32>;
@group(1) @binding(3) var attributes: texture_2d<u32>;
@group(1) @binding(4) var materials: texture_2d<u32>;
@group(1) @binding(5) var texels: texture_2d<u32>;

fn entry(table: texture_2d<u32>, index: u32) -> vec4<u32> {
    return textureLoad(table, vec2(index & 8191u, index >> 13u), 0);
}

fn float_entry(table: texture_2d<u32>, index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(entry(table, index));
}

const PI = 3.14159265;

fn largest(v: vec3<f32>) -> f32 {
    return max(v.x, max(v.y, v.z));
}
