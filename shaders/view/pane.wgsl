// Shows a render in progress, or its error against a reference. Textures hold mean radiance, with
// the pixel's sample count in alpha.

const RAMP_STOPS = 16u;
// Below this exposed radiance, errors count as absolute, so that black pixels do not dominate.
const DARK = 0.02;

struct Uniforms {
    // sRGB colours, evenly spaced along the logarithm of `error_range`.
    ramp: array<vec4<f32>, RAMP_STOPS>,
    error_range: vec2<f32>,
    gain: f32,
    shows_error: u32,
    is_neutral: u32,
}

@group(0) @binding(0) var<uniform> look: Uniforms;
@group(0) @binding(1) var image: texture_2d<f32>;
// Stands in, at any resolution, for the pixels that have no sample yet.
@group(0) @binding(2) var backdrop: texture_2d<f32>;
@group(0) @binding(3) var reference: texture_2d<f32>;

struct Corner {
    @builtin(position) clip: vec4<f32>,
    @location(0) film: vec2<f32>,
}

// One triangle that covers the viewport.
@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let film = vec2(f32(index & 1u), f32(index >> 1u)) * 2.0;
    return Corner(vec4(2.0 * film.x - 1.0, 1.0 - 2.0 * film.y, 0.0, 1.0), film);
}

// No filter, which would hide the noise.
fn nearest(picture: texture_2d<f32>, film: vec2<f32>) -> vec4<f32> {
    let size = textureDimensions(picture);
    return textureLoad(picture, min(vec2<u32>(film * vec2<f32>(size)), size - 1u), 0);
}

// Khronos's PBR Neutral: the twin of `src/render/tone_map.rs`, which names its numbers.
fn neutral(exposed: vec3<f32>) -> vec3<f32> {
    let least = min(min(exposed.r, exposed.g), min(exposed.b, 0.08));
    let colour = exposed - (least - 6.25 * least * least);
    let peak = max(colour.r, max(colour.g, colour.b));
    let new_peak = 1.0 - 0.24 * 0.24 / (peak - 0.52);
    let saturation = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    return select(colour, new_peak * mix(vec3(1.0), colour / peak, saturation), peak > 0.76);
}

fn srgb(exposed: vec3<f32>) -> vec3<f32> {
    let light = saturate(select(exposed, neutral(min(exposed, vec3(1e30))), look.is_neutral != 0u));
    return select(1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, 12.92 * light, light <= vec3(0.0031308));
}

fn error_colour(exposed: vec3<f32>, truth: vec3<f32>) -> vec3<f32> {
    let difference = exposed - truth;
    let error = sqrt(dot(difference * difference / (truth * truth + DARK * DARK), vec3(1.0 / 3.0)));
    let low = look.error_range.x;
    let along = saturate(log2(max(error, low) / low) / log2(look.error_range.y / low));
    let stop = along * f32(RAMP_STOPS - 1u);
    return mix(look.ramp[u32(stop)].rgb, look.ramp[u32(ceil(stop))].rgb, fract(stop));
}

fn shown_colour(film: vec2<f32>) -> vec3<f32> {
    let pixel = nearest(image, film);
    if pixel.a == 0.0 {
        return srgb(look.gain * nearest(backdrop, film).rgb);
    }
    if look.shows_error != 0u {
        let truth = nearest(reference, film);
        if truth.a > 0.0 {
            return error_colour(look.gain * pixel.rgb, look.gain * truth.rgb);
        }
    }
    return srgb(look.gain * pixel.rgb);
}

@fragment
fn to_plain_target(corner: Corner) -> @location(0) vec4<f32> {
    return vec4(shown_colour(corner.film), 1.0);
}

// For a target that does the sRGB encoding itself.
@fragment
fn to_srgb_target(corner: Corner) -> @location(0) vec4<f32> {
    let colour = shown_colour(corner.film);
    let light = select(pow((colour + 0.055) / 1.055, vec3(2.4)), colour / 12.92, colour <= vec3(0.04045));
    return vec4(light, 1.0);
}
