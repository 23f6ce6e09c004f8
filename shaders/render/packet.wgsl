// Follows a packet of one pixel's paths in step, so that their rays can be traced together.
//
// An array stays in registers only if all its indices are constants. So every loop over a packet
// has a constant length, and a function of its own: wgpu guards each loop with a counter, which
// keeps a compiler from unrolling one that is nested in another of the same function.

var<private> paths: array<Path, PACKET>;

// One path with its ray.
struct Lane {
    path: Path,
    ray: Ray,
    hit: u32,
}

fn load_lane(index: u32) -> Lane {
    var lane = Lane(paths[0], rays[0], hits[0]);
    for (var k = 1u; k < PACKET; k++) {
        if k == index {
            lane = Lane(paths[k], rays[k], hits[k]);
        }
    }
    return lane;
}

fn store_lane(index: u32, path: Path, ray: Ray) {
    for (var k = 0u; k < PACKET; k++) {
        if k == index {
            paths[k] = path;
            rays[k] = ray;
        }
    }
}

fn start_paths(sampling: Sampling, first: u32, size: u32) {
    for (var k = 0u; k < PACKET; k++) {
        paths[k] = Path();
        paths[k].throughput = vec3(1.0);
        paths[k].in_view = true;
        paths[k].next = camera_ray(sampling.pixel, film_point(sampling, first + k));
        paths[k].next.reach = select(NO_RAY.reach, paths[k].next.reach, k < size);
    }
}

fn launch_next_rays() {
    for (var k = 0u; k < PACKET; k++) {
        rays[k] = paths[k].next;
        hits[k] = NO_TRIANGLE;
        paths[k].reach = rays[k].reach;
        paths[k].next.reach = NO_RAY.reach;
    }
}

// Replaces each ray with its shadow ray, and returns how many of those are in use.
fn shade_hits(sampling: Sampling, first: u32, size: u32) -> u32 {
    var shadow_rays = 0u;
    for (var k = 0u; k < size; k++) {
        let lane = load_lane(k);
        var path = lane.path;
        if !SCATTERS {
            // Says what the compiler cannot see: that at the first vertex there is nothing to load.
            path.radiance = vec3(0.0);
            path.throughput = vec3(1.0);
        }
        var shadow_ray = NO_RAY;
        if lane.hit != NO_TRIANGLE {
            shadow_ray = shade(&path, lane.ray, lane.hit, sampling, first + k);
        }
        store_lane(k, path, shadow_ray);
        shadow_rays += u32(shadow_ray.reach > 0.0);
    }
    return shadow_rays;
}

fn forget_hits() {
    for (var k = 0u; k < PACKET; k++) {
        hits[k] = NO_TRIANGLE;
    }
}

// Takes each shadow ray through the face that it has met, or else adds its light. Returns whether
// any goes on.
fn advance_shadow_rays(size: u32, may_cross: bool) -> bool {
    var goes_on = false;
    for (var k = 0u; k < size; k++) {
        let lane = load_lane(k);
        var path = lane.path;
        var ray = NO_RAY;
        if lane.ray.reach > 0.0 && lane.hit == NO_TRIANGLE {
            path.radiance += arriving_light(path.shadow, lane.ray);
        } else if lane.ray.reach > 0.0 && may_cross {
            var shadow = path.shadow;
            ray = cross_face(&shadow, lane.ray, lane.hit);
            path.shadow = shadow;
        }
        store_lane(k, path, ray);
        goes_on |= ray.reach > 0.0;
    }
    return goes_on;
}

// Leaves no ray in use.
fn follow_shadow_rays(size: u32) {
    var goes_on = true;
    for (var crossings = 0u; goes_on; crossings++) {
        forget_hits();
        trace(true, Shortlist());
        goes_on = advance_shadow_rays(size, crossings < MOST_CROSSINGS);
    }
}

// Returns whether any path goes on.
fn gather_unblocked_light() -> bool {
    var goes_on = false;
    for (var k = 0u; k < PACKET; k++) {
        paths[k].radiance += select(vec3(0.0), paths[k].shadow.light, rays[k].reach > 0.0);
        goes_on |= paths[k].next.reach > 0.0;
    }
    return SCATTERS && goes_on;
}

// Leaves the radiance of `size` consecutive samples in `paths`, and returns their shadow rays.
fn follow_paths(at_camera: Sampling, shortlist: Shortlist, first: u32, size: u32) -> u32 {
    start_paths(at_camera, first, size);
    var sampling = at_camera;
    var shadow_rays = 0u;
    loop {
        launch_next_rays();
        trace(false, Shortlist(shortlist.leaves, shortlist.is_whole && sampling.bounce == 0u));
        shadow_rays += shade_hits(sampling, first, size);
        if SEE_THROUGH {
            follow_shadow_rays(size);
        } else {
            trace(true, Shortlist());
        }
        if !gather_unblocked_light() {
            break;
        }
        sampling = begin_bounce(sampling.pixel, sampling.bounce + 1u);
    }
    return shadow_rays;
}

// A running mean does not stall as a sum does. Taking one sample at a time keeps it the same to
// the bit, however the samples fall into packets and dispatches.
fn add_to_mean(mean: vec3<f32>, count: u32, size: u32) -> vec3<f32> {
    var updated = mean;
    for (var k = 0u; k < PACKET; k++) {
        updated += (paths[k].radiance - updated) * select(0.0, 1.0 / f32(count + k + 1u), k < size);
    }
    return updated;
}
