// One a-trous pass (Dammertz and others, 2010): a 3x3 kernel whose taps are STRIDE apart. The files in
// front of this one say what it reads and writes.
//
// Such filters usually leave out a tap that differs from the centre. This one takes opposite taps in
// pairs, and leaves out a pair if the light curves along it by more than the noise explains. So an even
// penumbra is filtered in full, and a sharp shadow along its edge. Where the light is smooth all the
// weights are the same, and the errors of the lattice's points cancel.

const STRIDE = 1 << u32(TRIQMC_DETAIL_LEVEL - 1);
const KERNEL = vec2(TRIQMC_DETAIL_SIDE_WEIGHT, TRIQMC_DETAIL_CORNER_WEIGHT).xxyy;

struct Texel {
    // The light, and its noise: the variance of its error.
    light: vec4<f32>,
    // A bit for each tap that is open, as it lies on the same surface.
    open: u32,
}

// What a pass knows of its own pixel.
struct Centre {
    pixel: vec2<i32>,
    texel: Texel,
    // A factor of every tap's noise.
    noise_scale: f32,
    // The weight of the spatial estimate of the noise.
    estimate_weight: f32,
}

// Taps 0 to 3 are along the row, the column and the two diagonals. Tap k + 4 is opposite tap k.
fn direction(index: u32) -> vec2<i32> {
    let line = index & 3u;
    let ahead = vec2(i32(line != 1u), select(i32(line != 0u), -1, line == 3u));
    return select(ahead, -ahead, index >= 4u);
}

// One tap's difference from the centre. It is open if the last pass's taps were, from both ends to the pixel between.
fn tap(signal: i32, centre: Centre, index: u32) -> Texel {
    let pixel = centre.pixel + STRIDE * direction(index);
    let other = load_texel(signal, triqmc_detail_nearest_on_screen(pixel));
    let open = (centre.texel.open >> index) & (other.open >> (index ^ 4u)) & u32(triqmc_detail_is_on_screen(pixel));
    return Texel((other.light - centre.texel.light) * f32(i32(open)), open << index);
}

// The second difference along two opposite taps.
fn pair(signal: i32, centre: Centre, index: u32) -> Texel {
    let ahead = tap(signal, centre, index);
    let behind = tap(signal, centre, index + 4u);
    return Texel(ahead.light + behind.light, ahead.open | behind.open);
}

fn squared_lengths(a: vec3<f32>, b: vec3<f32>, c: vec3<f32>, d: vec3<f32>) -> vec4<f32> {
    return vec4(dot(a, a), dot(b, b), dot(c, c), dot(d, d));
}

// The squared second derivatives along the four pairs, from the Hessian of the whole window.
fn window_curvatures(pairs: mat4x4<f32>) -> vec4<f32> {
    let mean = 0.25 * (pairs[2].rgb + pairs[3].rgb);
    let straight = 0.5 * (pairs[0].rgb - pairs[1].rgb);
    let slanted = 0.5 * (pairs[2].rgb - pairs[3].rgb);
    return squared_lengths(mean + straight, mean - straight, 2.0 * mean + slanted, 2.0 * mean - slanted);
}

// The light, times a difference in it.
fn hue_level(light: vec4<f32>, difference: vec4<f32>) -> f32 {
    return dot(light.rgb, abs(difference.rgb));
}

// The noise that each pair's curvature is measured against. It is the centre's own, so that a clean shadow
// takes no light from a noisy edge beside it. But where light is sparse, a pixel may seem clean only because
// its rays have all missed. There the taps' noise counts too: if the pixel refused their light, that would be lost.
fn pair_noises(centre: Centre, pairs: mat4x4<f32>, curvatures: vec4<f32>) -> vec4<f32> {
    let own = centre.texel.light;
    let means = mat4x4(own, own, own, own) + 0.25 * pairs;
    let pooled = max(centre.noise_scale * transpose(means)[3], vec4(1e-36));
    // Only the hue that differs counts: a steady red lamp says nothing of a sparse blue one.
    let along = vec4(hue_level(means[0], pairs[0]), hue_level(means[1], pairs[1]), hue_level(means[2], pairs[2]), hue_level(means[3], pairs[3]));
    let levels = along * (along / (curvatures + 1e-36));
    let density = min(TRIQMC_DETAIL_SPARSE * levels / pooled, vec4(1e6));
    // A pixel that is noisier than its taps would give more light than they take.
    let theirs = max(own.w + 0.5 * transpose(pairs)[3], vec4(0.0));
    return centre.noise_scale * mix(vec4(own.w), min(vec4(own.w), theirs), TRIQMC_DETAIL_RESTRAINT) + pooled * TRIQMC_DETAIL_SPARSE_WEIGHT / (1.0 + density * density);
}

