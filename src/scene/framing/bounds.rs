//! Upright bounding boxes, and where a camera must stand to see all of a mesh.

use glam::{DMat3, DVec3};

use crate::scene::Triangle;

/// A box whose y axis is the scene's vertical.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    axes: DMat3,
    min: DVec3,
    max: DVec3,
}

/// Right, up and front for a scene with the vertical `up`. The front is +Z where +Y is up, and -Y
/// where +Z is up, as in modelling programs.
pub fn axes(up: DVec3) -> DMat3 {
    let front = if up.z.abs() < 0.9 { DVec3::Z } else { DVec3::NEG_Y };
    let front = front.reject_from(up).normalize();
    DMat3::from_cols(up.cross(front), up, front)
}

impl Bounds {
    pub fn of<'a>(triangles: impl IntoIterator<Item = &'a Triangle>, up: DVec3) -> Self {
        let axes = axes(up);
        let to_box = axes.transpose();
        let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for corner in triangles.into_iter().flat_map(|triangle| triangle.corners) {
            let corner = to_box * corner.as_dvec3();
            (min, max) = (min.min(corner), max.max(corner));
        }
        Self { axes, min, max }
    }

    pub fn centre(&self) -> DVec3 {
        self.axes * self.min.midpoint(self.max)
    }

    pub fn radius(&self) -> f64 {
        self.min.distance(self.max) / 2.0
    }

    pub fn height(&self) -> f64 {
        self.max.y - self.min.y
    }
}
