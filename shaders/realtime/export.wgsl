// Without `filter`: gives this frame's samples as the results.

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        @each(signal) export_light(signal, pixel);
    }
}

fn export_light(signal: i32, pixel: vec2<i32>) {
    let light = triqmc_detail_radiance(triqmc_detail_load_sample(signal, pixel)) + indirect_light(signal, pixel);
    triqmc_detail_store_result(signal, pixel, triqmc_detail_pack_result(light));
}