fn tolerance(signal: i32) -> f32 {
    let direct = vec4(TRIQMC_DETAIL_FIRST_TOLERANCE, TRIQMC_DETAIL_SECOND_TOLERANCE, TRIQMC_DETAIL_THIRD_TOLERANCE, 0.0);
    let levels = select(direct, TRIQMC_DETAIL_INDIRECT_TOLERANCES, TRIQMC_DETAIL_INDIRECT);
    return levels[TRIQMC_DETAIL_LEVEL - 1] * select(1.0, TRIQMC_DETAIL_SPECULAR_TOLERANCE, triqmc_detail_is_specular(signal));
}

// `excess` is each pair's squared curvature, over what the noise allows.
fn pair_weights(excess: vec4<f32>) -> vec4<f32> {
    let bounded = min(excess, vec4(1e6));
    return KERNEL / (1.0 + bounded * bounded);
}

// How many of each pair's taps are open.
fn open_counts(open: u32) -> vec4<f32> {
    let bits = vec4(i32(open)) >> vec4(0u, 1u, 2u, 3u);
    return vec4<f32>((bits & vec4(1)) + ((bits >> vec4(4u)) & vec4(1)));
}

fn filter_signal(signal: i32, pixel: vec2<i32>, on_surface: u32) {
    var centre = load_centre(signal, pixel);
    centre.texel.open &= on_surface;
    let row = pair(signal, centre, 0u);
    let column = pair(signal, centre, 1u);
    let falling = pair(signal, centre, 2u);
    let rising = pair(signal, centre, 3u);
    let pairs = mat4x4(row.light, column.light, falling.light, rising.light);
    let curvatures = squared_lengths(pairs[0].rgb, pairs[1].rgb, pairs[2].rgb, pairs[3].rgb);

    // A few frames say little about a pixel's variance, so the curvatures stand in for it, as in SVGF (Schied and others, 2017).
    let estimate = select(0.0, centre.estimate_weight * dot(curvatures, vec4(1.0)), STRIDE == 1);
    let allowed = tolerance(signal) * (pair_noises(centre, pairs, curvatures) + estimate) + 1e-36;
    let strictness = 1.0 / allowed;
    let weights = pair_weights(strictness * (curvatures + TRIQMC_DETAIL_WINDOW_WEIGHT * window_curvatures(pairs)));
    let open = row.open | column.open | falling.open | rising.open;

    // The taps that are left take up some of the weight of the rest, or a thin line would hardly be filtered.
    // A pair that is flat does not count as left out, or the pixels around a firefly would take more than it gives.
    let kept = max(weights, pair_weights(strictness * curvatures * (1.0 + TRIQMC_DETAIL_WINDOW_WEIGHT)));
    let left_out = dot(KERNEL, vec4(2.0)) - dot(kept, open_counts(open));
    let light = max(centre.texel.light + pairs * (weights * (1.0 / (1.0 - TRIQMC_DETAIL_NORMALISATION * left_out))), vec4(0.0));
    store_texel(signal, centre.pixel, Texel(vec4(light.rgb, centre.noise_scale * light.w + estimate), open));
}

fn triqmc_detail_run(pixel: vec2<i32>) {
    if triqmc_detail_is_on_screen(pixel) {
        let open = open_taps(pixel);
        @each(signal) filter_signal(signal, pixel, select(open.x, open.y, triqmc_detail_is_specular(signal)));
    }
}
