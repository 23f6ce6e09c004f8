//! What a host chooses about the pass, and why a choice is refused.

/// The parts of the real-time pass. They are fixed when it is made, as they change its shaders.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct RealtimeOptions {
    /// The host's WGSL has `triqmc_visibility`, which traces a shadow ray. On by default.
    pub shadows: bool,
    /// The host's WGSL has `triqmc_emission_map`, which looks up a light's texture. Off by default.
    pub emission_maps: bool,
    /// Give specular light as well as diffuse. On by default; off, the filter costs about half.
    pub specular: bool,
    /// Send fewer rays to the lights that earlier frames found hidden. On by default.
    pub learning: bool,
    /// Filter the light over frames and across pixels. On by default; off, a pixel has its one sample.
    pub filter: bool,
    /// Sample the lights. On by default. Off, the pass only filters: before each frame, the host
    /// writes light of its own to the diffuse and the specular texture.
    pub sampling: bool,
    /// The most frames that the filter averages while nothing changes: from 1 to 255, and 64 by default.
    pub history: u32,
    /// The same seed gives the same frames on the same adapter.
    pub seed: u32,
    /// Textures of 8 bytes a texel where that is enough, which nearly halves the memory traffic. Off by
    /// default, and then all are `rgba32float`. On, the two results are `rgba16float`, and the light is
    /// `texel.rgb * exp2(texel.a)`.
    pub compact: bool,
    /// For debugging the filter: each result shows how long its history is, and why it was dropped, in
    /// place of its light. Off by default.
    pub show_history: bool,
    /// Where the pass gets nearest hits, which `lobe_samples` and `bounces` need. None by default.
    pub hits: RealtimeHits,
    /// Given `hits`, a smooth surface also traces a ray in a direction that its specular lobe chooses.
    /// On by default.
    pub lobe_samples: bool,
    /// Indirect bounces, up to 1,024. Zero, the default, is direct light only.
    pub bounces: u32,
    /// Bounces take white noise in place of the lattice, for the benchmark to measure what that gains.
    #[cfg(feature = "fit")]
    #[doc(hidden)]
    pub white_bounces: bool,
}

/// What finds the nearest surface along a ray.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RealtimeHits {
    /// Nothing: the pass takes light samples alone.
    #[default]
    None,
    /// The host's WGSL has that of a [`RaySet`](crate::rays::RaySet). The set must hold every lamp too,
    /// with the triangles of its mesh of lights, and its [`emitter`](crate::rays::RayMaterial::emitter).
    RaySet,
    /// The host's WGSL has `triqmc_trace`.
    Host,
}

impl Default for RealtimeOptions {
    fn default() -> Self {
        Self {
            shadows: true,
            emission_maps: false,
            specular: true,
            learning: true,
            filter: true,
            sampling: true,
            history: 64,
            seed: 0,
            compact: false,
            show_history: false,
            hits: RealtimeHits::None,
            lobe_samples: true,
            bounces: 0,
            #[cfg(feature = "fit")]
            white_bounces: false,
        }
    }
}

impl RealtimeOptions {
    pub(super) fn check(&self) -> Result<(), RealtimeError> {
        if !(1..=MAX_HISTORY).contains(&self.history) {
            Err(RealtimeError::History(self.history))
        } else if self.bounces > MAX_BOUNCES {
            Err(RealtimeError::Bounces(self.bounces))
        } else if self.bounces > 0 && (self.hits == RealtimeHits::None || !self.sampling) {
            Err(RealtimeError::NoHits)
        } else {
            Ok(())
        }
    }

    pub(super) fn samples_lobes(&self) -> bool {
        self.sampling && self.specular && self.lobe_samples && self.hits != RealtimeHits::None
    }

    /// The debug view is that of the direct layer.
    pub(super) fn has_indirect_layer(&self) -> bool {
        self.bounces > 0 && !(self.filter && self.show_history)
    }

    /// Without shadows, no light is hidden.
    pub(super) fn learns(&self) -> bool {
        self.sampling && self.shadows && self.learning
    }
}

pub(super) const MAX_SIDE: u32 = 1 << 16;
/// `history.wgsl` has 8 bits for the whole frames.
const MAX_HISTORY: u32 = 255;
const MAX_BOUNCES: u32 = 1024;

/// Why the real-time pass could not be made or resized.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RealtimeError {
    /// A side of the image is zero, or too long for the pass or for the device.
    #[error("the image size is {}x{}; each side must be from 1 to {limit}", size[0], size[1])]
    Size {
        /// Width and height.
        size: [u32; 2],
        /// The longest side allowed.
        limit: u32,
    },
    /// [`RealtimeOptions::history`] is out of range.
    #[error("the history is {0} frames, and must be from 1 to {MAX_HISTORY}")]
    History(u32),
    /// [`RealtimeOptions::bounces`] is out of range.
    #[error("{0} bounces are more than the limit of {MAX_BOUNCES}")]
    Bounces(u32),
    /// There are bounces, and no way to trace them.
    #[error("bounces need the options `sampling` and `hits`")]
    NoHits,
}
