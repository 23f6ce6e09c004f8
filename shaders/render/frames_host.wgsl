// The functions that the real-time pass calls in `triqmc frames`. `frames.wgsl` comes in front.

// The last surface that the pass was given. Its next rays leave from there.
var<private> last_surface: Surface;

// Moves the point that is lit from a pixel's centre to elsewhere in it, on the same triangle. Over frames
// that smooths the edges of shadows, as an engine's jitter does.
fn jitter(pixel: vec2<u32>) {
    // The steps are those of Roberts's R2 sequence.
    let bits = (view.number + triqmc_pixel_seed(pixel, 0u)) * vec2(0xc13fa9a9u, 0x91e10da5u);
    let ray = pixel_ray(pixel, vec2(triqmc_unit_float(bits.x), triqmc_unit_float(bits.y)));
    let triangle = load_triangle(last_surface.triangle);
    let near = ray.origin - ray.direction * (affine(triangle.plane, ray.origin) / dot(triangle.plane.xyz, ray.direction));
    if all(barycentrics_at(triangle, near) > vec3(1e-3)) {
        let way = near - last_surface.position;
        last_surface.origin += way - dot(way, triangle.plane.xyz) * triangle.plane.xyz;
        last_surface.bsdf.to_viewer = -ray.direction;
    }
}

fn for_the_pass(surface: Surface) -> TriqmcSurface {
    let matte = triqmc_surface(surface.origin, surface.bsdf.base_normal);
    if is_glossy(surface.bsdf) {
        return triqmc_with_gloss(matte, receiver_at(surface.origin, surface.bsdf).gloss, surface.bsdf.f0);
    }
    return matte;
}

fn triqmc_pixel_surface(pixel: vec2<u32>) -> TriqmcSurface {
    last_surface = seen_surface(pixel);
    if last_surface.triangle == NO_TRIANGLE {
        return triqmc_no_surface();
    }
    let last = view.last_clip * vec4(last_surface.origin, 1.0);
    let last_pixel = (vec2(0.5, -0.5) * last.xy / last.w + 0.5) * vec2<f32>(view.image_size);
    jitter(pixel);
    var surface = for_the_pass(last_surface);
    if view.has_moved != 0u {
        surface = triqmc_with_motion(surface, select(vec2(-1.0), last_pixel, last.w > 0.0), last_surface.origin);
        surface = triqmc_with_last_camera(surface, view.last_clip);
    }
    return surface;
}

fn triqmc_visibility(pixel: vec2<u32>, position: vec3<f32>, normal: vec3<f32>, light: TriqmcLightSample) -> vec3<f32> {
    var shadow = Shadow(shadow_ray(last_surface, light), vec3(1.0), Media(AIR), false, 0u);
    let share = trace_shadow(&shadow);
    report_if_cut_short();
    return share;
}

fn triqmc_emission_map(light: TriqmcLightSample) -> vec3<f32> {
    var white = light;
    white.radiance = vec3(1.0);
    return light_radiance(white);
}
