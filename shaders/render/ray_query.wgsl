// Traces a ray through the adapter's own acceleration structure: the stand-in for `bvh.wgsl`.
//
// The structure holds a box for each triangle, and `test_triangle` decides on those that the ray
// enters. So edges, flush lights and see-through faces are just as they are without it.

@group(1) @binding(4) var triangle_boxes: acceleration_structure;

// The search goes this many times as far as the ray's reach, to find what may tie with a hit.
const TIE_REACH = 1.00002;

// As in `bvh.wgsl`, for a packet of one ray.
fn trace(shadows: bool, unused: Shortlist) {
    begin_tests();
    let ray = rays[0];
    if ray.reach <= 0.0 {
        return;
    }
    var query: ray_query;
    rayQueryInitialize(&query, triangle_boxes, RayDesc(0u, 0xffu, 0.0, TIE_REACH * ray.reach, ray.origin, ray.direction));
    while rayQueryProceed(&query) {
        let before = rays[0].reach;
        test_triangle(rayQueryGetCandidateIntersection(&query).primitive_index, shadows);
        if rays[0].reach <= 0.0 {
            break;
        }
        if rays[0].reach < before {
            // naga 30 accepts only a name as this argument.
            let search_end = TIE_REACH * rays[0].reach;
            rayQueryGenerateIntersection(&query, search_end);
        }
    }
}
