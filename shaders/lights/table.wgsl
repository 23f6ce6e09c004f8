// Reads trees and pieces from the light table, through the host's `triqmc_light_entry`.
// `src/lights/table` writes them. An address is the index of a 16-byte record.

// A cluster of lights: one node of the tree.
struct TriqmcDetailCluster {
    centre: vec3<f32>,
    radius: f32,
    // The half extents of a box around the centre, and the share of the power that may be outside it.
    core: vec3<f32>,
    outside: f32,
    // The mean of the normals, weighted by power.
    normal: vec3<f32>,
    // The largest distance of a normal from that mean.
    spread: f32,
    // How far the centre is in front of any side that emits, at most. It is zero for a flat cluster,
    // and negative for a convex one.
    concavity: f32,
    power: f32,
    emits_both_sides: bool,
    // The distance, in radii, beyond which all backs that emit are hidden inside closed lamps.
    back_range: f32,
    // To its children, or to what it stands for if it is a leaf.
    link: u32,
}

// A leaf of the tree: the trapezoid swept by a line that starts at `corner + s * side` and runs
// `mix(widths.x, widths.y, s)` along `direction`, for s in [0, 1]. A triangle starts at width zero.
struct TriqmcDetailPiece {
    corner: vec3<f32>,
    side: vec3<f32>,
    direction: vec3<f32>,
    widths: vec2<f32>,
    // Unit vectors: out of the front, and across the lines from the first to the last.
    normal: vec3<f32>,
    sweep: vec3<f32>,
    // The distance between the first line and the last.
    span: f32,
    margin: f32,
    // The host's `Clearance`: the distance, and the least cosine for which it holds.
    clearance: vec2<f32>,
    radiance: vec3<f32>,
    emits_both_sides: bool,
    // The index of its triangle, unless one of the flags below says otherwise.
    owner: u32,
}

// The piece is only a part of its triangle.
const TRIQMC_DETAIL_OWNER_IS_CELL = 0x40000000u;
// The piece is on a merged patch, and the other bits are the address of that patch's locator.
const TRIQMC_DETAIL_OWNER_IS_PATCH = 0x80000000u;

// The low bits of a link. The rest is the address of two children or of a piece, or the index
// of an instance. A zero is a leaf, so a walk ends even in a table that was never uploaded.
const TRIQMC_DETAIL_LINK_IS_INTERIOR = 1u;
const TRIQMC_DETAIL_LINK_SPLITS_Y = 2u;
const TRIQMC_DETAIL_LINK_SEPARATES = 4u;
// On a leaf's link the second bit means a root cut, and the rest is the number of its nodes.
const TRIQMC_DETAIL_LINK_TO_CUT = 2u;
const TRIQMC_DETAIL_LINK_BITS = 3u;

const TRIQMC_DETAIL_MAX_CUT = 8u;
const TRIQMC_DETAIL_CUT_ADDRESS = 4u;
// Of a point on a light, and of a ray test against it, relative to its coordinates.
const TRIQMC_DETAIL_ROUNDING = 32.0 / 8388608.0;

// `src/lights/table/node.rs` describes the bits.
fn triqmc_detail_unpack_cluster(first: vec4<u32>, second: vec4<u32>) -> TriqmcDetailCluster {
    let radius = bitcast<f32>(first.w & 0xffff0000u);
    let roots = vec3<f32>(vec3<i32>((vec3(second.z) >> vec3(0u, 6u, 12u)) & vec3(63u)));
    let core = roots * roots * (radius * (1.0 / (63.0 * 63.0)));
    let outside = bitcast<f32>((second.z << 5u) & 0x1f800000u) * 0x1p64f;
    // Not by `unpack2x16snorm`, which also divides and clamps.
    let halves = bitcast<vec3<i32>>(vec3(second.x << 16u, second.x & 0xffff0000u, second.y << 16u));
    let normal = vec3<f32>(halves) * (1.0 / (32767.0 * 65536.0));
    let spread_root = f32(i32(second.z >> 24u));
    let concavity_root = f32(bitcast<i32>(first.w << 24u) >> 24u);
    let concavity = concavity_root * abs(concavity_root) * (radius * (1.0 / (127.0 * 127.0)));
    let power = bitcast<f32>(second.y & 0xffff0000u);
    let back_range = bitcast<f32>(bitcast<u32>(1.0f) + ((first.w & 0xff00u) << 12u));
    return TriqmcDetailCluster(
        bitcast<vec3<f32>>(first.xyz), radius, core, outside, normal, spread_root * spread_root * (2.0 / (255.0 * 255.0)),
        concavity, abs(power), TRIQMC_DETAIL_BACKS && power < 0.0, back_range, second.w,
    );
}

