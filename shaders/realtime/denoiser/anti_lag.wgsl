// Anti-lag: decides how far each block's histories lag behind the light, by how far the gradient around
// it is beyond noise.

// `window` has the sum of the gradients times their weights, and of the variances times their squares.
fn excess(window: vec4<f32>, threshold: f32) -> f32 {
    let noise = window.w * (TRIQMC_DETAIL_GRADIENT_RATE / (2.0 - TRIQMC_DETAIL_GRADIENT_RATE));
    return dot(window.rgb, window.rgb) / (noise + 1e-30) - threshold;
}

fn weighed(gradient: vec4<f32>, weight: f32) -> vec4<f32> {
    return gradient * vec4(vec3(weight), weight * weight);
}

fn find_lag(signal: i32, block: vec2<i32>) {
    // A small window finds the edge of a moving shadow, and a large one a slight change.
    let texel = triqmc_detail_block_texel(signal, block);
    let own = triqmc_detail_load_gradient(texel);
    var near = vec4(0.0);
    var wide = vec4(0.0);
    for (var y = -2; y <= 2; y++) {
        for (var x = -2; x <= 2; x++) {
            let other = block + vec2(x, y);
            let gradient = triqmc_detail_load_gradient(triqmc_detail_block_texel(signal, other)) * f32(triqmc_detail_is_block(other));
            // A block that is far noisier than this one would otherwise hide the change of all the rest.
            let trust = sqrt((own.w + 1e-30) / (own.w + gradient.w + 1e-30));
            near += weighed(gradient, trust * f32(max(2 - abs(x), 0) * max(2 - abs(y), 0)) / 4.0);
            wide += weighed(gradient, trust * f32((3 - abs(x)) * (3 - abs(y))) / 9.0);
        }
    }
    let lag = TRIQMC_DETAIL_LAG_GAIN * max(max(excess(near, TRIQMC_DETAIL_NEAR_THRESHOLD), excess(wide, TRIQMC_DETAIL_WIDE_THRESHOLD)), 0.0);
    triqmc_detail_store_lag(texel, vec4(lag));
    // The gradient goes with the share of the histories that is dropped.
    triqmc_detail_store_last_gradient(texel, weighed(own, 1.0 / (1.0 + lag)));
}

fn triqmc_detail_run(block: vec2<i32>) {
    if triqmc_detail_is_block(block) {
        @each(signal) find_lag(signal, block);
    }
}
