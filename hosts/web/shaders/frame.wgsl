// The bindings of `triqmc/three`, for one layer of one view.

struct Frame {
    // From the world to the last frame's clip space.
    last_clip: mat4x4<f32>,
    // Homogeneous: an orthographic camera is infinitely far away, with a w of zero.
    eye: vec4<f32>,
    // Their dot products with (position, 1) are the height of a pixel there, and the depth in front of the camera.
    pixel_size: vec4<f32>,
    depth: vec4<f32>,
    layer: u32,
    // Where these start in the pool.
    light_table: u32,
    map_headers: u32,
    falloffs: u32,
    falloff_count: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> pool: array<vec4<u32>>;
// The G-buffer, which `g-buffer.js` describes.
@group(0) @binding(2) var positions: texture_2d<f32>;
@group(0) @binding(3) var normals: texture_2d<f32>;
@group(0) @binding(4) var motions: texture_2d<f32>;
