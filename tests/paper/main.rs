//! The results of Basu and Owen's paper, repeated through the public API.

mod discrepancy;
mod lattice;
mod quadrature;
mod vdc;

use triqmc::analysis::parallelogram_discrepancy;
use triqmc::sampler::Sampler;

fn discrepancy(points: &[[f64; 3]]) -> f64 {
    parallelogram_discrepancy(points).unwrap()
}

fn points(sampler: Sampler, count: u32, seed: Option<u32>) -> Vec<[f64; 3]> {
    sampler.points(count, seed).unwrap().collect()
}

/// The least-squares slope of log `error(count)` against log `count`.
fn log_slope(counts: &[u32], error: impl Fn(u32) -> f64) -> f64 {
    let xs = counts.iter().map(|&count| f64::from(count).ln());
    let mean = xs.clone().sum::<f64>() / counts.len() as f64;
    let covariance: f64 =
        xs.clone().zip(counts).map(|(x, &count)| (x - mean) * error(count).ln()).sum();
    covariance / xs.map(|x| (x - mean).powi(2)).sum::<f64>()
}
