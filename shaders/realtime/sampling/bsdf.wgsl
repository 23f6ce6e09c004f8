// How a surface reflects: a Lambertian lobe and a GGX one, each of which is evaluated and sampled.

const TRIQMC_DETAIL_PI = 3.14159265;
const TRIQMC_DETAIL_OVER_PI = 0.31830989;

// The BRDF of each lobe, times the light's cosine, and with no colour.
struct TriqmcDetailLobes {
    // Also the density of its samples.
    diffuse: f32,
    // GGX with Smith's height-correlated masking, times Schlick's Fresnel term over its value at normal incidence.
    specular: vec3<f32>,
    // The density of its samples.
    specular_pdf_solid_angle: f32,
}

fn triqmc_detail_lobes(surface: TriqmcSurface, to_light: vec3<f32>) -> TriqmcDetailLobes {
    let gloss = surface.detail_gloss;
    let cosines = max(surface.detail_normal * mat2x3(gloss.view, to_light), vec2(1e-4, 0.0));
    let halfway = normalize(gloss.view + to_light);
    let alpha = gloss.roughness * gloss.roughness;
    // From the cross product, because 1 - cos^2 has no digits left at the peak of a sharp lobe.
    let tilt = cross(surface.detail_normal, halfway);
    let spread = mix(alpha * alpha, 1.0, dot(tilt, tilt));
    let distribution = alpha * alpha * TRIQMC_DETAIL_OVER_PI / (spread * spread);
    let roots = sqrt(mix(cosines * cosines, vec2(1.0), alpha * alpha));
    let grazing = saturate(1.0 - dot(halfway, to_light));
    // No real material reflects under 2%, so there the lobe fades out at grazing angles too.
    let gain = 1.0 / clamp(triqmc_detail_safe_light(surface.detail_reflectance), vec3(0.02), vec3(1.0));
    let fresnel = mix(vec3(1.0), gain, grazing * grazing * grazing * grazing * grazing);
    let specular = 0.5 * distribution * vec4(fresnel * (cosines.y / dot(cosines.yx, roots)), 1.0 / (cosines.x + roots.x));
    let checked = select(vec4(0.0), specular, gloss.roughness > 0.0);
    return TriqmcDetailLobes(cosines.y * TRIQMC_DETAIL_OVER_PI, checked.rgb, checked.w);
}

// Scales the part of `v` that is perpendicular to `normal`.
fn triqmc_detail_stretch(v: vec3<f32>, normal: vec3<f32>, factor: f32) -> vec3<f32> {
    return normalize(mix(dot(v, normal) * normal, v, factor));
}

// A visible normal of GGX, by Dupuy and Benyoub's spherical caps (2023). With an alpha of 1, and seen from
// straight above, those normals have a cosine density.
fn triqmc_detail_visible_normal(normal: vec3<f32>, view: vec3<f32>, alpha: f32, u: vec2<f32>) -> vec3<f32> {
    let stretched = triqmc_detail_stretch(view, normal, alpha);
    let height = mix(1.0, -0.999999 * dot(stretched, normal), u.x);
    let tangent = normalize(cross(normal, select(vec3(1.0, 0.0, 0.0), vec3(0.0, 1.0, 0.0), abs(normal.x) > 0.6)));
    let angle = TRIQMC_DETAIL_PI * (2.0 * u.y - 1.0);
    let around = cos(angle) * tangent + sin(angle) * cross(normal, tangent);
    return triqmc_detail_stretch(stretched + height * normal + sqrt(saturate(1.0 - height * height)) * around, normal, alpha);
}

struct TriqmcDetailScattered {
    direction: vec3<f32>,
    // Each lobe over the direction's density. They are zero for a direction below the horizon.
    diffuse: f32,
    specular: vec3<f32>,
    pdf_solid_angle: f32,
}

// Samples the specular lobe with this probability, and else the diffuse one.
fn triqmc_detail_scatter(surface: TriqmcSurface, probability: f32, u: vec2<f32>) -> TriqmcDetailScattered {
    let normal = surface.detail_normal;
    let gloss = surface.detail_gloss;
    let is_specular = u.x < probability;
    let rest = select(1.0 - u.x, u.x, is_specular) / select(1.0 - probability, probability, is_specular);
    let alpha = select(1.0, gloss.roughness * gloss.roughness, is_specular);
    let facet = triqmc_detail_visible_normal(normal, select(normal, gloss.view, is_specular), alpha, vec2(rest, u.y));
    let direction = select(facet, reflect(-gloss.view, facet), is_specular);
    let lobes = triqmc_detail_lobes(surface, direction);
    let pdf = max(mix(lobes.diffuse, lobes.specular_pdf_solid_angle, probability), 1e-20);
    return TriqmcDetailScattered(direction, lobes.diffuse / pdf, lobes.specular / pdf, pdf);
}

// Neither lobe is ever rare, or its samples would be fireflies among those of its neighbours.
fn triqmc_detail_specular_probability(surface: TriqmcSurface) -> f32 {
    let least = TRIQMC_DETAIL_LEAST_LOBE_PROBABILITY;
    return select(0.0, clamp(surface.detail_gloss.share, least, 1.0 - least), surface.detail_gloss.roughness > 0.0);
}

