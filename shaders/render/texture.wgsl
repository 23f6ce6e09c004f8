// Texture look-ups, the twin of `src/scene/texture.rs`. All images follow the materials in their
// table, four RGBA8 texels an entry, so a scene can have any number of them in any sizes.

// `width` is zero for no texture.
struct Texture {
    first_texel: u32,
    width: u32,
    height: u32,
    flags: u32,
}

// Two bits of `flags` for each axis.
const WRAP_CLAMP = 1u;
const WRAP_MIRROR = 2u;
const TEXTURE_SRGB = 16u;
const TEXTURE_NEAREST = 32u;

fn wrap(texel: f32, size: f32, mode: u32) -> u32 {
    let period = select(size, 2.0 * size, mode == WRAP_MIRROR);
    let phase = texel - period * floor((texel + 0.5) / period);
    let wrapped = select(min(phase, 2.0 * size - 1.0 - phase), texel, mode == WRAP_CLAMP);
    return u32(clamp(wrapped, 0.0, size - 1.0));
}

fn texel(image: Texture, position: vec2<f32>) -> vec3<f32> {
    let x = wrap(position.x, f32(image.width), image.flags & 3u);
    let y = wrap(position.y, f32(image.height), (image.flags >> 2u) & 3u);
    let index = image.first_texel + y * image.width + x;
    let value = unpack4x8unorm(material_entry(index / 4u)[index % 4u]).rgb;
    let decoded = select(pow((value + 0.055) / 1.055, vec3(2.4)), value / 12.92, value <= vec3(0.04045));
    return select(value, decoded, (image.flags & TEXTURE_SRGB) != 0u);
}

// The linear colour at `uv` of the texture described at `index` of the material table, or white.
fn sample_texture(index: u32, uv: vec2<f32>) -> vec3<f32> {
    let record = material_entry(index);
    let image = Texture(record.x, record.y, record.z, record.w);
    if image.width == 0u {
        return vec3(1.0);
    }
    let position = uv * vec2(f32(image.width), f32(image.height)) - 0.5;
    let corner = floor(position);
    let blend = select(position - corner, step(vec2(0.5), position - corner), (image.flags & TEXTURE_NEAREST) != 0u);
    let top = mix(texel(image, corner), texel(image, corner + vec2(1.0, 0.0)), blend.x);
    let bottom = mix(texel(image, corner + vec2(0.0, 1.0)), texel(image, corner + 1.0), blend.x);
    return mix(top, bottom, blend.y);
}
