// Follows a packet of paths, one bounce at a time: the twin of `src/render/cpu/path.rs`.

struct Path {
    // The sum so far.
    radiance: vec3<f32>,
    // What the path's shadow ray adds, if it gets through.
    unshadowed: vec3<f32>,
    // The ray to the next vertex, and the weight of the light that comes back along it.
    next: Ray,
    throughput: vec3<f32>,
    // The density of that ray, and the normal where it starts: both for MIS.
    pdf_solid_angle: f32,
    normal: vec3<f32>,
}

var<private> paths: array<Path, PACKET>;

// Paths this long go on only with the probability of their throughput.
const ROULETTE_FROM_BOUNCE = 3u;

// Veach's power heuristic, as a ratio so that no square overflows.
fn mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    let ratio = min(other_pdf / pdf, 1e15);
    return 1.0 / (1.0 + ratio * ratio);
}

fn camera_ray(sample: Sample) -> Ray {
    let position = (vec2<f32>(sample.pixel) + shuffled_point(sample, FOR_FILM, 0u)) / vec2<f32>(job.image_size);
    return Ray(job.ray_origins * vec3(1.0, position), normalize(job.ray_directions * vec3(1.0, position)), FAR);
}

// The share of a light's emission that counts when path `k` runs into it.
fn emission_weight(k: u32, surface: Surface, bounce: u32) -> f32 {
    if !SCATTERS || bounce == 0u || !SAMPLE_LIGHTS {
        return 1.0;
    }
    if !SAMPLE_MATERIALS || largest(surface.emission) == 0.0 {
        return 0.0;
    }
    let light_pdf = triqmc_lights_pdf_solid_angle(rays[k].origin, paths[k].normal, hits[k], surface.position);
    return mis_weight(paths[k].pdf_solid_angle, light_pdf);
}

// Samples the lights, and returns the shadow ray.
fn connect_to_light(k: u32, surface: Surface, throughput: vec3<f32>, u: vec2<f32>, with_mis: bool) -> Ray {
    let light = triqmc_sample_lights(surface.origin, surface.bsdf.normal, u);
    let to_light = light.position - surface.origin;
    let reach = length(to_light);
    let scattering = evaluate_bsdf(surface.bsdf, to_light / reach);
    let weight = select(1.0, mis_weight(light.pdf_solid_angle, scattering.pdf_solid_angle), with_mis);
    let unshadowed = throughput * scattering.value * light_radiance(light) * (weight / light.pdf_solid_angle);
    let is_lit = light.pdf_solid_angle > 0.0 && dot(to_light, surface.face_normal) > 0.0 && largest(unshadowed) > 0.0;
    paths[k].unshadowed = unshadowed;
    let span = to_light + (light.margin + 1e-6 * reach) * light.normal;
    return Ray(surface.origin, select(NO_RAY.direction, span, is_lit), select(NO_RAY.reach, 1.0, is_lit));
}

// Samples the material, for the path's next ray.
fn scatter(k: u32, surface: Surface, throughput: vec3<f32>, sample: Sample, bounce: u32) {
    let direction = sample_bsdf(surface.bsdf, shuffled_point(sample, FOR_MATERIAL, bounce));
    let scattering = evaluate_bsdf(surface.bsdf, direction);
    let carried = throughput * scattering.value / max(scattering.pdf_solid_angle, 1e-20);
    let survival = select(1.0, min(largest(carried), 1.0), bounce >= ROULETTE_FROM_BOUNCE);
    let goes_on = dot(direction, surface.face_normal) > 0.0 && largest(carried) > 0.0;
    if goes_on && roulette_number(sample, bounce) < survival {
        paths[k].next = Ray(surface.origin, direction, FAR);
        paths[k].throughput = carried / survival;
        paths[k].pdf_solid_angle = scattering.pdf_solid_angle;
        paths[k].normal = surface.bsdf.normal;
    }
}

// Handles the vertex that path `k` has reached, and returns its shadow ray.
fn shade(k: u32, sample: Sample, bounce: u32) -> Ray {
    let surface = surface_at(rays[k], hits[k]);
    let throughput = select(vec3(1.0), paths[k].throughput, SCATTERS);
    paths[k].radiance += throughput * surface.emission * emission_weight(k, surface, bounce);
    if bounce > job.bounces {
        return NO_RAY;
    }
    // Past the last bounce a ray only looks for lights. Light samples do that job better on a
    // Lambertian surface, so there the ray is saved.
    let seeks_lights = SAMPLE_MATERIALS && (!SAMPLE_LIGHTS || is_glossy(surface.bsdf));
    let scatters = SCATTERS && (bounce < job.bounces || seeks_lights);
    if scatters {
        scatter(k, surface, throughput, sample, bounce);
    }
    if !SAMPLE_LIGHTS {
        return NO_RAY;
    }
    return connect_to_light(k, surface, throughput, light_point(sample, bounce), scatters && SAMPLE_MATERIALS);
}

// Leaves the radiance of `size` consecutive samples in `paths`, and returns their shadow rays.
fn follow_paths(pixel: vec2<u32>, first_index: u32, size: u32) -> u32 {
    for (var k = 0u; k < PACKET; k++) {
        paths[k].radiance = vec3(0.0);
        paths[k].throughput = vec3(1.0);
        paths[k].next = camera_ray(Sample(pixel, first_index + k));
        paths[k].next.reach = select(NO_RAY.reach, FAR, k < size);
    }
    var shadow_rays = 0u;
    for (var bounce = 0u; ; bounce++) {
        for (var k = 0u; k < PACKET; k++) {
            rays[k] = paths[k].next;
            hits[k] = NO_TRIANGLE;
            paths[k].next.reach = NO_RAY.reach;
        }
        trace(false);
        for (var k = 0u; k < size; k++) {
            var shadow_ray = NO_RAY;
            if hits[k] != NO_TRIANGLE {
                shadow_ray = shade(k, Sample(pixel, first_index + k), bounce);
            }
            rays[k] = shadow_ray;
            shadow_rays += u32(shadow_ray.reach > 0.0);
        }
        trace(true);
        var goes_on = false;
        for (var k = 0u; k < PACKET; k++) {
            paths[k].radiance += select(vec3(0.0), paths[k].unshadowed, rays[k].reach > 0.0);
            goes_on |= paths[k].next.reach > 0.0;
        }
        if !SCATTERS || !goes_on {
            break;
        }
    }
    return shadow_rays;
}
