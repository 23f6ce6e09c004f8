//! Decoding texture images: each once, and within the limits.

use std::collections::HashMap;
use std::io::{BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use glam::Vec3;
use image::codecs::hdr::HdrDecoder;
use image::error::{ImageFormatHint, UnsupportedErrorKind};
use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, RgbaImage};

use super::files;
use crate::scene::error::{Result, malformed, quote};
use crate::scene::{Encoding, SceneErrorKind, Texture, limits, openexr};

const CUT_OFF: &str = "the file is cut off";

/// Its textures repeat, and hold colours: in sRGB, unless the file has floats.
#[derive(Default)]
pub struct Images {
    /// Files that are compiled in, by name.
    pub embedded: &'static [(&'static str, &'static [u8])],
    /// If so, images count towards the limits, but only their headers are read and each is one texel.
    pub headers_only: bool,
    by_path: HashMap<PathBuf, Texture>,
    texels: u64,
}

impl Images {
    /// The image that the file at `referrer` calls `name`.
    pub fn open(&mut self, referrer: &Path, name: &str) -> Result<Texture> {
        if let Some((_, bytes)) = self.embedded.iter().find(|(known, _)| *known == name) {
            return self.decode(bytes);
        }
        self.open_exactly(&files::find(referrer, name)?)
    }

    pub fn open_exactly(&mut self, path: &Path) -> Result<Texture> {
        let identity = path.canonicalize()?;
        if let Some(image) = self.by_path.get(&identity) {
            return Ok(image.clone());
        }
        // TGA has no signature, so only its extension tells it.
        let image = self.read(files::open(path)?, ImageFormat::from_path(path).ok())?;
        self.by_path.insert(identity, image.clone());
        Ok(image)
    }

    pub fn decode(&mut self, bytes: &[u8]) -> Result<Texture> {
        self.read(Cursor::new(bytes), None)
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
        if width == 0 || height == 0 {
            return Err(malformed("the image is empty"));
        }
        limits::TEXTURE_SIDE.check(width.max(height))?;
        self.texels += u64::from(width) * u64::from(height);
        limits::TEXELS.check(self.texels)
    }

    fn read(
        &mut self,
        mut file: impl BufRead + Seek,
        format: Option<ImageFormat>,
    ) -> Result<Texture> {
        let bytes = file.seek(SeekFrom::End(0))?;
        file.rewind()?;
        if file.fill_buf()?.starts_with(&openexr::MAGIC) {
            return self.read_exr(file, bytes);
        }
        // A Radiance file may name any program after this mark, and the decoder knows only one.
        if file.fill_buf()?.starts_with(b"#?") {
            file.skip_until(b'\n')?;
            let decoder = HdrDecoder::new(b"#?RADIANCE\n".chain(file)).map_err(explain)?;
            return self.read_with(decoder, Some(ImageFormat::Hdr), bytes);
        }
        let mut reader = ImageReader::new(file);
        format.into_iter().for_each(|format| reader.set_format(format));
        let reader = reader.with_guessed_format()?;
        let format = reader.format();
        self.read_with(reader.into_decoder().map_err(explain)?, format, bytes)
    }

    fn read_with(
        &mut self,
        decoder: impl ImageDecoder,
        format: Option<ImageFormat>,
        bytes: u64,
    ) -> Result<Texture> {
        let size = decoder.dimensions();
        self.reserve(size)?;
        if self.headers_only {
            return Ok(placeholder());
        }
        check_length(bytes, format, size)?;
        Ok(match DynamicImage::from_decoder(decoder).map_err(explain)? {
            image @ (DynamicImage::ImageRgb32F(_) | DynamicImage::ImageRgba32F(_)) => {
                let floats = image.into_rgb32f();
                Texture::of_colors(size, |x, y| floats.get_pixel(x, y).0.into())
            }
            image => Texture::new(image.into_rgba8(), Encoding::Srgb),
        })
    }

    fn read_exr(&mut self, mut file: impl BufRead + Seek, bytes: u64) -> Result<Texture> {
        let size = openexr::size(&mut file).map_err(malformed)?;
        self.reserve(size)?;
        if self.headers_only {
            return Ok(placeholder());
        }
        check_length(bytes, Some(ImageFormat::OpenExr), size)?;
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        let most_pixels = limits::TEXTURE_SIDE.max.pow(2) as usize;
        let (_, pixels) = openexr::read_exr(&bytes, most_pixels).map_err(malformed)?;
        Ok(Texture::of_colors(size, |x, y| pixels[(y * size.0 + x) as usize].into()))
    }
}

/// Refuses a file that is too short for its image, for which a decoder would first take the memory.
fn check_length(
    bytes: u64,
    format: Option<ImageFormat>,
    (width, height): (u32, u32),
) -> Result<()> {
    let most_texels_per_byte = match format {
        // A few bytes hold an even image of any size.
        Some(ImageFormat::WebP) => return Ok(()),
        Some(ImageFormat::OpenExr) => 1 << 16,
        // Deflate's best, at one bit a texel. The other formats pack less tightly.
        _ => 1032 * 8,
    };
    match (u64::from(width) * u64::from(height)).div_ceil(most_texels_per_byte) <= bytes {
        true => Ok(()),
        false => {
            Err(malformed(format!("{CUT_OFF}: {bytes} bytes cannot hold {width}x{height} texels")))
        }
    }
}

fn placeholder() -> Texture {
    Texture::new(RgbaImage::new(1, 1), Encoding::Srgb)
}

fn explain(error: ImageError) -> SceneErrorKind {
    match error {
        ImageError::Limits(error) => SceneErrorKind::Limit(error.to_string()),
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            malformed(CUT_OFF)
        }
        ImageError::Unsupported(error) if error.format_hint() == ImageFormat::Hdr.into() => {
            let found = match error.kind() {
                UnsupportedErrorKind::Format(ImageFormatHint::Name(name)) => {
                    format!("FORMAT={name}")
                }
                UnsupportedErrorKind::GenericFeature(feature) => feature,
                _ => error.to_string(),
            };
            SceneErrorKind::Unsupported(format!(
                "this Radiance image has {}, and only RGBE in the order -Y +X is read; save it so, or \
                 as EXR",
                quote(&found)
            ))
        }
        ImageError::Unsupported(error)
            if !matches!(error.kind(), UnsupportedErrorKind::Format(_)) =>
        {
            SceneErrorKind::Unsupported(error.to_string())
        }
        ImageError::Unsupported(_) => {
            let webp = if cfg!(feature = "compression") { "WebP, " } else { "" };
            SceneErrorKind::Unsupported(format!(
                "it is not a PNG, JPEG, {webp}TGA, BMP, EXR or Radiance HDR image"
            ))
        }
        error => malformed(error.to_string()),
    }
}
