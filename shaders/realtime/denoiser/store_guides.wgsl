// Keeps each pixel's surface, for this frame's first a-trous pass and the next frame's reprojection.

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        let surface = triqmc_detail_checked_surface(pixel);
        let gloss = surface.detail_gloss;
        let guide = TriqmcDetailGuide(surface.detail_position, surface.detail_normal, gloss.roughness, gloss.share > 0.99);
        triqmc_detail_store_guide(pixel, triqmc_detail_pack_guide(guide));
    }
}
