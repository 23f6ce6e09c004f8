// A fragment's light, from the texture of `pack.wgsl`. The columns are the diffuse light, the specular light, and how far
// they are this surface's own: 0 if they are borrowed from another. three's `wgslFn` calls the first function of a file.
//
// `seen` is the fragment's clip x and y, its depth and its clip w. The dot product of `plane` with a step in the first three is
// the distance from the fragment's plane. `lens` has the height of a pixel for each unit of w, and the w for each unit of depth.
fn triqmc_gather(
    packed: texture_2d<u32>,
    size: vec2<f32>,
    first_layer: f32,
    seen: vec4<f32>,
    plane: vec3<f32>,
    normal: vec3<f32>,
    lens: vec2<f32>
) -> mat3x3<f32> {
    let place = (vec2(0.5, -0.5) * seen.xy / seen.w + 0.5) * size;
    let last = vec2<i32>(size) - 1;
    let centre = clamp(vec2<i32>(place), vec2(0), last);
    let tolerance = 0.2 * lens.x * abs(seen.w);

    // Most fragments are the very point that the pass has lit. Under MSAA, jitter or a lower resolution, the others blend
    // the pixels that lie in their plane and face their way: Kopf and others, "Joint bilateral upsampling" (2007).
    var diffuse = vec3(0.0);
    var specular = vec3(0.0);
    var total = 1e-30;
    var in_plane = 0.0;
    for (var layer = i32(first_layer); layer >= 0 && in_plane < 0.1; layer--) {
        // The centre comes first, and may be enough.
        for (var k = 4; k < 13 && !(k == 5 && total > 0.9); k++) {
            let pixel = clamp(centre + vec2(k % 3, k / 3 % 3) - 1, vec2(0), last);
            let texel = textureLoad(packed, pixel + vec2(0, layer * (last.y + 1)), 0);
            if texel.w != 0u {
                let middle = vec2<f32>(pixel) + 0.5;
                let deeper = bitcast<f32>(texel.x) - seen.z;
                let aside = (middle / size - 0.5) * vec2(2.0, -2.0) * (seen.w + lens.y * deeper) - seen.xy;
                let off_plane = min(abs(dot(vec3(aside, deeper), plane)) / tolerance, 1e4);
                let tent = max(1.0 - abs(middle - place), vec2(0.02));
                let nearness = tent.x * tent.y / (1.0 + off_plane * off_plane * off_plane * off_plane);
                let weight = nearness * pow(max(dot(normal, triqmc_unpack_normal(texel.w)), 0.6), 16.0);
                diffuse += weight * triqmc_unpack_light(texel.y, (texel.w >> 16u) & 255u);
                specular += weight * triqmc_unpack_light(texel.z, texel.w >> 24u);
                total += weight;
                in_plane += nearness;
            }
        }
    }
    return mat3x3(diffuse / total, specular / total, vec3(saturate(100.0 * in_plane)));
}

fn triqmc_unpack_light(word: u32, exponent: u32) -> vec3<f32> {
    let mantissas = vec3<f32>((vec3(word) >> vec3(0u, 11u, 22u)) & vec3(2047u));
    return mantissas / vec3(2047.0, 2047.0, 1023.0) * exp2(f32(exponent) - 128.0);
}

fn triqmc_unpack_normal(word: u32) -> vec3<f32> {
    let folded = unpack4x8snorm(word).xy;
    let z = 1.0 - abs(folded.x) - abs(folded.y);
    return normalize(vec3(folded + sign(folded) * min(z, 0.0), z));
}
