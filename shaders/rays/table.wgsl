// Reads the ray table through the host's `triqmc_ray_entry`. `src/rays/mod.rs` describes its layout.

// The `instance` of a ray that has hit nothing, and the `emitter` of an instance that is not one.
const TRIQMC_NO_INSTANCE = 0xffffffffu;

// A link is 16 times an address, plus the number of primitives there, or zero for a pair of nodes.
const TRIQMC_DETAIL_BVH_COUNT_BITS = 4u;
const TRIQMC_DETAIL_BVH_COUNT_MASK = 15u;
const TRIQMC_DETAIL_BVH_NO_LINK = 0xffffffffu;
const TRIQMC_DETAIL_BVH_FIRST_VERTEX = 4u;
const TRIQMC_DETAIL_BVH_NO_MAP = 0xffffffffu;

// The flags of an instance.
const TRIQMC_DETAIL_BVH_CASTS_SHADOW = 1u;
const TRIQMC_DETAIL_BVH_HAS_HOLES = 2u;
const TRIQMC_DETAIL_BVH_IS_BLENDED = 4u;
const TRIQMC_DETAIL_BVH_FRONT_EMITS = 8u;
const TRIQMC_DETAIL_BVH_BACK_EMITS = 16u;

// An instance, as `src/rays/instance.rs` writes it.
struct TriqmcDetailBvhInstance {
    // The rows of the transform's linear part, and of its inverse.
    to_world: mat3x3<f32>,
    to_mesh: mat3x3<f32>,
    translation: vec3<f32>,
    // For each axis of the mesh, how much of the other axes' rounding the transform mixes into it.
    mixing: vec3<f32>,
    // The address of the mesh, the link to its root, and the address of its texture coordinates or zero.
    base: u32,
    root: u32,
    coordinates: u32,
    index: u32,
    emitter: u32,
    flags: u32,
    // With the alpha.
    base_colour: vec4<f32>,
    alpha_cutoff: f32,
    transmission: f32,
    emission: vec3<f32>,
    base_colour_map: u32,
    emission_map: u32,
}

fn triqmc_detail_bvh_floats(address: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(triqmc_ray_entry(address));
}

// A compiler drops the reads of the fields that a caller does not use.
fn triqmc_detail_bvh_instance(address: u32) -> TriqmcDetailBvhInstance {
    let x = triqmc_detail_bvh_floats(address);
    let y = triqmc_detail_bvh_floats(address + 1u);
    let z = triqmc_detail_bvh_floats(address + 2u);
    let mesh = triqmc_ray_entry(address + 3u);
    let mixing = triqmc_ray_entry(address + 4u);
    let material = triqmc_ray_entry(address + 6u);
    let emission = triqmc_ray_entry(address + 7u);
    return TriqmcDetailBvhInstance(
        mat3x3(triqmc_detail_bvh_floats(address + 8u).xyz, triqmc_detail_bvh_floats(address + 9u).xyz, triqmc_detail_bvh_floats(address + 10u).xyz),
        mat3x3(x.xyz, y.xyz, z.xyz), vec3(x.w, y.w, z.w), bitcast<vec3<f32>>(mixing.xyz),
        mesh.x, mesh.y, mixing.w, emission.w, mesh.z, mesh.w,
        triqmc_detail_bvh_floats(address + 5u), bitcast<f32>(material.x), bitcast<f32>(material.y),
        bitcast<vec3<f32>>(emission.xyz), material.z, material.w,
    );
}

// A triangle, in its mesh's space.
struct TriqmcDetailBvhTriangle {
    // Its position in the list that the host gave, and those of its vertices.
    index: u32,
    vertices: vec3<u32>,
    corners: mat3x3<f32>,
    packed_normals: vec3<u32>,
}

fn triqmc_detail_bvh_triangle(base: u32, address: u32) -> TriqmcDetailBvhTriangle {
    let triangle = triqmc_ray_entry(address);
    let vertices = base + TRIQMC_DETAIL_BVH_FIRST_VERTEX + triangle.xyz;
    let a = triqmc_ray_entry(vertices.x);
    let b = triqmc_ray_entry(vertices.y);
    let c = triqmc_ray_entry(vertices.z);
    let corners = mat3x3(bitcast<vec3<f32>>(a.xyz), bitcast<vec3<f32>>(b.xyz), bitcast<vec3<f32>>(c.xyz));
    return TriqmcDetailBvhTriangle(triangle.w, triangle.xyz, corners, vec3(a.w, b.w, c.w));
}

// Ten bits for each axis. It is not of unit length, and is zero for a vertex that has no normal.
fn triqmc_detail_bvh_unpack_normal(word: u32) -> vec3<f32> {
    return vec3<f32>((vec3(word) >> vec3(0u, 10u, 20u)) & vec3(1023u)) - 512.0;
}

// Two vertices share a record.
fn triqmc_detail_bvh_vertex_coordinates(start: u32, vertex: u32) -> vec2<f32> {
    let both = triqmc_detail_bvh_floats(start + (vertex >> 1u));
    return select(both.xy, both.zw, (vertex & 1u) != 0u);
}
