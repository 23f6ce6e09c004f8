// Looks up the copies of maps that `copy-map.wgsl` has made.

// A map's header starts with its first record, its width, its height, and these bits. Then come the two rows of its transform.
const HEADER_RECORDS = 3u;
const WRAP_BITS = 2u;
const IS_NEAREST = 16u;
const IS_EMISSION = 32u;
// Rows are padded to a multiple of this many texels, for WebGPU to copy them into the pool.
const ROW_STEP = 64u;

// `modes` are 0 to repeat, 1 to clamp and 2 to mirror.
fn wrap_texel(texel: vec2<i32>, size: vec2<i32>, modes: vec2<u32>) -> vec2<i32> {
    let phase = (texel % (2 * size) + 2 * size) % (2 * size);
    let tiled = select(phase % size, min(phase, 2 * size - 1 - phase), modes == vec2(2u));
    return select(tiled, clamp(texel, vec2(0), size - 1), modes == vec2(1u));
}

fn map_texel(header: vec4<u32>, texel: vec2<f32>) -> vec4<f32> {
    let modes = vec2(header.w, header.w >> WRAP_BITS) & vec2(3u);
    let wrapped = vec2<u32>(wrap_texel(vec2<i32>(texel), vec2<i32>(header.yz), modes));
    let index = wrapped.y * ((header.y + ROW_STEP - 1u) & ~(ROW_STEP - 1u)) + wrapped.x;
    let word = pool[header.x + index / 4u][index % 4u];
    let bytes = unpack4x8unorm(word);
    let rgbe = vec4(ldexp(bytes.rgb, vec3(i32(word >> 24u) - 128)), 1.0);
    return select(vec4(bytes.rgb * bytes.rgb, bytes.a), rgbe, (header.w & IS_EMISSION) != 0u);
}

fn look_up(header: vec4<u32>, coordinates: vec2<f32>) -> vec4<f32> {
    let place = coordinates * vec2<f32>(header.yz) - 0.5;
    let texel = floor(place);
    let blend = select(place - texel, step(vec2(0.5), place - texel), (header.w & IS_NEAREST) != 0u);
    return mix(
        mix(map_texel(header, texel), map_texel(header, texel + vec2(1.0, 0.0)), blend.x),
        mix(map_texel(header, texel + vec2(0.0, 1.0)), map_texel(header, texel + 1.0), blend.x),
        blend.y,
    );
}

// The light set has the coordinates as transformed.
fn emissive_map(light: TriqmcLightSample) -> vec3<f32> {
    let at = triqmc_light_map_point(TriqmcLightPoint(light.instance, light.triangle, light.weights));
    if at.map == TRIQMC_NO_MAP {
        return vec3(1.0);
    }
    return look_up(pool[frame.map_headers + HEADER_RECORDS * at.map], at.coordinates).rgb;
}
