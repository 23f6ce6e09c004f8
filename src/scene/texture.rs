//! Images on surfaces. `shaders/render/texture.wgsl` filters them the same way.

use std::sync::{Arc, LazyLock};

use glam::{Affine2, Vec2, Vec3};
use image::{Rgba, RgbaImage};

use super::limits;

/// What lies outside [0, 1] along one texture axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrap {
    Repeat = 0,
    Clamp = 1,
    Mirror = 2,
}

/// What a texel's four bytes mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Encoding {
    Linear = 0,
    Srgb = 1,
    /// The fourth, as grey.
    Alpha = 2,
    /// Three linear values in 256ths of a power of two, whose exponent plus 128 is the fourth.
    Rgbe = 3,
}

/// An image, at least one texel in size, and how to look it up.
#[derive(Clone, Debug)]
pub(crate) struct Texture {
    /// Shared between the textures that use one image.
    pub image: Arc<RgbaImage>,
    /// Along u and along v.
    pub wrap: [Wrap; 2],
    pub encoding: Encoding,
    /// Whether to take the nearest texel, or else to filter bilinearly.
    pub nearest: bool,
    /// Which of a triangle's sets of coordinates it takes.
    pub uv_set: usize,
    /// From those coordinates to the image's.
    pub transform: Affine2,
}

static SRGB_TO_LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|code| srgb_to_linear(code as f32 / 255.0)));

pub(super) fn srgb_to_linear(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

impl Encoding {
    fn decode(self, Rgba([r, g, b, fourth]): Rgba<u8>) -> Vec3 {
        let codes = Vec3::from([r, g, b].map(f32::from));
        match self {
            Self::Linear => codes / 255.0,
            Self::Srgb => [r, g, b].map(|code| SRGB_TO_LINEAR[usize::from(code)]).into(),
            Self::Alpha => Vec3::splat(f32::from(fourth) / 255.0),
            Self::Rgbe => codes * (f32::from(fourth) - 136.0).exp2(),
        }
    }
}

/// Negative values and NaN become zero, and the rest stay within the range of a radiance.
fn to_rgbe(color: Vec3) -> Rgba<u8> {
    let color = color.map(|value| if value > 0.0 { value.min(limits::RADIANCE) } else { 0.0 });
    let exponent = (color.max_element() / 255.0).max(1e-30).log2().ceil();
    let [r, g, b] = (color / exponent.exp2()).round().to_array().map(|code| code as u8);
    Rgba([r, g, b, (exponent + 136.0) as u8])
}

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
    pub fn new(image: RgbaImage, encoding: Encoding) -> Self {
        let (image, wrap) = (Arc::new(image), [Wrap::Repeat; 2]);
        Self { image, wrap, encoding, nearest: false, uv_set: 0, transform: Affine2::IDENTITY }
    }

    /// From the linear colour of each column and row, which may pass 1.
    pub fn of_colors(size: (u32, u32), color: impl Fn(u32, u32) -> Vec3) -> Self {
        let image = RgbaImage::from_fn(size.0, size.1, |x, y| to_rgbe(color(x, y)));
        Self::new(image, Encoding::Rgbe)
    }

    /// The same image as linear data. One that was stored as floats is so already.
    pub fn linear(self) -> Self {
        match self.encoding {
            Encoding::Srgb => Self { encoding: Encoding::Linear, ..self },
            _ => self,
        }
    }

    /// The image's alpha channel, unless that is opaque all over.
    pub fn alpha(&self) -> Option<Self> {
        let is_cut = self.encoding != Encoding::Rgbe && self.image.pixels().any(|p| p[3] < u8::MAX);
        is_cut.then(|| Self { encoding: Encoding::Alpha, ..self.clone() })
    }

    pub fn texels(&self) -> impl Iterator<Item = Vec3> {
        self.image.pixels().map(|&texel| self.encoding.decode(texel))
    }

    /// The linear colour at `uv`.
    pub fn sample(&self, uv: Vec2) -> Vec3 {
        let size = Vec2::new(self.image.width() as f32, self.image.height() as f32);
        let position = self.transform.transform_point2(uv) * size;
        let position = position.clamp(Vec2::splat(-1e9), Vec2::splat(1e9));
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
        self.encoding.decode(*self.image.get_pixel(x, y))
    }
}
