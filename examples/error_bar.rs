//! An integral over a triangle, with an error bar. Needs none of the crate's features.

use triqmc::analysis::{AnalysisError, Estimate, Triangle};
use triqmc::sampler::Sampler;

/// The integral of exp(x + y) over the triangle below.
const EXACT: f64 = 1.0;

fn integral(sampler: Sampler) -> Result<Estimate, AnalysisError> {
    let triangle = Triangle::new([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
    // One set of points cannot tell its own error. The spread between independent ones does.
    let (count, randomisations, seed) = (1024, 16, 1);
    triangle.estimate(sampler, count, randomisations, seed, |[x, y]| (x + y).exp())
}

fn main() -> Result<(), AnalysisError> {
    println!("{:12}{EXACT:.6}", "exact");
    for &sampler in Sampler::ALL {
        let estimate = integral(sampler)?;
        let [low, high] = estimate.interval_95();
        println!(
            "{sampler:12}{:.6} ± {:.1e}   95%: {low:.6} to {high:.6}",
            estimate.value, estimate.standard_error
        );
    }
    Ok(())
}

#[test]
fn the_error_bars_hold_the_exact_value() -> Result<(), AnalysisError> {
    for &sampler in Sampler::ALL {
        let Estimate { value, standard_error, .. } = integral(sampler)?;
        assert!((value - EXACT).abs() < 4.0 * standard_error && standard_error < 3e-3, "{sampler}");
    }
    main()
}
