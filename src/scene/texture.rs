//! Images on surfaces. `shaders/render/texture.wgsl` filters them the same way.

use std::sync::{Arc, LazyLock};

use glam::{Vec2, Vec3};
use image::RgbaImage;

/// What lies outside [0, 1] along one texture axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrap {
    Repeat = 0,
    Clamp = 1,
    Mirror = 2,
}

/// An image, at least one texel in size, and how to look it up.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    /// Shared between the textures that use one image.
    pub image: Arc<RgbaImage>,
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    /// Whether the texels are sRGB-encoded, or else linear.
    pub srgb: bool,
    /// Whether to take the nearest texel, or else to filter bilinearly.
    pub nearest: bool,
}

pub(super) static SRGB_TO_LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| match code as f32 / 255.0 {
        dark if dark <= 0.04045 => dark / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    })
});

impl Wrap {
    fn apply(self, texel: i64, size: u32) -> u32 {
        let size = i64::from(size);
        let wrapped = match self {
            Self::Repeat => texel.rem_euclid(size),
            Self::Clamp => texel.clamp(0, size - 1),
            Self::Mirror => {
                let phase = texel.rem_euclid(2 * size);
                phase.min(2 * size - 1 - phase)
            }
        };
        wrapped as u32
    }
}

impl Texture {
    /// The linear colour at `uv`.
    pub fn sample(&self, uv: Vec2) -> Vec3 {
        let size = Vec2::new(self.image.width() as f32, self.image.height() as f32);
        let position = (uv * size).clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
        if self.nearest {
            return self.wrapped(position.x.floor() as i64, position.y.floor() as i64);
        }
        let corner = (position - 0.5).floor();
        let blend = position - 0.5 - corner;
        let (x, y) = (corner.x as i64, corner.y as i64);
        let row = |y| self.wrapped(x, y).lerp(self.wrapped(x + 1, y), blend.x);
        row(y).lerp(row(y + 1), blend.y)
    }

    fn wrapped(&self, x: i64, y: i64) -> Vec3 {
        let (width, height) = self.image.dimensions();
        self.texel(self.wrap[0].apply(x, width), self.wrap[1].apply(y, height))
    }

    /// The linear colour of a column and row.
    pub fn texel(&self, x: u32, y: u32) -> Vec3 {
        let [r, g, b, _] = self.image.get_pixel(x, y).0;
        Vec3::from([r, g, b].map(|code| match self.srgb {
            true => SRGB_TO_LINEAR[usize::from(code)],
            false => f32::from(code) / 255.0,
        }))
    }
}
