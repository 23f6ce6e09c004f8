//! The angle through which the lattice is rotated.

use std::f64::consts::PI;

use super::SamplerError;

/// An anticlockwise rotation of the lattice. The default is the paper's 3π/8, whose tangent is 1 + √2.
///
/// The paper proves a discrepancy of O(log(N) / N) where the tangent is a quadratic irrational. Any
/// other angle works too, but its points may line up with an edge and leave wide strips empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    radians: f64,
    proven: bool,
}

impl Angle {
    /// The angle in (0, π) whose tangent is (`a` + `b`√`c`) / `d`.
    ///
    /// # Errors
    ///
    /// If that is no quadratic irrational: `b` or `d` is 0, or `c` is negative or a square.
    ///
    /// ```
    /// use triqmc::sampler::Angle;
    ///
    /// let golden = Angle::from_quadratic_irrational(1, 1, 5, 2)?;
    /// assert!((golden.radians().tan() - 1.618).abs() < 1e-3);
    /// assert!(Angle::from_quadratic_irrational(1, 1, 4, 2).is_err());
    /// # Ok::<(), triqmc::sampler::SamplerError>(())
    /// ```
    pub fn from_quadratic_irrational(a: i32, b: i32, c: i32, d: i32) -> Result<Self, SamplerError> {
        let fault = match c.checked_isqrt() {
            _ if d == 0 => Some("d is 0"),
            _ if b == 0 => Some("b is 0"),
            None => Some("c is negative"),
            Some(root) => (root * root == c).then_some("c is a perfect square"),
        };
        if let Some(reason) = fault {
            return Err(SamplerError::NotQuadraticIrrational { a, b, c, d, reason });
        }
        let tangent = (f64::from(a) + f64::from(b) * f64::from(c).sqrt()) / f64::from(d);
        Ok(Self { radians: tangent.atan().rem_euclid(PI), proven: true })
    }

    /// Any angle.
    ///
    /// # Errors
    ///
    /// If it is infinite or NaN.
    pub fn from_radians(radians: f64) -> Result<Self, SamplerError> {
        if !radians.is_finite() {
            return Err(SamplerError::Angle(radians));
        }
        // The multiples of π/8 and π/12 that are not multiples of π/4 have the tangents ±1 ± √2,
        // ±2 ± √3, ±1/√3 and ±√3.
        let steps = radians.rem_euclid(PI) * 24.0 / PI;
        let proven = (steps - steps.round()).abs() < 1e-11
            && matches!(steps.round() as u32 % 6, 2..=4)
            && radians.abs() < 1e3;
        Ok(Self { radians, proven })
    }

    /// The angle in radians.
    pub fn radians(self) -> f64 {
        self.radians
    }

    /// Its cosine and sine: the `direction` of `triqmc_lattice_begin`.
    pub fn direction(self) -> [f32; 2] {
        [self.radians.cos() as f32, self.radians.sin() as f32]
    }

    /// Whether the tangent is known to be a quadratic irrational, so that the paper's bound holds.
    pub fn has_discrepancy_bound(self) -> bool {
        self.proven
    }
}

impl Default for Angle {
    fn default() -> Self {
        Self { radians: 3.0 * PI / 8.0, proven: true }
    }
}
