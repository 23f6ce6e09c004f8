// How samples and results are stored. Most images of the pass have four fields of 16 bits in a texel.

// Whether every part is below 2^50, so that sums of squares are finite. It tests the bits, because
// a compiler may assume that no float is NaN.
fn triqmc_detail_is_moderate(value: vec3<f32>) -> bool {
    return all((bitcast<vec3<u32>>(value) & vec3(0x7fffffffu)) < vec3((127u + 50u) << 23u));
}

// Light that is safe to average: NaN and negative values become zero, and huge ones 2^50.
fn triqmc_detail_safe_light(light: vec3<f32>) -> vec3<f32> {
    let bits = bitcast<vec3<u32>>(light);
    return bitcast<vec3<f32>>(select(vec3(0u), min(bits, vec3((127u + 50u) << 23u)), bits <= vec3(0x7f800000u)));
}

// Floats of 16 bits with no sign: 7 of exponent and 9 of mantissa. They reach from 2^-63 to 2^64, so
// the pass needs no exposure. `values` must not be negative.
fn triqmc_detail_to_ufloats(values: vec4<f32>) -> vec4<u32> {
    return min((bitcast<vec4<u32>>(values * 0x1p-63f) + 0x2000u) >> vec4(14u), vec4(0xffffu));
}

fn triqmc_detail_from_ufloats(fields: vec4<u32>) -> vec4<f32> {
    return bitcast<vec4<f32>>(fields << vec4(14u)) * 0x1p63f;
}

// A sample's first three fields are its radiance. The fourth has what its kind of signal needs.
fn triqmc_detail_pack_sample(radiance: vec3<f32>, fourth: u32) -> vec4<u32> {
    return vec4(triqmc_detail_to_ufloats(vec4(triqmc_detail_safe_light(radiance), 0.0)).rgb, fourth);
}

fn triqmc_detail_radiance(sample: vec4<u32>) -> vec3<f32> {
    return triqmc_detail_from_ufloats(sample).rgb;
}

// The fourth field of a specular sample. Its top 10 bits are the distance to what the ray hit. The other
// 6 are the view gain, from -1/2 to 1/2: the share of the sample that the last frame's view would not have
// had. That is stored as its root, since it is mostly small.
fn triqmc_detail_pack_hit(hit_distance: f32, view_gain: f32) -> u32 {
    let root = sign(view_gain) * sqrt(min(2.0 * abs(view_gain), 1.0));
    return ((triqmc_detail_to_ufloats(vec4(hit_distance)).x + 0x20u) & 0xffc0u) | (u32(i32(round(31.0 * root))) & 0x3fu);
}

// In place of a view gain, this says that the distance is that to a *blocker*: something that a lobe's ray
// met nearer than the light.
const TRIQMC_DETAIL_BLOCKER = 0x20u;

fn triqmc_detail_is_blocker(sample: vec4<u32>) -> bool {
    return TRIQMC_DETAIL_LOBE_SAMPLES & ((sample.w & 0x3fu) == TRIQMC_DETAIL_BLOCKER);
}

fn triqmc_detail_hit_distance(sample: vec4<u32>) -> f32 {
    return triqmc_detail_from_ufloats(sample & vec4(0xffc0u)).w;
}

fn triqmc_detail_view_gain(sample: vec4<u32>) -> f32 {
    let root = f32(extractBits(i32(sample.w), 0u, 6u)) * (1.0 / 31.0);
    return select(0.5 * root * abs(root), 0.0, triqmc_detail_is_blocker(sample));
}

// In the compact form a result has half floats, and its light is `texel.rgb * exp2(texel.a)`.
fn triqmc_detail_pack_result(light: vec3<f32>) -> vec4<f32> {
    let largest = max(max(light.r, light.g), max(light.b, 0x1p-63f));
    let exponent = select(0, (bitcast<i32>(largest) >> 23u) - 127, TRIQMC_DETAIL_COMPACT);
    return vec4(light * bitcast<f32>((127 - exponent) << 23u), f32(exponent));
}

fn triqmc_detail_result(texel: vec4<f32>) -> vec3<f32> {
    return texel.rgb * select(1.0, exp2(texel.a), TRIQMC_DETAIL_COMPACT);
}

