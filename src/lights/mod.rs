//! Sampling a mesh of triangle lights in a host's own shaders.
//!
//! [`MeshLights`] turns triangles and radiances into one table on the host's device, and gives
//! the WGSL that reads it. `docs/embedding.md` is the guide.

mod cluster;
mod emitter;
mod pack;
mod patch;
mod piece;
mod polygon;
mod shell;
mod split;
mod tree;

use crate::gpu::{GpuError, table};

const WGSL: &str = concat!(
    include_str!("../../shaders/lights/table.wgsl"),
    include_str!("../../shaders/lights/tree.wgsl"),
    include_str!("../../shaders/lights/warp.wgsl"),
    include_str!("../../shaders/lights/piece.wgsl"),
    include_str!("../../shaders/lights/mesh_lights.wgsl"),
);

/// Squared distances of this size still fit in f32.
const MAX_COORDINATE: f32 = 1e15;

/// One of the host's triangles. It emits from the side where its corners run counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LightTriangle {
    /// In the space that the host's shaders work in.
    pub corners: [[f32; 3]; 3],
    /// Linear RGB. A triangle with no radiance or no area is never sampled.
    pub radiance: [f32; 3],
    /// Whether the back emits too.
    pub emits_both_sides: bool,
    /// If the host multiplies `radiance` by a texture, the texture's mean over this triangle.
    ///
    /// It only steers how often the triangle is chosen, so any positive estimate is unbiased.
    pub texture_mean: Option<f32>,
    /// Space in front of the triangle that the host knows to be empty. Samples carry it back, so
    /// that a shadow ray can stop that much short of the light.
    pub clearance: Clearance,
}

/// A promise that nothing blocks the first stretch of the rays that leave a light's front.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Clearance {
    /// The length of that stretch.
    pub distance: f32,
    /// The promise is for rays whose cosine with the light's normal is at least this. On a concave
    /// lamp only grazing rays meet the lamp itself.
    pub least_cosine: f32,
}

impl Clearance {
    /// What holds for two lights in one plane.
    fn common(self, other: Self) -> Self {
        let least_cosine = self.least_cosine.max(other.least_cosine);
        Self { distance: self.distance.min(other.distance), least_cosine }
    }
}

impl LightTriangle {
    /// An untextured light that emits from its front.
    pub fn new(corners: [[f32; 3]; 3], radiance: [f32; 3]) -> Self {
        Self {
            corners,
            radiance,
            emits_both_sides: false,
            texture_mean: None,
            clearance: Clearance::default(),
        }
    }

    fn validate(&self, triangle: usize) -> Result<(), LightError> {
        if !self.corners.as_flattened().iter().all(|x| x.abs() < MAX_COORDINATE) {
            return Err(LightError::Corner { triangle });
        }
        let clearance = [&self.clearance.distance, &self.clearance.least_cosine];
        let mut factors = self.radiance.iter().chain(&self.texture_mean).chain(clearance);
        if !factors.all(|x| x.is_finite() && *x >= 0.0) {
            return Err(LightError::Radiance { triangle });
        }
        Ok(())
    }
}

/// The techniques that lower the noise. All are on by default, and every choice is unbiased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LightOptions {
    /// Sample each flat convex patch of equal radiance as one shape, however it is tessellated.
    pub merge_patches: bool,
    /// Group lights that are close in space, and split both coordinates of a sample among them.
    /// Otherwise its first coordinate chooses among the lights in the order given.
    pub spatial_order: bool,
    /// Choose lights by distance and orientation as well as by power.
    pub weigh_lights: bool,
    /// Place points on a light nearly in proportion to projected solid angle, not by area.
    pub solid_angle: bool,
    /// Map the square to a triangle with Heitz's low-distortion map, not the square-root map.
    pub low_distortion_map: bool,
}

impl Default for LightOptions {
    fn default() -> Self {
        Self {
            merge_patches: true,
            spatial_order: true,
            weigh_lights: true,
            solid_angle: true,
            low_distortion_map: true,
        }
    }
}

