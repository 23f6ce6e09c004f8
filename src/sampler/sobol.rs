//! The first two dimensions of Sobol's sequence.

use super::hash::{hash, unit_float};
use super::scramble::flip_nested;

/// The second coordinate's digits, first digit lowest: the index times Pascal's triangle mod 2.
#[inline]
fn pascal(index: u32) -> u32 {
    let mut x = index ^ ((index >> 1) & 0x5555_5555);
    x ^= (x >> 2) & 0x3333_3333;
    x ^= (x >> 4) & 0x0f0f_0f0f;
    x ^= (x >> 8) & 0x00ff_00ff;
    x ^ (x >> 16)
}

/// An Owen-scrambled point of [0, 1)². Each aligned block of 2^k indices is a (0, k, 2)-net.
#[inline]
pub(crate) fn sobol_square(index: u32, seed: u32) -> [f32; 2] {
    let key = hash(seed);
    let digits = [flip_nested(index, key), flip_nested(pascal(index), hash(key))];
    digits.map(|digits| unit_float(digits.reverse_bits()))
}

/// The point with no scrambling.
pub(super) fn plain_sobol_square(index: u32) -> [f32; 2] {
    [index, pascal(index)].map(|digits| unit_float(digits.reverse_bits()))
}
