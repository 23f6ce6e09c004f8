// The temporal gradient: how far the samples of each block are from their histories, in a running mean.
//
// That difference has a mean of zero while the light stays the same, whatever surfaces are in the block.
// A texel has its sum over the block, and the variance that independent samples would give one frame's sum.
// This step also finds the mean distance to what a specular signal's rays hit, weighted by their light.

fn measure(signal: i32, block: vec2<i32>) {
    var sum = vec4(0.0);
    var old_variance = 0.0;
    var hits = vec2(0.0);
    var nearest_blocker = 1e30;
    for (var k = 0; k < TRIQMC_DETAIL_BLOCK * TRIQMC_DETAIL_BLOCK; k++) {
        let pixel = TRIQMC_DETAIL_BLOCK * block + vec2(k & 3, k >> 2u);
        let nearest = triqmc_detail_nearest_on_screen(pixel);
        let history = triqmc_detail_history(triqmc_detail_load_reprojected(signal, nearest));
        let sample = triqmc_detail_load_sample(signal, nearest);
        let change = triqmc_detail_radiance(sample) - history.mean;
        let weight = saturate(history.frames) * f32(triqmc_detail_is_on_screen(pixel));
        sum += weight * vec4(change, dot(change, change));
        old_variance += weight * history.deviation * history.deviation;
        hits += dot(triqmc_detail_radiance(sample), vec3(1.0)) * vec2(triqmc_detail_hit_distance(sample), 1.0);
        nearest_blocker = min(nearest_blocker, select(1e30, triqmc_detail_hit_distance(sample), triqmc_detail_is_blocker(sample)));
    }
    // The histories' variance knows of rare bright samples that this frame lacks, and this frame's of new
    // ones. With the larger of the two, no single sample can pass for a change.
    sum.w = max(sum.w, old_variance);
    let texel = triqmc_detail_block_texel(signal, block);
    let last = triqmc_detail_load_last_gradient(texel) * f32(triqmc_detail_frame.age > 0u);
    triqmc_detail_store_gradient(texel, mix(last, sum, TRIQMC_DETAIL_GRADIENT_RATE));
    if triqmc_detail_is_specular(signal) {
        triqmc_detail_store_hit_distance(texel, vec4(select(hits.x / max(hits.y, 1e-30), nearest_blocker, nearest_blocker < 1e30)));
    }
}

fn triqmc_detail_run(block: vec2<i32>) {
    if triqmc_detail_is_block(block) {
        @each(signal) measure(signal, block);
    }
}
