// Sampling triangle lights, and the density of a hit: functions that a host calls.

// The `triangle` of a sample of `MeshLights` on a flat patch that was merged from several triangles.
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
    // The index of the triangle in the host's mesh.
    triangle: u32,
    // The barycentric weights of that triangle's corners.
    weights: vec3<f32>,
    // `InstanceId::index`.
    instance: u32,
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
    if side * cosine > 1e-9 && pdf_solid_angle > 1e-20 {
        light.radiance = piece.radiance;
        light.pdf_area = pdf_area;
        light.pdf_solid_angle = min(pdf_solid_angle, 1e30);
    }
    return light;
}

fn triqmc_detail_sample_lights(receiver: TriqmcDetailReceiver, u: vec2<f32>) -> TriqmcLightSample {
    var top = TriqmcDetailChoice(0u, 1.0, u);
    if TRIQMC_DETAIL_INSTANCES {
        let frame = triqmc_detail_world_frame(triqmc_light_entry(0u).x, receiver);
        top = triqmc_detail_descend(frame, receiver, u, TriqmcDetailRoute());
    }
    let slot = top.link >> TRIQMC_DETAIL_LINK_BITS;
    let instance = triqmc_detail_instance(slot);
    if instance.block == 0u {
        return TriqmcLightSample();
    }
    let choice = triqmc_detail_descend(triqmc_detail_mesh_frame(instance, receiver), receiver, top.u, TriqmcDetailRoute());
    let own = triqmc_detail_piece(instance.block + (choice.link >> TRIQMC_DETAIL_LINK_BITS));
    let piece = triqmc_detail_placed(own, instance);

    var square = choice.u;
    if TRIQMC_DETAIL_HEITZ_MAP && own.owner < TRIQMC_DETAIL_OWNER_IS_CELL {
        // The sweep from a triangle's corner is the square-root map, so undo that one.
        square = triqmc_sqrt_inverse(triqmc_heitz_map(square));
    }
    let point = triqmc_detail_piece_sample(piece, receiver, square);
    let pdf_area = top.probability * choice.probability * point.pdf_area;
    var light = triqmc_detail_light_sample(piece, receiver.position, triqmc_detail_piece_point(piece, point.st), pdf_area);
    let name = triqmc_detail_name(instance.block, own, point.st);
    light.instance = slot;
    light.triangle = name.triangle;
    light.weights = name.weights;
    return light;
}

// The density per unit area of a point that `triqmc_detail_find` has found.
fn triqmc_detail_density(
    receiver: TriqmcDetailReceiver, instance: TriqmcDetailInstance, found: TriqmcDetailFound,
) -> f32 {
    var probability = 1.0;
    if TRIQMC_DETAIL_INSTANCES {
        let frame = triqmc_detail_world_frame(triqmc_light_entry(0u).x, receiver);
        let route = TriqmcDetailRoute(true, instance.top, instance.trail);
        probability = triqmc_detail_descend(frame, receiver, vec2(0.0), route).probability;
    }
    let route = TriqmcDetailRoute(true, found.top, found.trail);
    probability *= triqmc_detail_descend(triqmc_detail_mesh_frame(instance, receiver), receiver, vec2(0.0), route).probability;
    return probability * triqmc_detail_piece_pdf_area(found.piece, receiver, found.st);
}

fn triqmc_detail_hit_density(receiver: TriqmcDetailReceiver, triangle: u32, hit: vec3<f32>) -> f32 {
    let instance = triqmc_detail_instance(0u);
    let locator = triqmc_detail_locator(instance.block, triangle);
    if locator == 0u {
        return 0.0;
    }
    let found = triqmc_detail_find(instance, locator, triqmc_detail_to_mesh(instance, hit));
    let pdf_area = select(0.0, triqmc_detail_density(receiver, instance, found), found.is_lit);
    return triqmc_detail_light_sample(found.piece, receiver.position, hit, pdf_area).pdf_solid_angle;
}

// A point on the lights for a receiver at `position`, from a point `u` of [0, 1)^2.
//
// `normal` is the receiver's unit normal: light from below its horizon may never be sampled.
// Pass zero for a receiver that takes light from all sides.
fn triqmc_sample_lights(position: vec3<f32>, normal: vec3<f32>, u: vec2<f32>) -> TriqmcLightSample {
    return triqmc_detail_sample_lights(triqmc_detail_matte(position, normal), u);
}

// The same, but with more of the points where the receiver's specular lobe sees them.
fn triqmc_sample_lights_glossy(
    position: vec3<f32>, normal: vec3<f32>, gloss: TriqmcGloss, u: vec2<f32>,
) -> TriqmcLightSample {
    return triqmc_detail_sample_lights(triqmc_detail_glossy(position, normal, gloss), u);
}

// The density per steradian with which `triqmc_sample_lights(position, normal, u)` gives `hit`, a
// point on the triangle of index `triangle` in instance 0. It is zero for a triangle that does not
// emit towards `position`.
fn triqmc_lights_pdf_solid_angle(position: vec3<f32>, normal: vec3<f32>, triangle: u32, hit: vec3<f32>) -> f32 {
    return triqmc_detail_hit_density(triqmc_detail_matte(position, normal), triangle, hit);
}

// The same for `triqmc_sample_lights_glossy`.
fn triqmc_lights_glossy_pdf_solid_angle(
    position: vec3<f32>, normal: vec3<f32>, gloss: TriqmcGloss, triangle: u32, hit: vec3<f32>,
) -> f32 {
    return triqmc_detail_hit_density(triqmc_detail_glossy(position, normal, gloss), triangle, hit);
}
