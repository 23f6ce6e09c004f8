// Reads Bevy's G-buffer. A `pixel` counts from the corner of the view, which may be part of the target.
// A `texel` is a pixel of the pass, which may have fewer.
#import bevy_pbr::{pbr_deferred_types as deferred, rgb9e5::rgb9e5_to_vec3_, utils::octahedral_decode}
#import bevy_render::view::View

// The twin of the struct in `pass.rs`.
struct Settings {
    pass_size: vec2<f32>,
    view_bit: u32,
}

@group(0) @binding(0) var<uniform> camera: View;
// No uniform buffer, since the pass's would then be the fourth, and Mesa 22's lavapipe crashes on a branch by that.
@group(0) @binding(2) var<storage> settings: Settings;
@group(0) @binding(3) var g_buffer: texture_2d<u32>;
@group(0) @binding(4) var depths: texture_depth_2d;

// What a pixel sees.
struct Seen {
    // Not so for the sky, nor for a material that is unlit or rendered forward.
    is_lit: bool,
    receives_shadows: bool,
    position: vec3<f32>,
    normal: vec3<f32>,
    diffuse_colour: vec3<f32>,
    // Specular, at normal incidence.
    reflectance: vec3<f32>,
    roughness: f32,
    emissive: vec3<f32>,
}

// The pixel whose surface a texel lights.
fn pixel_of(texel: vec2<u32>) -> vec2<u32> {
    return vec2<u32>((vec2<f32>(texel) + 0.5) * camera.viewport.zw / settings.pass_size);
}

fn in_target(pixel: vec2<u32>) -> vec2<u32> {
    return pixel + vec2<u32>(camera.viewport.xy);
}

fn projected(matrix: mat4x4<f32>, point: vec3<f32>) -> vec3<f32> {
    let homogeneous = matrix * vec4(point, 1.0);
    return homogeneous.xyz / homogeneous.w;
}

// The point of the world behind a pixel's centre. It goes by way of the view's space, since the product of
// the two matrices loses digits far from the origin.
fn in_world(pixel: vec2<u32>, depth: f32) -> vec3<f32> {
    let on_screen = ((vec2<f32>(pixel) + 0.5) / camera.viewport.zw - 0.5) * vec2(2.0, -2.0);
    return (camera.world_from_view * vec4(projected(camera.view_from_clip, vec3(on_screen, depth)), 1.0)).xyz;
}

// In the world, at this point.
fn pixel_width(position: vec3<f32>) -> f32 {
    return 2.0 * abs((camera.clip_from_world * vec4(position, 1.0)).w / (camera.clip_from_view[1].y * camera.viewport.w));
}

fn seen_at(pixel: vec2<u32>) -> Seen {
    let words = textureLoad(g_buffer, in_target(pixel), 0);
    let flags = deferred::unpack_flags(words.a);
    let colour_and_roughness = unpack4x8unorm(words.r);
    let colour = pow(colour_and_roughness.rgb, vec3(2.2));
    let properties = unpack4x8unorm(words.b);
    let metallic = properties.g;
    return Seen(
        any(words.rb != vec2(0u)) && (flags & deferred::DEFERRED_FLAGS_UNLIT_BIT) == 0u,
        (flags & deferred::DEFERRED_MESH_FLAGS_SHADOW_RECEIVER_BIT) != 0u,
        in_world(pixel, textureLoad(depths, in_target(pixel), 0)),
        octahedral_decode(deferred::unpack_24bit_normal(words.a)),
        colour * (1.0 - metallic),
        mix(vec3(0.16 * properties.r * properties.r), colour, metallic),
        // Bevy's own lights have the same least roughness.
        max(colour_and_roughness.a, 0.089),
        rgb9e5_to_vec3_(words.g),
    );
}

// The unit vector from a point to the viewer.
fn to_viewer(position: vec3<f32>) -> vec3<f32> {
    let is_orthographic = camera.clip_from_view[3].w == 1.0;
    return normalize(select(camera.world_position - position, camera.world_from_view[2].xyz, is_orthographic));
}
