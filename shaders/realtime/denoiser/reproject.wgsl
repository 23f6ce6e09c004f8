// Reprojection: fetches each pixel's histories from where its light was in the last frame.

// In pixels: how far the mirror image of what the rays hit has moved against the surface.
fn triqmc_detail_parallax(signal: i32, surface: TriqmcSurface, taps: TriqmcDetailTaps) -> vec2<f32> {
    let hit_distance = triqmc_detail_load_hit_distance(triqmc_detail_block_texel(signal, taps.nearest >> vec2(2u))).x;
    // The mirror equation, for a convex surface.
    let depth = hit_distance / (1.0 + 2.0 * taps.curvature * hit_distance);
    let point = surface.detail_last_clip * vec4(surface.detail_position, 1.0);
    let image = point - surface.detail_last_clip * vec4(depth * surface.detail_gloss.view, 0.0);
    let parallax = (image.xy / image.w - point.xy / point.w) * vec2(0.5, -0.5) * vec2<f32>(triqmc_detail_size());
    let is_known = (min(point.w, image.w) > 0.0) & triqmc_detail_is_moderate(vec3(parallax, 0.0));
    return select(vec2(0.0), clamp(parallax, vec2(-1e4), vec2(1e4)), is_known);
}

fn triqmc_detail_reproject_specular(signal: i32, surface: TriqmcSurface, own: TriqmcDetailTaps) -> TriqmcDetailHistory {
    let shift = triqmc_detail_mirror_share(surface) * triqmc_detail_parallax(signal, surface, own);
    var taps = own;
    if triqmc_detail_squared(vec3(shift, 0.0)) > TRIQMC_DETAIL_STILL_PIXELS * TRIQMC_DETAIL_STILL_PIXELS {
        let mirrored = triqmc_detail_find_taps(surface, surface.detail_last_pixel + shift);
        // Where the mirror image was behind something else, the surface's own history is better than none.
        if mirrored.inner.x > 0.0 {
            taps = mirrored;
        }
    }
    var history = triqmc_detail_resample(signal, taps);

    // The history is the light of the old normal, which differs on a normal map and on detail under a pixel wide.
    let roughness = max(surface.detail_gloss.roughness, TRIQMC_DETAIL_LEAST_ROUGHNESS);
    let alpha = roughness * roughness;
    let level = dot(history.mean, history.mean);
    // A young history has yet to learn its variance, which is then taken to be the square of its mean.
    let variance = history.deviation * history.deviation + level * exp2(1.0 - history.frames) + 1e-36;
    let lag = TRIQMC_DETAIL_TURN_ERROR * taps.turn / (alpha * alpha) * (level / variance);
    history.frames = triqmc_detail_shortened(history.frames, lag);
    return history;
}

fn triqmc_detail_reproject(signal: i32, pixel: vec2<i32>, surface: TriqmcSurface, taps: TriqmcDetailTaps) {
    var history: TriqmcDetailHistory;
    if triqmc_detail_is_specular(signal) {
        history = triqmc_detail_reproject_specular(signal, surface, taps);
    } else {
        history = triqmc_detail_resample(signal, taps);
        // With a new shift in each frame, the errors of successive samples no longer cancel.
        history.deviation *= 1.0 + select(0.0, TRIQMC_DETAIL_RESHIFT_NOISE / (history.frames + 1.0), triqmc_detail_is_moving(surface, pixel));
    }
    triqmc_detail_store_reprojected(signal, pixel, triqmc_detail_pack_history(history, pixel));
}

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        let surface = triqmc_detail_checked_surface(pixel);
        let taps = triqmc_detail_find_taps(surface, surface.detail_last_pixel);
        @each(signal) triqmc_detail_reproject(signal, pixel, surface, taps);
    }
}
