// Sends more of a pixel's light samples to the bins from which rays get through.

// One of four choices, with what is left of the number that chose it.
struct TriqmcDetailPick {
    index: i32,
    probability: f32,
    u: f32,
}

fn triqmc_detail_pick(weights: vec4<f32>, u: f32) -> TriqmcDetailPick {
    // The weights are zero before the first frame.
    let shares = (weights + 1e-9) * (1.0 / dot(weights + 1e-9, vec4(1.0)));
    let is_past = vec3<f32>(vec3(u) >= vec3(shares.x, shares.x + shares.y, shares.x + shares.y + shares.z));
    let probability = dot(shares, vec4(1.0, is_past) - vec4(is_past, 0.0));
    let rest = (u - dot(shares.xyz, is_past)) / probability;
    return TriqmcDetailPick(i32(dot(is_past, vec3(1.0))), probability, clamp(rest, 0.0, 0.99999));
}

struct TriqmcDetailWarped {
    u: vec2<f32>,
    density: f32,
    bin: i32,
}

fn triqmc_detail_bin_weight(tile: vec2<i32>, group: i32, entry: i32) -> vec4<f32> {
    return triqmc_detail_load_bin_weight(triqmc_detail_weight_texel(tile, group, entry));
}

// Stretches the square so that each bin gets its weight's share, by the tile that the surface was in.
fn triqmc_detail_towards_visible(u: vec2<f32>, last_pixel: vec2<f32>) -> TriqmcDetailWarped {
    let tile = triqmc_detail_nearest_on_screen(vec2<i32>(last_pixel)) / TRIQMC_DETAIL_TILE;
    // Learnt for another picture, the weights would only add noise.
    let trust = f32(triqmc_detail_frame.age > 0u);
    let sums = trust * mat4x4(
        triqmc_detail_bin_weight(tile, 0, 4), triqmc_detail_bin_weight(tile, 1, 4),
        triqmc_detail_bin_weight(tile, 2, 4), triqmc_detail_bin_weight(tile, 3, 4),
    );
    let group = triqmc_detail_pick(vec4(1.0) * sums, u.x);
    let column = triqmc_detail_pick(sums * vec4<f32>(vec4(group.index) == vec4(0, 1, 2, 3)), group.u);
    let row = triqmc_detail_pick(trust * triqmc_detail_bin_weight(tile, group.index, column.index), u.y);
    let bin = vec2(4 * group.index + column.index, row.index);
    let bins = vec2(f32(TRIQMC_DETAIL_COLUMNS), 4.0);
    let density = bins.x * bins.y * group.probability * column.probability * row.probability;
    return TriqmcDetailWarped((vec2<f32>(bin) + vec2(column.u, row.u)) / bins, density, 4 * bin.x + bin.y);
}

