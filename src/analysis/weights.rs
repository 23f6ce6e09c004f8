//! Checking a caller's barycentric weights, and telling which lie on the boundary.

use super::AnalysisError;

/// Covers weights that were computed in `f32`.
const NEGATIVE_TOLERANCE: f64 = 1e-6;
/// Covers three weights that were rounded to four decimals.
const SUM_TOLERANCE: f64 = 2e-4;
/// Covers a weight that is 0 but for rounding in `f64`, as in `1 - 0.7 - 0.3`.
const ZERO_TOLERANCE: f64 = 1e-14;

/// The point at `index` in its list, moved onto the triangle if rounding left it just off.
pub(super) fn checked(index: usize, weights: [f64; 3]) -> Result<[f64; 3], AnalysisError> {
    if !weights.iter().all(|weight| weight.is_finite()) {
        return Err(AnalysisError::NonFinitePoint { index, weights });
    }
    if weights.iter().any(|&weight| weight < -NEGATIVE_TOLERANCE) {
        return Err(AnalysisError::OutsidePoint { index, weights });
    }
    let inside = weights.map(|weight| weight.max(0.0));
    let sum: f64 = inside.iter().sum();
    if (sum - 1.0).abs() > SUM_TOLERANCE {
        return Err(AnalysisError::UnnormalisedPoint { index, weights });
    }
    Ok(inside.map(|weight| weight / sum))
}

/// The weight of a point in the paper's quadrature rule (section 2.2): 1 inside the triangle, 1/2 on
/// an edge, 1/4 at a corner and 0 outside. A barycentric weight within 10⁻¹⁴ of 0 counts as 0.
///
/// ```
/// assert_eq!(triqmc::analysis::boundary_weight([0.5, 0.5, 0.0]), 0.5);
/// ```
pub fn boundary_weight(weights: [f64; 3]) -> f64 {
    let factor = |weight: f64| match weight {
        _ if weight > ZERO_TOLERANCE => 1.0,
        _ if weight >= -ZERO_TOLERANCE => 0.5,
        _ => 0.0,
    };
    weights.into_iter().map(factor).product()
}
