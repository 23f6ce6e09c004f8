//! Van der Corput points on a spherical triangle (Basu and Owen, section 6).

use glam::DVec3;

use super::triangle::finite;
use super::{SamplerError, scramble_base4};

/// A triangle on the unit sphere, whose sides are the shorter arcs between its corners.
///
/// It is subdivided as in the plane, with each midpoint projected back to the sphere. The cells
/// differ in area, so each point has a weight.
///
/// ```
/// use triqmc::sampler::SphericalTriangle;
///
/// let octant = SphericalTriangle::new([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]])?;
/// let points = (0..1024).map(|index| octant.vdc_scrambled(index, 7));
/// let cosine: f32 = points.map(|point| point.weight * point.direction[2] / 1024.0).sum();
/// assert!((cosine - std::f32::consts::FRAC_PI_4).abs() < 2e-3);
/// # Ok::<(), triqmc::sampler::SamplerError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SphericalTriangle {
    corners: [DVec3; 3],
    /// The size of the corners' determinant.
    volume: f64,
}

/// A weighted point of a [`SphericalTriangle`]. Twin of `TriqmcSphericalPoint`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SphericalPoint {
    /// A unit vector.
    pub direction: [f32; 3],
    /// In steradians: 4¹⁶ times the area of the point's cell. The mean of `weight * f(direction)`
    /// estimates the integral of `f`.
    pub weight: f32,
}

impl SphericalTriangle {
    /// The triangle between three vectors from the sphere's centre, of any lengths.
    ///
    /// # Errors
    ///
    /// If a corner is not finite, or the vectors lie in one plane.
    pub fn new(corners: [[f32; 3]; 3]) -> Result<Self, SamplerError> {
        let [a, b, c] = finite(corners)?.map(|corner| corner.as_dvec3().normalize_or_zero());
        let volume = a.dot((b - a).cross(c - a)).abs();
        // No more than the rounding in normalising corners that do lie in one plane.
        if volume <= 8.0 * f64::EPSILON * a.distance(b).max(a.distance(c)) {
            return Err(SamplerError::DegenerateTriangle);
        }
        Ok(Self { corners: [a, b, c], volume })
    }

    /// The area in steradians, by Van Oosterom and Strackee's formula.
    pub fn solid_angle(&self) -> f32 {
        let [a, b, c] = self.corners;
        (2.0 * self.volume.atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))) as f32
    }

    /// Point `index`, for any index. Twin of `triqmc_spherical_vdc`.
    pub fn vdc(&self, index: u32) -> SphericalPoint {
        let mut cell = self.corners;
        // A tiny cell's area is half its corners' determinant, which would be lost to cancellation.
        // But each split only divides the determinant by its midpoints' lengths.
        let mut weight = 0.5 * self.volume;
        for place in (0..32).step_by(2) {
            let [a, b, c] = cell;
            let flat = match (index >> place) as usize & 3 {
                0 => [b.midpoint(c), a.midpoint(c), a.midpoint(b)],
                digit => cell.map(|corner| corner.midpoint(cell[digit - 1])),
            };
            weight /= flat.iter().map(|corner| corner.length()).product::<f64>();
            cell = flat.map(DVec3::normalize);
        }
        let direction = (cell[0] + cell[1] + cell[2]).normalize();
        SphericalPoint { direction: direction.as_vec3().into(), weight: weight as f32 }
    }

    /// With nested scrambling, which makes the weighted mean over any indices unbiased. Twin of
    /// `triqmc_spherical_vdc_scrambled`.
    pub fn vdc_scrambled(&self, index: u32, seed: u32) -> SphericalPoint {
        self.vdc(scramble_base4(index, seed))
    }
}
