//! A camera's settings, and what they ask of the pass.

use bevy::prelude::*;
use triqmc::realtime::{RealtimeHits, RealtimeOptions, RealtimePlan};

const LEAST_SCALE: f32 = 0.1;

/// How emissive meshes light one camera's view. Every 3D camera has one, and it may change at any time.
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, no_auto_register)]
#[non_exhaustive]
pub struct TriqmcLighting {
    /// Off, the view has only Bevy's own lights. On by default.
    pub enabled: bool,
    /// Off, light passes through everything. On by default.
    pub shadows: bool,
    /// Off, there is only diffuse light, and the filter costs about half. On by default.
    pub specular: bool,
    /// Indirect bounces, as in `triqmc render`: up to 1,024. Zero, the default, is direct light only.
    pub bounces: u32,
    /// The share of the view's width and height at which the light is computed: from 0.1 to 1, the
    /// default. Colours and outlines stay sharp.
    pub resolution_scale: f32,
    /// Set it at a cut, and the next frame forgets all earlier ones. It then clears itself.
    pub reset: bool,
}

impl TriqmcLighting {
    /// For a camera that takes no light from emissive meshes.
    pub const OFF: Self = Self {
        enabled: false,
        shadows: true,
        specular: true,
        bounces: 0,
        resolution_scale: 1.0,
        reset: false,
    };

    /// Gives a setting that is out of range its default, with a warning.
    pub(crate) fn mend(&mut self) {
        if !(LEAST_SCALE..=1.0).contains(&self.resolution_scale) {
            let scale = std::mem::replace(&mut self.resolution_scale, 1.0);
            warn!("a `resolution_scale` of {scale} is not from {LEAST_SCALE} to 1, so it is now 1");
        }
        if let Err(error) = RealtimePlan::new(self.options(), [1, 1]) {
            self.bounces = 0;
            warn!("{error}, so `bounces` is now 0");
        }
    }

    pub(crate) fn traces_rays(&self) -> bool {
        self.shadows || self.bounces > 0
    }

    pub(crate) fn options(&self) -> RealtimeOptions {
        let mut options = RealtimeOptions::default();
        (options.emission_maps, options.compact) = (true, true);
        (options.shadows, options.specular) = (self.shadows, self.specular);
        options.hits = if self.traces_rays() { RealtimeHits::RaySet } else { RealtimeHits::None };
        // A lobe's ray stops at the first thing in its way, which would be a shadow.
        (options.lobe_samples, options.bounces) = (self.shadows, self.bounces);
        options
    }

    /// The size of the pass, for a view of this size.
    pub(crate) fn pass_size(&self, view: UVec2) -> UVec2 {
        (view.as_vec2() * self.resolution_scale).ceil().as_uvec2()
    }
}

impl Default for TriqmcLighting {
    fn default() -> Self {
        Self { enabled: true, ..Self::OFF }
    }
}
