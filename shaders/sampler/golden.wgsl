// A sheared relative of the rotated lattice, with exactly `count` points.

// Point `index` of `count` in [0, 1)^2: evenly spaced in x, and in steps of the golden ratio in y.
fn triqmc_golden_square(index: u32, count: u32, seed: u32) -> vec2<f32> {
    let turn = triqmc_hash(seed);
    let shift_x = triqmc_hash(turn);
    let shift_y = triqmc_hash(shift_x);
    // Without the rotation, each index would keep to its own column.
    let i = triqmc_detail_rotate(index, count, turn);
    let x = (f32(i) + triqmc_unit_float(shift_x)) / f32(count);
    // 2^32 (sqrt(5) - 1) / 2, so that the product wraps to its fractional part.
    return vec2(min(x, TRIQMC_DETAIL_BELOW_ONE), triqmc_unit_float(i * 0x9e3779b9u + shift_y));
}
