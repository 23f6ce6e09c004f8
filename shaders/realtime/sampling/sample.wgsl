// The step that samples direct light: one light sample for each pixel, and on a smooth surface one of its lobe.

struct TriqmcDetailReflection {
    radiance: vec3<f32>,
    hit_distance: f32,
}

// The distance to what a ray that misses has hit.
const TRIQMC_DETAIL_FAR = 1e15;

// Veach and Guibas's (1995) power heuristic, as a ratio so that no square overflows.
fn triqmc_detail_mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    let ratio = min(other_pdf / (pdf + 1e-30), 1e15);
    return 1.0 / (1.0 + ratio * ratio);
}

// From the surface towards the last frame's camera, or else the present view.
fn triqmc_detail_last_view(surface: TriqmcSurface) -> vec3<f32> {
    // Along that camera's ray, neither x / w nor y / w changes.
    let point = surface.detail_last_clip * vec4(surface.detail_last_position, 1.0);
    let rows = transpose(surface.detail_last_clip);
    let ray = normalize(cross(rows[0].xyz - point.x / point.w * rows[3].xyz, rows[1].xyz - point.y / point.w * rows[3].xyz));
    let along = dot(ray, surface.detail_gloss.view);
    let is_known = (point.w > 0.0) & triqmc_detail_is_moderate(ray) & (abs(along) > 0.5);
    return select(surface.detail_gloss.view, ray * sign(along), is_known);
}

fn triqmc_detail_run(pixel: vec2<i32>) {
    if !triqmc_detail_is_on_screen(pixel) {
        return;
    }
    let surface = triqmc_detail_checked_surface(pixel);
    // Before the lights, or the camera's matrix would hold registers all through them.
    var as_last_seen = surface;
    as_last_seen.detail_gloss.view = triqmc_detail_last_view(surface);
    let is_moving = triqmc_detail_is_moving(surface, pixel);
    var point = TriqmcDetailWarped(triqmc_detail_lattice_point(vec2<u32>(pixel), is_moving), 1.0, 0);
    if TRIQMC_DETAIL_LEARNING {
        point = triqmc_detail_towards_visible(point.u, surface.detail_last_pixel);
    }

    var diffuse = vec4(0u);
    var specular = vec3(0.0);
    var hit_distance = 0.0;
    var view_gain = 0.0;
    let is_smooth = triqmc_detail_samples_lobe(surface.detail_gloss.roughness) & triqmc_detail_is_there(surface);
    if triqmc_detail_is_there(surface) {
        let incoming = triqmc_detail_sample_incoming(vec2<u32>(pixel), surface, point.u);
        // The learning's density stays out of the MIS weights, which need only sum to 1.
        let radiance = incoming.radiance / point.density;
        let lobes = triqmc_detail_lobes(surface, incoming.direction);
        diffuse = triqmc_detail_pack_sample(radiance * lobes.diffuse, triqmc_detail_pack_outcome(point.bin, incoming.is_through));
        let weight = select(1.0, triqmc_detail_mis_weight(incoming.pdf_solid_angle, lobes.specular_pdf_solid_angle), is_smooth);
        specular = weight * radiance * lobes.specular;
        hit_distance = incoming.distance;
        // The rest of the change is followed by moving the history.
        let gain = 1.0 - triqmc_detail_lobes(as_last_seen, incoming.direction).specular.g / max(lobes.specular.g, 1e-30);
        view_gain = select(0.0, gain * (1.0 - triqmc_detail_mirror_share(surface)), incoming.is_through);
    }
    triqmc_detail_store_sample(TRIQMC_DETAIL_DIFFUSE_SIGNAL, pixel, diffuse);
    if is_smooth {
        let reflection = triqmc_detail_sample_reflection(vec2<u32>(pixel), surface, triqmc_detail_lattice_point(vec2<u32>(pixel), is_moving), is_moving);
        specular += reflection.radiance;
        hit_distance = min(reflection.hit_distance, hit_distance);
    }
    if TRIQMC_DETAIL_SPECULAR {
        triqmc_detail_store_sample(TRIQMC_DETAIL_SPECULAR_SIGNAL, pixel, triqmc_detail_pack_sample(specular, triqmc_detail_pack_hit(hit_distance, view_gain)));
    }
}
