//! What a render needs of a device.

use glam::Vec4;

use super::RenderError;
use super::schedule::{Grain, Slice};

/// One point set's samples of each pixel on one device, and the means to add to them.
pub(super) trait Film: Send {
    fn grain(&self) -> Grain;

    /// Sets each band's list, from which slices that are listed take their tiles' pixels.
    fn set_lists(&mut self, lists: Vec<Vec<u32>>);

    /// Returns the number of shadow rays traced.
    fn expose(&mut self, slice: &Slice) -> Result<u64, RenderError>;

    /// Each pixel's mean radiance and sample count, row by row.
    fn read(&self) -> Result<Vec<Vec4>, RenderError>;

    fn clear(&mut self);

    fn copy_to_texture(&self, queue: &wgpu::Queue, texture: &wgpu::Texture);
}
