//! Point, spot and directional lights: the twin of `shaders/render/punctual.wgsl`.

use glam::Vec3;

/// A directional light stands this far from whatever it lights, which is outside any scene.
const SUN_DISTANCE: f32 = 1e10;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PunctualLight {
    /// Relative to the scene's origin, or `None` for a directional light.
    pub position: Option<Vec3>,
    /// The unit direction in which it shines.
    pub axis: Vec3,
    /// Radiance times area. For a directional light, irradiance.
    pub intensity: Vec3,
    /// The intensity is scaled by the square of `cone[0] * cosine + cone[1]`, within [0, 1].
    pub cone: [f32; 2],
    /// One over the distance at which it has faded out, or zero.
    pub inverse_range: f32,
}

impl PunctualLight {
    /// Where a receiver sees the light, and the irradiance if it faces that way.
    pub fn seen_from(&self, receiver: Vec3) -> (Vec3, Vec3) {
        let Some(position) = self.position else {
            return (receiver - SUN_DISTANCE * self.axis, self.intensity);
        };
        let distance = position.distance(receiver).max(1e-10);
        let cosine = self.axis.dot(receiver - position) / distance;
        let in_cone = (self.cone[0] * cosine + self.cone[1]).clamp(0.0, 1.0).powi(2);
        let in_range = 1.0 - (distance * self.inverse_range).min(1.0).powi(4);
        (position, self.intensity * (in_cone * in_range / (distance * distance)))
    }
}
