//! The pass as plain data: its textures, its steps, and each frame's uniforms.

use super::options::MAX_SIDE;
use super::signal::{Layer, Signal};
use super::steps::steps;
use super::textures::{Image, Textures};
use super::{RealtimeError, RealtimeFormat, RealtimeOptions, RealtimeStep};

/// The twin of `TriqmcDetailFrameState` in `frame.wgsl`, padded to whole vectors.
type Uniforms = [u32; 8];

/// All that a host needs to run the real-time pass with a graphics API of its own.
///
/// Make the [`textures`](Self::textures), one uniform buffer, and a pipeline and a bind group for each
/// of the [`steps`](Self::steps). In each frame, upload [`next_frame`](Self::next_frame), and dispatch
/// the steps in order. Each view needs a plan and textures of its own.
#[derive(Clone, Debug)]
pub struct RealtimePlan {
    options: RealtimeOptions,
    size: [u32; 2],
    textures: Textures,
    /// The textures of the diffuse and the specular light.
    results: [usize; 2],
    steps: Vec<RealtimeStep>,
    frame: u32,
    /// The frames since the last reset.
    age: u32,
}

impl RealtimePlan {
    /// For an image of `size[0]` by `size[1]` pixels.
    pub fn new(options: RealtimeOptions, size: [u32; 2]) -> Result<Self, RealtimeError> {
        options.check()?;
        if !size.iter().all(|side| (1..=MAX_SIDE).contains(side)) {
            return Err(RealtimeError::Size { size, limit: MAX_SIDE });
        }
        let mut textures = Textures::new(options, size);
        let result = |signal| textures.index(Layer::Direct, Image::Result, signal);
        let results = [Signal::Diffuse, Signal::Specular].map(result);
        let bind = |step| RealtimeStep::new(&step, &options, size, &mut textures);
        let steps = steps(&options).into_iter().map(bind).collect();
        Ok(Self { options, size, textures, results, steps, frame: 0, age: 0 })
    }

    /// Changes the textures' sizes and the steps' workgroups, and [resets](Self::reset) the pass. Make
    /// the textures and the bind groups again; the pipelines stay.
    pub fn resize(&mut self, size: [u32; 2]) -> Result<(), RealtimeError> {
        *self = Self { frame: self.frame, ..Self::new(self.options, size)? };
        Ok(())
    }

    /// Makes the next frame forget all earlier ones. Call it at a cut.
    pub fn reset(&mut self) {
        self.age = 0;
    }

    /// The image's width and height.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The width and height of each texture. All are 2D, are bound both as textures and as storage
    /// textures, and start as zeros. Without [`RealtimeOptions::compact`] all are `rgba32float`.
    pub fn textures(&self) -> &[[u32; 2]] {
        &self.textures.sizes
    }

    /// The format of each of the [`textures`](Self::textures). It does not depend on the size.
    pub fn formats(&self) -> &[RealtimeFormat] {
        &self.textures.formats
    }

    /// The bytes of all the textures.
    pub fn memory(&self) -> u64 {
        let texels = self.textures().iter().map(|&[x, y]| u64::from(x) * u64::from(y));
        texels.zip(self.formats()).map(|(texels, format)| texels * format.bytes()).sum()
    }

    /// The index of the texture whose red, green and blue end as the radiance that a white Lambertian
    /// surface would reflect. Multiply it by the diffuse colour.
    pub fn diffuse(&self) -> usize {
        self.results[0]
    }

    /// The same for the specular lobe: multiply it by the reflectance at normal incidence. Without
    /// [`RealtimeOptions::specular`] it is one black texel.
    pub fn specular(&self) -> usize {
        self.results[1]
    }

    /// What to dispatch in each frame, in order.
    pub fn steps(&self) -> &[RealtimeStep] {
        &self.steps
    }

    /// The size of the uniform buffer, in bytes.
    pub fn uniform_size(&self) -> usize {
        size_of::<Uniforms>()
    }

    /// Goes on to the next frame, and returns the bytes for the uniform buffer.
    pub fn next_frame(&mut self) -> Vec<u8> {
        let Self { size: [width, height], frame, age, options, .. } = *self;
        let history = (options.history as f32).to_bits();
        let words: Uniforms = [width, height, frame, options.seed, age, history, 0, 0];
        // An age that overflows goes on from a large power of two, where an epoch of `bins.wgsl` starts.
        (self.frame, self.age) = (frame.wrapping_add(1), age.checked_add(1).unwrap_or(1 << 31));
        words.map(u32::to_le_bytes).concat()
    }
}
