// The entry point: one invocation a pixel, which adds packets of samples to the pixel's mean.

// Whether loops still run to their end. Mesa's software drivers give an invocation about 65,535
// iterations in all, and after that end every loop at its first, with no error.
fn loops_still_run() -> bool {
    var steps = 0u;
    // Counting by bits keeps a compiler from replacing the loop with its result.
    for (var rest = (job.seed & 1u) | 2u; rest != 0u; rest >>= 1u) {
        steps++;
    }
    return steps == 2u;
}

fn pixel_of(turn: u32, lane: u32) -> vec2<u32> {
    if job.is_listed != 0u {
        let entry = list[64u * turn + lane];
        return vec2(entry & 0xffffu, entry >> 16u);
    }
    let tile = turn * job.tile_stride % job.tiles_in_band;
    // Blocks of 4x2, whose rays are more alike than a row's, for those who run eight lanes together.
    let within = vec2((lane & 3u) | ((lane >> 1u) & 4u), ((lane >> 2u) & 1u) | ((lane >> 3u) & 6u));
    return 8u * vec2(tile % job.tiles_across, tile / job.tiles_across) + within + vec2(0u, job.band_top);
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    job = job_buffer;
    let pixel = pixel_of(job.first_tile + group.x, lane);
    let is_in_image = all(pixel < job.image_size);
    let slot = select(0u, (pixel.y - job.band_top) * job.row_length + pixel.x, is_in_image);

    let before = film[slot];
    var mean = before.rgb;
    var count = u32(before.w);
    var shadow_rays = 0u;
    let goal = select(0u, job.sample_goal, is_in_image);
    let sampling = begin_bounce(pixel, 0u);
    var shortlist: Shortlist;
    if SHORTLISTS {
        shortlist = shortlist_of(pixel);
    }
    while count < goal {
        let size = min(job.packet_size, goal - count);
        let traced = follow_paths(sampling, shortlist, count, size);
        let updated = add_to_mean(mean, count, size);
        // A packet that was cut short is dropped, and the next dispatch starts with it.
        if !loops_still_run() {
            break;
        }
        mean = updated;
        count += size;
        shadow_rays += traced;
    }

    if is_in_image {
        film[slot] = vec4(mean, f32(count));
    }
    atomicAdd(&tally.shadow_rays, shadow_rays);
    atomicAdd(&tally.finished, u32(count >= goal));
    atomicAdd(&tally.advanced, u32(count > u32(before.w)));
}
