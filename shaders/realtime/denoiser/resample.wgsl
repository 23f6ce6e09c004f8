// Reads a history at a place between the last frame's pixels, from those that saw the same surface.
//
// A history is resampled in every frame of motion, so whatever the kernel blurs adds up. Here each old
// pixel is a ramp, whose light is shared out by area: the remapping of van Leer's (1977) advection scheme.
// That keeps the total light whatever the slopes are, so they are free to be those that keep edges sharp.

fn triqmc_detail_old_history(signal: i32, pixel: vec2<i32>) -> TriqmcDetailHistory {
    return triqmc_detail_history(triqmc_detail_load_history(signal, triqmc_detail_nearest_on_screen(pixel)));
}

// Of the middle one of three pixels. It comes from the slope of the light's root, so that a dark pixel
// beside a bright one stays nearly flat. Neither end of the ramp is below zero.
fn triqmc_detail_slope(before: vec3<f32>, own: vec3<f32>, after: vec3<f32>, steepness: f32) -> vec3<f32> {
    return clamp(steepness * sqrt(own) * (sqrt(after) - sqrt(before)), -2.0 * own, 2.0 * own);
}

// What the ramps of the middle two of four pixels add to the straight line between them, over t (1 - t).
fn triqmc_detail_ramps(means: mat4x3<f32>, matches: vec4<f32>, steepness: f32) -> vec3<f32> {
    let before = mix(means[1], means[0], matches[0]);
    let after = mix(means[2], means[3], matches[3]);
    let slopes = triqmc_detail_slope(before, means[1], means[2], steepness) - triqmc_detail_slope(means[1], means[2], after, steepness);
    return slopes * (0.5 * matches[1] * matches[2]);
}

// With no match among the taps, the result has zero frames.
fn triqmc_detail_resample(signal: i32, taps: TriqmcDetailTaps) -> TriqmcDetailHistory {
    let a = triqmc_detail_old_history(signal, taps.nearest);
    let b = triqmc_detail_old_history(signal, taps.nearest + taps.across);
    let c = triqmc_detail_old_history(signal, taps.nearest + taps.down);
    let d = triqmc_detail_old_history(signal, taps.nearest + taps.across + taps.down);
    let bilinear = triqmc_detail_bilinear(taps.t) * taps.inner;
    let found = dot(bilinear, vec4(1.0));
    let weights = bilinear * (1.0 / max(found, 1e-6));
    let deviation = dot(vec4(a.deviation, b.deviation, c.deviation, d.deviation), weights);
    // At a surface's edge, the history is from further in than it should be.
    let covered = dot(triqmc_detail_bilinear(taps.t), vec4<f32>(taps.inner > vec4(0.0)));
    let frames = dot(vec4(a.frames, b.frames, c.frames, d.frames), weights) * pow(covered + 1e-30, TRIQMC_DETAIL_EDGE_POWER);

    // Ramps that are too steep by a share s undo more of the blur, and make ripples grow by up to s^2 / 3
    // in a frame. New samples damp those by 1 / frames, which must win by the time that a history is full.
    let longest = triqmc_detail_frame.longest_history;
    let steepness = 1.0 + min(TRIQMC_DETAIL_STEEPNESS * sqrt(longest) / (frames + 0.25 * longest), 1.0);
    let row = mat4x3(
        triqmc_detail_old_history(signal, taps.nearest - taps.across).mean, a.mean, b.mean,
        triqmc_detail_old_history(signal, taps.nearest + 2 * taps.across).mean,
    );
    let column = mat4x3(
        triqmc_detail_old_history(signal, taps.nearest - taps.down).mean, a.mean, c.mean,
        triqmc_detail_old_history(signal, taps.nearest + 2 * taps.down).mean,
    );
    let between = taps.t * (1.0 - taps.t);
    let ramps = between.x * triqmc_detail_ramps(row, vec4(taps.outer.x, taps.inner.xy, taps.outer.y), steepness)
        + between.y * triqmc_detail_ramps(column, vec4(taps.outer.z, taps.inner.xz, taps.outer.w), steepness);
    let mean = max(mat4x3(a.mean, b.mean, c.mean, d.mean) * weights + ramps, vec3(0.0));
    return TriqmcDetailHistory(mean, deviation, frames);
}

