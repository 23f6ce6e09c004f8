// How the pass learns which lights are hidden.
//
// Every light owns a part of the unit square that samples come from, and nearly the same part for
// neighbouring pixels. So each tile of 8x8 pixels cuts the square into bins, counts how many rays from
// each bin got through, and sends more of the next frame's to those. No light is named, so the cost
// does not grow with their number. Vévoda, Kondapaneni and Křivánek (2018) learn the same for clusters.

const TRIQMC_DETAIL_TILE = 8;
// The first coordinate chooses among separate lights, so it is cut finer. A column has four bins, and is
// one texel. A group is four columns.
const TRIQMC_DETAIL_GROUPS = 4;
const TRIQMC_DETAIL_COLUMNS = 4 * TRIQMC_DETAIL_GROUPS;

// Frames come in epochs, each of which keeps the weights that the ones before it left. After a reset
// they have 1, 1, 2, 4 and then this many frames.
const TRIQMC_DETAIL_EPOCH = 8u;

fn triqmc_detail_frames_into_epoch(age: u32) -> u32 {
    return age & (min(1u << firstLeadingBit(age | 1u), TRIQMC_DETAIL_EPOCH) - 1u);
}

fn triqmc_detail_last_tile() -> vec2<i32> {
    return (vec2<i32>(triqmc_detail_size()) - 1) / TRIQMC_DETAIL_TILE;
}

// A tile's counts have a row of texels for each group: its columns' rays, and then those that got through.
fn triqmc_detail_count_texel(tile: vec2<i32>, group: i32, entry: i32) -> vec2<i32> {
    return tile * vec2(8, TRIQMC_DETAIL_GROUPS) + vec2(entry, group);
}

// So have its weights: those of its columns' bins, and then the four columns' sums.
fn triqmc_detail_weight_texel(tile: vec2<i32>, group: i32, entry: i32) -> vec2<i32> {
    return tile * vec2(5, TRIQMC_DETAIL_GROUPS) + vec2(entry, group);
}

// The fourth field of a diffuse sample: the bin of its ray, and whether that got through. Zero is no ray.
fn triqmc_detail_pack_outcome(bin: i32, is_through: bool) -> u32 {
    return u32(2 * bin + 2) + u32(is_through);
}

