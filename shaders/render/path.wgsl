// One vertex of one path: the twin of `src/render/cpu/path.rs`.

struct Path {
    // The sum so far.
    radiance: vec3<f32>,
    // What the path's shadow ray adds, if it gets through.
    unshadowed: vec3<f32>,
    // The ray to the next vertex, and the weight of the light that comes back along it.
    next: Ray,
    throughput: vec3<f32>,
    // The density of that ray, and the normal and lobe where it starts: all for MIS.
    pdf_solid_angle: f32,
    normal: vec3<f32>,
    gloss: TriqmcGloss,
}

// Paths this long go on only with the probability of their throughput.
const ROULETTE_FROM_BOUNCE = 3u;

// Veach's power heuristic, as a ratio so that no square overflows.
fn mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    let ratio = min(other_pdf / pdf, 1e15);
    return 1.0 / (1.0 + ratio * ratio);
}

fn camera_ray(pixel: vec2<u32>, within: vec2<f32>) -> Ray {
    let film = vec3(1.0, (vec2<f32>(pixel) + within) / vec2<f32>(job.image_size));
    let direction = job.ray_directions * film;
    return Ray(job.ray_origins * film, unit(direction), min(job.ray_depth * length(direction), FAR));
}

// The share of a light's emission that counts when a path runs into it.
fn emission_weight(path: Path, ray: Ray, surface: Surface, bounce: u32) -> f32 {
    if !SCATTERS || bounce == 0u || !SAMPLE_LIGHTS {
        return 1.0;
    }
    if !SAMPLE_MATERIALS || largest(surface.emission) == 0.0 {
        return 0.0;
    }
    let gloss = TriqmcGloss(path.gloss.view, path.gloss.roughness, select(0.0, path.gloss.share, GLOSSY));
    let light_pdf = triqmc_lights_glossy_pdf_solid_angle(ray.origin, path.normal, gloss, surface.triangle, surface.position);
    return mis_weight(path.pdf_solid_angle, light_pdf);
}

// Samples the lights, and returns the shadow ray.
fn connect_to_light(path: ptr<function, Path>, surface: Surface, u: vec2<f32>, with_mis: bool) -> Ray {
    let light = triqmc_sample_lights_glossy(surface.origin, surface.bsdf.normal, gloss_of(surface.bsdf), u);
    let to_light = light.position - surface.origin;
    let reach = length(to_light);
    let scattering = evaluate_bsdf(surface.bsdf, to_light * (1.0 / reach));
    let weight = select(1.0, mis_weight(light.pdf_solid_angle, scattering.pdf_solid_angle), with_mis);
    let unshadowed = (*path).throughput * scattering.value * light_radiance(light) * (weight / light.pdf_solid_angle);
    let is_above = dot(to_light, surface.face_normal) > 0.0;
    let is_lit = light.pdf_solid_angle > 0.0 && is_above && any(unshadowed > vec3(0.0));
    (*path).unshadowed = unshadowed;
    // Well clear of the tolerance with which the ray is tested against the light's neighbours.
    let short_by = light.margin + 8e-6 * reach;
    let span = to_light + short_by * light.normal;
    // The last stretch before the light is known to be empty. The span has already left out some
    // of it, and the distance to a blocker is rounded by as much again.
    let empty = select(0.0, max(light.clearance - 2.0 * short_by, 0.0), CULLING);
    let unknown_share = max(1.0 - empty / reach, 1e-6);
    return Ray(surface.origin, span, select(NO_RAY.reach, unknown_share, is_lit));
}

// Samples the material, for the path's next ray.
fn scatter(path: ptr<function, Path>, surface: Surface, sampling: Sampling, index: u32) {
    let direction = sample_bsdf(surface.bsdf, material_point(sampling, index));
    let scattering = evaluate_bsdf(surface.bsdf, direction);
    let carried = (*path).throughput * scattering.value * (1.0 / max(scattering.pdf_solid_angle, 1e-20));
    let survival = select(1.0, min(largest(carried), 1.0), sampling.bounce >= ROULETTE_FROM_BOUNCE);
    let goes_on = dot(direction, surface.face_normal) > 0.0 && largest(carried) > 0.0;
    if goes_on && roulette_number(sampling, index) < survival {
        (*path).next = Ray(surface.origin, direction, FAR);
        (*path).throughput = carried * (1.0 / survival);
        (*path).pdf_solid_angle = scattering.pdf_solid_angle;
        (*path).normal = surface.bsdf.normal;
        (*path).gloss = gloss_of(surface.bsdf);
    }
}

// Handles the vertex where the `ray` of sample `index` meets `triangle`, and returns its shadow ray.
fn shade(path: ptr<function, Path>, ray: Ray, triangle: u32, sampling: Sampling, index: u32) -> Ray {
    let bounce = sampling.bounce;
    let surface = surface_at(ray, triangle);
    (*path).radiance += (*path).throughput * surface.emission * emission_weight(*path, ray, surface, bounce);
    if bounce > job.bounces {
        return NO_RAY;
    }
    // Past the last bounce a ray only looks for lights. Light samples do that job better on a
    // Lambertian surface, so there the ray is saved.
    let seeks_lights = SAMPLE_MATERIALS && (!SAMPLE_LIGHTS || is_glossy(surface.bsdf));
    let scatters = SCATTERS && (bounce < job.bounces || seeks_lights);
    var shadow_ray = NO_RAY;
    if SAMPLE_LIGHTS {
        shadow_ray = connect_to_light(path, surface, light_point(sampling, index), scatters && SAMPLE_MATERIALS);
    }
    if scatters {
        scatter(path, surface, sampling, index);
    }
    return shadow_ray;
}
