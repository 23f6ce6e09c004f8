// Packs a layer's light into the one texture that materials read, with the layers one below the other. A texel has:
//   x  the depth
//   y  the diffuse light's mantissas, of 11, 11 and 10 bits
//   z  the specular light's
//   w  the shading normal in two bytes, and a byte for each light's exponent. It is zero where there is no surface.

@group(1) @binding(0) var diffuse: texture_2d<f32>;
@group(1) @binding(1) var specular: texture_2d<f32>;
@group(1) @binding(2) var packed: texture_storage_2d<rgba32uint, write>;

// The mantissas, and the exponent plus 128.
fn pack_light(result: texture_2d<f32>, pixel: vec2<u32>) -> vec2<u32> {
    // Without specular light, its texture is one black texel.
    let texel = textureLoad(result, min(pixel, textureDimensions(result) - 1u), 0);
    let light = max(texel.rgb * exp2(texel.a), vec3(0.0));
    let exponent = frexp(max(max(light.r, light.g), max(light.b, 1e-30))).exp;
    let mantissas = vec3<u32>(round(ldexp(light, vec3(-exponent)) * vec3(2047.0, 2047.0, 1023.0)));
    return vec2(mantissas.r | (mantissas.g << 11u) | (mantissas.b << 22u), u32(exponent + 128));
}

// Octahedral: Cigolle and others, "A survey of efficient representations for independent unit vectors" (2014).
fn pack_normal(normal: vec3<f32>) -> u32 {
    let upper = normal.xy / max(dot(abs(normal), vec3(1.0)), 1e-9);
    let lower = (1.0 - abs(upper.yx)) * select(vec2(-1.0), vec2(1.0), upper >= vec2(0.0));
    return pack4x8snorm(vec4(select(lower, upper, normal.z >= 0.0), 0.0, 0.0));
}

@compute @workgroup_size(8, 8)
fn pack(@builtin(global_invocation_id) id: vec3<u32>) {
    let size = textureDimensions(positions);
    if any(id.xy >= size) {
        return;
    }
    let position = textureLoad(positions, id.xy, 0);
    var texel = vec4(0u);
    if position.w > 0.0 {
        let matte = pack_light(diffuse, id.xy);
        let highlight = pack_light(specular, id.xy);
        let bytes = pack_normal(textureLoad(normals, id.xy, 0).xyz) | (matte.y << 16u) | (highlight.y << 24u);
        texel = vec4(bitcast<u32>(dot(frame.depth, vec4(position.xyz, 1.0))), matte.x, highlight.x, bytes);
    }
    textureStore(packed, vec2(id.x, id.y + frame.layer * size.y), texel);
}
