// The step that traces a path from each pixel of the indirect layer. One path serves both of its signals.

fn triqmc_detail_run(texel: vec2<i32>) {
    if !triqmc_detail_is_on_screen(texel) {
        return;
    }
    let surface = triqmc_detail_checked_surface(texel);
    let pixel = vec2<u32>(TRIQMC_DETAIL_SCALE * texel);
    let is_moving = triqmc_detail_is_moving(surface, texel);
    let seed = triqmc_detail_path_seed(pixel);
    // A smooth surface has its reflections from the direct layer's lobe sample.
    let is_smooth = triqmc_detail_samples_lobe(surface.detail_gloss.roughness);
    let probability = select(triqmc_detail_specular_probability(surface), 0.0, is_smooth);
    let scattered = triqmc_detail_scatter(surface, probability, triqmc_detail_lattice_point(vec2<u32>(texel), is_moving));

    let hit = triqmc_detail_checked_trace(surface, scattered.direction, scattered.diffuse > 0.0, seed);
    var light = vec3(0.0);
    if triqmc_detail_is_there(hit.detail_surface) {
        light = triqmc_detail_reflected_light(pixel, hit, triqmc_detail_second_point(vec2<u32>(texel), is_moving), seed);
    }
    triqmc_detail_store_sample(TRIQMC_DETAIL_DIFFUSE_SIGNAL, texel, triqmc_detail_pack_sample(scattered.diffuse * light, 0u));
    if TRIQMC_DETAIL_SPECULAR {
        let specular = select(scattered.specular, vec3(0.0), is_smooth) * light;
        triqmc_detail_store_sample(TRIQMC_DETAIL_SPECULAR_SIGNAL, texel, triqmc_detail_pack_sample(specular, 0u));
    }
}
