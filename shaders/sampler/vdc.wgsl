// The triangular van der Corput sequence (Basu and Owen, section 3), without a loop over digits.
//
// Each base-4 digit picks a quarter of the triangle: 1, 2 and 3 the one at A, B and C, and 0 the
// middle one, which is upside down. Sixteen digits pick one of 4^16 cells; the point is its centroid.

const TRIQMC_VDC_DENOMINATOR: u32 = 196608u; // 3 * 2^16

// Gathers the odd bits into the top half and the even bits into the bottom half, each in order.
fn triqmc_detail_unzip(bits: u32) -> u32 {
    var x = bits;
    var moved = (x ^ (x >> 1u)) & 0x22222222u;
    x ^= moved ^ (moved << 1u);
    moved = (x ^ (x >> 2u)) & 0x0c0c0c0cu;
    x ^= moved ^ (moved << 2u);
    moved = (x ^ (x >> 4u)) & 0x00f000f0u;
    x ^= moved ^ (moved << 4u);
    moved = (x ^ (x >> 8u)) & 0x0000ff00u;
    return x ^ moved ^ (moved << 8u);
}

// `low` and `high` hold one bit of each digit, with the first digit in bit 15.
fn triqmc_detail_vdc_centroid(low: u32, high: u32) -> vec3<u32> {
    // A prefix XOR: bit k says whether the cell is upside down after that digit.
    var inverted = (low | high) ^ 0xffffu;
    inverted ^= inverted >> 1u;
    inverted ^= inverted >> 2u;
    inverted ^= inverted >> 4u;
    inverted ^= inverted >> 8u;
    // A corner's weight is in the upper half of its range when the digit picks that corner of an
    // upright cell, or any other part of an inverted one.
    let both = low & high;
    let bits = vec3(low ^ both, high ^ both, both) ^ vec3(inverted >> 1u);
    return 3u * bits + 1u + (inverted & 1u);
}

fn triqmc_detail_vdc_weights(numerators: vec3<u32>) -> vec3<f32> {
    // Through i32, which more processors convert in one instruction.
    return vec3<f32>(vec3<i32>(numerators)) * (1.0 / 196608.0);
}

// The exact weights of point `index`, times TRIQMC_VDC_DENOMINATOR.
fn triqmc_vdc_numerators(index: u32) -> vec3<u32> {
    let planes = triqmc_detail_unzip(reverseBits(index));
    return triqmc_detail_vdc_centroid(planes >> 16u, planes & 0xffffu);
}

// Point `index` of the sequence, for any index. Not randomised.
fn triqmc_vdc(index: u32) -> vec3<f32> {
    return triqmc_detail_vdc_weights(triqmc_vdc_numerators(index));
}

// With nested scrambling: the first 4^k points fall one to a cell, each at a place of its own.
fn triqmc_vdc_scrambled(index: u32, seed: u32) -> vec3<f32> {
    return triqmc_vdc(triqmc_scramble_base4(index, seed));
}

// With a digital shift: the first 4^k points fall one to a cell, all at the same place. Inverted
// cells mirror that place, which cancels most of a smooth integrand's slope.
fn triqmc_vdc_shifted(index: u32, seed: u32) -> vec3<f32> {
    return triqmc_vdc(index ^ triqmc_hash(seed));
}

// The point that the base-4 digits of `u` pick, for a host with a sequence of its own. Each interval
// [j / 4^k, (j + 1) / 4^k) fills one cell, so stratified numbers give stratified points. `u` is
// clamped to [0, 1).
fn triqmc_vdc_from_unit(u: f32) -> vec3<f32> {
    let planes = triqmc_detail_unzip(u32(clamp(u, 0.0, TRIQMC_DETAIL_BELOW_ONE) * 4294967296.0));
    return triqmc_detail_vdc_weights(triqmc_detail_vdc_centroid(planes & 0xffffu, planes >> 16u));
}
