// The first two dimensions of Sobol's sequence, with Owen's scrambling.

// The second coordinate's digits, first digit lowest. Its generator is Pascal's triangle mod 2, so by
// Lucas's theorem digit j is the XOR of the index bits whose positions contain all the bits of j.
fn triqmc_detail_pascal(index: u32) -> u32 {
    var x = index ^ ((index >> 1u) & 0x55555555u);
    x ^= (x >> 2u) & 0x33333333u;
    x ^= (x >> 4u) & 0x0f0f0f0fu;
    x ^= (x >> 8u) & 0x00ff00ffu;
    return x ^ (x >> 16u);
}

// A point of [0, 1)^2, for any index. Each aligned block of 2^k indices, up to 2^24, is a
// (0, k, 2)-net: it has one point in every dyadic box of area 2^-k.
fn triqmc_sobol_square(index: u32, seed: u32) -> vec2<f32> {
    let key = triqmc_hash(seed);
    let x = triqmc_detail_flip_nested(index, key);
    let y = triqmc_detail_flip_nested(triqmc_detail_pascal(index), triqmc_hash(key));
    return vec2(triqmc_unit_float(reverseBits(x)), triqmc_unit_float(reverseBits(y)));
}
