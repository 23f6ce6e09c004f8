//! A render in progress.

use std::time::Instant;

use glam::{DVec4, Vec4};

use super::schedule::{Grain, Schedule, Slice};
use super::{Image, RenderError, RenderOptions};

/// The pixels of one pass on one device, and the means to add samples to them.
pub(super) trait Film: Send {
    fn grain(&self) -> Grain;

    /// Returns the number of shadow rays traced.
    fn expose(&mut self, slice: &Slice) -> Result<u64, RenderError>;

    /// Each pixel's mean radiance and sample count, row by row.
    fn read(&self) -> Result<Vec<Vec4>, RenderError>;

    fn clear(&mut self);

    fn copy_to_texture(&self, queue: &wgpu::Queue, texture: &wgpu::Texture);
}

/// An image that is refined a step at a time, and is unbiased after every step.
pub struct Render {
    film: Box<dyn Film>,
    size: [u32; 2],
    schedule: Schedule,
    /// Each pixel's sum of radiance and sample count over the passes before the film's. In f64,
    /// which no sample count can stall.
    earlier_passes: Vec<DVec4>,
    shadow_rays: u64,
}

impl Render {
    /// The most samples that a pixel takes from one point set. Longer renders average several.
    pub const PASS_SAMPLES: u32 = 16_384;

    pub(super) fn new(film: Box<dyn Film>, options: &RenderOptions) -> Self {
        let schedule = Schedule::new(options, film.grain());
        Self { film, size: options.size, schedule, earlier_passes: Vec::new(), shadow_rays: 0 }
    }

    /// Works for about 40 ms, or for up to 200 where the device needs that to be kept busy.
    pub fn step(&mut self) -> Result<(), RenderError> {
        if self.is_done() {
            return Ok(());
        }
        if self.schedule.is_between_passes() {
            let sums = self.sums()?.collect();
            self.earlier_passes = sums;
            self.film.clear();
        }
        let (slice, start) = (self.schedule.slice(), Instant::now());
        self.shadow_rays += self.film.expose(&slice)?;
        self.schedule.finish(&slice, start.elapsed());
        Ok(())
    }

    /// Whether every pixel has all its samples.
    pub fn is_done(&self) -> bool {
        self.schedule.is_done()
    }

    /// The share of the samples that has been taken, from 0 to 1.
    pub fn progress(&self) -> f64 {
        self.schedule.progress()
    }

    /// The samples that every pixel has. While this is zero, some pixels are still black.
    pub fn samples(&self) -> u32 {
        self.schedule.samples()
    }

    /// The shadow rays traced so far, in all pixels and at all bounces.
    pub fn shadow_rays(&self) -> u64 {
        self.shadow_rays
    }

    /// The image so far: each pixel is the mean of the samples that it has.
    pub fn image(&self) -> Result<Image, RenderError> {
        let mean = |sum: DVec4| (sum.truncate() / sum.w.max(1.0)).as_vec3().to_array();
        Image::new(self.size, self.sums()?.map(mean).collect()).map_err(|_| RenderError::Overflow)
    }

    /// Copies the current pass to a texture, on the GPU without a read-back.
    ///
    /// That is the image so far if the render has at most [`PASS_SAMPLES`](Self::PASS_SAMPLES).
    /// Alpha is the pixel's sample count. `texture` must be `Rgba32Float` with `COPY_DST` usage, at
    /// least as large as the image, and on the device of `queue` and of a GPU renderer.
    pub fn copy_to_texture(&self, queue: &wgpu::Queue, texture: &wgpu::Texture) {
        self.film.copy_to_texture(queue, texture);
    }

    fn sums(&self) -> Result<impl Iterator<Item = DVec4>, RenderError> {
        let earlier = self.earlier_passes.iter().chain(std::iter::repeat(&DVec4::ZERO));
        let sum = |(pixel, earlier): (Vec4, &DVec4)| {
            pixel.with_w(1.0).as_dvec4() * f64::from(pixel.w) + *earlier
        };
        Ok(self.film.read()?.into_iter().zip(earlier).map(sum))
    }
}