/// Why triangles cannot be sampled as lights.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LightError {
    /// A corner is NaN, infinite or too large.
    #[error("triangle {triangle} has a coordinate that is not a finite number below 1e15")]
    Corner {
        /// The triangle's index.
        triangle: usize,
    },
    /// A radiance, texture mean or clearance is NaN, infinite or negative.
    #[error(
        "triangle {triangle} has a radiance, texture mean or clearance that is negative or not finite"
    )]
    Radiance {
        /// The triangle's index.
        triangle: usize,
    },
    /// No triangle has both radiance and area.
    #[error("no triangle has both a radiance and an area")]
    NoLight,
    /// The table does not fit on the device.
    #[error(transparent)]
    Gpu(#[from] GpuError),
}

/// A mesh of lights on a device, for the WGSL functions `triqmc_sample_lights` and
/// `triqmc_lights_pdf_solid_angle`.
///
/// It takes one binding, a read-only storage texture, and no storage buffer. To move or change
/// the lights, build a new one and bind that: the pipeline stays as it is.
#[derive(Clone, Debug)]
pub struct MeshLights {
    table: wgpu::TextureView,
    options: LightOptions,
    pieces: usize,
}

impl MeshLights {
    /// The type of the binding, for a host that writes its own bind group layout.
    pub const BINDING_TYPE: wgpu::BindingType = table::BINDING;

    /// Builds the lights, and queues their upload.
    ///
    /// The shaders know a triangle by its position in `triangles`. Dark triangles cost four bytes
    /// each, so a host can pass its whole mesh and keep its own indices.
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        triangles: impl IntoIterator<Item = LightTriangle>,
        options: LightOptions,
    ) -> Result<Self, LightError> {
        let mut emitters = Vec::new();
        let mut count = 0;
        for triangle in triangles {
            triangle.validate(count)?;
            emitters.extend(emitter::Emitter::new(count as u32, &triangle));
            count += 1;
        }
        if emitters.is_empty() {
            return Err(LightError::NoLight);
        }
        shell::mark(&mut emitters);
        let patches = patch::find(&emitters, options.merge_patches);
        let tree = tree::Tree::new(&patches, options.spatial_order);
        let entries = pack::entries(&tree, &patches, count);
        let table = table::upload(device, queue, "the light table", entries)?;
        let pieces = patches.iter().map(|patch| patch.pieces.len()).sum();
        Ok(Self { table, options, pieces })
    }

    /// What to bind at the group and binding given to [`wgsl`](Self::wgsl).
    pub fn binding(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureView(&self.table)
    }

    /// The WGSL to put in front of the host's shader. It includes [`sampler::WGSL`].
    ///
    /// The text depends on the options, and not on the triangles.
    ///
    /// [`sampler::WGSL`]: crate::sampler::WGSL
    pub fn wgsl(&self, group: u32, binding: u32) -> String {
        self.source(group, binding, true)
    }

    /// Like [`wgsl`](Self::wgsl), but only for these very triangles, and faster for a single light.
    pub fn specialised_wgsl(&self, group: u32, binding: u32) -> String {
        self.source(group, binding, self.pieces > 1)
    }

    fn source(&self, group: u32, binding: u32, many_pieces: bool) -> String {
        let switches = [
            ("MANY_PIECES", many_pieces),
            ("WEIGH_CLUSTERS", self.options.weigh_lights),
            ("SOLID_ANGLE", self.options.solid_angle),
            ("HEITZ_MAP", self.options.low_distortion_map),
        ];
        let switches = switches.map(|(name, on)| format!("const TRIQMC_DETAIL_{name} = {on};\n"));
        let table = "var triqmc_light_table: texture_storage_2d<rgba32uint, read>;";
        let library = crate::sampler::WGSL;
        format!(
            "{library}\n@group({group}) @binding({binding}) {table}\n{}{WGSL}",
            switches.concat()
        )
    }
}
