// A pixel's running mean over frames, in one texel.

struct TriqmcDetailHistory {
    mean: vec3<f32>,
    // The standard deviation of one sample: the root of its variance, summed over red, green and blue.
    deviation: f32,
    // How many frames the mean is worth: zero for a surface that is new.
    frames: f32,
}

// Each of the first three fields has 12 bits of the mean, and below them 4 bits of the frames, in
// sixteenths. The fourth has 7 bits for the unit of the mean, which is a power of two, and 9 for the
// deviation in that unit, as a float with 5 bits of mantissa.
//
// One frame changes a long history by less than the last bit. So values are rounded up or down by a
// dither, in such a way that the errors of successive frames cancel.
fn triqmc_detail_pack_history(history: TriqmcDetailHistory, pixel: vec2<i32>) -> vec4<u32> {
    let steps = vec3(vec2<u32>(pixel), triqmc_detail_frame.number) * vec3(0xc13fa9a9u, 0x91e10da5u, 0x9e3779b9u);
    let dither = i32((steps.x + steps.y + steps.z) >> 24u);
    let largest = max(max(history.mean.r, history.mean.g), max(history.mean.b, 0.125 * history.deviation));
    let unit = max((bitcast<i32>(largest) >> 23u) - 11, TRIQMC_DETAIL_LEAST_UNIT);
    let mean = min(vec3<i32>(history.mean * bitcast<f32>((254 - unit) << 23u) + f32(dither) * (1.0 / 256.0)), vec3(0xfff));
    let deviation = clamp((bitcast<i32>(history.deviation) - (unit << 23u) + (dither << 10u)) >> 18u, 0, 0x1ff);
    let frames = (vec3(i32(16.0 * history.frames + 0.5)) >> vec3(8u, 4u, 0u)) & vec3(15);
    return vec4<u32>(vec4((mean << vec3(4u)) | frames, ((unit - TRIQMC_DETAIL_LEAST_UNIT) << 9u) | deviation));
}

// As the exponent of a float: 2^-63, whose square is still one.
const TRIQMC_DETAIL_LEAST_UNIT = 64;

fn triqmc_detail_history(texel: vec4<u32>) -> TriqmcDetailHistory {
    let fields = vec4<i32>(texel);
    let unit = ((fields.w >> 9u) + TRIQMC_DETAIL_LEAST_UNIT) << 23u;
    let frames = (fields.xyz & vec3(15)) << vec3(8u, 4u, 0u);
    return TriqmcDetailHistory(
        vec3<f32>(fields.xyz >> vec3(4u)) * bitcast<f32>(unit), bitcast<f32>(unit + ((fields.w & 0x1ff) << 18u)),
        f32(frames.x | frames.y | frames.z) * (1.0 / 16.0),
    );
}

// What a mean of so many frames is worth once it has a bias too. `lag` is the square of that bias, over
// the variance of one sample. As in a Kalman filter, the two errors add: 1 / frames and the lag.
fn triqmc_detail_shortened(frames: f32, lag: f32) -> f32 {
    return frames / (1.0 + frames * lag);
}

