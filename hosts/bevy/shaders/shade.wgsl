// Multiplies the pass's light by each pixel's colours, and adds it to what the pixel emits.
#import bevy_pbr::rgb9e5::vec3_to_rgb9e5_

@group(1) @binding(0) var diffuse: texture_2d<f32>;
@group(1) @binding(1) var specular: texture_2d<f32>;
@group(1) @binding(2) var packed: texture_storage_2d<r32uint, write>;

// What a surface reflects of a texel's light.
fn reflected(seen: Seen, texel: vec2<u32>) -> vec3<f32> {
    let matte = textureLoad(diffuse, texel, 0);
    // With no specular light, that texture is one black texel.
    let highlight = textureLoad(specular, min(texel, textureDimensions(specular) - 1u), 0);
    return seen.diffuse_colour * matte.rgb * exp2(matte.a) + seen.reflectance * highlight.rgb * exp2(highlight.a);
}

// Joint bilateral upsampling: of the four nearest texels, those count that are on the pixel's own surface.
fn upsampled(seen: Seen, pixel: vec2<u32>) -> vec3<f32> {
    let spacing = camera.viewport.zw / settings.pass_size;
    let first = floor(vec2<f32>(pixel) / spacing - 0.5);
    let tolerance = pixel_width(seen.position) * spacing.y / 4.0;
    var sum = vec4(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let texel = vec2<u32>(clamp(first + vec2<f32>(vec2(corner & 1u, corner >> 1u)), vec2(0.0), settings.pass_size - 1.0));
        let other = seen_at(pixel_of(texel));
        if other.is_lit {
            // No weight is zero, so that the least unlike texel serves where none is alike.
            let tent = max(1.0 - abs(vec2<f32>(pixel_of(texel)) - vec2<f32>(pixel)) / spacing, vec2(0.01));
            let normal_weight = pow(max(dot(seen.normal, other.normal), 0.25), 8.0);
            let height = min(abs(dot(other.position - seen.position, seen.normal)) / tolerance, 1e3);
            sum += vec4(reflected(seen, texel), 1.0) * tent.x * tent.y * normal_weight / (1.0 + height * height);
        }
    }
    return sum.rgb / max(sum.a, 1e-30);
}

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let pixel = id.xy;
    if any(vec2<f32>(pixel) >= camera.viewport.zw) {
        return;
    }
    let seen = seen_at(pixel);
    var sum = seen.emissive;
    if seen.is_lit && all(settings.pass_size == camera.viewport.zw) {
        sum += reflected(seen, pixel);
    } else if seen.is_lit {
        sum += upsampled(seen, pixel);
    }
    textureStore(packed, in_target(pixel), vec4(vec3_to_rgb9e5_(sum)));
}