fn triqmc_detail_cluster(address: u32) -> TriqmcDetailCluster {
    return triqmc_detail_unpack_cluster(triqmc_light_entry(address), triqmc_light_entry(address + 1u));
}

// Only its centre, radius, concavity and back range, which take one read.
fn triqmc_detail_cluster_sphere(address: u32) -> TriqmcDetailCluster {
    return triqmc_detail_unpack_cluster(triqmc_light_entry(address), vec4(0u));
}

// Only its normal, spread, power, sides and link, which take the other.
fn triqmc_detail_cluster_emission(address: u32) -> TriqmcDetailCluster {
    return triqmc_detail_unpack_cluster(vec4(0u), triqmc_light_entry(address + 1u));
}

// Of a node of the root cut of the tree at `base`.
fn triqmc_detail_cut_address(base: u32, index: u32) -> u32 {
    return base + TRIQMC_DETAIL_CUT_ADDRESS + 2u * index;
}

// Fills in what follows from a piece's side and direction.
fn triqmc_detail_oriented(given: TriqmcDetailPiece) -> TriqmcDetailPiece {
    var piece = given;
    let across = cross(piece.side, piece.direction);
    piece.span = max(length(across), 1e-30);
    piece.normal = across * (1.0 / piece.span);
    piece.sweep = cross(piece.direction, piece.normal);
    return piece;
}

fn triqmc_detail_piece(address: u32) -> TriqmcDetailPiece {
    let corner = bitcast<vec4<f32>>(triqmc_light_entry(address));
    let side = bitcast<vec4<f32>>(triqmc_light_entry(address + 1u));
    let direction = bitcast<vec4<f32>>(triqmc_light_entry(address + 2u));
    let emission = triqmc_light_entry(address + 3u);
    // The margin is the top half of this float, and the clearance the bottom half.
    let bits = bitcast<u32>(direction.w);
    let clearance = vec2(bitcast<f32>((bits & 0xfff0u) << 15u), f32(i32(bits & 15u)) * (1.0 / 16.0));
    return triqmc_detail_oriented(TriqmcDetailPiece(
        corner.xyz, side.xyz, direction.xyz, vec2(corner.w, side.w), vec3(0.0), vec3(0.0), 0.0,
        abs(direction.w), clearance, bitcast<vec3<f32>>(emission.xyz), direction.w < 0.0, emission.w,
    ));
}

// A linear map takes a trapezoid to a trapezoid, and each (s, t) to the same (s, t).
fn triqmc_detail_mapped(given: TriqmcDetailPiece, map: mat3x3<f32>) -> TriqmcDetailPiece {
    var piece = given;
    let direction = map * piece.direction;
    let stretch = max(length(direction), 1e-30);
    piece.corner = map * piece.corner;
    piece.side = map * piece.side;
    piece.direction = direction * (1.0 / stretch);
    piece.widths *= stretch;
    return triqmc_detail_oriented(piece);
}

fn triqmc_detail_width(piece: TriqmcDetailPiece, s: f32) -> f32 {
    return mix(piece.widths.x, piece.widths.y, s);
}

fn triqmc_detail_piece_point(piece: TriqmcDetailPiece, st: vec2<f32>) -> vec3<f32> {
    return piece.corner + st.x * piece.side + st.y * triqmc_detail_width(piece, st.x) * piece.direction;
}

// The (s, t) of the point of the piece at `position`, or of one near it.
fn triqmc_detail_piece_coordinates(piece: TriqmcDetailPiece, position: vec3<f32>) -> vec2<f32> {
    let offset = position - piece.corner;
    // Not quite to the ends, where a triangle's width and density both vanish.
    let s = clamp(dot(offset, piece.sweep) / piece.span, 1e-4, 0.9999);
    return vec2(s, saturate(dot(offset - s * piece.side, piece.direction) / triqmc_detail_width(piece, s)));
}
