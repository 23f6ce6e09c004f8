// The functions that the real-time pass calls in `triqmc frames`. `frames.wgsl` comes in front.

// From `triqmc_pixel_surface`, for the shadow ray.
var<private> pixel_surface: Surface;

// Moves the point that is lit from a pixel's centre to elsewhere in it, on the same triangle. Over frames
// that smooths the edges of shadows, as an engine's jitter does.
fn jitter(pixel: vec2<u32>) {
    // The steps are those of Roberts's R2 sequence.
    let bits = (view.number + triqmc_pixel_seed(pixel, 0u)) * vec2(0xc13fa9a9u, 0x91e10da5u);
    let ray = pixel_ray(pixel, vec2(triqmc_unit_float(bits.x), triqmc_unit_float(bits.y)));
    let triangle = load_triangle(pixel_surface.triangle);
    let near = ray.origin - ray.direction * (affine(triangle.plane, ray.origin) / dot(triangle.plane.xyz, ray.direction));
    if all(barycentrics_at(triangle, near) > vec3(1e-3)) {
        let way = near - pixel_surface.position;
        pixel_surface.origin += way - dot(way, triangle.plane.xyz) * triangle.plane.xyz;
        pixel_surface.bsdf.to_viewer = -ray.direction;
    }
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    pixel_surface = seen_surface(pixel);
    if pixel_surface.triangle == NO_TRIANGLE {
        return triqmc_no_surface();
    }
    let last = view.last_clip * vec4(pixel_surface.origin, 1.0);
    let last_pixel = (vec2(0.5, -0.5) * last.xy / last.w + 0.5) * vec2<f32>(view.image_size);
    jitter(pixel);
    let bsdf = pixel_surface.bsdf;
    var surface = triqmc_surface(pixel_surface.origin, bsdf.base_normal);
    if is_glossy(bsdf) {
        surface = triqmc_with_gloss(surface, receiver_at(pixel_surface.origin, bsdf).gloss, bsdf.f0);
    }
    if view.has_moved != 0u {
        surface = triqmc_with_motion(surface, select(vec2(-1.0), last_pixel, last.w > 0.0), pixel_surface.origin);
        surface = triqmc_with_last_camera(surface, view.last_clip);
    }
    return surface;
}

fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    var shadow = Shadow(shadow_ray(pixel_surface, light), vec3(1.0), Media(AIR), false, 0u);
    let share = trace_shadow(&shadow);
    report_if_cut_short();
    return share;
}

fn triqmc_emission_map(light: TriqmcLightSample) -> vec3<f32> {
    var white = light;
    white.radiance = vec3(1.0);
    return light_radiance(white);
}
