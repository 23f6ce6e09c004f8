//! A wgpu device, and work that runs on one.

mod device;
mod points;

pub use device::{Gpu, GpuError};
pub use points::{PointPass, PointPassError};
