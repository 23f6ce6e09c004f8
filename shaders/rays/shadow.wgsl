// Any hit: how much light gets along a ray.

// Vertex normals that lean over 45 degrees from their face, as at a cube's corner, stand for no smooth surface.
const TRIQMC_DETAIL_BVH_LEAST_SMOOTH_COSINE = 0.7;

// Whether a hit may be only due to the facets of the smooth surface that the ray leaves.
//
// Near the terminator, a ray that is above the shading normal's horizon can dip under its own facet, and come out
// through the next. Hanika, "Hacking the shadow terminator" (2021), lifts the origin to the smooth surface, which
// takes the origin's own triangle. A G-buffer has none, so this asks the same of the triangle that was hit.
fn triqmc_detail_bvh_is_own_facet(ray: TriqmcRay, t: f32, surface: TriqmcDetailBvhSurface, front: vec3<f32>) -> bool {
    let normals = triqmc_detail_bvh_vertex_normals(surface);
    let corners = surface.triangle.corners;
    // Each is opposite its corner.
    let edges = transpose(surface.instance.to_world) * mat3x3(corners[2] - corners[1], corners[0] - corners[2], corners[1] - corners[0]);

    // The ray leaves its surface at a lower angle than the normals lean by, and that surface faces the same way.
    let cosine = -triqmc_detail_bvh_largest(-abs(front * normals));
    let elevation = dot(normalize(ray.detail_direction), ray.detail_normal);
    let is_smooth = cosine > TRIQMC_DETAIL_BVH_LEAST_SMOOTH_COSINE;
    let grazes = (elevation * elevation < 2.0 * (1.0 - cosine * cosine)) & (abs(dot(front, ray.detail_normal)) > 0.3);

    // The origin is about as near to the triangle's plane as the smooth surface is.
    let bulges = vec3(dot(normals[0], edges[1] - edges[2]), dot(normals[1], edges[2] - edges[0]), dot(normals[2], edges[0] - edges[1]));
    let is_near = t * abs(dot(front, ray.detail_direction)) < triqmc_detail_bvh_largest(abs(bulges));
    return is_smooth & grazes & is_near;
}

// The share of each colour that gets from one end of the ray to the other.
fn triqmc_transmittance(ray: TriqmcRay) -> vec3<f32> {
    var walk = triqmc_detail_bvh_start(ray);
    var transmittance = vec3(1.0);
    // The ray's own facets are excused if it comes up through as many as it goes down through, and later.
    var through_own_facets = vec3(1.0);
    var ups_less_downs = 0.0;
    var t_below = 0.0;
    loop {
        let candidate = triqmc_detail_bvh_next_candidate(&walk, ray, true);
        if candidate.instance != 0u {
            let surface = triqmc_detail_bvh_surface(candidate);
            let share = mix(vec3(1.0), surface.instance.transmission * saturate(surface.base_colour), surface.coverage);
            // A ray through an edge hits the triangles on both sides of it.
            let once = select(share, sqrt(share), any(candidate.weights == vec3(0.0)));
            let front = triqmc_detail_bvh_face_normal(surface);
            if triqmc_detail_bvh_is_own_facet(ray, candidate.t, surface, front) {
                through_own_facets *= once;
                let up = sign(dot(front, ray.detail_normal) * dot(front, ray.detail_direction));
                ups_less_downs += up;
                t_below += up * candidate.t;
            } else {
                transmittance *= once;
            }
        }
        if triqmc_detail_bvh_is_done(&walk) | all(transmittance <= vec3(0.0)) {
            break;
        }
    }
    return transmittance * select(through_own_facets, vec3(1.0), (ups_less_downs == 0.0) & (t_below > 0.0));
}
