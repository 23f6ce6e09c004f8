//! Images of a render's surfaces, for a denoiser or for compositing.

use std::collections::BTreeMap;

use super::{Image, ImageError, codec, openexr};

/// An arbitrary output variable: a quantity other than radiance at each pixel. `triqmc render` calls
/// them passes.
///
/// Each is of the first surface that is no clear glass and no mirror, and is zero where there is none.
/// The albedo and the emission also show what is beyond rough glass, as far as that leaves it sharp.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Aov {
    /// The base colour, tinted by the way there. A light and the sky have their radiance, up to 1.
    Albedo,
    /// The shading normal on the viewer's side, in the scene's axes, as the mean over the pixel.
    Normal,
    /// The distance along the view from the eye, in all three channels, as the median over the pixel.
    Depth,
    /// The radiance of the lights and the sky that the pixel shows, which a denoiser should keep. It
    /// leaves out their faint reflections in glass.
    Emission,
}

/// Images of one size.
pub type Aovs = BTreeMap<Aov, Image>;

impl Aov {
    /// Those that describe a surface: all but [`Emission`](Self::Emission).
    pub const ALL: [Self; 3] = [Self::Albedo, Self::Normal, Self::Depth];

    pub(in crate::render) fn each() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().chain([Self::Emission])
    }

    /// Its channels in an OpenEXR file.
    pub(super) fn channels(self) -> &'static [&'static str] {
        match self {
            Self::Albedo => &["albedo.R", "albedo.G", "albedo.B"],
            Self::Normal => &["normal.X", "normal.Y", "normal.Z"],
            Self::Depth => &["Z"],
            Self::Emission => &["emission.R", "emission.G", "emission.B"],
        }
    }
}

impl Image {
    /// As [`to_exr_with`](Self::to_exr_with), with further channels: `albedo.R`, `normal.X` and their
    /// fellows, and `Z`.
    pub fn to_exr_with_aovs(
        &self,
        attributes: &BTreeMap<String, String>,
        aovs: &Aovs,
    ) -> Result<Vec<u8>, ImageError> {
        if let Some(odd) = aovs.values().find(|image| image.size != self.size) {
            return Err(ImageError::PixelCount { size: self.size, count: odd.pixels.len() });
        }
        let layers =
            Vec::from_iter(aovs.iter().map(|(aov, image)| (aov.channels(), image.pixels())));
        openexr::write(self.size, &self.pixels, &layers, attributes).map_err(codec)
    }

    /// Reads such a file: its image, and those of the others that it has.
    pub fn from_exr_with_aovs(bytes: &[u8]) -> Result<(Self, Aovs), ImageError> {
        // First, because it checks the size.
        let image = Self::from_exr(bytes)?;
        let mut aovs = Aovs::new();
        for aov in Aov::each() {
            if let Some(pixels) = openexr::read_layer(bytes, aov.channels()).map_err(codec)? {
                aovs.insert(aov, Self::new(image.size, pixels)?);
            }
        }
        Ok((image, aovs))
    }
}
