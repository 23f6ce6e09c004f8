// Goes between the host's triangles and the pieces that are sampled, in both directions.
// `src/lights/mesh.rs` and `src/lights/locator.rs` describe what is read here.

// The entry of a triangle's locator in the mesh at `block`, or zero if it gives no light.
fn triqmc_detail_locator(block: u32, triangle: u32) -> u32 {
    let header = triqmc_light_entry(block);
    if block == 0u || triangle >= header.z {
        return 0u;
    }
    return triqmc_light_entry(block + header.y + triangle / 4u)[triangle % 4u];
}

// The value of the region that holds `position`, which is in the mesh's space.
fn triqmc_detail_locate(block: u32, locator: u32, position: vec3<f32>) -> vec3<u32> {
    var node = triqmc_light_entry(block + locator);
    while node.w != 0u {
        let dropped = node.w & 3u;
        let point = select(select(position.xy, position.zx, dropped == 1u), position.yz, dropped == 0u);
        let is_in_front = dot(bitcast<vec3<f32>>(node.xyz), vec3(point, 1.0)) > 0.0;
        node = triqmc_light_entry(block + (node.w >> 2u) + u32(is_in_front));
    }
    return node.xyz;
}

// The corners of a locator's triangle, as columns.
fn triqmc_detail_corners(block: u32, locator: u32) -> mat3x3<f32> {
    return mat3x3(
        bitcast<vec3<f32>>(triqmc_light_entry(block + locator - 3u).xyz),
        bitcast<vec3<f32>>(triqmc_light_entry(block + locator - 2u).xyz),
        bitcast<vec3<f32>>(triqmc_light_entry(block + locator - 1u).xyz),
    );
}

struct TriqmcDetailName {
    triangle: u32,
    weights: vec3<f32>,
}

// Where the point (s, t) of a piece of the mesh at `block` is on the host's triangles.
fn triqmc_detail_name(block: u32, piece: TriqmcDetailPiece, st: vec2<f32>) -> TriqmcDetailName {
    var name = TriqmcDetailName(piece.owner, vec3(1.0 - st.x, st.x * (1.0 - st.y), st.x * st.y));
    let is_cell = TRIQMC_DETAIL_CELLS && piece.owner >> 30u == 1u;
    let is_patch = TRIQMC_DETAIL_INSTANCES && piece.owner >= TRIQMC_DETAIL_OWNER_IS_PATCH;
    if is_cell || is_patch {
        let position = triqmc_detail_piece_point(piece, st);
        name.triangle &= TRIQMC_DETAIL_OWNER_IS_CELL - 1u;
        if is_patch {
            name.triangle = triqmc_detail_locate(block, name.triangle, position).x;
        }
        let corners = triqmc_detail_corners(block, triqmc_detail_locator(block, name.triangle));
        // From the piece's corner, so that a mesh far from the origin loses no more digits.
        let offset = piece.corner - corners[0] + st.x * piece.side
            + st.y * triqmc_detail_width(piece, st.x) * piece.direction;
        let edges = mat2x3(corners[1] - corners[0], corners[2] - corners[0]);
        let per_area = piece.normal * (1.0 / dot(cross(edges[0], edges[1]), piece.normal));
        let shares = saturate(vec2(dot(cross(offset, edges[1]), per_area), dot(cross(edges[0], offset), per_area)));
        let sum = shares.x + shares.y;
        name.weights = vec3(max(1.0 - sum, 0.0), shares * (1.0 / max(sum, 1.0)));
    }
    return name;
}

// A point of an instance, as the sampler knows it.
struct TriqmcDetailFound {
    // False where an emission map is black.
    is_lit: bool,
    // In the world.
    piece: TriqmcDetailPiece,
    st: vec2<f32>,
    // The way to the piece in its mesh's tree.
    top: u32,
    trail: u32,
}

// `position` is on the triangle of `locator`, in the mesh's space.
fn triqmc_detail_find(instance: TriqmcDetailInstance, locator: u32, position: vec3<f32>) -> TriqmcDetailFound {
    let route = triqmc_detail_locate(instance.block, locator, position);
    let own = triqmc_detail_piece(instance.block + route.x);
    let st = triqmc_detail_piece_place(own, position);
    // The locator gives a nearby cell for a point that is in none.
    let miss = distance(triqmc_detail_piece_point(own, st), position);
    let slack = 2.0 * own.margin + 1.1e-4 * (length(own.side) + abs(own.widths.y - own.widths.x));
    let is_lit = !TRIQMC_DETAIL_CELLS || own.owner >> 30u != 1u || miss <= slack;
    return TriqmcDetailFound(is_lit, triqmc_detail_placed(own, instance), st, route.y, route.z);
}
