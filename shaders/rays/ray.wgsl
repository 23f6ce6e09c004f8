// Rays, as a host makes them.

// Its fields are private.
struct TriqmcRay {
    detail_origin: vec3<f32>,
    detail_direction: vec3<f32>,
    detail_reciprocal: vec3<f32>,
    // Zero for a ray that can hit nothing.
    detail_t_max: f32,
    // The shading normal of the surface that a shadow ray leaves, or zero.
    detail_normal: vec3<f32>,
    detail_emitter: u32,
    // The address of the tree over the instances.
    detail_base: u32,
}

// The points `origin + t * direction`, for t between 0 and `t_max`. The direction may have any length.
// A ray with a NaN or an infinity in either vector, or with no direction, hits nothing.
fn triqmc_ray(origin: vec3<f32>, direction: vec3<f32>, t_max: f32) -> TriqmcRay {
    let sizes = max(bitcast<vec3<u32>>(origin) << vec3(1u), bitcast<vec3<u32>>(direction) << vec3(1u));
    let is_valid = all(sizes < vec3(0xff000000u)) & any(direction != vec3(0.0));
    return TriqmcRay(
        origin, direction, triqmc_detail_bvh_reciprocal(direction), select(0.0, t_max, is_valid),
        vec3(0.0), TRIQMC_NO_INSTANCE, triqmc_ray_entry(0u).x,
    );
}

// From a point of a surface, with no end. `normal` is the unit shading normal, on the side that the ray leaves.
fn triqmc_bounce_ray(position: vec3<f32>, normal: vec3<f32>, direction: vec3<f32>) -> TriqmcRay {
    var ray = triqmc_ray(triqmc_detail_bvh_lifted(position, normal), direction, 1e30);
    ray.detail_normal = normal;
    return ray;
}

fn triqmc_detail_bvh_lifted(position: vec3<f32>, normal: vec3<f32>) -> vec3<f32> {
    return position + TRIQMC_DETAIL_BVH_ROUNDING * length(position) * normal;
}

// The same, but to `end`.
fn triqmc_shadow_ray(position: vec3<f32>, normal: vec3<f32>, end: vec3<f32>) -> TriqmcRay {
    let origin = triqmc_detail_bvh_lifted(position, normal);
    var ray = triqmc_ray(origin, end - origin, 1.0);
    ray.detail_normal = normal;
    return ray;
}

// Says which emitter a shadow ray goes to. An instance with that `emitter` blocks it even if it casts no shadow.
fn triqmc_with_emitter(ray: TriqmcRay, emitter: u32) -> TriqmcRay {
    var result = ray;
    result.detail_emitter = emitter;
    return result;
}
