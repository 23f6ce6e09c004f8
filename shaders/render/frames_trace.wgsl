// The ray of a lobe sample or a bounce in `triqmc frames`. `frames_host.wgsl` comes in front.

// The probability that a ray goes straight through. What a face reflects or emits is seen by a quarter of the rays at least.
fn crossing_probability(surface: Surface) -> f32 {
    return min(largest(surface.transparency), select(1.0, 0.75, surface.opacity > 0.0));
}

fn triqmc_trace(position: vec3<f32>, normal: vec3<f32>, direction: vec3<f32>, seed: u32) -> TriqmcBounce {
    var ray = spawn_ray(last_surface, direction);
    var share = vec3(1.0);
    var hit: Hit;
    for (var crossings = 0u; ; crossings++) {
        hit = trace(ray, false);
        last_surface = unbent_surface(ray, select(hit.triangle, 0u, hit.triangle == NO_TRIANGLE));
        let probability = select(0.0, crossing_probability(last_surface), SEE_THROUGH && hit.triangle != NO_TRIANGLE);
        let goes_on = SEE_THROUGH && triqmc_unit_float(triqmc_combine(seed, crossings)) < probability && crossings < MAX_CROSSINGS;
        share *= select(vec3(1.0 / max(1.0 - probability, 0.25)), last_surface.transparency / probability, goes_on);
        ray.t_min = t_min_beyond(last_surface, ray.t_min, 1.0);
        if !goes_on {
            break;
        }
    }
    report_if_cut_short();
    if hit.triangle == NO_TRIANGLE {
        return triqmc_bounce(triqmc_no_surface(), vec3(0.0));
    }
    var seen = last_surface;
    seen.bsdf.f0 *= seen.opacity;
    var bounce = triqmc_bounce(for_the_pass(seen), seen.opacity * diffuse_colour(seen.bsdf));
    if hit.is_light {
        let weights = barycentrics_at(load_triangle(hit.triangle), seen.position);
        bounce = triqmc_with_light_point(bounce, TriqmcLightPoint(light_instance(hit.triangle), hit.triangle, weights));
    }
    return triqmc_with_transmittance(bounce, share);
}
