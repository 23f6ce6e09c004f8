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
    let locator = triqmc_detail_locator(instance.block, point.triangle);
    if locator != 0u {
        let own = triqmc_detail_corners(instance.block, locator) * point.weights;
        let found = triqmc_detail_find(instance, locator, own);
        let pdf_area = select(0.0, triqmc_detail_density(receiver, instance, found), found.is_lit);
        light = triqmc_detail_light_sample(found.piece, receiver.position, instance.linear * own + instance.shift, pdf_area);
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
