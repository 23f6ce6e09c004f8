// Reads the light table. `src/lights/pack.rs` writes it, and describes its layout.

// A cluster of lights: one node of the tree.
struct TriqmcDetailCluster {
    centre: vec3<f32>,
    radius: f32,
    // The mean of the unit normals, weighted by power.
    normal: vec3<f32>,
    // The largest distance of a unit normal from that mean.
    spread: f32,
    // The largest distance of the centre from a light's plane: zero for a flat cluster.
    thickness: f32,
    power: f32,
    emits_both_sides: bool,
    // In radii. From further off, those backs are all hidden inside closed lamps.
    back_range: f32,
    link: u32,
}

// A leaf of the tree: the trapezoid swept by a line that starts at `corner + s * side` and runs
// `mix(widths.x, widths.y, s)` along `direction`, for s in [0, 1]. A triangle starts at width zero.
struct TriqmcDetailPiece {
    corner: vec3<f32>,
    side: vec3<f32>,
    direction: vec3<f32>,
    widths: vec2<f32>,
    normal: vec3<f32>,
    // The distance between the two parallel edges.
    height: f32,
    margin: f32,
    // The host's `Clearance`: the distance, and the least cosine for which it holds.
    clearance: vec2<f32>,
    radiance: vec3<f32>,
    emits_both_sides: bool,
    triangle: u32,
}

// The low bits of a link. The rest is the entry of a piece, or of two sibling clusters.
const TRIQMC_DETAIL_LINK_IS_PIECE = 1u;
const TRIQMC_DETAIL_LINK_SPLITS_Y = 2u;
const TRIQMC_DETAIL_LINK_SEPARATES = 4u;
const TRIQMC_DETAIL_LINK_BITS = 3u;
const TRIQMC_DETAIL_MAX_TOPS = 8u;

fn triqmc_detail_light_entry(index: u32) -> vec4<u32> {
    return textureLoad(triqmc_light_table, vec2(index & 8191u, index >> 13u));
}

fn triqmc_detail_cluster(entry: u32) -> TriqmcDetailCluster {
    let sphere = bitcast<vec4<f32>>(triqmc_detail_light_entry(entry));
    let rest = triqmc_detail_light_entry(entry + 1u);
    let normals = vec4(unpack2x16snorm(rest.x), unpack2x16snorm(rest.y));
    let power = bitcast<f32>(rest.z & 0xffff0000u);
    let back_range = bitcast<f32>(bitcast<u32>(1.0f) + ((rest.z & 0xff00u) << 12u));
    let thickness_root = f32(i32(rest.z & 255u)) * (1.0 / 255.0);
    return TriqmcDetailCluster(
        sphere.xyz, sphere.w, normals.xyz, 2.0 * normals.w, sphere.w * thickness_root * thickness_root,
        abs(power), power < 0.0, back_range, rest.w,
    );
}

// One of the largest separate lights, where a walk starts.
fn triqmc_detail_top_cluster(top: u32) -> TriqmcDetailCluster {
    return triqmc_detail_cluster(4u + 2u * top);
}

fn triqmc_detail_piece(entry: u32) -> TriqmcDetailPiece {
    let corner = bitcast<vec4<f32>>(triqmc_detail_light_entry(entry));
    let side = bitcast<vec4<f32>>(triqmc_detail_light_entry(entry + 1u));
    let direction = bitcast<vec4<f32>>(triqmc_detail_light_entry(entry + 2u));
    let emission = triqmc_detail_light_entry(entry + 3u);
    let across = cross(side.xyz, direction.xyz);
    let height = max(length(across), 1e-30);
    // The margin is the top half of this float, and the clearance the bottom half.
    let bits = bitcast<u32>(direction.w);
    let clearance = vec2(bitcast<f32>((bits & 0xfff0u) << 15u), f32(i32(bits & 15u)) * (1.0 / 16.0));
    return TriqmcDetailPiece(
        corner.xyz, side.xyz, direction.xyz, vec2(corner.w, side.w), across * (1.0 / height), height,
        abs(direction.w), clearance, bitcast<vec3<f32>>(emission.xyz), direction.w < 0.0, emission.w,
    );
}

// The way to a piece.
struct TriqmcDetailRoute {
    // The piece's entry, or zero for none.
    piece: u32,
    // The top cluster that it is under, and the turns from there, first turn in the lowest bit.
    top: u32,
    trail: u32,
}

// To the piece that holds `position`, a point of the host's triangle.
fn triqmc_detail_route(triangle: u32, position: vec3<f32>) -> TriqmcDetailRoute {
    let header = triqmc_detail_light_entry(0u);
    var first = 0u;
    if triangle < header.z {
        first = triqmc_detail_light_entry(header.y + triangle / 4u)[triangle % 4u];
    }
    if first == 0u {
        return TriqmcDetailRoute();
    }
    // A merged polygon is a run of pieces in sweep order: bisect it.
    var count = triqmc_detail_light_entry(first).z;
    while count > 1u {
        let lower = count / 2u;
        let piece = triqmc_detail_piece(triqmc_detail_light_entry(first + lower).x);
        let beyond = dot(position - piece.corner, cross(piece.direction, piece.normal)) >= 0.0;
        first += select(0u, lower, beyond);
        count = select(lower, count - lower, beyond);
    }
    let route = triqmc_detail_light_entry(first);
    return TriqmcDetailRoute(route.x, route.w, route.y);
}
