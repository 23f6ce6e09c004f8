//! Sampling meshes of triangle lights, in a host's own shaders or on the CPU.
//!
//! [`LightSet`] turns meshes and their instances into one table of `u32` data, and gives the WGSL
//! that reads it. With the feature `gpu`, `gpu::LightTable` keeps that table on a wgpu device.
//! `docs/embedding.md` is the guide, `docs/lights.md` describes the shader functions, and
//! `docs/how-it-works.md` the algorithm.

mod bounds;
mod build;
mod error;
mod options;
mod query;
mod set;
pub(crate) mod source;
mod table;
mod triangle;
mod twin;

pub use build::texture::{EmissionMap, Filter, Wrap};
pub use error::LightError;
pub use options::LightOptions;
pub use set::{InstanceId, LightSet, MeshId};
pub use triangle::{Clearance, LightTexture, LightTriangle};
pub use twin::{Gloss, LightPoint, LightSample, LightSurface, MapPoint};

#[cfg(feature = "gpu")]
pub use crate::gpu::mesh_lights::MeshLights;
