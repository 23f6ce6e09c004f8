//! A sheared relative of the rotated lattice, with exactly `count` points.

use super::hash::{BELOW_ONE, hash, unit_float};
use super::scramble::rotate;

/// 2³² (√5 - 1) / 2, so that a product wraps to its fractional part.
const GOLDEN_FRACTION: u32 = 0x9e37_79b9;

/// Point `index` of `count` in [0, 1)²: evenly spaced in x, and in steps of the golden ratio in y.
pub(crate) fn golden_square(index: u32, count: u32, seed: u32) -> [f32; 2] {
    let turn = hash(seed);
    let shift_x = hash(turn);
    // Without the rotation, each index would keep to its own column.
    shifted(rotate(index, count, turn), count, [shift_x, hash(shift_x)])
}

/// The point with no randomisation: both shifts are one half.
pub(super) fn plain_golden_square(index: u32, count: u32) -> [f32; 2] {
    shifted(index, count, [1 << 31; 2])
}

fn shifted(i: u32, count: u32, [shift_x, shift_y]: [u32; 2]) -> [f32; 2] {
    let x = (i as f32 + unit_float(shift_x)) / count as f32;
    [x.min(BELOW_ONE), unit_float(i.wrapping_mul(GOLDEN_FRACTION).wrapping_add(shift_y))]
}
