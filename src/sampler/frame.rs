//! Points for one sample a frame, with no count known in advance.

use super::blue_noise::pixel_rank;
use super::sobol::sobol_square;
use super::{pixel_seed, unit_float};

/// 2³² / p and 2³² / p², for the plastic number p: no fractions approximate both well.
const STEP: [u32; 2] = [0xc13f_a9a9, 0x91e1_0da5];

/// A pixel's point in [0, 1)² for this `frame`. Twin of `triqmc_frame_point`.
///
/// When all pixels and all frames take the same `seed`, any run of frames is well spread in each
/// pixel, and each frame's error is blue noise. Over random seeds every point is uniform.
///
/// ```
/// use triqmc::sampler::frame_point;
///
/// let on_the_left = (1000..1100).filter(|&frame| frame_point([3, 4], frame, 7)[0] < 0.5);
/// assert!((48..=52).contains(&on_the_left.count()));
/// ```
pub fn frame_point(pixel: [u32; 2], frame: u32, seed: u32) -> [f32; 2] {
    let block_seed = pixel_seed(pixel.map(|coordinate| coordinate >> 4), seed);
    let start = sobol_square(pixel_rank(pixel, !block_seed), block_seed);
    [0, 1].map(|axis| {
        let start = ((start[axis] * 16_777_216.0) as u32) << 8;
        unit_float(start.wrapping_add(frame.wrapping_mul(STEP[axis])))
    })
}
