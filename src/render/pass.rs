//! A pass: one point set for each pixel, and the numbers that lay it out.

use std::f64::consts::{PI, SQRT_2};

use super::{Render, RenderOptions};
use crate::sampler::{Sampler, combine};

#[derive(Clone, Copy, Debug)]
pub(super) struct Pass {
    pub index: u32,
    pub samples: u32,
    /// The step in which a pixel takes its light points.
    pub sample_stride: u32,
    /// The step from one film position to the next, in 2⁻³² of a pixel.
    pub film_step: [u32; 2],
    pub seed: u32,
}

impl Pass {
    /// A render's passes are as even as can be, so that none has a small and noisy point set.
    pub fn new(options: &RenderOptions, index: u32) -> Self {
        let passes = options.spp.div_ceil(Render::PASS_SAMPLES);
        let samples = options.spp / passes + u32::from(index < options.spp % passes);
        let is_lattice = matches!(options.sampler, Sampler::Golden | Sampler::Lattice);
        let in_fixed_point = |step| ((u64::from(step) << 32) / u64::from(samples)) as u32;
        Self {
            index,
            samples,
            sample_stride: if is_lattice { scattering_stride(samples) } else { 1 },
            film_step: film_lattice(samples).map(in_fixed_point),
            seed: combine(combine(options.seed as u32, (options.seed >> 32) as u32), index),
        }
    }
}

/// A step that visits all of `0..count`, and spreads the first few visits evenly.
pub(super) fn scattering_stride(count: u32) -> u32 {
    fn gcd(a: u32, b: u32) -> u32 {
        if b == 0 { a } else { gcd(b, a % b) }
    }
    let ideal = (f64::from(count) * (SQRT_2 - 1.0)).round() as u32;
    (ideal.max(1)..).find(|&stride| gcd(stride, count) == 1).unwrap_or(1)
}

/// The steps, in `count`ths of a pixel, of a lattice that is even in the pixel and that extends the
/// golden lattice evenly to four dimensions. At an edge or a contact shadow, what a light sample
/// finds depends on where in the pixel it starts, and those few pixels hold much of the error.
///
/// By Stolarsky's principle, the points with the largest sum of distances integrate edges best.
fn film_lattice(count: u32) -> [u32; 2] {
    const WORK: u32 = 1 << 19;
    let squared_chord = |turns: f64| (PI * turns).sin().powi(2);
    let chords: Vec<_> =
        (0..count).map(|d| squared_chord(f64::from(d) / f64::from(count))).collect();
    let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
    let on_light = |d: u32| chords[d as usize] + squared_chord(f64::from(d) * golden_ratio);
    let on_light: Vec<_> = (0..count).map(on_light).collect();

    let sum_of_distances = |steps: [u32; 2]| -> f64 {
        let pairs_apart_by = |d: u32| {
            let [x, y] = steps.map(|step| chords[(d * step % count) as usize]);
            let joint = (on_light[d as usize] + x + y).sqrt();
            f64::from(count - d) * (joint + 0.25 * (x + y).sqrt() + 0.1 * (x.sqrt() + y.sqrt()))
        };
        (1..count).map(pairs_apart_by).sum()
    };
    let half = count.div_ceil(2);
    let candidate = |n: u32| {
        let pick = if half * half <= WORK / count { n } else { combine(count, n) };
        [pick % half + 1, pick / half % half + 1]
    };
    let scored =
        (0..(WORK / count).min(half * half)).map(candidate).map(|c| (sum_of_distances(c), c));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or([1, 1], |(_, steps)| steps)
}
