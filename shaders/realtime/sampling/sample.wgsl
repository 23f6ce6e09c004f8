// The step that takes one light sample for each pixel, and traces its shadow ray.

const TRIQMC_DETAIL_DIFFUSE_SIGNAL = 0;
const TRIQMC_DETAIL_SPECULAR_SIGNAL = 1;

fn triqmc_detail_run(pixel: vec2<i32>) {
    if !triqmc_detail_is_on_screen(pixel) {
        return;
    }
    let surface = triqmc_detail_checked_surface(pixel);
    let position = surface.detail_position;
    let normal = surface.detail_normal;
    // Before the lights, or the camera's matrix would hold registers all through them.
    var as_last_seen = surface;
    as_last_seen.detail_gloss.view = triqmc_detail_last_view(surface);
    var point = TriqmcDetailWarped(triqmc_detail_lattice_point(vec2<u32>(pixel), triqmc_detail_is_moving(surface, pixel)), 1.0, 0);
    if TRIQMC_DETAIL_LEARNING {
        point = triqmc_detail_towards_visible(point.u, surface.detail_last_pixel);
    }

    var diffuse = vec4(0u);
    var specular = vec4(0u);
    if any(normal != vec3(0.0)) {
        var light: TriqmcLightSample;
        if TRIQMC_DETAIL_SPECULAR_SIGNALS != 0 {
            light = triqmc_sample_lights_glossy(position, normal, surface.detail_gloss, point.u);
        } else {
            light = triqmc_sample_lights(position, normal, point.u);
        }
        let to_light = normalize(light.position - position);
        let cosine = dot(normal, to_light);
        var visibility = vec3(0.0);
        if light.pdf_solid_angle > 0.0 && cosine > 0.0 {
            visibility = min(triqmc_detail_safe_light(triqmc_visibility(vec2<u32>(pixel), position, normal, light)), vec3(1.0));
            let incoming = visibility * light.radiance * triqmc_emission_map(light) / (light.pdf_solid_angle * point.density);
            diffuse = triqmc_detail_pack_sample(incoming * (cosine * TRIQMC_DETAIL_OVER_PI), 0u);
            let lobe = triqmc_detail_specular_lobe(surface, to_light, cosine);
            let gain = 1.0 - triqmc_detail_specular_lobe(as_last_seen, to_light, cosine).g / max(lobe.g, 1e-30);
            // The rest of the change is followed by moving the history.
            let view_gain = gain * (1.0 - triqmc_detail_mirror_share(surface));
            specular = triqmc_detail_pack_sample(incoming * lobe, triqmc_detail_pack_hit(distance(light.position, position), view_gain));
        }
        diffuse.w = triqmc_detail_pack_outcome(point.bin, any(visibility > vec3(0.0)));
    }
    triqmc_detail_store_sample(TRIQMC_DETAIL_DIFFUSE_SIGNAL, pixel, diffuse);
    if TRIQMC_DETAIL_SPECULAR_SIGNALS != 0 {
        triqmc_detail_store_sample(TRIQMC_DETAIL_SPECULAR_SIGNAL, pixel, specular);
    }
}
