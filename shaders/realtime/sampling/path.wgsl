// Path tracing from a ray's first hit. Lamps are found by light samples alone, which follow each surface's gloss.

// Russian roulette is played from this bounce.
const TRIQMC_DETAIL_FIRST_ROULETTE = 3;

// Every path of every frame and layer has its own. `pixel` is the host's.
fn triqmc_detail_path_seed(pixel: vec2<u32>) -> u32 {
    let frame = triqmc_detail_frame;
    return triqmc_pixel_seed(pixel, triqmc_combine(frame.seed + u32(TRIQMC_DETAIL_INDIRECT), frame.number));
}

// The host's hit, with no NaN in its surface. A ray that is not needed is not traced, and misses.
fn triqmc_detail_checked_trace(start: TriqmcSurface, direction: vec3<f32>, is_needed: bool, seed: u32) -> TriqmcBounce {
    var hit = TriqmcBounce();
    if is_needed {
        hit = triqmc_trace(start.detail_position, start.detail_normal, direction, seed);
    }
    hit.detail_surface = triqmc_detail_checked(hit.detail_surface);
    return hit;
}

fn triqmc_detail_coloured(hit: TriqmcBounce, diffuse: f32, specular: vec3<f32>) -> vec3<f32> {
    return hit.detail_transmittance * (hit.detail_colour * diffuse + hit.detail_surface.detail_reflectance * specular);
}

// The light that `first` reflects back along the ray that found it, after up to BOUNCES reflections.
// `first_point` gives its light sample. Later ones, and the directions, are white noise.
fn triqmc_detail_reflected_light(pixel: vec2<u32>, first: TriqmcBounce, first_point: vec2<f32>, seed: u32) -> vec3<f32> {
    var hit = first;
    var point = first_point;
    var throughput = vec3(1.0);
    var light = vec3(0.0);
    for (var bounce = 1; ; bounce++) {
        let surface = hit.detail_surface;
        let incoming = triqmc_detail_sample_incoming(pixel, surface, point);
        let lobes = triqmc_detail_lobes(surface, incoming.direction);
        light += triqmc_detail_safe_light(throughput * incoming.radiance * triqmc_detail_coloured(hit, lobes.diffuse, lobes.specular));
        if bounce == TRIQMC_DETAIL_BOUNCES {
            break;
        }

        let random = triqmc_combine(seed, u32(bounce));
        let scattered = triqmc_detail_scatter(surface, triqmc_detail_specular_probability(surface), triqmc_detail_random_point(random));
        throughput = triqmc_detail_safe_light(throughput * triqmc_detail_coloured(hit, scattered.diffuse, scattered.specular));
        let largest = max(throughput.r, max(throughput.g, throughput.b));
        let survival = select(sign(largest), min(largest, 1.0), bounce >= TRIQMC_DETAIL_FIRST_ROULETTE);
        let survives = triqmc_detail_random_point(random + 1u).x < survival;
        throughput /= max(survival, 1e-30);
        point = triqmc_detail_random_point(random + 2u);
        hit = triqmc_detail_checked_trace(surface, scattered.direction, survives, random + 3u);
        if !triqmc_detail_is_there(hit.detail_surface) {
            break;
        }
    }
    return light;
}

