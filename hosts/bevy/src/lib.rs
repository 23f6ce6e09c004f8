//! Emissive meshes light a Bevy scene, through triqmc's real-time pass. `docs/bevy.md` is the guide.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use triqmc_bevy::TriqmcPlugin;
//!
//! App::new().add_plugins((DefaultPlugins, TriqmcPlugin::default())).run();
//! ```

mod cameras;
mod maps;
mod materials;
mod pass;
mod pipelines;
mod scene;
mod settings;
mod tables;

use bevy::prelude::*;
use bevy::render::RenderApp;
pub use scene::TriqmcEmitter;
pub use settings::TriqmcLighting;

/// Lights [`StandardMaterial`]s by every mesh whose material is emissive, with ray-traced shadows.
///
/// It needs Bevy's G-buffer, so it gives all 3D cameras a deferred prepass, and turns their MSAA off.
/// Its methods set the [`TriqmcLighting`] of the cameras that are spawned without one.
#[derive(Clone, Copy, Debug, Default)]
pub struct TriqmcPlugin {
    lighting: TriqmcLighting,
}

impl TriqmcPlugin {
    /// Lets light through everything, which is quicker.
    pub fn without_shadows(mut self) -> Self {
        self.lighting.shadows = false;
        self
    }

    /// Gives diffuse light alone, which about halves the cost of the filter. Metals then stay dark.
    pub fn without_specular(mut self) -> Self {
        self.lighting.specular = false;
        self
    }

    /// Adds this many bounces of indirect light, as `triqmc render --bounces` does.
    pub fn with_bounces(mut self, bounces: u32) -> Self {
        self.lighting.bounces = bounces;
        self
    }

    /// Has no effect, since shadows are traced against the meshes themselves.
    pub fn with_thickness(self, _thickness: f32) -> Self {
        self
    }
}

impl Plugin for TriqmcPlugin {
    fn build(&self, app: &mut App) {
        cameras::register(app, self.lighting);
        scene::register(app);
    }

    // By now the renderer's plugins are built, whichever came first in the list.
    fn finish(&self, app: &mut App) {
        if let Some(images) = app.get_added_plugins::<ImagePlugin>().first() {
            app.insert_resource(scene::DefaultSampler(images.default_sampler.clone()));
        }
        if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
            materials::register(render_app);
            pipelines::register(render_app);
            tables::register(render_app);
            maps::register(render_app);
            pass::register(render_app);
        }
    }
}
