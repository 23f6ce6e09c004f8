// The receiver of light samples, and its specular lobe.

// A receiver's specular lobe. It only steers the samples, so any rough likeness is unbiased.
struct TriqmcGloss {
    // The unit vector from the receiver to the viewer.
    view: vec3<f32>,
    // As in glTF: GGX's alpha is its square.
    roughness: f32,
    // The lobe's share of the light that the receiver reflects: 1 for a metal, 0 if it is matte.
    share: f32,
}

struct TriqmcDetailLobe {
    // Zero for a matte receiver. Then nothing else is read, and a compiler drops the code.
    share: f32,
    view: vec3<f32>,
    cosine: f32,
    // Unit vectors in the surface: across the plane of incidence, and along it.
    across: vec3<f32>,
    along: vec3<f32>,
    alpha_squared: f32,
}

struct TriqmcDetailReceiver {
    position: vec3<f32>,
    normal: vec3<f32>,
    lobe: TriqmcDetailLobe,
}

fn triqmc_detail_matte(position: vec3<f32>, normal: vec3<f32>) -> TriqmcDetailReceiver {
    return TriqmcDetailReceiver(position, normal, TriqmcDetailLobe());
}

fn triqmc_detail_glossy(position: vec3<f32>, normal: vec3<f32>, gloss: TriqmcGloss) -> TriqmcDetailReceiver {
    if !TRIQMC_DETAIL_FOLLOW_GLOSS {
        return triqmc_detail_matte(position, normal);
    }
    let cosine = dot(normal, gloss.view);
    let share = select(0.0, saturate(gloss.share), cosine > 0.0);
    // Seen from straight above, any plane is the plane of incidence.
    let other = select(vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), abs(normal.x) > 0.6);
    let sideways = cross(normal, select(gloss.view, other, cosine > 0.9999));
    let across = sideways * inverseSqrt(dot(sideways, sideways) + 1e-30);
    let alpha = clamp(gloss.roughness * gloss.roughness, 1e-3, 1.0);
    let lobe = TriqmcDetailLobe(share, gloss.view, max(cosine, 1e-3), across, cross(across, normal), alpha * alpha);
    return TriqmcDetailReceiver(position, normal, lobe);
}

struct TriqmcDetailReception {
    // The receiver's cosine, or for a glossy one π times the BSDF times the cosine.
    weight: f32,
    // The square of the angle over which that weight changes by about its own size.
    scale_squared: f32,
}

// The mean over a cluster at `offset` whose angular radius is `size`, and whose mean cosine is `cosine`.
//
// The cluster blurs the half vector, which is much the same as a rougher surface (Tokuyoshi and
// others, 2024). At grazing angles it blurs it more across the plane of incidence than along it.
fn triqmc_detail_lobe_reception(receiver: TriqmcDetailReceiver, offset: vec3<f32>, size: f32, cosine: f32) -> TriqmcDetailReception {
    let lobe = receiver.lobe;
    let sum = lobe.view + offset * inverseSqrt(dot(offset, offset) + 1e-36);
    let half_vector = sum * mat3x3(lobe.across, lobe.along, receiver.normal);
    let squares = half_vector * half_vector;
    let blur = 0.5 * size * size;
    let length_squared = squares.x + squares.y + squares.z + blur + 1e-6;
    let alphas_squared = min(lobe.alpha_squared + blur * vec2(1.0 / length_squared, 0.25), vec2(1.0));
    // GGX's distribution, times π, with its divisions gathered into one.
    let product = alphas_squared.x * alphas_squared.y;
    let spread = dot(squares, vec3(alphas_squared.yx, product)) + (blur + 1e-6) * product;
    let peak = product * length_squared / spread;
    // Smith's masking and shadowing, in Hammon's approximation. It is linear in the cosine.
    let alpha = sqrt(lobe.alpha_squared);
    let masking = cosine * mix(4.0 * lobe.cosine, 2.0, alpha) + 2.0 * alpha * lobe.cosine;
    let specular = peak * peak * inverseSqrt(product * masking * masking);
    let scale_squared = 4.0 * (squares.x + squares.y + lobe.alpha_squared * length_squared);
    return TriqmcDetailReception(cosine * mix(1.0, specular, lobe.share), scale_squared);
}

fn triqmc_detail_mirror(lobe: TriqmcDetailLobe) -> vec3<f32> {
    return lobe.view - 2.0 * dot(lobe.view, lobe.along) * lobe.along;
}

// A map of offsets from the receiver that stretches its lobe as wide as a matte one. Sampling by projected
// solid angle there follows the lobe here, as with linearly transformed cosines (Heitz and others, 2016).
fn triqmc_detail_lobe_space(lobe: TriqmcDetailLobe) -> mat3x3<f32> {
    let mirror = triqmc_detail_mirror(lobe);
    // Across the plane of incidence the lobe narrows with the mean of the view's and the light's cosines.
    // At grazing angles, its light comes from about 2 alpha above the mirror direction.
    let narrowing = min(lobe.cosine + sqrt(lobe.alpha_squared), 1.0);
    let widths_squared = min(4.0 * lobe.alpha_squared * vec2(narrowing * narrowing, 1.0), vec2(1.0));
    let stretch = inverseSqrt(widths_squared + 1e-5);
    return transpose(mat3x3(stretch.x * lobe.across, stretch.y * cross(mirror, lobe.across), mirror));
}
