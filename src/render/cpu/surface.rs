//! A point of a triangle as one viewer sees it: the twin of `shaders/render/surface.wgsl`.

use std::ops::Range;

use glam::{FloatExt, Vec3};

use super::bsdf::{Bsdf, grazing_share};
use super::normals;
use crate::scene::{Hit, Material, Ray, Scene, Spot};

pub(super) struct Surface<'a> {
    pub spot: Spot<'a>,
    pub position: Vec3,
    /// From the viewer.
    pub distance: f32,
    /// Where rays start and end: at `height` above the surface, on the viewer's side.
    pub origin: Vec3,
    height: f32,
    /// The plane's normal, on the viewer's side.
    pub face_normal: Vec3,
    is_front: bool,
    /// The radiance that it sends to the viewer.
    pub emission: Vec3,
    /// The share of the surface that is there to scatter by `bsdf`.
    pub opacity: f32,
    pub bsdf: Bsdf,
    /// The share of the light that goes straight on.
    pub passes: Vec3,
    pub is_glass: bool,
}

/// A ray of unit direction, and the part of it that is still ahead.
#[derive(Clone)]
pub(super) struct Leg {
    pub ray: Ray,
    pub span: Range<f32>,
}

impl<'a> Surface<'a> {
    /// What a ray along the unit `direction` finds. Only one that is `in_view` is bent by glass.
    pub fn new(scene: &'a Scene, hit: Hit, direction: Vec3, in_view: bool) -> Self {
        let spot = Spot::new(scene, &scene.triangles[hit.triangle], hit.weights);
        let (position, to_viewer) = (position_of(spot), -direction);
        let front = spot.triangle.vector_area().normalize().as_vec3();
        let is_front = front.dot(to_viewer) > 0.0;
        let face_normal = if is_front { front } else { -front };
        let height = 4e-6 * position.abs().max_element() + 1e-6 * hit.distance;
        let normal = normals::shading_normal(spot, face_normal, is_front, to_viewer);
        let opacity = spot.opacity();
        let mut surface = Self {
            spot,
            position,
            distance: hit.distance,
            origin: departure(position, face_normal, to_viewer, height),
            height,
            face_normal,
            is_front,
            emission: spot.emission(is_front),
            opacity,
            bsdf: reflection_at(spot, normal, to_viewer),
            passes: Vec3::splat(1.0 - opacity),
            is_glass: false,
        };
        surface.add_glass(in_view);
        surface
    }

    fn is_solid(&self) -> bool {
        self.spot.material.refractive_index > 1.0
    }

    fn add_glass(&mut self, in_view: bool) {
        let (material, is_solid, bsdf) = (self.spot.material, self.is_solid(), &mut self.bsdf);
        let share = material.transmission * self.spot.fraction(material.transmission_texture).x;
        self.is_glass = share * bsdf.diffuse.max_element() > 0.0;
        if !self.is_glass {
            return;
        }
        let tint = share * if is_solid { bsdf.diffuse.map(f32::sqrt) } else { bsdf.diffuse };
        bsdf.diffuse *= 1.0 - share;
        if in_view && (is_solid || bsdf.alpha > Material::MIN_ALPHA) {
            let index = material.refractive_index;
            (bsdf.transmitted, bsdf.eta) =
                (tint, if self.is_front { index } else { index.recip() });
        } else {
            let share = grazing_share(bsdf.normal.dot(bsdf.to_viewer));
            self.passes += self.opacity * tint * bsdf.passes_coat(share);
        }
    }

    /// The ray along the unit `direction`, unless the surface is in its way.
    pub fn leave(&self, direction: Vec3) -> Option<Leg> {
        let leg =
            |origin, start| Leg { ray: Ray { origin, direction }, span: start..f32::INFINITY };
        match -direction.dot(self.face_normal) {
            ..0.0 => Some(leg(self.origin, 0.0)),
            fall if self.is_glass => Some(leg(self.origin, 2.0 * self.height / fall.max(1e-20))),
            _ => {
                let lift = normals::lift_to_curve(
                    self.spot,
                    self.position,
                    self.face_normal,
                    self.is_front,
                );
                (lift.dot(self.face_normal) > self.height).then(|| leg(self.origin + lift, 0.0))
            }
        }
    }

    /// Where the ray that found the surface is clear of it.
    pub fn distance_beyond(&self) -> f32 {
        self.distance + self.height / self.bsdf.to_viewer.dot(self.face_normal).max(1e-4)
    }

    /// What absorbed the ray on its way here, given what was `known` to.
    pub fn medium_before(&self, known: Vec3) -> Vec3 {
        if self.is_solid() && !self.is_front { self.spot.material.absorption } else { known }
    }

    /// What absorbs a ray from here along `direction`.
    pub fn medium_after(&self, before: Vec3, direction: Vec3) -> Vec3 {
        match self.is_solid() && direction.dot(self.face_normal) < 0.0 {
            true if self.is_front => self.spot.material.absorption,
            true => Vec3::ZERO,
            false => before,
        }
    }
}

/// Beer and Lambert's law.
pub(super) fn unabsorbed(medium: Vec3, length: f32) -> Vec3 {
    if medium == Vec3::ZERO { Vec3::ONE } else { (-medium * length.max(0.0)).exp() }
}

/// From one corner, so that the point is on the plane even if the weights' sum is not 1.
pub(super) fn position_of(spot: Spot) -> Vec3 {
    let [a, b, c] = spot.triangle.corners.map(|corner| corner.as_dvec3());
    (a + (b - a) * f64::from(spot.weights.y) + (c - a) * f64::from(spot.weights.z)).as_vec3()
}

/// Just off the surface, and back towards the viewer so as not to cross the other wall of a corner.
fn departure(position: Vec3, face_normal: Vec3, to_viewer: Vec3, height: f32) -> Vec3 {
    let cosine = to_viewer.dot(face_normal);
    let back = height / cosine.max(0.01);
    position + back * to_viewer + (height - back * cosine) * face_normal
}

fn reflection_at(spot: Spot, normal: Vec3, to_viewer: Vec3) -> Bsdf {
    let (material, color) = (spot.material, spot.base_color());
    let map = spot.fraction(material.metallic_roughness_texture);
    let metallic = material.metallic * map.z;
    Bsdf {
        normal,
        to_viewer,
        diffuse: color * (1.0 - metallic),
        specular: material.specular.lerp(color, metallic),
        grazing: material.grazing.lerp(1.0, metallic),
        coat: [material.specular.max_element(), material.grazing],
        alpha: (material.roughness * map.y).powi(2).max(Material::MIN_ALPHA),
        transmitted: Vec3::ZERO,
        eta: 1.0,
    }
}
