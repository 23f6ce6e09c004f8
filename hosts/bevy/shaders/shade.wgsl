// Multiplies the pass's light by each pixel's colours, and adds it to what the pixel emits.
#import bevy_pbr::rgb9e5::vec3_to_rgb9e5_

@group(1) @binding(0) var diffuse: texture_2d<f32>;
@group(1) @binding(1) var specular: texture_2d<f32>;
@group(1) @binding(2) var packed: texture_storage_2d<r32uint, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let pixel = id.xy;
    if any(pixel >= textureDimensions(diffuse)) {
        return;
    }
    let seen = seen_at(pixel);
    let matte = textureLoad(diffuse, pixel, 0);
    // With no specular light, that texture is one black texel.
    let highlight = textureLoad(specular, min(pixel, textureDimensions(specular) - 1u), 0);
    let reflected = seen.diffuse_colour * matte.rgb * exp2(matte.a) + seen.reflectance * highlight.rgb * exp2(highlight.a);
    let sum = seen.emissive + select(vec3(0.0), reflected, seen.is_lit);
    textureStore(packed, in_target(pixel), vec4(vec3_to_rgb9e5_(sum)));
}
