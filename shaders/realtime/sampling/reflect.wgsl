// A sample of a smooth surface's specular lobe. It finds lamps, and with bounces the objects that they light.

// `u` is the point that the light sample was made from.
fn triqmc_detail_sample_reflection(pixel: vec2<u32>, surface: TriqmcSurface, u: vec2<f32>, is_moving: bool) -> TriqmcDetailReflection {
    let seed = triqmc_detail_path_seed(pixel);
    let scattered = triqmc_detail_scatter(surface, 1.0, u);
    let hit = triqmc_detail_checked_trace(surface, scattered.direction, scattered.diffuse > 0.0, seed);
    let is_there = triqmc_detail_is_there(hit.detail_surface);
    let hit_distance = select(TRIQMC_DETAIL_FAR, distance(hit.detail_surface.detail_position, surface.detail_position), is_there);

    var radiance = vec3(0.0);
    if hit.detail_is_on_light {
        let light = triqmc_evaluate_light_glossy(surface.detail_position, surface.detail_normal, surface.detail_gloss, hit.detail_light_point);
        let weight = triqmc_detail_mis_weight(scattered.pdf_solid_angle, light.pdf_solid_angle);
        radiance = triqmc_detail_safe_light(weight * hit.detail_transmittance * light.radiance * triqmc_emission_map(light));
    }
    if TRIQMC_DETAIL_BOUNCES > 0 && is_there {
        radiance += triqmc_detail_reflected_light(pixel, hit, triqmc_detail_second_point(pixel, is_moving), seed);
    }
    return TriqmcDetailReflection(scattered.specular * radiance, hit_distance);
}

