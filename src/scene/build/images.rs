//! Decoding texture images: each once, and within the limits.

use std::collections::HashMap;
use std::io::{BufRead, Cursor, Seek};
use std::path::{Path, PathBuf};

use glam::Vec3;
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::files;
use crate::scene::error::{Result, malformed};
use crate::scene::{Encoding, SceneErrorKind, Texture, limits};

/// Its textures repeat, and hold colours: in sRGB, unless the file has floats.
#[derive(Default)]
pub struct Images {
    /// Files that are compiled in, by name.
    pub embedded: &'static [(&'static str, &'static [u8])],
    by_path: HashMap<PathBuf, Texture>,
    texels: u64,
}

impl Images {
    /// The image that the file at `referrer` calls `name`.
    pub fn open(&mut self, referrer: &Path, name: &str) -> Result<Texture> {
        if let Some((_, bytes)) = self.embedded.iter().find(|(known, _)| *known == name) {
            return self.decode(bytes);
        }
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

    pub fn decode(&mut self, bytes: &[u8]) -> Result<Texture> {
        self.read(ImageReader::new(Cursor::new(bytes)))
    }

    /// A copy of `texture` with each linear colour changed.
    pub fn change(&mut self, texture: Texture, change: impl Fn(Vec3) -> Vec3) -> Result<Texture> {
        let size = texture.image.dimensions();
        self.reserve(size)?;
        let Texture { image, encoding, .. } =
            Texture::of_colors(size, |x, y| change(texture.texel(x, y)));
        Ok(Texture { image, encoding, ..texture })
    }

    fn reserve(&mut self, (width, height): (u32, u32)) -> Result<()> {
        limits::TEXTURE_SIDE.check(width.max(height))?;
        self.texels += u64::from(width) * u64::from(height);
        limits::TEXELS.check(self.texels)
    }

    fn read(&mut self, reader: ImageReader<impl BufRead + Seek>) -> Result<Texture> {
        let decoder = reader.with_guessed_format()?.into_decoder().map_err(explain)?;
        let size = decoder.dimensions();
        if size.0 == 0 || size.1 == 0 {
            return Err(malformed("the image is empty"));
        }
        self.reserve(size)?;
        Ok(match DynamicImage::from_decoder(decoder).map_err(explain)? {
            image @ (DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) => {
                let floats = image.into_rgb32f();
                Texture::of_colors(size, |x, y| floats.get_pixel(x, y).0.into())
            }
            image => Texture::new(image.into_rgba8(), Encoding::Srgb),
        })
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
