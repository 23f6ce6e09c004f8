//! A shadow ray's way through see-through faces: the twin of `shaders/render/shadow.wgsl`.

use glam::Vec3;

use super::surface::{Surface, unabsorbed};
use crate::scene::{Material, Ray, Scene, Tracer};

/// A path or a shadow ray ends after it has gone through this many faces.
pub(super) const MOST_CROSSINGS: u32 = 128;

pub(super) struct Shadow {
    pub from: Vec3,
    pub to: Vec3,
    /// See-through faces up to this distance are behind the ray.
    pub start: f32,
    pub medium: Vec3,
    /// If so, glass that bends light blocks the ray.
    pub in_view: bool,
}

pub(super) struct ShadowTracer<'a> {
    scene: &'a Scene,
    tracer: &'a Tracer<'a>,
    has_see_through: bool,
}

impl<'a> ShadowTracer<'a> {
    pub fn new(scene: &'a Scene, tracer: &'a Tracer<'a>) -> Self {
        Self {
            scene,
            tracer,
            has_see_through: scene.materials.iter().any(Material::is_see_through),
        }
    }

    /// The share of the light that gets from one end to the other.
    pub fn transmittance(&self, shadow: Shadow) -> Vec3 {
        let Shadow { from, to, mut start, mut medium, in_view } = shadow;
        if self.tracer.is_blocked(from, to) {
            return Vec3::ZERO;
        }
        let (direction, length) = (to - from).normalize_and_length();
        let mut left = Vec3::ONE;
        for _ in 0..=MOST_CROSSINGS {
            let ray = Ray { origin: from, direction };
            let hit =
                self.has_see_through.then(|| self.tracer.next_see_through(ray, start..length));
            let Some(hit) = hit.flatten() else { return left * unabsorbed(medium, length - start) };
            let surface = Surface::new(self.scene, hit, direction, in_view);
            medium = surface.medium_before(medium);
            left *= surface.passes * unabsorbed(medium, hit.distance - start);
            (start, medium) = (surface.distance_beyond(), surface.medium_after(medium, direction));
        }
        Vec3::ZERO
    }
}
