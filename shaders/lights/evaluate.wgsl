// Evaluating a point that the host has kept from a sample, or has hit with a ray: functions that a
// host calls.

// A point that stays on its lamp, wherever the lamp goes. The fields are those of a sample.
struct TriqmcLightPoint {
    instance: u32,
    triangle: u32,
    weights: vec3<f32>,
}

fn triqmc_detail_evaluate(receiver: TriqmcDetailReceiver, point: TriqmcLightPoint) -> TriqmcLightSample {
    var light: TriqmcLightSample;
    let instance = triqmc_detail_instance(point.instance);
    let word = triqmc_detail_index_word(instance.base, point.triangle);
    if word != 0u {
        let found = triqmc_detail_find(instance.base, instance.base + (word >> TRIQMC_DETAIL_TRIANGLE_BITS), point.weights);
        let piece = triqmc_detail_to_world(instance, found.piece);

        // The very walks that choose a sample, but along the given routes.
        var pdf_area = select(0.0, triqmc_detail_piece_pdf_area(piece, receiver, found.st), found.is_lit);
        if TRIQMC_DETAIL_INSTANCES {
            let route = triqmc_detail_instance_route(point.instance);
            pdf_area *= triqmc_detail_descend(triqmc_detail_instance_tree(receiver), receiver, vec2(0.0), route).probability;
        }
        pdf_area *= triqmc_detail_descend(triqmc_detail_mesh_tree(instance, receiver), receiver, vec2(0.0), found.route).probability;
        let position = select(found.position, instance.linear * found.position + instance.translation, TRIQMC_DETAIL_INSTANCES);
        light = triqmc_detail_light_sample(piece, receiver.position, position, pdf_area);
    }
    light.instance = point.instance;
    light.triangle = point.triangle;
    light.weights = point.weights;
    return light;
}

// The sample that `triqmc_sample_lights(position, normal, u)` would give if it fell on `point`,
// with the lights as they are now. Its density is zero if the lamp is gone, off or out of sight.
fn triqmc_evaluate_light(position: vec3<f32>, normal: vec3<f32>, point: TriqmcLightPoint) -> TriqmcLightSample {
    return triqmc_detail_evaluate(triqmc_detail_matte(position, normal), point);
}

// The same for `triqmc_sample_lights_glossy`.
fn triqmc_evaluate_light_glossy(
    position: vec3<f32>, normal: vec3<f32>, gloss: TriqmcGloss, point: TriqmcLightPoint,
) -> TriqmcLightSample {
    return triqmc_detail_evaluate(triqmc_detail_glossy(position, normal, gloss), point);
}
