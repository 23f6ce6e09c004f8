//! A wgpu device, and work that runs on one.

pub(crate) mod compute;
mod device;
mod light_table;
pub(crate) mod mesh_lights;
mod points;
mod ray_table;
mod realtime;
pub(crate) mod table;

pub use device::{Gpu, GpuError};
#[cfg(feature = "render")]
pub(crate) use device::{discarded, until_not_discarded};
pub use light_table::LightTable;
pub use points::{PointPass, PointPassError};
pub use ray_table::RayTable;
pub use realtime::RealtimePass;
