// A map of [0, 1] onto a line segment whose density follows the light that the segment gives.
//
// It has two stages. Spacing points evenly in the tangent of half the angle seen from the receiver
// takes out the peak of the inverse-square law, with tails heavy enough to bound the weights. A
// linear density then takes out what is left between the two ends. Both stages are rational, so
// there is no trigonometry to lose precision in, and the density is exact however rough the fit.

struct TriqmcDetailWarp {
    // The receiver's distance from the line, and where the segment starts along the line from the
    // receiver's foot. Both are in lengths of the segment.
    clearance: f32,
    start: f32,
    // The half-angle tangents of the two ends.
    tangents: vec2<f32>,
    // Whether the first stage is used. A short segment has no peak, and its tangents cancel.
    bends: bool,
    // The density of the second stage at its two ends, with mean 1.
    ramp: vec2<f32>,
    // The integral over [0, 1] of the light, as the two ends estimate it.
    total: f32,
}

// The first stage's derivative at `x` in [0, 1].
fn triqmc_detail_bend_density(warp: TriqmcDetailWarp, x: f32) -> f32 {
    let along = warp.start + x;
    let reach = sqrt(warp.clearance * warp.clearance + along * along);
    let density = warp.clearance / (reach * (reach + warp.clearance) * (warp.tangents.y - warp.tangents.x));
    return select(1.0, density, warp.bends);
}

fn triqmc_detail_half_tangent(clearance: f32, along: f32) -> f32 {
    return along / (clearance + sqrt(clearance * clearance + along * along));
}

// `light` is the integrand at the two ends. `clearance` and `start` are in scene units.
fn triqmc_detail_warp(clearance: f32, start: f32, extent: f32, light: vec2<f32>) -> TriqmcDetailWarp {
    var warp: TriqmcDetailWarp;
    let gap = max(max(start, -start - extent), 0.0);
    warp.bends = TRIQMC_DETAIL_SOLID_ANGLE && extent > 0.05 * max(clearance, gap);
    let scale = select(0.0, 1.0 / extent, warp.bends);
    // At 0.65 of the true clearance, the peak is as sharp as that of a light facing the receiver.
    // The other two terms keep the tangents away from 1 for edge-on and for huge segments.
    warp.clearance = max(max(0.65 * clearance, 0.25 * gap) * scale, 1e-4);
    warp.start = start * scale;
    warp.tangents = vec2(
        triqmc_detail_half_tangent(warp.clearance, warp.start),
        triqmc_detail_half_tangent(warp.clearance, warp.start + 1.0),
    );
    let left = light / vec2(triqmc_detail_bend_density(warp, 0.0), triqmc_detail_bend_density(warp, 1.0));
    warp.total = 0.5 * (left.x + left.y);
    warp.ramp = select(vec2(1.0), left / warp.total, warp.total > 1e-30);
    return warp;
}

// Returns the point in [0, 1] and its density.
fn triqmc_detail_warp_sample(warp: TriqmcDetailWarp, u: f32) -> vec2<f32> {
    let squares = warp.ramp * warp.ramp;
    let ramp_density = sqrt(mix(squares.x, squares.y, u));
    let ramped = min(2.0 * u / max(warp.ramp.x + ramp_density, 1e-20), 1.0);
    let tangent = mix(warp.tangents.x, warp.tangents.y, ramped);
    let along = 2.0 * warp.clearance * tangent / (1.0 - tangent * tangent);
    let x = select(ramped, saturate(along - warp.start), warp.bends);
    return vec2(x, ramp_density * triqmc_detail_bend_density(warp, x));
}

fn triqmc_detail_warp_density(warp: TriqmcDetailWarp, x: f32) -> f32 {
    let tangent = triqmc_detail_half_tangent(warp.clearance, warp.start + x);
    let bent = (tangent - warp.tangents.x) / (warp.tangents.y - warp.tangents.x);
    let ramped = select(x, saturate(bent), warp.bends);
    return mix(warp.ramp.x, warp.ramp.y, ramped) * triqmc_detail_bend_density(warp, x);
}
