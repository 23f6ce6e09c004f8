//! What was measured of one method at one sample count.

use triqmc::render::Image;

use super::method::Method;
use super::score::SquaredError;
use super::statistics::Spread;

/// A time is steady if a second render took at most this many times as long.
pub const STEADY_RATIO: f64 = 1.1;

/// One method at one sample count.
pub struct Trial {
    pub method: Method,
    pub spp: u32,
    /// The first seed's.
    pub image: Image,
    /// One for each seed.
    pub runs: Vec<Run>,
    /// One for each seed, and more if those disagreed.
    pub seconds: Vec<f64>,
}

impl Trial {
    pub fn spread(&self, figure: impl Fn(&Run) -> f64) -> Spread {
        Spread::of(self.runs.iter().map(figure))
    }

    /// The two shortest times in seconds. Other work on the machine only ever adds time.
    pub fn quickest(&self) -> [f64; 2] {
        let mut times = self.seconds.clone();
        times.sort_by(f64::total_cmp);
        [times[0], times[1]]
    }

    pub fn has_steady_timing(&self) -> bool {
        let [quickest, runner_up] = self.quickest();
        runner_up <= STEADY_RATIO * quickest
    }
}

pub struct Run {
    pub error: SquaredError,
    /// The part of the error that the first seed's image has too.
    pub shared_error: SquaredError,
    pub shadow_rays: u64,
}
