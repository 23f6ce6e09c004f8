//! From a file to a [`Scene`]: what the readers of all formats share.

mod builder;
mod duplicates;
pub(super) mod files;
mod images;
pub(super) mod limits;
mod materials;
mod polygon;
mod studio;
mod warnings;

use std::path::Path;

use glam::DVec3;

use super::error::{Result, quote};
use super::{Scene, SceneError, SceneErrorKind, formats};
pub(super) use builder::{Builder, Corner};
pub(super) use materials::{DEFAULT_COLOR, default_material, dielectric_specular};

/// Changes to make to a scene as it loads. The default makes none.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Adds a floor and three lights, sized to the mesh.
    pub studio: bool,
    /// Materials, by name, and the RGB radiance that each emits in place of the file's.
    pub emit: Vec<(String, [f32; 3])>,
    /// Makes every material Lambertian in its base colour.
    pub diffuse: bool,
    /// The scene's vertical, for the studio and for [`Scene::find_camera`]. Without it the studio
    /// takes +Y, and so does the view unless the scene's only lit floor faces +Z.
    pub up: Option<[f64; 3]>,
}

impl LoadOptions {
    fn validate(&self) -> Result<()> {
        let invalid = |reason| Err(SceneErrorKind::InvalidOption(reason));
        if self.up.is_some_and(|up| DVec3::from(up).try_normalize().is_none()) {
            return invalid("the up vector must be finite and not zero".into());
        }
        for (name, radiance) in &self.emit {
            if !radiance.iter().all(|value| (0.0..=limits::RADIANCE).contains(value)) {
                let (name, limit) = (quote(name), limits::RADIANCE);
                return invalid(format!("the radiance of {name} must be from 0 to {limit:e}"));
            }
        }
        Ok(())
    }
}

impl Scene {
    /// Reads an OBJ, glTF, GLB, PLY or STL file, and the local files that it refers to.
    ///
    /// What can be repaired or left out is, and [`Scene::warnings`] says so.
    ///
    /// ```no_run
    /// use triqmc::scene::{LoadOptions, Scene};
    ///
    /// let mut options = LoadOptions::default();
    /// options.studio = true;
    /// let scene = Scene::load("bracket.stl", &options)?;
    /// let camera = scene.camera().unwrap_or_else(|| scene.find_camera(4.0 / 3.0));
    /// # Ok::<(), triqmc::scene::SceneError>(())
    /// ```
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self, SceneError> {
        let path = path.as_ref();
        Self::build(path, options, |builder| formats::read(path, options, builder))
    }

    /// The scene that `read` describes. Errors name `path`.
    pub(super) fn build(
        path: &Path,
        options: &LoadOptions,
        read: impl FnOnce(&mut Builder) -> Result<(), SceneError>,
    ) -> Result<Self, SceneError> {
        options.validate().map_err(|kind| kind.in_file(path))?;
        let mut builder = Builder::default();
        read(&mut builder)?;
        builder.finish(options).map_err(|kind| kind.in_file(path))
    }
}
