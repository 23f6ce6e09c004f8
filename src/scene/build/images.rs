//! Decoding texture images: each once, and within the limits.

use std::collections::HashMap;
use std::io::{BufRead, Cursor, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbaImage};

use super::files;
use crate::scene::error::{Result, malformed};
use crate::scene::texture::SRGB_TO_LINEAR;
use crate::scene::{SceneErrorKind, limits};

#[derive(Default)]
pub struct Images {
    by_path: HashMap<PathBuf, Arc<RgbaImage>>,
    texels: u64,
}

impl Images {
    /// The image that the file at `referrer` calls `name`.
    pub fn open(&mut self, referrer: &Path, name: &str) -> Result<Arc<RgbaImage>> {
        let path = files::find(referrer, name)?;
        let identity = path.canonicalize()?;
        if let Some(image) = self.by_path.get(&identity) {
            return Ok(image.clone());
        }
        let mut reader = ImageReader::new(files::open(&path)?);
        // TGA has no signature, so only its extension tells it.
        if let Ok(format) = ImageFormat::from_path(&path) {
            reader.set_format(format);
        }
        let image = self.read(reader)?;
        self.by_path.insert(identity, image.clone());
        Ok(image)
    }

    pub fn decode(&mut self, bytes: &[u8]) -> Result<Arc<RgbaImage>> {
        self.read(ImageReader::new(Cursor::new(bytes)))
    }

    /// Counts a changed copy of `image` against the limit.
    pub fn reserve_copy(&mut self, image: &RgbaImage) -> Result<()> {
        self.texels += image.pixels().len() as u64;
        limits::TEXELS.check(self.texels)
    }

    fn read(&mut self, reader: ImageReader<impl BufRead + Seek>) -> Result<Arc<RgbaImage>> {
        let decoder = reader.with_guessed_format()?.into_decoder().map_err(explain)?;
        let (width, height) = decoder.dimensions();
        let texels = u64::from(width) * u64::from(height);
        if texels == 0 {
            return Err(malformed("the image is empty"));
        }
        limits::TEXTURE_SIDE.check(width.max(height))?;
        limits::TEXELS.check(self.texels + texels)?;
        let mut image = DynamicImage::from_decoder(decoder).map_err(explain)?;
        self.texels += texels;
        // Floating-point images are linear, and a texture's bytes are read as sRGB.
        if let DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_) = image {
            let mut linear = image.into_rgb32f();
            linear.iter_mut().for_each(|value| *value = encode_srgb(*value));
            image = linear.into();
        }
        Ok(Arc::new(image.into_rgba8()))
    }
}

/// `image` with each linear value `x` made `base + gain * x`, as a factor and an image in [0, 1].
pub fn relevel(image: Arc<RgbaImage>, base: f32, gain: f32) -> (f32, Arc<RgbaImage>) {
    let peak = base.max(base + gain).max(0.0);
    if base == 0.0 || peak == 0.0 {
        return (peak, image);
    }
    let codes =
        SRGB_TO_LINEAR.map(|x| (255.0 * encode_srgb((base + gain * x) / peak)).round() as u8);
    let mut image = Arc::unwrap_or_clone(image);
    for code in image.pixels_mut().flat_map(|texel| &mut texel.0[..3]) {
        *code = codes[usize::from(*code)];
    }
    (peak, Arc::new(image))
}

fn encode_srgb(linear: f32) -> f32 {
    match linear {
        0.003_130_8.. => 1.055 * linear.min(1.0).powf(1.0 / 2.4) - 0.055,
        _ => 12.92 * linear.max(0.0),
    }
}

fn explain(error: ImageError) -> SceneErrorKind {
    match error {
        ImageError::Limits(error) => SceneErrorKind::Limit(error.to_string()),
        ImageError::Unsupported(_) => {
            let webp = if cfg!(feature = "compression") { "WebP, " } else { "" };
            SceneErrorKind::Unsupported(format!(
                "it is not a PNG, JPEG, {webp}TGA, BMP, EXR or Radiance HDR image"
            ))
        }
        error => malformed(error.to_string()),
    }
}
