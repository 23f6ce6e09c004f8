//! The one shape that the shaders sample: a trapezoid, of which a triangle is a special case.

use glam::DVec3;

/// The trapezoid swept by a line that starts at `corner + s * side` and runs along `direction`,
/// with a width that goes from `widths[0]` to `widths[1]` as s goes from 0 to 1.
///
/// Its front is the side that `side × direction` points to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub corner: DVec3,
    pub side: DVec3,
    /// A unit vector.
    pub direction: DVec3,
    pub widths: [f64; 2],
}

impl Piece {
    /// The point (s, t) of this piece has the barycentric weights (1 - s, s (1 - t), s t).
    pub fn triangle([a, b, c]: [DVec3; 3]) -> Self {
        let (direction, width) = (c - b).normalize_and_length();
        Self { corner: a, side: b - a, direction, widths: [0.0, width] }
    }

    pub fn normal(&self) -> DVec3 {
        self.side.cross(self.direction).normalize()
    }

    pub fn area(&self) -> f64 {
        self.side.cross(self.direction).length() * (self.widths[0] + self.widths[1]) / 2.0
    }

    pub fn corners(&self) -> [DVec3; 4] {
        let [first, last] = self.widths.map(|width| width * self.direction);
        [DVec3::ZERO, self.side, self.side + last, first].map(|offset| self.corner + offset)
    }

    /// The square of the largest distance from `point`.
    pub fn reach_squared(&self, point: DVec3) -> f64 {
        self.corners().map(|corner| corner.distance_squared(point)).into_iter().fold(0.0, f64::max)
    }

    pub fn centroid(&self) -> DVec3 {
        // The two triangles on either side of a diagonal have areas in the ratio of the widths.
        let [a, b, c, d] = self.corners();
        let [first, last] = self.widths;
        ((a + c + d) * first + (a + b + c) * last) / (3.0 * (first + last))
    }
}
