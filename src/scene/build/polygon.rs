//! Splitting polygons into triangles.

use earcut::Earcut;
use glam::{DVec2, DVec3};

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub struct Triangulator {
    points: Vec<DVec3>,
    /// The polygon's corners, in the order of [`Self::points`].
    order: Vec<usize>,
    flat: Vec<DVec2>,
    earcut: Earcut<f64>,
    indices: Vec<usize>,
}

impl Triangulator {
    /// At least one triangle, as indices into an `outline` of three points or more, wound as it is.
    pub fn split(&mut self, outline: impl Iterator<Item = DVec3>) -> &[[usize; 3]] {
        self.points.clear();
        self.points.extend(outline);
        if self.points.len() == 3 {
            return &[[0, 1, 2]];
        }
        let reversed = self.reorder();
        self.project();
        self.indices.clear();
        if !self.is_fan() {
            let points = self.flat.iter().map(DVec2::to_array);
            self.earcut.earcut(points, &[], &mut self.indices);
        }
        // An outline with no area also gets a fan, whose triangles are later counted as dropped.
        if self.indices.is_empty() {
            self.indices.extend((2..self.points.len()).flat_map(|last| [0, last - 1, last]));
        }
        let (triangles, _) = self.indices.as_chunks_mut::<3>();
        for triangle in triangles.iter_mut() {
            let [a, b, c] = triangle.map(|index| self.flat[index]);
            if ((b - a).perp_dot(c - a) < 0.0) != reversed {
                triangle.swap(1, 2);
            }
            *triangle = triangle.map(|index| self.order[index]);
        }
        triangles
    }

    /// Starts at the least corner and heads for its lesser neighbour, so that copies of a polygon
    /// give the same triangles however each was written, and are found to be duplicates. Returns
    /// whether that runs against the file's order.
    fn reorder(&mut self) -> bool {
        let count = self.points.len();
        self.order.clear();
        self.order.extend(0..count);
        // The diagonal decides a warped quad's shape, and by custom starts at the first corner.
        if count == 4 {
            return false;
        }
        let key = |index: usize| self.points[index % count].to_array();
        let first = (1..count).fold(0, |least, i| if key(i) < key(least) { i } else { least });
        let reversed = key(first + count - 1) < key(first + 1);
        self.order.rotate_left(first);
        self.points.rotate_left(first);
        if reversed {
            self.order[1..].reverse();
            self.points[1..].reverse();
        }
        reversed
    }

    /// Drops the axis nearest to Newell's normal, and leaves the outline counter-clockwise.
    fn project(&mut self) {
        let first = self.points[0];
        let fan = self.points.windows(2).map(|edge| (edge[0] - first).cross(edge[1] - first));
        let normal: DVec3 = fan.sum();
        let axis = normal.abs().max_position();
        let flatten =
            |p: DVec3| DVec2::new(p[(axis + 1) % 3], p[(axis + 2) % 3] * normal[axis].signum());
        self.flat.clear();
        self.flat.extend(self.points.iter().map(|&point| flatten(point - first)));
    }

    /// Whether the first corner sees every edge from inside, as it does in a convex polygon.
    fn is_fan(&self) -> bool {
        // Coordinates that overflow are past the scene's limits, and must not reach earcut.
        let overflows = self.flat.iter().any(|point| !point.length_squared().is_finite());
        overflows || self.flat[1..].windows(2).all(|edge| edge[0].perp_dot(edge[1]) > 0.0)
    }
}
