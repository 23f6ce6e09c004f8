// Sampling triangle lights: functions that a host calls. docs/how-it-works.md follows one sample.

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
    // The barycentrics on that triangle.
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
    var outer = TriqmcDetailChoice(0u, 1.0, u, 0u);
    if TRIQMC_DETAIL_INSTANCES {
        outer = triqmc_detail_descend(triqmc_detail_instance_tree(receiver), receiver, u, TriqmcDetailRoute());
    }
    let index = outer.link >> TRIQMC_DETAIL_LINK_BITS;
    let instance = triqmc_detail_instance(index);
    if instance.base == 0u {
        return TriqmcLightSample();
    }
    let inner = triqmc_detail_descend(triqmc_detail_mesh_tree(instance, receiver), receiver, outer.u, TriqmcDetailRoute());
    let local = triqmc_detail_piece(instance.base + (inner.link >> TRIQMC_DETAIL_LINK_BITS));
    let piece = triqmc_detail_to_world(instance, local);

    var square = inner.u;
    if TRIQMC_DETAIL_LOW_DISTORTION_MAP && local.owner < TRIQMC_DETAIL_OWNER_IS_CELL {
        // Sweeping a triangle from its corner is the square-root map. Undoing it leaves Heitz's (2019).
        square = triqmc_sqrt_inverse(triqmc_heitz_map(square));
    }
    let point = triqmc_detail_piece_sample(piece, receiver, square);
    let pdf_area = outer.probability * inner.probability * point.pdf_area;
    var light = triqmc_detail_light_sample(piece, receiver.position, triqmc_detail_piece_point(piece, point.st), pdf_area);
    let on_triangle = triqmc_detail_triangle_point(instance.base, local, point.st);
    light.instance = index;
    light.triangle = on_triangle.triangle;
    light.weights = on_triangle.barycentrics;
    return light;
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
