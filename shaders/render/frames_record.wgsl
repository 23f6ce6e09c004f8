// Copies out each pixel's surface and samples, for `benches/peers/replay.py`. The pass's first step comes in front.

struct Recorded {
    position_and_roughness: vec4<f32>,
    normal_and_share: vec4<f32>,
    view: vec4<f32>,
    last_pixel: vec4<f32>,
    // The texels of the two signals, with two fields in each word.
    samples: vec4<u32>,
    colours: mat3x3<f32>,
}

struct Recording {
    last_clip: mat4x4<f32>,
    pixels: array<Recorded>,
}

@group(2) @binding(0) var diffuse_samples: texture_2d<u32>;
@group(2) @binding(1) var specular_samples: texture_2d<u32>;
@group(2) @binding(2) var<storage, read_write> recording: Recording;

@compute @workgroup_size(8, 8)
fn record(@builtin(global_invocation_id) id: vec3<u32>) {
    if any(id.xy >= view.image_size) {
        return;
    }
    let surface = triqmc_pixel_surface(id.xy);
    let gloss = surface.detail_gloss;
    let last_pixel = select(vec2<f32>(id.xy) + 0.5, surface.detail_last_pixel, surface.detail_has_motion);
    let diffuse = textureLoad(diffuse_samples, id.xy, 0);
    let specular = textureLoad(specular_samples, id.xy, 0);
    recording.pixels[id.y * view.image_size.x + id.x] = Recorded(
        vec4(surface.detail_position, gloss.roughness), vec4(surface.detail_normal, gloss.share), vec4(gloss.view, 0.0),
        vec4(last_pixel, 0.0, 0.0), vec4(diffuse.xz, specular.xz) | (vec4(diffuse.yw, specular.yw) << vec4(16u)),
        pixel_colours(id.xy),
    );
    if all(id.xy == vec2(0u)) {
        recording.last_clip = view.last_clip * f32(view.has_moved);
    }
}
