//! A wgpu device, and work that runs on one.

pub(crate) mod compute;
mod device;
mod light_table;
pub(crate) mod mesh_lights;
mod points;
mod ray_table;
mod realtime;
pub(crate) mod table;

#[cfg(feature = "render")]
pub(crate) use device::until_not_discarded;
pub use device::{Gpu, GpuError};
pub use light_table::LightTable;
pub use points::{PointPass, PointPassError};
pub use ray_table::RayTable;
pub use realtime::RealtimePass;
