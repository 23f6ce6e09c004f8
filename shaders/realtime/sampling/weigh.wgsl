// Keeps the counts for the next frame, and at the end of an epoch turns them into the weights of the
// bins. An invocation has one group of one tile.

// One column's weights. The tile's neighbours count too: they have more rays, and have seen the
// shadows that are on their way.
fn weigh_column(tile: vec2<i32>, group: i32, column: i32) -> f32 {
    var rays = vec4(TRIQMC_DETAIL_PRIOR_RAYS);
    var through = vec4(TRIQMC_DETAIL_PRIOR_RAYS);
    for (var k = 0; k < 9; k++) {
        let offset = vec2(k % 3, k / 3) - 1;
        let other = clamp(tile + offset, vec2(0), triqmc_detail_last_tile());
        let weight = 0.25 * f32((2 - abs(offset.x)) * (2 - abs(offset.y)));
        rays += weight * triqmc_detail_load_count(triqmc_detail_count_texel(other, group, column));
        through += weight * triqmc_detail_load_count(triqmc_detail_count_texel(other, group, column + 4));
    }
    // The root of the share that gets through gives the least variance.
    let bins = sqrt(through / rays + TRIQMC_DETAIL_HIDDEN_BIN_WEIGHT * TRIQMC_DETAIL_HIDDEN_BIN_WEIGHT);
    triqmc_detail_store_bin_weight(triqmc_detail_weight_texel(tile, group, column), bins);
    return dot(bins, vec4(1.0));
}

fn triqmc_detail_run(id: vec2<i32>) {
    let tile = vec2(id.x, id.y / TRIQMC_DETAIL_GROUPS);
    let group = id.y % TRIQMC_DETAIL_GROUPS;
    if any(tile > triqmc_detail_last_tile()) {
        return;
    }
    for (var entry = 0; entry < 8; entry++) {
        let texel = triqmc_detail_count_texel(tile, group, entry);
        triqmc_detail_store_last_count(texel, triqmc_detail_load_count(texel));
    }
    // A software adapter runs both sides of every `if`, and does leave a loop.
    let is_due = triqmc_detail_frames_into_epoch(triqmc_detail_frame.age + 1u) == 0u;
    var sums = vec4(0.0);
    for (var column = 0; column < select(0, 4, is_due); column++) {
        sums = vec4(sums.yzw, weigh_column(tile, group, column));
    }
    if is_due {
        triqmc_detail_store_bin_weight(triqmc_detail_weight_texel(tile, group, 4), sums);
    }
}
