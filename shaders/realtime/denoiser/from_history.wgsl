// What the first a-trous pass reads: the histories, and the guides, in which it finds the edges of surfaces.

// A pixel's eight neighbours, in the order of the taps.
struct Surroundings {
    // The squared turn to each.
    turns: array<f32, 8>,
    // A bit for each that is on the same surface, with a material that is alike for diffuse light; and for specular light.
    joined: vec2<u32>,
    // Of the pixel itself: about the width of its specular lobe.
    alpha: f32,
}

fn guide_at(pixel: vec2<i32>, index: u32) -> TriqmcDetailGuide {
    return triqmc_detail_guide(triqmc_detail_load_guide(triqmc_detail_nearest_on_screen(pixel + direction(index))));
}

fn joined_bits(own: TriqmcDetailGuide, other: TriqmcDetailGuide, face_normal: vec3<f32>, index: u32) -> vec2<u32> {
    let offset = other.position - own.position;
    // The plane between the two normals suits a curved surface, and the face's own one with a normal map.
    let height = min(0.5 * abs(dot(offset, own.normal + other.normal)), abs(dot(offset, face_normal)));
    let is_level = height * height <= TRIQMC_DETAIL_TAP_SLOPE * TRIQMC_DETAIL_TAP_SLOPE * dot(offset, offset);
    // Across a right angle, or to the sky, the light has nothing in common.
    let is_same = is_level & (dot(own.normal, other.normal) > 0.3);
    // The samples of a metal go to its highlights, so its diffuse light is too noisy to share.
    let is_alike = vec2(own.is_metal == other.is_metal, 3.0 * min(own.roughness, other.roughness) > 2.0 * max(own.roughness, other.roughness));
    return select(vec2(0u), vec2(1u << index), is_alike & vec2(is_same));
}

fn turn(own: TriqmcDetailGuide, other: TriqmcDetailGuide) -> f32 {
    return triqmc_detail_squared(own.normal - other.normal);
}

fn find_surroundings(pixel: vec2<i32>) -> Surroundings {
    let own = triqmc_detail_guide(triqmc_detail_load_guide(pixel));
    let g = array(
        guide_at(pixel, 0u), guide_at(pixel, 1u), guide_at(pixel, 2u), guide_at(pixel, 3u),
        guide_at(pixel, 4u), guide_at(pixel, 5u), guide_at(pixel, 6u), guide_at(pixel, 7u),
    );
    let across = triqmc_detail_shorter(g[0].position - own.position, g[4].position - own.position);
    let down = triqmc_detail_shorter(g[1].position - own.position, g[5].position - own.position);
    let face = triqmc_detail_face_normal(across, down, own.normal);
    return Surroundings(
        array(turn(own, g[0]), turn(own, g[1]), turn(own, g[2]), turn(own, g[3]), turn(own, g[4]), turn(own, g[5]), turn(own, g[6]), turn(own, g[7])),
        joined_bits(own, g[0], face, 0u) | joined_bits(own, g[1], face, 1u) | joined_bits(own, g[2], face, 2u) | joined_bits(own, g[3], face, 3u)
            | joined_bits(own, g[4], face, 4u) | joined_bits(own, g[5], face, 5u) | joined_bits(own, g[6], face, 6u) | joined_bits(own, g[7], face, 7u),
        own.roughness * own.roughness,
    );
}

// A bit for each of the turns that is below `limit`.
fn bits_below(turns: array<f32, 8>, limit: f32) -> u32 {
    let low = select(vec4(0u), vec4(1u, 2u, 4u, 8u), vec4(turns[0], turns[1], turns[2], turns[3]) < vec4(limit));
    let high = select(vec4(0u), vec4(16u, 32u, 64u, 128u), vec4(turns[4], turns[5], turns[6], turns[7]) < vec4(limit));
    let bits = low | high;
    return bits.x | bits.y | bits.z | bits.w;
}

// Its noise is that of one sample, which the centre's `noise_scale` turns into that of a mean.
fn load_texel(signal: i32, pixel: vec2<i32>) -> Texel {
    let history = triqmc_detail_history(triqmc_detail_load_history(signal, pixel));
    return Texel(vec4(history.mean, history.deviation * history.deviation), 0xffu);
}

fn load_centre(signal: i32, pixel: vec2<i32>, around: Surroundings) -> Centre {
    let frames = max(triqmc_detail_history(triqmc_detail_load_history(signal, pixel)).frames, 1.0);
    // While diffuse light is noisy, a neighbour with another normal is a better guess than none.
    let diffuse = around.joined.x & bits_below(around.turns, TRIQMC_DETAIL_TAP_TURN * TRIQMC_DETAIL_TAP_TURN / frames);
    // Two guides of one plane may differ by their rounding.
    let specular_turn = TRIQMC_DETAIL_SPECULAR_TAP_TURN * around.alpha + 0.02;
    let specular = around.joined.y & bits_below(around.turns, specular_turn * specular_turn);
    let texel = Texel(load_texel(signal, pixel).light, select(diffuse, specular, triqmc_detail_is_specular(signal)));
    return Centre(pixel, texel, pow(frames, -TRIQMC_DETAIL_NOISE_POWER), TRIQMC_DETAIL_ESTIMATE_WEIGHT * exp2(1.0 - frames));
}

