// The point of the unit square that a pixel's light sample is made from.

// One rank-1 lattice over columns, rows and frames, in units of 2^-32. Any window of pixels and any run
// of frames is a shifted copy of any other, so their points fill one another's gaps wherever the filter
// is centred. The steps across pixels are from a search for the least error under its kernels.
//
// The lattice has a random shift, which is drawn again in two cases:
// - Without the filter, in each epoch of the learning. A ray's fate tells something of where later points
//   with the same shift will be, so weights that knew it would be biased.
// - With the filter, in each frame for a surface that moves on the screen. At some speeds its steps across
//   pixels would cancel the step between frames, and its history would hold one pattern again and again.
fn triqmc_detail_lattice_point(pixel: vec2<u32>, is_moving: bool) -> vec2<f32> {
    let frame = triqmc_detail_frame;
    var epoch = select(0u, frame.number - triqmc_detail_frames_into_epoch(frame.age), TRIQMC_DETAIL_LEARNING);
    if TRIQMC_DETAIL_FILTER {
        epoch = select(0u, frame.number, is_moving);
    }
    let random = triqmc_combine(frame.seed, epoch);
    let shift = vec2(random, triqmc_hash(random));
    let bits = shift + pixel.x * vec2(0xbdf1da7fu, 0xd32a03ffu) + pixel.y * vec2(0x93bfb819u, 0x6cdd7c4du)
        + frame.number * vec2(0x9e3779b9u, 0x47544bb1u);
    return vec2(triqmc_unit_float(bits.x), triqmc_unit_float(bits.y));
}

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

