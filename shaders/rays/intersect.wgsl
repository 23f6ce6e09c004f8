// The tests of a ray against a box and against a triangle.

// A bound on the error of a computed point, relative to its coordinates: four units in the last place.
const TRIQMC_DETAIL_BVH_ROUNDING = 4.8e-7;

fn triqmc_detail_bvh_largest(v: vec3<f32>) -> f32 {
    return max(v.x, max(v.y, v.z));
}

fn triqmc_detail_bvh_reciprocal(direction: vec3<f32>) -> vec3<f32> {
    return 1.0 / select(direction, vec3(1e-24), abs(direction) < vec3(1e-24));
}

// The distance at which a ray enters a box, as the bits of a float, or -1 if it misses.
//
// Distances are compared as integers, which spares min and max their handling of NaN. That orders negative
// ones wrongly among themselves, where only their sign matters.
fn triqmc_detail_bvh_box_entry(origin: vec3<f32>, reciprocal: vec3<f32>, t_max: f32, least: vec3<u32>, greatest: vec3<u32>) -> i32 {
    let low = bitcast<vec3<i32>>((bitcast<vec3<f32>>(least) - origin) * reciprocal);
    let high = bitcast<vec3<i32>>((bitcast<vec3<f32>>(greatest) - origin) * reciprocal);
    let entries = min(low, high);
    let exits = max(low, high);
    let near = max(max(entries.x, entries.y), max(entries.z, 0));
    let far = min(min(exits.x, exits.y), min(exits.z, bitcast<i32>(t_max)));
    // Some units in the last place make up for rounding: Ize, "Robust BVH ray traversal" (2013).
    return select(-1, near, near - 32 <= far);
}

// The two rows of a shear that takes a ray to its longest axis.
fn triqmc_detail_bvh_shear(direction: vec3<f32>) -> mat2x3<f32> {
    let size = abs(direction);
    let longest = select(select(vec3(0.0, 0.0, 1.0), vec3(0.0, 1.0, 0.0), size.y > size.z), vec3(1.0, 0.0, 0.0), size.x > max(size.y, size.z));
    let slopes = direction / dot(direction, longest);
    return mat2x3(longest.yzx - dot(slopes, longest.yzx) * longest, longest.zxy - dot(slopes, longest.zxy) * longest);
}

// Out of the front, and twice as long as the area. It leaves out the longest edge, which keeps it accurate for a needle.
fn triqmc_detail_bvh_area_normal(corners: mat3x3<f32>) -> vec3<f32> {
    let edges = mat3x3(corners[1] - corners[0], corners[2] - corners[1], corners[0] - corners[2]);
    let squares = vec3(dot(edges[0], edges[0]), dot(edges[1], edges[1]), dot(edges[2], edges[2]));
    return cross(select(edges[0], -edges[1], squares.x > max(squares.y, squares.z)), select(edges[1], -edges[2], max(squares.x, squares.y) > squares.z));
}

// How far rounding may have put a point of a triangle off its plane, times the length of `normal`.
// `extents` bound the coordinates that the point was computed from.
fn triqmc_detail_bvh_plane_error(normal: vec3<f32>, extents: vec3<f32>, mixing: vec3<f32>) -> f32 {
    return TRIQMC_DETAIL_BVH_ROUNDING * dot(abs(normal), extents + mixing * triqmc_detail_bvh_largest(extents));
}

fn triqmc_detail_bvh_extents(corners: mat3x3<f32>) -> vec3<f32> {
    return max(abs(corners[0]), max(abs(corners[1]), abs(corners[2])));
}

// A ray in the space of a mesh.
struct TriqmcDetailBvhMeshRay {
    origin: vec3<f32>,
    direction: vec3<f32>,
    // Away from the surface that it leaves, or zero.
    up: vec3<f32>,
    shear: mat2x3<f32>,
    // The instance's.
    mixing: vec3<f32>,
}

// The weights of the corners, not normalised, and the distance, which is zero for a miss.
//
// The test is that of Woop, Benthin and Wald, "Watertight ray/triangle intersection" (2013). A triangle whose
// plane is within rounding of either end of the ray is missed, so no ray hits the surface that it leaves.
// But a shading normal may send a ray down into that surface, and then it is hit.
fn triqmc_detail_bvh_intersect(ray: TriqmcDetailBvhMeshRay, t_max: f32, corners: mat3x3<f32>) -> vec4<f32> {
    let relative = mat3x3(corners[0] - ray.origin, corners[1] - ray.origin, corners[2] - ray.origin);
    let x = ray.shear[0] * relative;
    let y = ray.shear[1] * relative;
    // The two products of each edge function are compared, since their difference might be fused with one of them.
    // Two triangles would then round their shared edge differently.
    let plus = x.yzx * y.zxy;
    let minus = y.yzx * x.zxy;
    // They may round to the same number for a speck or a needle that is far from the ray, so its extent is tested too.
    let is_beside = all(x > vec3(0.0)) | all(x < vec3(0.0)) | all(y > vec3(0.0)) | all(y < vec3(0.0));
    let is_inside = !is_beside & (all(plus >= minus) | all(plus <= minus));

    let normal = triqmc_detail_bvh_area_normal(corners);
    let approach = dot(normal, ray.direction);
    let t = dot(normal, relative[0]) / approach;
    let error = triqmc_detail_bvh_plane_error(normal, max(triqmc_detail_bvh_extents(corners), abs(ray.origin)), ray.mixing) / abs(approach);
    let goes_down = dot(normal, ray.up) * sign(approach) < 0.0;
    let is_hit = is_inside & any(plus != minus) & (approach != 0.0) & select(t > error, t >= -error, goes_down) & (t < t_max - error);
    return vec4(select(plus - minus, vec3(0.0), plus == minus), select(0.0, max(t, 1e-30), is_hit));
}
