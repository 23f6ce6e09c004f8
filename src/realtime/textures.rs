//! What the steps hand to one another, and the textures that hold it.

use super::RealtimeOptions;
use super::signal::{Layer, Signal};

/// The side of a tile in `bins.wgsl`, and its number of groups.
pub(super) const TILE: u32 = 8;
pub(super) const GROUPS: u32 = 4;
/// The side of a block in `blocks.wgsl`.
pub(super) const BLOCK: u32 = 4;

/// The format of one of the pass's textures. Core WebGPU can write each of them from a shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum RealtimeFormat {
    /// The only one without [`RealtimeOptions::compact`].
    Rgba32Float,
    /// Read it as floats that are not filtered.
    Rgba16Float,
    /// Read it as unsigned integers.
    Rgba16Uint,
}

impl RealtimeFormat {
    /// As WGSL and WebGPU spell it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rgba32Float => "rgba32float",
            Self::Rgba16Float => "rgba16float",
            Self::Rgba16Uint => "rgba16uint",
        }
    }

    pub(super) fn bytes(self) -> u64 {
        if self == Self::Rgba32Float { 16 } else { 8 }
    }
}

/// An image that steps read or write. The shaders describe its texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Image {
    /// What the host gets, and without `sampling` what it gives.
    Result,
    Samples,
    History,
    Reprojected,
    /// What an à-trous pass leaves, from the first.
    Filtered(u32),
    Guides,
    /// These have a texel for each block and signal.
    Gradients,
    LastGradients,
    Lags,
    HitDistances,
    /// These have some texels for each tile.
    Counts,
    LastCounts,
    BinWeights,
}

impl Image {
    /// Whether each signal has a texture of its own for it.
    pub fn is_per_signal(self) -> bool {
        use Image::*;
        matches!(self, Result | Samples | History | Reprojected | Filtered(_))
    }

    /// Its format in the compact form, which also sets the type of its texels in a shader.
    pub fn compact_format(self) -> RealtimeFormat {
        use Image::*;
        match self {
            Result | Counts | LastCounts | BinWeights => RealtimeFormat::Rgba16Float,
            Samples | History | Reprojected | Filtered(_) => RealtimeFormat::Rgba16Uint,
            Guides | Gradients | LastGradients | Lags | HitDistances => RealtimeFormat::Rgba32Float,
        }
    }

    /// The image whose texture holds this one. Two share a texture if their lifetimes within a frame
    /// do not overlap, and their formats are the same.
    fn holder(self, options: &RealtimeOptions) -> Self {
        match self {
            Self::Filtered(level) if level % 2 == 1 => Self::Reprojected.holder(options),
            Self::Filtered(_) => Self::Samples,
            Self::Reprojected if !options.compact && !options.show_history => Self::Result,
            other => other,
        }
    }
}

/// The textures of a plan, in the order in which they are first asked for.
#[derive(Clone, Debug)]
pub(super) struct Textures {
    options: RealtimeOptions,
    image_size: [u32; 2],
    held: Vec<(Layer, Image, Option<Signal>)>,
    pub sizes: Vec<[u32; 2]>,
    pub formats: Vec<RealtimeFormat>,
}

impl Textures {
    pub fn new(options: RealtimeOptions, image_size: [u32; 2]) -> Self {
        Self { options, image_size, held: Vec::new(), sizes: Vec::new(), formats: Vec::new() }
    }

    /// The index of the texture that holds a layer's `image`, for this signal if each has its own.
    pub fn index(&mut self, layer: Layer, image: Image, signal: Signal) -> usize {
        let key = (layer, image.holder(&self.options), image.is_per_signal().then_some(signal));
        self.held.iter().position(|&held| held == key).unwrap_or_else(|| {
            let wide = RealtimeFormat::Rgba32Float;
            self.formats.push(if self.options.compact { image.compact_format() } else { wide });
            self.sizes.push(self.size(layer, image, signal));
            self.held.push(key);
            self.held.len() - 1
        })
    }

    fn size(&self, layer: Layer, image: Image, signal: Signal) -> [u32; 2] {
        use Image::*;
        let signals = Signal::list(&self.options);
        let pixels = layer.size(&self.options, self.image_size);
        let [tiles, blocks] = [TILE, BLOCK].map(|unit| pixels.map(|n| n.div_ceil(unit)));
        match image {
            _ if !signals.contains(&signal) => [1, 1],
            Result | Samples | History | Reprojected | Filtered(_) | Guides => pixels,
            Gradients | LastGradients | Lags | HitDistances => {
                [signals.len() as u32 * blocks[0], blocks[1]]
            }
            Counts | LastCounts => [8 * tiles[0], GROUPS * tiles[1]],
            BinWeights if self.options.learns() => [5 * tiles[0], GROUPS * tiles[1]],
            BinWeights => [1, 1],
        }
    }
}
