// The bindings of `triqmc/three`, and the surfaces that it gives to the real-time pass.

struct Frame {
    // From the world to the last frame's clip space.
    last_clip: mat4x4<f32>,
    // Homogeneous: an orthographic camera is infinitely far away, with a w of zero.
    eye: vec4<f32>,
    // Its dot product with (position, 1) is the height of a pixel there.
    pixel_size: vec4<f32>,
    // Where these start in the pool.
    light_table: u32,
    map_headers: u32,
}

@group(0) @binding(0) var<uniform> frame: Frame;
@group(0) @binding(1) var<storage> pool: array<vec4<u32>>;
// The G-buffer, which `g-buffer.js` describes.
@group(0) @binding(2) var positions: texture_2d<f32>;
@group(0) @binding(3) var normals: texture_2d<f32>;
@group(0) @binding(4) var motions: texture_2d<f32>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return pool[frame.light_table + index];
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    let position = textureLoad(positions, pixel, 0);
    let normal = textureLoad(normals, pixel, 0);
    let motion = textureLoad(motions, pixel, 0);

    let last_position = position.xyz - motion.xyz;
    let last = frame.last_clip * vec4(last_position, 1.0);
    let on_screen = (vec2(0.5, -0.5) * last.xy / last.w + 0.5) * vec2<f32>(textureDimensions(positions));
    let last_pixel = select(vec2(-1e6), on_screen, last.w > 0.0);
    let matte = triqmc_with_motion(triqmc_surface(position.xyz, normal.xyz), last_pixel, last_position);

    let gloss = TriqmcGloss(normalize(frame.eye.xyz - frame.eye.w * position.xyz), normal.w, motion.w);
    let root_of_reflectance = unpack4x8unorm(u32(position.w) - 1u).rgb;
    let glossy = triqmc_with_gloss(matte, gloss, root_of_reflectance * root_of_reflectance);
    return triqmc_with_last_camera(glossy, frame.last_clip);
}
