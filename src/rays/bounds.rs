//! Axis-aligned boxes.

use glam::Vec3A;

/// The largest coordinate. The triangle test multiplies three of them.
pub(super) const MAX_COORDINATE: f32 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3A::MAX, max: Vec3A::MIN };

    #[inline]
    pub fn with(self, point: Vec3A) -> Self {
        self.union(Self { min: point, max: point })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub fn size(self) -> Vec3A {
        self.max - self.min
    }

    /// The largest absolute value of each coordinate.
    #[inline]
    pub fn extents(self) -> Vec3A {
        self.min.abs().max(self.max.abs())
    }

    /// In proportion to the share of all rays that enter it.
    #[inline]
    pub fn half_area(self) -> f32 {
        let [x, y, z] = self.size().to_array();
        x * y + y * z + z * x
    }

    #[inline]
    pub fn grown(self, margin: Vec3A) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    /// Grown by as much as the triangle test may round what is inside.
    #[inline]
    pub fn padded(self) -> Self {
        self.grown(4.0 * f32::EPSILON * (self.extents() + self.size().max_element()))
    }

    pub fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }
}
