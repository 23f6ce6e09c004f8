//! How large a scene may be. `docs/scenes.md` lists these for users.

use crate::scene::SceneErrorKind;
use crate::scene::error::Result;

/// A cap on a count that a file controls. Readers check it before they allocate.
pub struct Limit {
    pub max: u64,
    what: &'static str,
}

/// With every instance counted.
pub const TRIANGLES: Limit = Limit { max: 20_000_000, what: "triangles" };
pub const VERTICES: Limit = Limit { max: 3 * TRIANGLES.max, what: "vertices" };
pub const MATERIALS: Limit = Limit { max: 1_000_000, what: "materials" };
/// Each costs a search of the scene's folder.
pub const LIBRARY_WORDS: Limit = Limit { max: 10_000, what: "words in `mtllib` lines" };
pub const POLYGON_CORNERS: Limit = Limit { max: 10_000, what: "corners in one face" };
pub const FILE_BYTES: Limit = Limit { max: 1 << 32, what: "bytes in one file" };
pub const BUFFER_BYTES: Limit =
    Limit { max: 1 << 32, what: "bytes in all glTF buffers, unpacked," };
pub const NODE_DEPTH: Limit = Limit { max: 1024, what: "levels of nodes" };
pub const INSTANCES: Limit = Limit { max: 2_000_000, what: "nodes and instances" };
/// Each costs a pass over its mesh.
pub const MORPH_TARGETS: Limit = Limit { max: 1024, what: "morph targets of one primitive" };
/// Each is weighed at every hit.
pub const PUNCTUAL_LIGHTS: Limit = Limit { max: 4096, what: "punctual lights" };
pub const LINE_BYTES: Limit = Limit { max: 1 << 24, what: "bytes in one line" };
pub const TEXTURE_SIDE: Limit = Limit { max: 16_384, what: "texels along a texture's side" };
pub const TEXELS: Limit = Limit { max: 1 << 29, what: "texels in all textures" };

/// The least and the greatest distance from a scene's centre to its farthest vertex. A squared
/// area is a product of four lengths, and must fit in an f32.
pub const RADIUS: std::ops::RangeInclusive<f64> = 1e-6..=1e9;
/// Leaves room for a camera, whose coordinates must be below 1e15.
pub const COORDINATE: f64 = 1e14;
/// Keeps radiance times the largest area within an f32.
pub const RADIANCE: f32 = 1e12;

impl Limit {
    pub fn check(&self, count: impl TryInto<u64>) -> Result<()> {
        let (count, Self { max, what }) = (count.try_into().unwrap_or(u64::MAX), self);
        if count > *max {
            return Err(SceneErrorKind::Limit(format!(
                "{count} {what} is past the limit of {max}"
            )));
        }
        Ok(())
    }
}

pub fn check_radius(radius: f64) -> Result<()> {
    if RADIUS.contains(&radius) {
        return Ok(());
    }
    let (least, greatest) = RADIUS.into_inner();
    Err(SceneErrorKind::Limit(format!(
        "the scene reaches {radius:.1e} units from its centre, and the limits are {least:e} and \
         {greatest:e}; scale it, or remove stray vertices"
    )))
}
