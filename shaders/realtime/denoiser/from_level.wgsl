// What the later a-trous passes read. Each texel carries its open taps, so they need no guides.

fn open_taps(pixel: vec2<i32>) -> vec2<u32> {
    return vec2(0xffu);
}

fn load_texel(signal: i32, pixel: vec2<i32>) -> Texel {
    let fields = triqmc_detail_load_filtered(signal, pixel);
    let values = triqmc_detail_from_ufloats(vec4(fields.rgb, fields.w & 0xff00u));
    return Texel(vec4(values.rgb, values.w * values.w), fields.w);
}

fn load_centre(signal: i32, pixel: vec2<i32>) -> Centre {
    return Centre(pixel, load_texel(signal, pixel), 1.0, 0.0);
}

