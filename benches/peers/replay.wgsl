// The host of `replay.py`, whose G-buffer is a recording. The steps that call no host take only `replay` from it.

struct Replay {
    last_clip: mat4x4<f32>,
    // Zero hides the camera's motion from the denoiser.
    has_motion: f32,
    fitted: array<vec4<f32>, 64>,
}

@group(1) @binding(0) var<uniform> replay: Replay;

// The host's functions.
@group(1) @binding(1) var positions: texture_2d<f32>;
@group(1) @binding(2) var normals: texture_2d<f32>;
@group(1) @binding(3) var views: texture_2d<f32>;
@group(1) @binding(4) var last_pixels: texture_2d<f32>;

struct TriqmcGloss {
    view: vec3<f32>,
    roughness: f32,
    share: f32,
}

struct TriqmcLightPoint {
    instance: u32,
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    let position = textureLoad(positions, pixel, 0);
    let normal = textureLoad(normals, pixel, 0);
    let gloss = TriqmcGloss(textureLoad(views, pixel, 0).xyz, position.w, normal.w);
    let glossy = triqmc_with_gloss(triqmc_surface(position.xyz, normal.xyz), gloss, vec3(1.0));
    let last_pixel = mix(vec2<f32>(pixel) + 0.5, textureLoad(last_pixels, pixel, 0).xy, replay.has_motion);
    return triqmc_with_last_camera(triqmc_with_motion(glossy, last_pixel, position.xyz), replay.last_clip * replay.has_motion);
}
