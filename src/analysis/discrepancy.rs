//! Exact discrepancies (Basu and Owen, section 2.1).

use super::AnalysisError;
use super::weights::checked;

/// The most points whose discrepancy is computed: 4⁹. The time grows with the square of the count.
pub const MAX_DISCREPANCY_POINTS: usize = 1 << 18;

/// The parallelogram discrepancy of Brandolini, Colzani, Gigante and Travaglini.
///
/// That is the largest gap between the share of the points and the share of the area in a
/// parallelogram that has a corner and two sides on the triangle's. It is the exact supremum over
/// open and closed sets, in O(N²) time and O(N) memory, and the same for every triangle.
///
/// # Errors
///
/// If there are no points or more than [`MAX_DISCREPANCY_POINTS`], or one is not on the triangle.
///
/// ```
/// let centre = [1.0 / 3.0; 3];
/// assert!((triqmc::analysis::parallelogram_discrepancy(&[centre])? - 7.0 / 9.0).abs() < 1e-15);
/// # Ok::<(), triqmc::analysis::AnalysisError>(())
/// ```
pub fn parallelogram_discrepancy(points: &[[f64; 3]]) -> Result<f64, AnalysisError> {
    let points = all_checked(points)?;
    // At one corner, a parallelogram bounds the other two weights by s and t. Its tip may lie beyond
    // the opposite edge.
    let area = |s: f64, t: f64| 2.0 * s * t - larger(s + t - 1.0, 0.0).powi(2);
    let at_corner = |(i, j): (usize, usize)| sweep(points.iter().map(|p| (p[i], p[j])), area);
    Ok([(1, 2), (2, 0), (0, 1)].map(at_corner).into_iter().fold(0.0, f64::max))
}

/// The discrepancy of Pillards and Cools: over boxes anchored at the origin, with A, B and C at
/// (0, 0), (0, 1) and (1, 1). It is at most twice [`parallelogram_discrepancy`], and as exact.
///
/// # Errors
///
/// As for [`parallelogram_discrepancy`].
pub fn pillards_cools_discrepancy(points: &[[f64; 3]]) -> Result<f64, AnalysisError> {
    let points = all_checked(points)?;
    let area = |s: f64, t: f64| s.min(t) * (2.0 * t - s.min(t));
    Ok(sweep(points.iter().map(|&[a, _, c]| (c, 1.0 - a)), area))
}

fn all_checked(points: &[[f64; 3]]) -> Result<Vec<[f64; 3]>, AnalysisError> {
    if points.is_empty() {
        return Err(AnalysisError::NoPoints);
    }
    if points.len() > MAX_DISCREPANCY_POINTS {
        return Err(AnalysisError::TooManyPoints { limit: MAX_DISCREPANCY_POINTS as u64 });
    }
    points.iter().enumerate().map(|(index, &weights)| checked(index, weights)).collect()
}

/// The discrepancy over the boxes [0, s] × [0, t] of the unit square, whose measure `area(s, t)`
/// grows with s and t.
///
/// A box has the most points for its area when it is closed and its sides pass through points, and
/// the fewest when it is open and its sides reach the next points, or 1. Ties need no care: counting
/// only some of the points on a side gives a gap between the open and the closed box's.
fn sweep(points: impl Iterator<Item = (f64, f64)>, area: impl Fn(f64, f64) -> f64) -> f64 {
    let mut points: Vec<_> = points.collect();
    points.sort_unstable_by(|p, q| p.0.total_cmp(&q.0));
    let count = points.len();
    let shares: Vec<f64> = (0..=count).map(|k| k as f64 / count as f64).collect();

    let mut worst = area(points[0].0, 1.0);
    // The sorted t of the points passed so far.
    let mut passed = Vec::with_capacity(count);
    for (k, &(s, t)) in points.iter().enumerate() {
        passed.insert(passed.partition_point(|&other| other < t), t);
        let next_s = points.get(k + 1).map_or(1.0, |next| next.0);
        let excess = largest(&passed, &shares[1..], |t, share| share - area(s, t));
        let shortfall = largest(&passed, &shares, |t, share| area(next_s, t) - share);
        worst = worst.max(excess).max(shortfall).max(area(next_s, 1.0) - shares[k + 1]);
    }
    worst
}

/// The largest `gap(sides[k], shares[k])`, or 0. Separate running maxima let the loop vectorise.
fn largest(sides: &[f64], shares: &[f64], gap: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 8;
    let (side_chunks, last_sides) = sides.as_chunks::<LANES>();
    let (share_chunks, last_shares) = shares[..sides.len()].as_chunks::<LANES>();
    let mut maxima = [0.0; LANES];
    for (sides, shares) in side_chunks.iter().zip(share_chunks) {
        for lane in 0..LANES {
            maxima[lane] = larger(gap(sides[lane], shares[lane]), maxima[lane]);
        }
    }
    let rest = last_sides.iter().zip(last_shares).map(|(&side, &share)| gap(side, share));
    rest.chain(maxima).fold(0.0, larger)
}

/// One instruction, where `f64::max` spends several on NaN.
fn larger(x: f64, y: f64) -> f64 {
    if x > y { x } else { y }
}
