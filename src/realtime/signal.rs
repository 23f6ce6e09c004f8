//! The kinds of light that are sampled and denoised side by side.

use super::RealtimeOptions;

/// One image of noisy radiance, with a history and a result of its own.
///
/// Every step of the denoiser works on all the signals of a plan, and knows no more of each than
/// [`is_specular`](Self::is_specular).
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

    /// Whether it changes with the view, as a reflection does.
    pub fn is_specular(self) -> bool {
        self == Self::Specular
    }
}
