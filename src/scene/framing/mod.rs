//! Choosing a view for a scene that has no camera.

mod bounds;

use glam::DVec3;

use super::{Camera, Scene, Triangle};
pub(super) use bounds::Bounds;

/// What the loader knows that helps to choose a view.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    /// The unit vertical.
    pub up: DVec3,
    /// In a studio: how many of the first triangles are the mesh, and the side that it is lit for.
    pub subject: Option<(usize, DVec3)>,
}

impl Default for Framing {
    fn default() -> Self {
        Self { up: DVec3::Y, subject: None }
    }
}

impl Framing {
    /// The horizontal direction `front`, turned to its right and then raised, both in degrees.
    pub(super) fn direction(&self, front: DVec3, azimuth: f64, elevation: f64) -> DVec3 {
        let (sin, cos) = elevation.to_radians().sin_cos();
        front.rotate_axis(self.up, azimuth.to_radians()) * cos + self.up * sin
    }

    /// The horizontal direction from which a mesh makes the best picture.
    pub(super) fn best_side(&self, _triangles: &[Triangle]) -> DVec3 {
        self.direction(bounds::axes(self.up).z_axis, 30.0, 0.0)
    }
}

impl Scene {
    /// Chooses a view of the scene's lit surfaces, for an image `aspect` times as wide as high.
    pub fn find_camera(&self, aspect: f64) -> Camera {
        let whole = (self.triangles.len(), bounds::axes(self.framing.up).z_axis);
        let (count, front) = self.framing.subject.unwrap_or(whole);
        let bounds = Bounds::of(&self.triangles[..count], self.framing.up);
        let look_at = self.origin + bounds.centre();
        let distance = 2.5 * bounds.radius() / aspect.clamp(0.1, 1.0);
        let eye = look_at + self.framing.direction(front, 0.0, 10.0) * distance;
        Camera { up: self.framing.up.into(), ..Camera::new(eye.into(), look_at.into()) }
    }
}
