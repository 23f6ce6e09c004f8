//! A real-time pass: clean light from a whole [`LightSet`], with one shadow ray a pixel.
//!
//! The host's WGSL gives each pixel's surface, and traces a ray. The pass samples the lights, learns
//! which of them are hidden, and filters the result over frames and across pixels. Given nearest hits, it
//! adds reflections and bounced light. This module has it as WGSL and plain data,
//! for any API; with the feature `gpu`, `gpu::RealtimePass` runs it on a wgpu device.
//! `docs/realtime.md` is the guide.
//!
//! ```
//! use triqmc::realtime::{RealtimeOptions, RealtimePlan};
//!
//! let mut plan = RealtimePlan::new(RealtimeOptions::default(), [1280, 720])?;
//! assert_eq!(plan.textures()[plan.diffuse()], [1280, 720]);
//! for step in plan.steps() {
//!     assert!(step.wgsl(0).contains(step.entry_point));
//! }
//! let uniform_bytes = plan.next_frame();
//! assert_eq!(uniform_bytes.len(), plan.uniform_size());
//! # Ok::<(), triqmc::realtime::RealtimeError>(())
//! ```
//!
//! [`LightSet`]: crate::lights::LightSet

mod options;
mod plan;
mod shader;
mod signal;
mod steps;
mod textures;

pub use options::{RealtimeError, RealtimeHits, RealtimeOptions};
pub use plan::RealtimePlan;
pub use shader::RealtimeStep;
pub use textures::RealtimeFormat;
