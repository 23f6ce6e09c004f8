// Temporal accumulation: adds each pixel's sample to its history, which counts for less the more it lags.
// No sample is clamped, however bright: that would lose light that is rare. The a-trous passes spread it.

fn block_lag(signal: i32, block: vec2<i32>) -> f32 {
    return triqmc_detail_load_lag(triqmc_detail_block_texel(signal, block)).x;
}

fn lag_at(signal: i32, pixel: vec2<i32>) -> f32 {
    let place = (vec2<f32>(pixel) + 0.5) * (1.0 / f32(TRIQMC_DETAIL_BLOCK)) - 0.5;
    let corner = vec2<i32>(floor(place));
    let t = fract(place);
    let top = mix(block_lag(signal, corner), block_lag(signal, corner + vec2(1, 0)), t.x);
    return mix(top, mix(block_lag(signal, corner + vec2(0, 1)), block_lag(signal, corner + 1), t.x), t.y);
}

fn accumulate(signal: i32, pixel: vec2<i32>) {
    var old = triqmc_detail_history(triqmc_detail_load_reprojected(signal, pixel));
    let texel = triqmc_detail_load_sample(signal, pixel);
    let sample = triqmc_detail_radiance(texel);
    if triqmc_detail_is_specular(signal) {
        // The sample, less the same sample from the last view, is an unbiased estimate of the history's change.
        old.mean = max(old.mean + TRIQMC_DETAIL_VIEW_GAIN * triqmc_detail_view_gain(texel) * sample, vec3(0.0));
    }
    let frames = min(triqmc_detail_shortened(old.frames, lag_at(signal, pixel)) + 1.0, triqmc_detail_frame.longest_history);
    let rate = 1.0 / frames;
    let change = sample - old.mean;
    let variance = (1.0 - rate) * (old.deviation * old.deviation + rate * dot(change, change));
    let history = TriqmcDetailHistory(mix(old.mean, sample, rate), sqrt(variance), frames);
    triqmc_detail_store_history(signal, pixel, triqmc_detail_pack_history(history, pixel));
}

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        @each(signal) accumulate(signal, pixel);
    }
}
