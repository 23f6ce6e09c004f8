//! The triangular van der Corput sequence (Basu and Owen, section 3), without a loop over digits.

use super::hash::{BELOW_ONE, hash};
use super::scramble::scramble_base4;

/// What [`vdc_numerators`] add up to: 3 · 2¹⁶.
pub const VDC_DENOMINATOR: u32 = 3 << 16;

/// The odd bits and the even bits, each in order.
fn unzip(mut bits: u32) -> (u32, u32) {
    for (distance, mask) in [(1, 0x2222_2222), (2, 0x0c0c_0c0c), (4, 0x00f0_00f0), (8, 0xff00)] {
        let moved = (bits ^ (bits >> distance)) & mask;
        bits ^= moved ^ (moved << distance);
    }
    (bits >> 16, bits & 0xffff)
}

/// `low` and `high` hold one bit of each digit, with the first digit in bit 15.
fn centroid(low: u32, high: u32) -> [u32; 3] {
    // A prefix XOR: bit k says whether the cell is upside down after that digit.
    let mut inverted = (low | high) ^ 0xffff;
    for distance in [1, 2, 4, 8] {
        inverted ^= inverted >> distance;
    }
    let both = low & high;
    [low ^ both, high ^ both, both]
        .map(|picked| 3 * (picked ^ (inverted >> 1)) + 1 + (inverted & 1))
}

fn weights(numerators: [u32; 3]) -> [f32; 3] {
    numerators.map(|numerator| numerator as f32 * (1.0 / VDC_DENOMINATOR as f32))
}

/// The exact weights of [`vdc`], times [`VDC_DENOMINATOR`]. Twin of `triqmc_vdc_numerators`.
///
/// ```
/// use triqmc::sampler::{VDC_DENOMINATOR, vdc_numerators};
///
/// assert_eq!(vdc_numerators(6), [4, 7, 1].map(|twelfths| twelfths * VDC_DENOMINATOR / 12));
/// ```
pub fn vdc_numerators(index: u32) -> [u32; 3] {
    let (low, high) = unzip(index.reverse_bits());
    centroid(low, high)
}

/// Point `index` of the triangular van der Corput sequence, for any index. Twin of `triqmc_vdc`.
///
/// Each base-4 digit, lowest first, picks a quarter of the triangle: 1, 2 and 3 the one at A, B and
/// C, and 0 the middle one. The point is the centroid of the last.
pub fn vdc(index: u32) -> [f32; 3] {
    weights(vdc_numerators(index))
}

/// [`vdc`] with nested scrambling: the first 4^k points fall one to a cell, each at a place of its
/// own. Twin of `triqmc_vdc_scrambled`.
pub fn vdc_scrambled(index: u32, seed: u32) -> [f32; 3] {
    vdc(scramble_base4(index, seed))
}

/// [`vdc`] with a digital shift: the first 4^k points fall one to a cell, all at the same place,
/// which inverted cells mirror. Twin of `triqmc_vdc_shifted`.
pub fn vdc_shifted(index: u32, seed: u32) -> [f32; 3] {
    vdc(index ^ hash(seed))
}

/// The point that the base-4 digits of `u` pick, for a host with a sequence of its own. Twin of
/// `triqmc_vdc_from_unit`.
///
/// Each interval [j / 4^k, (j + 1) / 4^k) fills one cell, so stratified numbers give stratified
/// points. `u` is clamped to [0, 1).
pub fn vdc_from_unit(u: f32) -> [f32; 3] {
    let (high, low) = unzip((u.clamp(0.0, BELOW_ONE) * 4_294_967_296.0) as u32);
    weights(centroid(low, high))
}
