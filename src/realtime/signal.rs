//! The kinds of light that are sampled and denoised side by side.

use super::RealtimeOptions;

/// One image of noisy radiance, with a history of its own. Each layer has one for each lobe.
///
/// Every step of the denoiser works on all the signals of its layer, and knows no more of each than
/// [`Layer::denoises_as_specular`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Signal {
    Diffuse,
    Specular,
}

impl Signal {
    /// Those that the options ask for. A shader knows each by its index here.
    pub fn list(options: &RealtimeOptions) -> Vec<Self> {
        let all = [(Self::Diffuse, true), (Self::Specular, options.specular)];
        all.into_iter().filter_map(|(signal, is_on)| is_on.then_some(signal)).collect()
    }
}

/// Signals that are sampled at the same pixels, and so go through the denoiser together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// Light from the lamps, and all that a smooth surface reflects.
    Direct,
    /// Light that has bounced. It is added to the other layer's at the end.
    Indirect,
}

impl Layer {
    /// The side of its pixels, in the host's.
    pub fn scale(self, options: &RealtimeOptions) -> u32 {
        if self == Self::Indirect && options.filter { 2 } else { 1 }
    }

    pub fn size(self, options: &RealtimeOptions, image_size: [u32; 2]) -> [u32; 2] {
        image_size.map(|side| side.div_ceil(self.scale(options)))
    }

    /// Whether the signal changes quickly with the view, as a highlight does.
    pub fn denoises_as_specular(self, signal: Signal) -> bool {
        (self, signal) == (Self::Direct, Signal::Specular)
    }
}
