//! A wgpu device, and work that runs on one.

mod device;
mod points;
pub(crate) mod table;

pub use device::{Gpu, GpuError};
pub use points::{PointPass, PointPassError};
