// A pixel's surface as the denoiser needs it, in one texel.

struct TriqmcDetailGuide {
    position: vec3<f32>,
    // The shading normal: of unit length, or zero where there is no surface.
    normal: vec3<f32>,
    // Zero with no specular lobe.
    roughness: f32,
    is_metal: bool,
}

// The fourth number has 8 bits for each axis of the normal and 5 for the roughness, and is negative
// for a metal. Bit 29 is set, so that it is an ordinary float, which no texture changes.
fn triqmc_detail_pack_guide(guide: TriqmcDetailGuide) -> vec4<f32> {
    let normal = pack4x8snorm(vec4(guide.normal, 0.0));
    let material = u32(31.0 * guide.roughness + 0.5) | (1u << 5u) | (u32(guide.is_metal) << 7u);
    return vec4(guide.position, bitcast<f32>(normal | (material << 24u)));
}

fn triqmc_detail_guide(texel: vec4<f32>) -> TriqmcDetailGuide {
    let bits = bitcast<i32>(texel.w);
    let normal = vec3<f32>((vec3(bits) << vec3(24u, 16u, 8u)) >> vec3(24u)) * (1.0 / 127.0);
    return TriqmcDetailGuide(texel.xyz, normal, f32((bits >> 24u) & 31) * (1.0 / 31.0), bits < 0);
}

fn triqmc_detail_squared(v: vec3<f32>) -> f32 {
    return dot(v, v);
}

// Of two steps along a row or a column of pixels, the one that is less likely to cross an edge.
// A step of zero is one that left the screen.
fn triqmc_detail_shorter(a: vec3<f32>, b: vec3<f32>) -> vec3<f32> {
    let lengths = vec2(dot(a, a), dot(b, b));
    return select(a, b, (lengths.x == 0.0) | ((lengths.y < lengths.x) & (lengths.y > 0.0)));
}

// The geometric normal, from a step along the row and one along the column: a normal map tilts the shading
// normal away from it. If the two are over 60 degrees apart, a step has crossed an edge, and that one is used.
fn triqmc_detail_face_normal(across: vec3<f32>, down: vec3<f32>, shading_normal: vec3<f32>) -> vec3<f32> {
    let normal = cross(across * inverseSqrt(dot(across, across) + 1e-36), down);
    let unit = normal * inverseSqrt(dot(normal, normal) + 1e-36);
    return select(shading_normal, unit, abs(dot(unit, shading_normal)) > 0.5);
}

