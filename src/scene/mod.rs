//! Scenes, cameras and the loaders that read them from files.

mod builtin;
mod bvh;
mod camera;
mod error;
mod formats;
mod framing;
mod load;
mod material;
#[cfg(test)]
mod tests;
mod texture;
mod tracer;

use glam::{DVec3, Vec2, Vec3};

pub(crate) use bvh::{Bvh, BvhNode};
pub(crate) use camera::CameraRays;
pub use camera::{Camera, CameraError, Projection};
pub use error::{SceneError, SceneErrorKind};
pub(crate) use framing::Framing;
pub use load::LoadOptions;
pub(crate) use material::Material;
pub(crate) use texture::{Texture, Wrap};
pub(crate) use tracer::{Hit, Ray, Tracer};

/// Triangles with their materials, ready to render.
///
/// Every number in a scene is finite, every triangle has an area, and at least one emits light.
#[derive(Clone, Debug)]
pub struct Scene {
    /// The point, in the file's coordinates, that triangle corners are measured from. It lies
    /// among the triangles, so that a scene far from the file's origin keeps its precision in f32.
    pub(crate) origin: DVec3,
    pub(crate) triangles: Vec<Triangle>,
    pub(crate) materials: Vec<Material>,
    pub(crate) textures: Vec<Texture>,
    pub(crate) camera: Option<Camera>,
    pub(crate) framing: Framing,
    pub(crate) warnings: Vec<String>,
}

/// One face. Its front is the side from which the corners run counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Triangle {
    /// Relative to [`Scene::origin`].
    pub corners: [Vec3; 3],
    /// Unit shading normals, or `None` for a flat face.
    pub normals: Option<[Vec3; 3]>,
    /// Texture coordinates, with (0, 0) at the top left of the image.
    pub uvs: [Vec2; 3],
    /// An index into [`Scene::materials`].
    pub material: u32,
}

impl Triangle {
    /// The front's normal, with the triangle's area as its length.
    pub fn vector_area(&self) -> DVec3 {
        let [a, b, c] = self.corners.map(|corner| corner.as_dvec3());
        (b - a).cross(c - a) / 2.0
    }

    /// The texture coordinates at the point with these barycentric weights.
    pub fn uv_at(&self, weights: Vec3) -> Vec2 {
        self.uvs[0] * weights.x + self.uvs[1] * weights.y + self.uvs[2] * weights.z
    }
}

impl Scene {
    /// The camera that the file gives, if it has one.
    pub fn camera(&self) -> Option<Camera> {
        self.camera
    }

    /// What the loader ignored or repaired, one sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of triangles, lights included.
    pub fn triangle_count(&self) -> usize {
        self.triangles.len()
    }
}
