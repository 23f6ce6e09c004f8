// What the last a-trous pass leaves for the host.

fn store_texel(signal: i32, pixel: vec2<i32>, texel: Texel) {
    triqmc_detail_store_result(signal, pixel, triqmc_detail_pack_result(texel.light.rgb + indirect_light(signal, pixel)));
}

