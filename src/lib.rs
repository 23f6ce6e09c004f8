//! Low-noise sampling of triangle lights for wgpu, in Rust and WGSL.
//!
//! It builds on Basu and Owen's *Low discrepancy constructions in the triangle* (2014). Every
//! sampler is a pure function of an index and a seed, with a twin in each language.
//!
//! ```
//! use triqmc::sampler::{self, Sampler};
//!
//! // Barycentric weights of point 5 of 64, for the pixel at (10, 20).
//! let [a, b, c] = Sampler::Vdc.point(5, 64, sampler::pixel_seed([10, 20], 0));
//! assert!((a + b + c - 1.0).abs() < 1e-6);
//! // The same function for a shader is `triqmc_point`.
//! assert!(sampler::WGSL.contains("fn triqmc_point("));
//! ```
//!
//! | Module | Feature | What it has |
//! |---|---|---|
//! | [`sampler`] | always | Points on a triangle, and the WGSL library |
//! | [`analysis`] | always | Exact discrepancies, and quadrature with error bars |
//! | [`lights`] | always | A sampler for meshes of lights that may move, as plain data and WGSL |
//! | [`rays`] | always | Shadow rays and nearest hits among meshes that may move, as plain data and WGSL |
//! | [`realtime`] | always | A pass that turns one shadow ray a pixel into a clean frame, as WGSL and plain data |
//! | `gpu` | `gpu` | That data, that pass, and buffers of points, on your wgpu device |
//! | `scene`, `render` | `render` | Scene loaders, a GPU path tracer and its CPU reference |
//!
//! The default features add the `triqmc` command. With `default-features = false` the crate does
//! not depend on wgpu.

#![warn(missing_docs)]
#![deny(unsafe_code)]
#![cfg_attr(not(feature = "ray-query"), forbid(unsafe_code))]

pub mod analysis;
#[cfg(feature = "gpu")]
pub mod gpu;
pub mod lights;
pub mod rays;
pub mod realtime;
#[cfg(feature = "render")]
pub mod render;
pub mod sampler;
#[cfg(feature = "render")]
pub mod scene;
mod store;
