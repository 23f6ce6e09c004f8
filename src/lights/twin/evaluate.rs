//! Evaluating a point that the host has kept from a sample, or has hit with a ray.

use glam::{Vec2, Vec3};

use super::Twin;
use super::gloss::{Gloss, Receiver};
use super::sample::{LightSample, light_sample};
use crate::lights::table::TRIANGLE_BITS;

/// A point that stays on its lamp, wherever the lamp goes: the twin of `TriqmcLightPoint`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LightPoint {
    /// The instance's `InstanceId::index`.
    pub instance: u32,
    /// The index of the triangle in the host's mesh.
    pub triangle: u32,
    /// The barycentrics on that triangle.
    pub weights: [f32; 3],
}

impl LightPoint {
    /// From its fields, in their order.
    pub fn new(instance: u32, triangle: u32, weights: [f32; 3]) -> Self {
        Self { instance, triangle, weights }
    }
}

impl LightSample {
    /// What to keep of the sample, to evaluate it later.
    pub fn point(&self) -> LightPoint {
        LightPoint::new(self.instance, self.triangle, self.weights)
    }
}

impl Twin<'_> {
    pub fn evaluate(
        self,
        position: Vec3,
        normal: Vec3,
        gloss: Gloss,
        point: LightPoint,
    ) -> LightSample {
        let light = self.evaluate_found(&self.glossy(position, normal, gloss), point);
        let LightPoint { instance, triangle, weights } = point;
        LightSample { instance, triangle, weights, ..light.unwrap_or_default() }
    }

    /// `None` if there is no such lamp or triangle.
    fn evaluate_found(self, receiver: &Receiver, point: LightPoint) -> Option<LightSample> {
        let instance = self.instance(point.instance)?;
        let word = self.index_word(instance.base, point.triangle)?;
        let found =
            self.find(instance.base, instance.base + (word >> TRIANGLE_BITS), point.weights.into());
        let piece = instance.to_world(found.piece);

        let probability =
            |tree, route| self.descend(&tree, receiver, Vec2::ZERO, Some(route)).probability;
        let outer = probability(self.instance_tree(receiver), self.instance_route(point.instance));
        let inner = probability(self.mesh_tree(&instance, receiver), found.route);
        let density = self.piece_pdf_area(&piece, receiver, found.st);
        let pdf_area = if found.is_lit { outer * inner * density } else { 0.0 };
        let position = instance.linear * found.position + instance.translation;
        Some(light_sample(&piece, receiver.position, position, pdf_area))
    }
}
