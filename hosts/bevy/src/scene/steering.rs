//! A small copy of a lamp's map, which sends samples to its bright parts.

use bevy::math::Affine2;
use bevy::prelude::*;
use triqmc::lights::{EmissionMap, Wrap};

use super::object::{Map, Object};

/// The most texels on a side of the copy.
const COPY_SIDE: u32 = 128;
/// Along each side of such a texel, the most that are read of a new image. Of an edited one, which may be
/// a video, one is.
const FIRST_READS: u32 = 4;

pub struct Steering {
    pub uv_transform: Affine2,
    wrap: [Wrap; 2],
    size: UVec2,
    texels: Vec<[f32; 3]>,
}

impl Steering {
    /// The map that steers: the emissive one, or else the alpha.
    pub fn source<'a>(object: &Object<'a>) -> Option<Map<'a>> {
        object.emission_map.or(object.alpha_map())
    }

    /// An image that is compressed, or only on the GPU, counts as even. That adds noise, and no bias.
    pub fn new(object: &Object) -> Option<Self> {
        let Map { image, is_edited, wrap, .. } = Self::source(object)?;
        let size = image.size().clamp(UVec2::ONE, UVec2::splat(COPY_SIDE));
        let most_reads = UVec2::splat(if is_edited { 1 } else { FIRST_READS });
        let reads = (image.size() / size).clamp(UVec2::ONE, most_reads);
        let places = |size: UVec2| (0..size.x * size.y).map(move |k| uvec2(k % size.x, k / size.x));
        let is_readable = image.data.is_some() && !image.is_compressed();
        let read = |place: UVec2| {
            let at = (2 * place + 1) * image.size() / (2 * size * reads);
            let colour = is_readable.then(|| image.get_color_at(at.x, at.y).ok()).flatten();
            let colour = colour.map_or(LinearRgba::WHITE, LinearRgba::from);
            if object.emission_map.is_some() { colour.to_vec3() } else { Vec3::splat(colour.alpha) }
        };
        let mean = |texel: UVec2| {
            let sum: Vec3 = places(reads).map(|within| read(texel * reads + within)).sum();
            (sum / reads.element_product() as f32).max(Vec3::ZERO).min(Vec3::MAX).to_array()
        };
        let texels = places(size).map(mean).collect();
        Some(Self { uv_transform: object.material.uv_transform, wrap, size, texels })
    }

    /// Follows the image and the material's texture transform. Returns whether either has changed.
    pub fn follow(&mut self, object: &Object) -> bool {
        if Self::source(object).is_some_and(|map| map.is_edited)
            && let Some(new) = Self::new(object)
        {
            *self = new;
            return true;
        }
        let uv_transform = object.material.uv_transform;
        std::mem::replace(&mut self.uv_transform, uv_transform) != uv_transform
    }

    pub fn map(&self) -> EmissionMap<'_> {
        let texel = |x, y| self.texels[(y * self.size.x + x) as usize];
        let mut map = EmissionMap::new(self.size.into(), texel);
        map.wrap = self.wrap;
        map
    }
}
