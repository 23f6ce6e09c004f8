//! A wgpu device, and work that runs on one.

mod device;

pub use device::{Gpu, GpuError};
