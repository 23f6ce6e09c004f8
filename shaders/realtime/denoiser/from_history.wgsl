// What the first a-trous pass reads: the histories, and the guides, in which it finds the edges of surfaces.

// What a pixel's taps are tested against.
struct Patch {
    guide: TriqmcDetailGuide,
    face_normal: vec3<f32>,
    // The squared turns that close a tap: for diffuse light, and for specular light.
    turns: vec2<f32>,
}

fn guide_at(pixel: vec2<i32>) -> TriqmcDetailGuide {
    return triqmc_detail_guide(triqmc_detail_load_guide(triqmc_detail_nearest_on_screen(pixel)));
}

fn frames_at(signal: i32, pixel: vec2<i32>) -> f32 {
    return max(triqmc_detail_history(triqmc_detail_load_history(signal, pixel)).frames, 1.0);
}

// The bit of tap `index` if it is open, and else zero: for diffuse light, and for specular light.
fn tap_bits(pixel: vec2<i32>, around: Patch, index: u32) -> vec2<u32> {
    let own = around.guide;
    let other = guide_at(pixel + direction(index));
    let offset = other.position - own.position;
    // The plane between the two normals suits a curved surface, and the face's own one with a normal map.
    let height = min(0.5 * abs(dot(offset, own.normal + other.normal)), abs(dot(offset, around.face_normal)));
    let is_level = height * height <= TRIQMC_DETAIL_TAP_SLOPE * TRIQMC_DETAIL_TAP_SLOPE * dot(offset, offset);
    // The sky has no normal, and so is joined to nothing.
    let is_joined = is_level & (dot(own.normal, other.normal) > 0.0);
    let is_parallel = vec2(triqmc_detail_squared(own.normal - other.normal)) < around.turns;
    // The samples of a metal go to its highlights, so its diffuse light is too noisy to share.
    let is_alike = vec2(own.is_metal == other.is_metal, 3.0 * min(own.roughness, other.roughness) > 2.0 * max(own.roughness, other.roughness));
    return select(vec2(0u), vec2(1u << index), vec2(is_joined) & is_parallel & is_alike);
}

fn open_taps(pixel: vec2<i32>) -> vec2<u32> {
    let own = guide_at(pixel);
    let across = triqmc_detail_shorter(guide_at(pixel + vec2(1, 0)).position - own.position, guide_at(pixel - vec2(1, 0)).position - own.position);
    let down = triqmc_detail_shorter(guide_at(pixel + vec2(0, 1)).position - own.position, guide_at(pixel - vec2(0, 1)).position - own.position);
    // While diffuse light is noisy, a neighbour with another normal is a better guess than none.
    let diffuse_turn = TRIQMC_DETAIL_TAP_TURN * inverseSqrt(frames_at(0, pixel));
    // Two guides of one plane may differ by their rounding.
    let specular_turn = TRIQMC_DETAIL_SPECULAR_TAP_TURN * own.roughness * own.roughness + 0.02;
    let turns = select(vec2(diffuse_turn, specular_turn), vec2(TRIQMC_DETAIL_INDIRECT_TAP_TURN), TRIQMC_DETAIL_INDIRECT);
    let around = Patch(own, triqmc_detail_face_normal(across, down, own.normal), turns * turns);
    return tap_bits(pixel, around, 0u) | tap_bits(pixel, around, 1u) | tap_bits(pixel, around, 2u) | tap_bits(pixel, around, 3u)
        | tap_bits(pixel, around, 4u) | tap_bits(pixel, around, 5u) | tap_bits(pixel, around, 6u) | tap_bits(pixel, around, 7u);
}

// Its noise is that of one sample, which the centre's `noise_scale` turns into that of a mean.
fn load_texel(signal: i32, pixel: vec2<i32>) -> Texel {
    let history = triqmc_detail_history(triqmc_detail_load_history(signal, pixel));
    return Texel(vec4(history.mean, history.deviation * history.deviation), 0xffu);
}

fn load_centre(signal: i32, pixel: vec2<i32>) -> Centre {
    let frames = frames_at(signal, pixel);
    return Centre(pixel, load_texel(signal, pixel), pow(frames, -TRIQMC_DETAIL_NOISE_POWER), TRIQMC_DETAIL_ESTIMATE_WEIGHT * exp2(1.0 - frames));
}

