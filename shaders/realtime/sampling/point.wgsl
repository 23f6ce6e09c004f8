// The points of the unit square that a pixel's samples are made from.

// One rank-1 lattice over columns, rows and frames, in units of 2^-32. Any window of pixels and any run
// of frames is a shifted copy of any other, so their points fill one another's gaps wherever the filter
// is centred. The steps across pixels are from a search for the least error under its kernels.
//
// The lattice has a random shift, which is drawn again in two cases:
// - Without the filter, in each epoch of the learning. A ray's fate tells something of where later points
//   with the same shift will be, so weights that knew it would be biased.
// - With the filter, in each frame for a surface that moves on the screen. At some speeds its steps across
//   pixels would cancel the step between frames, and its history would hold one pattern again and again.
fn triqmc_detail_shifted_lattice(steps: array<vec2<u32>, 3>, salt: u32, pixel: vec2<u32>, is_moving: bool) -> vec2<f32> {
    let frame = triqmc_detail_frame;
    var epoch = select(0u, frame.number - triqmc_detail_frames_into_epoch(frame.age), TRIQMC_DETAIL_LEARNING);
    if TRIQMC_DETAIL_FILTER {
        epoch = select(0u, frame.number, is_moving);
    }
    let random = triqmc_combine(frame.seed ^ salt, epoch);
    let shift = vec2(random, triqmc_hash(random));
    // The filter leaves stripes of a lattice's error, whatever its shift. Its kernels are the same when mirrored or
    // transposed, so a moving surface takes those four lattices in turn, and no direction builds up in its history.
    let symmetry = select(0u, epoch, TRIQMC_DETAIL_FILTER);
    let mirrored = vec2(select(pixel.x, 0u - pixel.x, (symmetry & 1u) != 0u), pixel.y);
    let place = select(mirrored, mirrored.yx, (symmetry & 2u) != 0u);
    let bits = shift + place.x * steps[0] + place.y * steps[1] + frame.number * steps[2];
    let white = triqmc_detail_random_point(triqmc_pixel_seed(pixel, random + frame.number));
    return select(vec2(triqmc_unit_float(bits.x), triqmc_unit_float(bits.y)), white, TRIQMC_DETAIL_WHITE_NOISE);
}

fn triqmc_detail_random_point(seed: u32) -> vec2<f32> {
    let bits = triqmc_hash(seed);
    return vec2(triqmc_unit_float(bits), triqmc_unit_float(triqmc_hash(bits)));
}

// For a light sample, and for the direction of a path's first ray.
fn triqmc_detail_lattice_point(pixel: vec2<u32>, is_moving: bool) -> vec2<f32> {
    let steps = array(vec2(0xbdf1da7fu, 0xd32a03ffu), vec2(0x93bfb819u, 0x6cdd7c4du), vec2(0x9e3779b9u, 0x47544bb1u));
    return triqmc_detail_shifted_lattice(steps, 0u, pixel, is_moving);
}

// The lattice's third and fourth dimensions, for the light sample at that ray's hit. The steps are the
// fractions of the roots of 7 and 11, 23 and 21, and 2 and 3.
fn triqmc_detail_second_point(pixel: vec2<u32>, is_moving: bool) -> vec2<f32> {
    let steps = array(vec2(0xa54ff53bu, 0x510e527fu), vec2(0xcbbb9d5du, 0x9523ae45u), vec2(0x6a09e667u, 0xbb67ae85u));
    return triqmc_detail_shifted_lattice(steps, 0x68bc21ebu, pixel, is_moving);
}

