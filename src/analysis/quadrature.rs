//! Integrals over a triangle in the plane or in space.

use std::array;

use super::weights::checked;
use super::{AnalysisError, Estimate, boundary_weight};
use crate::sampler::{Lattice, Sampler, SamplerError, combine, reference};

/// A triangle with an area, in `D` dimensions.
///
/// ```
/// use triqmc::analysis::Triangle;
/// use triqmc::sampler::Sampler;
///
/// let triangle = Triangle::new([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
/// let estimate = triangle.estimate(Sampler::Vdc, 256, 16, 7, |[x, y]| x * y)?;
/// assert!((estimate.value - 1.0 / 24.0).abs() < 4.0 * estimate.standard_error);
/// assert!(estimate.standard_error < 1e-4);
/// # Ok::<(), triqmc::analysis::AnalysisError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Triangle<const D: usize> {
    corners: [[f64; D]; 3],
    area: f64,
}

impl<const D: usize> Triangle<D> {
    /// The triangle with the corners A, B and C.
    ///
    /// # Errors
    ///
    /// If a coordinate or the area is not finite, or the corners lie on a line, to within rounding.
    pub fn new(corners: [[f64; D]; 3]) -> Result<Self, AnalysisError> {
        if !corners.as_flattened().iter().all(|x| x.is_finite()) {
            return Err(SamplerError::NonFiniteCorner.into());
        }
        let [a, b, c] = corners;
        let [u, v] = [b, c].map(|corner| array::from_fn::<_, D, _>(|k| corner[k] - a[k]));
        // The length of the cross product, in any dimension.
        let axes = (0..D).flat_map(|i| (0..i).map(move |j| (i, j)));
        let area = 0.5 * axes.map(|(i, j)| u[i] * v[j] - u[j] * v[i]).fold(0.0, f64::hypot);
        if !area.is_finite() {
            return Err(AnalysisError::HugeTriangle);
        }
        // Rounding the corners of a flat triangle can give it this much area.
        let size = |values: &[f64]| values.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
        if area <= 2.0 * f64::EPSILON * size(corners.as_flattened()) * size(&u).max(size(&v)) {
            return Err(SamplerError::DegenerateTriangle.into());
        }
        Ok(Self { corners, area })
    }

    /// The area.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The point with these barycentric weights.
    pub fn point(&self, weights: [f64; 3]) -> [f64; D] {
        let [a, b, c] = self.corners;
        array::from_fn(|k| a[k] + (weights[1] * (b[k] - a[k]) + weights[2] * (c[k] - a[k])))
    }

    /// The paper's rule (section 2.2): the area times the sum of `integrand` over the points, each
    /// with its [`boundary_weight`], divided by their number.
    ///
    /// # Errors
    ///
    /// If there are no points, one is not on the triangle, or the integrand is not finite.
    pub fn integrate(
        &self,
        points: impl IntoIterator<Item = [f64; 3]>,
        integrand: impl FnMut([f64; D]) -> f64,
    ) -> Result<f64, AnalysisError> {
        match self.sum(points, boundary_weight, integrand)? {
            (_, 0) => Err(AnalysisError::NoPoints),
            (sum, count) => Ok(self.area * (sum / count as f64)),
        }
    }

    /// As [`integrate`](Self::integrate) over a lattice's points, but divided by its target. That is
    /// what makes a shifted lattice unbiased, as its number of points is random.
    ///
    /// # Errors
    ///
    /// If the integrand is not finite.
    pub fn integrate_lattice(
        &self,
        lattice: Lattice,
        integrand: impl FnMut([f64; D]) -> f64,
    ) -> Result<f64, AnalysisError> {
        let (sum, _) = self.sum(reference::lattice(lattice), boundary_weight, integrand)?;
        Ok(self.area * (sum / f64::from(lattice.target())))
    }

    /// An unbiased integral with a standard error, from independent randomisations of `count` points.
    ///
    /// # Errors
    ///
    /// If `count` is out of range, there are fewer than 2 randomisations, or the integrand is not
    /// finite.
    pub fn estimate(
        &self,
        sampler: Sampler,
        count: u32,
        randomisations: u32,
        seed: u32,
        mut integrand: impl FnMut([f64; D]) -> f64,
    ) -> Result<Estimate, AnalysisError> {
        if randomisations < 2 {
            return Err(AnalysisError::TooFewRandomisations(randomisations));
        }
        let randomised = |number| {
            let points = sampler.points(count, Some(combine(seed, number)))?;
            // A random point is on an edge only by rounding, and stands for the inside.
            let (sum, _) = self.sum(points, |_| 1.0, &mut integrand)?;
            Ok(self.area * (sum / f64::from(count)))
        };
        let values: Result<Vec<f64>, AnalysisError> = (0..randomisations).map(randomised).collect();
        Ok(Estimate::from_values(&values?))
    }

    /// The weighted sum, and the number of points.
    fn sum(
        &self,
        points: impl IntoIterator<Item = [f64; 3]>,
        weigh: impl Fn([f64; 3]) -> f64,
        mut integrand: impl FnMut([f64; D]) -> f64,
    ) -> Result<(f64, usize), AnalysisError> {
        points.into_iter().try_fold((0.0, 0), |(sum, index), weights| {
            let weights = checked(index, weights)?;
            let value = integrand(self.point(weights));
            if !value.is_finite() {
                return Err(AnalysisError::NonFiniteIntegrand { value, weights });
            }
            Ok((sum + weigh(weights) * value, index + 1))
        })
    }
}

/// A van der Corput rule that takes more points without repeating the work on those that it has.
///
/// ```
/// use triqmc::analysis::{Triangle, VdcRule};
///
/// let triangle = Triangle::new([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])?;
/// let mut rule = VdcRule::new(triangle, None, |[x, y]| x * y);
/// let coarse = rule.extend(64)?;
/// let fine = rule.extend(192)?;
/// assert_eq!(rule.count(), 256);
/// assert!((fine - 1.0 / 24.0).abs() < (coarse - 1.0 / 24.0).abs());
/// # Ok::<(), triqmc::analysis::AnalysisError>(())
/// ```
#[derive(Clone, Debug)]
pub struct VdcRule<const D: usize, F> {
    triangle: Triangle<D>,
    seed: Option<u32>,
    integrand: F,
    sum: f64,
    count: u32,
}

impl<const D: usize, F: FnMut([f64; D]) -> f64> VdcRule<D, F> {
    /// A rule with no points yet. With a seed, they will have nested scrambling.
    pub fn new(triangle: Triangle<D>, seed: Option<u32>, integrand: F) -> Self {
        Self { triangle, seed, integrand, sum: 0.0, count: 0 }
    }

    /// Takes the next `more` points, and returns the integral from all so far. It is most accurate
    /// when they number a power of 4.
    ///
    /// # Errors
    ///
    /// If there would be no points or more than `u32::MAX`, or the integrand is not finite. The rule
    /// then stays as it was.
    pub fn extend(&mut self, more: u32) -> Result<f64, AnalysisError> {
        let count = match self.count.checked_add(more) {
            None => return Err(AnalysisError::TooManyPoints { limit: u32::MAX.into() }),
            Some(0) => return Err(AnalysisError::NoPoints),
            Some(count) => count,
        };
        let points = (self.count..count).map(|i| Sampler::Vdc.wide_point(i, count, self.seed));
        self.sum += self.triangle.sum(points, |_| 1.0, &mut self.integrand)?.0;
        self.count = count;
        Ok(self.triangle.area * (self.sum / f64::from(count)))
    }

    /// The number of points so far.
    pub fn count(&self) -> u32 {
        self.count
    }
}
