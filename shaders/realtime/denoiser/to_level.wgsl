// What an a-trous pass leaves for the next one. The fourth field has the noise's root in its top 8 bits, and the open taps.

fn store_texel(signal: i32, pixel: vec2<i32>, texel: Texel) {
    let fields = triqmc_detail_to_ufloats(vec4(texel.light.rgb, sqrt(texel.light.w)));
    triqmc_detail_store_filtered(signal, pixel, vec4(fields.rgb, ((fields.w + 0x80u) & 0xff00u) | texel.open));
}

