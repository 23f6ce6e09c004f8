// Stands in for the host's `triqmc_trace`, with `RealtimeHits::RaySet`. Every surface that it finds is Lambertian.

// A ray that would go through more faces of glass than this finds nothing.
const TRIQMC_DETAIL_MOST_CROSSINGS = 16;

fn triqmc_trace(position: vec3<f32>, normal: vec3<f32>, direction: vec3<f32>, seed: u32) -> TriqmcBounce {
    var ray = triqmc_bounce_ray(position, normal, direction);
    var transmittance = vec3(1.0);
    var random = seed;
    for (var crossings = 0; crossings <= TRIQMC_DETAIL_MOST_CROSSINGS; crossings++) {
        let hit = triqmc_nearest_hit(ray, random);
        random = triqmc_hash(random);
        // A lamp of glass is seen by half of the rays at least.
        let passing = min(hit.transmission, select(0.5, 1.0, hit.emitter == TRIQMC_NO_INSTANCE));
        if triqmc_unit_float(random) >= passing {
            return triqmc_detail_bounce_at(hit, transmittance / (1.0 - passing));
        }
        transmittance *= saturate(hit.base_colour) * (hit.transmission / passing);
        ray = triqmc_bounce_ray(hit.position - hit.margin * hit.normal, -hit.normal, direction);
    }
    return TriqmcBounce();
}

fn triqmc_detail_bounce_at(hit: TriqmcHit, transmittance: vec3<f32>) -> TriqmcBounce {
    // A blended lamp was hit with the probability of its alpha, which its radiance has in it too.
    let surface = triqmc_surface(hit.position + hit.margin * hit.normal, hit.shading_normal);
    var bounce = triqmc_bounce(surface, hit.base_colour * (hit.alpha * (1.0 - hit.transmission)));
    if hit.emitter != TRIQMC_NO_INSTANCE {
        bounce = triqmc_with_light_point(bounce, TriqmcLightPoint(hit.emitter, hit.triangle, hit.weights));
    }
    return triqmc_with_transmittance(bounce, transmittance / max(hit.alpha, 1e-6));
}
