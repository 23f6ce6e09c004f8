// Sampling a mesh of triangle lights: the functions that a host calls.

// The `triangle` of a sample on a flat patch that was merged from several triangles.
const TRIQMC_MERGED = 0xffffffffu;

struct TriqmcLightSample {
    position: vec3<f32>,
    // The light's unit normal, on the receiver's side if the light emits from both.
    normal: vec3<f32>,
    // Towards the receiver: zero if the light faces away.
    radiance: vec3<f32>,
    // The density of `position` per unit area of the lights, and of its direction per steradian.
    // Both are zero for a sample that carries no light: skip it, but count it.
    pdf_area: f32,
    pdf_solid_angle: f32,
    // How far rounding may have put `position` off the mesh. End the shadow ray at
    // `position + margin * normal`.
    margin: f32,
    // The distance of the host's `Clearance` for this light, if it holds towards the receiver.
    clearance: f32,
    // The index of the host's triangle, or TRIQMC_MERGED. A textured triangle is never merged.
    triangle: u32,
    // The barycentric weights of that triangle's corners.
    weights: vec3<f32>,
}

// Fills in what follows from a point's position and area density.
fn triqmc_detail_light_sample(
    piece: TriqmcDetailPiece, receiver: vec3<f32>, position: vec3<f32>, pdf_area: f32,
) -> TriqmcLightSample {
    let to_receiver = receiver - position;
    let distance_squared = dot(to_receiver, to_receiver);
    let cosine = dot(piece.normal, to_receiver) * inverseSqrt(max(distance_squared, 1e-36));
    let side = select(1.0, -1.0, piece.emits_both_sides && cosine < 0.0);
    let pdf_solid_angle = pdf_area * distance_squared / max(side * cosine, 1e-9);

    var light: TriqmcLightSample;
    light.position = position;
    light.normal = side * piece.normal;
    light.margin = piece.margin;
    light.clearance = select(0.0, piece.clearance.x, cosine >= piece.clearance.y);
    light.triangle = piece.triangle;
    if side * cosine > 1e-9 && pdf_solid_angle > 1e-20 {
        light.radiance = piece.radiance;
        light.pdf_area = pdf_area;
        light.pdf_solid_angle = min(pdf_solid_angle, 1e30);
    }
    return light;
}

// A point on the lights for a receiver at `position`, from a point `u` of [0, 1)^2.
//
// `normal` is the receiver's unit normal: light from below its horizon may never be sampled.
// Pass zero for a receiver that takes light from all sides.
fn triqmc_sample_lights(position: vec3<f32>, normal: vec3<f32>, u: vec2<f32>) -> TriqmcLightSample {
    let choice = triqmc_detail_descend(position, normal, u, TriqmcDetailRoute());
    let piece = triqmc_detail_piece(choice.link >> TRIQMC_DETAIL_LINK_BITS);
    var square = choice.u;
    if TRIQMC_DETAIL_HEITZ_MAP && piece.triangle != TRIQMC_MERGED {
        // The sweep from a triangle's corner is the square-root map, so undo that one.
        square = triqmc_sqrt_inverse(triqmc_heitz_map(square));
    }
    let point = triqmc_detail_piece_sample(triqmc_detail_view(piece, position, normal), square);
    var light = triqmc_detail_light_sample(piece, position, point.position, choice.probability * point.pdf_area);
    light.weights = vec3(1.0 - point.st.x, point.st.x * (1.0 - point.st.y), point.st.x * point.st.y);
    return light;
}

// The density per steradian with which `triqmc_sample_lights(position, normal, u)` gives `hit`, a
// point on the host's triangle of index `triangle`. It is zero for a triangle that does not emit
// towards `position`.
fn triqmc_lights_pdf_solid_angle(position: vec3<f32>, normal: vec3<f32>, triangle: u32, hit: vec3<f32>) -> f32 {
    let route = triqmc_detail_route(triangle, hit);
    if route.piece == 0u {
        return 0.0;
    }
    let piece = triqmc_detail_piece(route.piece);
    let pdf_area = triqmc_detail_descend(position, normal, vec2(0.0), route).probability
        * triqmc_detail_piece_pdf_area(triqmc_detail_view(piece, position, normal), hit);
    return triqmc_detail_light_sample(piece, position, hit, pdf_area).pdf_solid_angle;
}
