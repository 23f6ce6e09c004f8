// A map of [0, 1] onto a line segment whose density follows the light that the segment gives.
//
// It has two stages. Spacing points evenly in the tangent of half the angle seen from the receiver
// takes out the peak of the inverse-square law, with tails heavy enough to bound the weights. A
// linear density then takes out what is left between the two ends. Neither needs trigonometry,
// which is imprecise on GPUs, and the density is exact however rough the fit.

struct TriqmcDetailWarp {
    // Whether the first stage is used. A short segment has no peak, and its tangents cancel.
    bends: bool,
    // The receiver's distance from the line, and where the segment starts along the line from the
    // receiver's foot. Both are in lengths of the segment.
    standoff: f32,
    start: f32,
    // The half-angle tangents of the two ends.
    tangents: vec2<f32>,
    // The density of the second stage at its two ends, with mean 1.
    ramp: vec2<f32>,
}

// `light` is in proportion to the integrand at the two ends. The rest is in scene units.
fn triqmc_detail_warp(standoff: f32, start: f32, extent: f32, light: vec2<f32>) -> TriqmcDetailWarp {
    var warp: TriqmcDetailWarp;
    let gap = max(max(start, -start - extent), 0.0);
    warp.bends = TRIQMC_DETAIL_SOLID_ANGLE && extent > 0.05 * max(standoff, gap);
    let scale = select(0.0, 1.0 / extent, warp.bends);
    // At 0.65 of the true standoff, the peak is as sharp as that of a light facing the receiver.
    // The other two terms keep the tangents away from 1 for edge-on and for huge segments.
    warp.standoff = max(max(0.65 * standoff, 0.25 * gap) * scale, 1e-4);
    warp.start = start * scale;
    let ends = warp.start + vec2(0.0, 1.0);
    let reaches = sqrt(warp.standoff * warp.standoff + ends * ends);
    warp.tangents = ends / (warp.standoff + reaches);

    let left = light * select(vec2(1.0), reaches * (reaches + warp.standoff), warp.bends);
    let first = select(1.0, 2.0 * left.x / (left.x + left.y), left.x + left.y > 1e-36);
    warp.ramp = vec2(first, max(2.0 - first, 0.0));
    return warp;
}

// The first stage's derivative where the half-angle tangent is `tangent`.
fn triqmc_detail_bend_density(warp: TriqmcDetailWarp, tangent: f32) -> f32 {
    let narrowing = (1.0 - tangent) * (1.0 + tangent);
    let span = warp.tangents.y - warp.tangents.x;
    return select(1.0, narrowing * narrowing / (2.0 * warp.standoff * span * (1.0 + tangent * tangent)), warp.bends);
}

// Returns the point in [0, 1] and its density.
fn triqmc_detail_warp_sample(warp: TriqmcDetailWarp, u: f32) -> vec2<f32> {
    let squares = warp.ramp * warp.ramp;
    let ramp_density = sqrt(mix(squares.x, squares.y, u));
    let ramped = 2.0 * u / (warp.ramp.x + ramp_density + 1e-20);
    let tangent = mix(warp.tangents.x, warp.tangents.y, ramped);
    let along = 2.0 * warp.standoff * tangent / ((1.0 - tangent) * (1.0 + tangent));
    let x = saturate(select(ramped, along - warp.start, warp.bends));
    return vec2(x, ramp_density * triqmc_detail_bend_density(warp, tangent));
}

fn triqmc_detail_warp_density(warp: TriqmcDetailWarp, x: f32) -> f32 {
    let along = warp.start + x;
    let tangent = along / (warp.standoff + length(vec2(warp.standoff, along)));
    let bent = (tangent - warp.tangents.x) / (warp.tangents.y - warp.tangents.x);
    let ramped = saturate(select(x, bent, warp.bends));
    return mix(warp.ramp.x, warp.ramp.y, ramped) * triqmc_detail_bend_density(warp, tangent);
}
