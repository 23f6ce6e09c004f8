// Adds this frame's rays to each tile's counts. An invocation has one group of one tile.

fn triqmc_detail_tile_count(tile: vec2<i32>, group: i32, entry: i32) -> vec4<f32> {
    let nearest = clamp(tile, vec2(0), triqmc_detail_last_tile());
    return triqmc_detail_load_last_count(triqmc_detail_count_texel(nearest, group, entry));
}

// Between the tiles around `place`.
fn triqmc_detail_old_count(place: vec2<f32>, group: i32, entry: i32) -> vec4<f32> {
    let corner = vec2<i32>(floor(place));
    let counts = mat4x4(
        triqmc_detail_tile_count(corner, group, entry), triqmc_detail_tile_count(corner + vec2(1, 0), group, entry),
        triqmc_detail_tile_count(corner + vec2(0, 1), group, entry), triqmc_detail_tile_count(corner + 1, group, entry),
    );
    let t = fract(place);
    return counts * (vec4(1.0 - t.x, t.x, 1.0 - t.x, t.x) * vec4(1.0 - t.yy, t.yy));
}

// Where a tile was in the last frame, in tiles. It moves with its middle pixel, if that was on the screen.
fn triqmc_detail_last_place(tile: vec2<i32>) -> vec2<f32> {
    let middle = triqmc_detail_nearest_on_screen(tile * TRIQMC_DETAIL_TILE + TRIQMC_DETAIL_TILE / 2);
    let last_pixel = triqmc_detail_checked_surface(middle).detail_last_pixel;
    let shift = select(vec2(0.0), last_pixel - 0.5 - vec2<f32>(middle), triqmc_detail_is_on_screen(vec2<i32>(floor(last_pixel))));
    return vec2<f32>(tile) + shift * (1.0 / f32(TRIQMC_DETAIL_TILE));
}

fn triqmc_detail_run(id: vec2<i32>) {
    let tile = vec2(id.x, id.y / TRIQMC_DETAIL_GROUPS);
    let group = id.y % TRIQMC_DETAIL_GROUPS;
    if any(tile > triqmc_detail_last_tile()) {
        return;
    }
    // For each column its rays, and those that got through, with a byte for each bin.
    var rays = vec4(0u);
    var through = vec4(0u);
    for (var k = 0; k < TRIQMC_DETAIL_TILE * TRIQMC_DETAIL_TILE; k++) {
        let pixel = tile * TRIQMC_DETAIL_TILE + vec2(k & 7, k >> 3u);
        let outcome = i32(triqmc_detail_load_sample(0, triqmc_detail_nearest_on_screen(pixel)).w) - 2;
        let byte = u32(triqmc_detail_is_on_screen(pixel)) << u32(4 * (outcome & 6));
        let ray = select(vec4(0u), vec4(byte), vec4((outcome >> 3u) - 4 * group) == vec4(0, 1, 2, 3));
        rays += ray;
        through += select(vec4(0u), ray, (outcome & 1) == 1);
    }

    let place = triqmc_detail_last_place(tile);
    let kept = TRIQMC_DETAIL_COUNT_DECAY * f32(triqmc_detail_frame.age > 0u);
    for (var entry = 0; entry < 8; entry++) {
        let fresh = 255.0 * unpack4x8unorm(select(rays, through, entry >= 4)[entry & 3]);
        let count = kept * triqmc_detail_old_count(place, group, entry) + fresh;
        triqmc_detail_store_count(triqmc_detail_count_texel(tile, group, entry), count);
    }
}
