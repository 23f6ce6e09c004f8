// The surface and the material where a ray crosses a triangle.

struct TriqmcDetailBvhSurface {
    instance: TriqmcDetailBvhInstance,
    triangle: TriqmcDetailBvhTriangle,
    weights: vec3<f32>,
    coordinates: vec2<f32>,
    // With its map.
    base_colour: vec3<f32>,
    // The share of the rays that meet the surface there.
    coverage: f32,
}

fn triqmc_detail_bvh_map(map: u32, coordinates: vec2<f32>) -> vec4<f32> {
    var texel = vec4(1.0);
    if map != TRIQMC_DETAIL_BVH_NO_MAP {
        texel = triqmc_ray_map(map, coordinates);
    }
    return texel;
}

fn triqmc_detail_bvh_surface(crossing: TriqmcDetailBvhCrossing) -> TriqmcDetailBvhSurface {
    let instance = triqmc_detail_bvh_instance(crossing.instance);
    let triangle = triqmc_detail_bvh_triangle(instance.base, crossing.triangle);
    let weights = crossing.weights / (crossing.weights.x + crossing.weights.y + crossing.weights.z);
    var coordinates = vec2(0.0);
    if instance.coordinates != 0u {
        coordinates = mat3x2(
            triqmc_detail_bvh_vertex_coordinates(instance.coordinates, triangle.vertices.x),
            triqmc_detail_bvh_vertex_coordinates(instance.coordinates, triangle.vertices.y),
            triqmc_detail_bvh_vertex_coordinates(instance.coordinates, triangle.vertices.z),
        ) * weights;
    }
    let colour = instance.base_colour * triqmc_detail_bvh_map(instance.base_colour_map, coordinates);
    let alpha = saturate(colour.a);
    let coverage = select(select(1.0, alpha, (instance.flags & TRIQMC_DETAIL_BVH_IS_BLENDED) != 0u), 0.0, alpha < instance.alpha_cutoff);
    return TriqmcDetailBvhSurface(instance, triangle, weights, coordinates, colour.rgb, coverage);
}

// Zero stays zero.
fn triqmc_detail_bvh_unit(v: vec3<f32>) -> vec3<f32> {
    let scaled = v / max(triqmc_detail_bvh_largest(abs(v)), 1e-37);
    return scaled * inverseSqrt(max(dot(scaled, scaled), 1e-30));
}

// The triangle's unit normal in the world, out of its front. Mirroring does not change which side that is.
fn triqmc_detail_bvh_face_normal(surface: TriqmcDetailBvhSurface) -> vec3<f32> {
    return triqmc_detail_bvh_unit(surface.instance.to_mesh * triqmc_detail_bvh_area_normal(surface.triangle.corners));
}

// The unit normals of its vertices in the world, or zeros.
fn triqmc_detail_bvh_vertex_normals(surface: TriqmcDetailBvhSurface) -> mat3x3<f32> {
    let words = surface.triangle.packed_normals;
    return mat3x3(
        triqmc_detail_bvh_unit(surface.instance.to_mesh * triqmc_detail_bvh_unpack_normal(words.x)),
        triqmc_detail_bvh_unit(surface.instance.to_mesh * triqmc_detail_bvh_unpack_normal(words.y)),
        triqmc_detail_bvh_unit(surface.instance.to_mesh * triqmc_detail_bvh_unpack_normal(words.z)),
    );
}
