//! Seeded permutations: of binary digits, of base-4 digits, and of a range of indices.

use super::hash::{hash, mul_high};

/// Flips each bit by a random function of the bits below it. `key` must already be hashed.
#[inline]
pub(crate) fn flip_nested(bits: u32, key: u32) -> u32 {
    let mut x = bits ^ bits.wrapping_mul(0x3d20_adea);
    x = x.wrapping_add(key).wrapping_mul((key >> 16) | 1);
    x ^= x.wrapping_mul(0x0552_6c56);
    x ^ x.wrapping_mul(0x53a2_2864)
}

/// Owen's nested scrambling of a binary fraction, whose first digit is the top bit. Twin of
/// `triqmc_owen_scramble`.
#[inline]
pub fn owen_scramble(fraction: u32, seed: u32) -> u32 {
    flip_nested(fraction.reverse_bits(), hash(seed)).reverse_bits()
}

/// Owen's nested scrambling of an index's 16 base-4 digits, whose first digit is the lowest. Twin of
/// `triqmc_scramble_base4`.
#[inline]
pub fn scramble_base4(index: u32, seed: u32) -> u32 {
    let key = hash(seed);
    let low = index & 0x5555_5555;
    let high = (index >> 1) & 0x5555_5555;
    // Nested bit flips reach 8 of a digit's 24 permutations; rotating 1, 2 and 3 supplies the rest.
    let once = ((high ^ low) << 1) | high;
    let rotated = match hash(key) {
        0..=0x5555_5555 => index,
        0x5555_5556..=0xaaaa_aaaa => once,
        _ => once ^ index,
    };
    flip_nested(rotated, key)
}

/// (`index` + a uniform amount) mod `count`, for `index < count`. `key` must already be hashed.
#[inline]
pub(crate) fn rotate(index: u32, count: u32, key: u32) -> u32 {
    let amount = mul_high(key, count);
    if index >= count - amount { index - (count - amount) } else { index + amount }
}

/// Where a random permutation of `0..count` sends `index`, for `index < count`. Twin of
/// `triqmc_permute`.
///
/// Two point sets that serve one path need this between them: different seeds alone leave their
/// strata paired.
pub fn permute(index: u32, count: u32, seed: u32) -> u32 {
    let last = count.wrapping_sub(1);
    let bits = 32 - (last | 3).leading_zeros();
    let low = (1 << (bits >> 1)) - 1;
    let high = (u32::MAX >> (32 - bits)) ^ low;
    let key = hash(seed);
    // Permutes the enclosing power of two, by six Feistel rounds, until the result is in range.
    let mut x = index.min(last);
    loop {
        for round_key in [0, 0x5555_5555, 0xaaaa_aaaa].map(|step| key.wrapping_add(step)) {
            x ^= hash(round_key ^ (x & high)) & low;
            x ^= hash(!round_key ^ (x & low)) & high;
        }
        if x <= last {
            // Whatever the hash's flaws, the rotation makes each result uniform.
            return rotate(x, count, hash(key ^ 0x3333_3333));
        }
    }
}
