// Without `sampling`: takes the light that the host has written to the results as this frame's samples.

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        @each(signal) import_light(signal, pixel);
    }
}

fn import_light(signal: i32, pixel: vec2<i32>) {
    let light = triqmc_detail_result(triqmc_detail_load_result(signal, pixel));
    triqmc_detail_store_sample(signal, pixel, triqmc_detail_pack_sample(light, 0u));
}
