// The nearest hit, with what a bounce needs.

struct TriqmcHit {
    // `InstanceId::index`, or TRIQMC_NO_INSTANCE for a miss. Then `t` is the ray's end, and the rest is zero.
    instance: u32,
    // Its position in the list that the mesh was built from, and the weights of its corners.
    triangle: u32,
    weights: vec3<f32>,
    // In lengths of the ray's direction.
    t: f32,
    position: vec3<f32>,
    // How far rounding may have put that off the triangle. The next ray starts at `position + margin * normal`.
    margin: f32,
    // The triangle's unit normal, and the one from its vertices. Both are on the side that the ray came from.
    normal: vec3<f32>,
    shading_normal: vec3<f32>,
    is_front: bool,
    coordinates: vec2<f32>,
    // Both with their maps. The emission is that of the side that was hit.
    base_colour: vec3<f32>,
    emission: vec3<f32>,
    // The share of the rays that hit there: 1 unless the surface is blended.
    alpha: f32,
    // Those of the `RayMaterial`. The emitter is TRIQMC_NO_INSTANCE if it has none.
    transmission: f32,
    emitter: u32,
}

// The PCG hash of Jarzynski and Olano, "Hash functions for GPU rendering" (2020).
fn triqmc_detail_bvh_hash(value: u32) -> u32 {
    let state = value * 747796405u + 2891336453u;
    let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
    return (word >> 22u) ^ word;
}

fn triqmc_detail_bvh_hit(ray: TriqmcRay, crossing: TriqmcDetailBvhCrossing) -> TriqmcHit {
    let surface = triqmc_detail_bvh_surface(crossing);
    let instance = surface.instance;
    let front = triqmc_detail_bvh_face_normal(surface);
    let is_front = dot(front, ray.detail_direction) < 0.0;
    let normal = select(-front, front, is_front);
    let blended = triqmc_detail_bvh_unit(triqmc_detail_bvh_vertex_normals(surface) * surface.weights);
    let agreement = dot(blended, normal);

    // From the corners, so that its error does not grow with the length of the ray.
    let position = (surface.triangle.corners * surface.weights) * instance.to_world + instance.translation;
    let in_mesh = triqmc_detail_bvh_plane_error(instance.to_world * normal, triqmc_detail_bvh_extents(surface.triangle.corners), instance.mixing);
    let margin = in_mesh + TRIQMC_DETAIL_BVH_ROUNDING * dot(abs(normal), abs(position));

    let emits = (instance.flags & select(TRIQMC_DETAIL_BVH_BACK_EMITS, TRIQMC_DETAIL_BVH_FRONT_EMITS, is_front)) != 0u;
    let emission = f32(emits) * instance.emission * triqmc_detail_bvh_map(instance.emission_map, surface.coordinates).rgb;
    return TriqmcHit(
        instance.index, surface.triangle.index, surface.weights, crossing.t, position, margin,
        normal, select(sign(agreement) * blended, normal, agreement == 0.0), is_front, surface.coordinates,
        surface.base_colour, emission, surface.coverage, instance.transmission, instance.emitter,
    );
}

// A blended surface is hit with the probability of its alpha, which `seed` decides: give each ray its own.
fn triqmc_nearest_hit(ray: TriqmcRay, seed: u32) -> TriqmcHit {
    var walk = triqmc_detail_bvh_start(ray);
    loop {
        let candidate = triqmc_detail_bvh_next_candidate(&walk, ray, false);
        if candidate.instance != 0u {
            let bits = triqmc_detail_bvh_hash(triqmc_detail_bvh_hash(triqmc_detail_bvh_hash(seed) + candidate.instance) + candidate.triangle);
            if f32(bits >> 8u) < 16777216.0 * triqmc_detail_bvh_surface(candidate).coverage {
                walk.nearest = candidate;
            }
        }
        if triqmc_detail_bvh_is_done(&walk) {
            break;
        }
    }
    var hit = TriqmcHit();
    hit.instance = TRIQMC_NO_INSTANCE;
    hit.emitter = TRIQMC_NO_INSTANCE;
    hit.t = walk.nearest.t;
    if walk.nearest.instance != 0u {
        hit = triqmc_detail_bvh_hit(ray, walk.nearest);
    }
    return hit;
}
