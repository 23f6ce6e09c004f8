//! Sampling meshes of triangle lights in a host's own shaders.
//!
//! [`LightSet`] turns meshes and their instances into one table of plain words, and gives the WGSL
//! that reads it. With the feature `gpu`, `gpu::LightTable` keeps that table on a wgpu device, and
//! `MeshLights` does both for one mesh that stays still. `docs/embedding.md` is the guide, and
//! `docs/lights.md` describes the shader functions.

mod arena;
mod bounds;
mod cluster;
mod convex;
mod emitter;
mod error;
mod locator;
mod mesh;
mod options;
mod pack;
mod patch;
mod piece;
mod placement;
mod polygon;
mod set;
mod shell;
mod slots;
pub(crate) mod source;
mod split;
mod texture;
mod top;
mod tree;
mod triangle;

pub use error::LightError;
pub use options::LightOptions;
pub use set::{InstanceId, LightSet, MeshId};
pub use texture::{EmissionMap, Filter, Wrap};
pub use triangle::{Clearance, LightTexture, LightTriangle};

#[cfg(feature = "gpu")]
pub use crate::gpu::mesh_lights::MeshLights;
