//! Hashes, seeds and independent random points.

/// The largest `f32` below 1.
pub(crate) const BELOW_ONE: f32 = 1.0_f32.next_down();

/// A bijection in which every input bit reaches every output bit. Twin of `triqmc_hash`.
#[inline]
pub fn hash(value: u32) -> u32 {
    let mut x = value.wrapping_add(0x9e37_79b9);
    x = (x ^ (x >> 16)).wrapping_mul(0x21f0_aaad);
    x = (x ^ (x >> 15)).wrapping_mul(0x735a_2d97);
    x ^ (x >> 15)
}

/// A new seed for each `value`: a frame, a bounce, a light. Twin of `triqmc_combine`.
#[inline]
pub fn combine(seed: u32, value: u32) -> u32 {
    hash(seed ^ hash(value))
}

/// A different seed for every pixel of an image of up to 65,536 by 65,536. Twin of
/// `triqmc_pixel_seed`.
#[inline]
pub fn pixel_seed([x, y]: [u32; 2], seed: u32) -> u32 {
    combine(hash(seed), x.wrapping_add(y << 16))
}

/// The top 24 bits as a number in [0, 1). Twin of `triqmc_unit_float`.
#[inline]
pub fn unit_float(bits: u32) -> f32 {
    (bits >> 8) as f32 * (1.0 / 16_777_216.0)
}

/// An independent uniform point of [0, 1)² for each index.
#[inline]
pub(crate) fn random_square(index: u32, seed: u32) -> [f32; 2] {
    let bits = combine(seed, index);
    [unit_float(bits), unit_float(hash(bits))]
}

/// The top half of the 64-bit product.
#[inline]
pub(crate) fn mul_high(a: u32, b: u32) -> u32 {
    ((u64::from(a) * u64::from(b)) >> 32) as u32
}
