//! What the caller asks of a load.

use glam::DVec3;

use super::error::{Result, quote};
use super::{SceneErrorKind, limits};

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
    /// The scene's vertical, for the studio and for [`find_camera`](super::Scene::find_camera).
    /// Without it the studio takes +Y, and so does the view unless the scene's only lit floor
    /// faces +Z.
    pub up: Option<[f64; 3]>,
}

impl LoadOptions {
    pub(super) fn validate(&self) -> Result<()> {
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
