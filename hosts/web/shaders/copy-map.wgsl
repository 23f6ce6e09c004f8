// Shrinks a material's maps into one, with a box filter. A texel of emission is RGBE: three bytes and a shared
// exponent, after Ward, "Real pixels" (1991). A texel of a surface is the roots of its colour, and its alpha.
//
// It is a draw call because Chromium's software adapter decodes compressed textures only for those.

struct Copy {
    size: vec2<f32>,
    // For emission: there is a hole where the alpha is below the cutoff, and `blending` is 1 if the alpha dims the rest.
    alpha_cutoff: f32,
    blending: f32,
}

@group(0) @binding(0) var<uniform> copy: Copy;
// Each is white if the material has none.
@group(0) @binding(1) var colour_map: texture_2d<f32>;
@group(0) @binding(2) var map_with_alpha: texture_2d<f32>;
@group(0) @binding(3) var alpha_map: texture_2d<f32>;

@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
    return vec4(select(vec2(-1.0), vec2(3.0), vec2(corner) == vec2(1u, 2u)), 0.0, 1.0);
}

fn texel_of(map: texture_2d<f32>, texel: vec2<u32>, finest: vec2<u32>) -> vec4<f32> {
    return clamp(textureLoad(map, texel * textureDimensions(map) / finest, 0), vec4(0.0), vec4(1e20));
}

fn mean_under(place: vec2<u32>, is_emission: bool) -> vec4<f32> {
    let finest = max(textureDimensions(colour_map), max(textureDimensions(map_with_alpha), textureDimensions(alpha_map)));
    let first = place * finest / vec2<u32>(copy.size);
    let end = (place + 1u) * finest / vec2<u32>(copy.size);
    var sum = vec4(0.0);
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            let alpha = saturate(texel_of(map_with_alpha, vec2(x, y), finest).a * texel_of(alpha_map, vec2(x, y), finest).r);
            let coverage = select(mix(1.0, alpha, copy.blending), 0.0, alpha < copy.alpha_cutoff);
            sum += vec4(select(1.0, coverage, is_emission) * texel_of(colour_map, vec2(x, y), finest).rgb, alpha);
        }
    }
    return sum / f32((end.x - first.x) * (end.y - first.y));
}

@fragment
fn emission(@builtin(position) place: vec4<f32>) -> @location(0) u32 {
    let mean = mean_under(vec2<u32>(place.xy), true).rgb;
    let exponent = i32(ceil(log2(max(max(mean.r, mean.g), max(mean.b, 1e-20)))));
    return pack4x8unorm(vec4(ldexp(mean, vec3(-exponent)), 0.0)) | (u32(exponent + 128) << 24u);
}

@fragment
fn surface(@builtin(position) place: vec4<f32>) -> @location(0) u32 {
    let mean = mean_under(vec2<u32>(place.xy), false);
    return pack4x8unorm(vec4(sqrt(mean.rgb), mean.a));
}
