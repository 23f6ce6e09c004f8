//! Low-noise sampling of triangle lights for wgpu, in Rust and WGSL.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

pub mod analysis;
#[cfg(feature = "gpu")]
pub mod gpu;
#[cfg(feature = "gpu")]
pub mod lights;
#[cfg(feature = "render")]
pub mod render;
pub mod sampler;
#[cfg(feature = "render")]
pub mod scene;
