//! The compute shaders of a frame, in order, and the images that each one reads and writes.

use super::RealtimeOptions;
use super::textures::{BLOCK, GROUPS, Image, TILE};

/// The text of these files of `shaders/realtime`.
macro_rules! wgsl {
    ($($name:literal),+) => {
        String::from(concat!($(include_str!(concat!("../../shaders/realtime/", $name, ".wgsl"))),+))
    };
}
pub(super) use wgsl;

/// An image, and the name in its shader: `triqmc_detail_load_NAME` or `triqmc_detail_store_NAME`.
pub(super) type Binding = (&'static str, Image);

/// What a step has one invocation for.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Pixel,
    Block,
    /// A tile's group of bins.
    Group,
}

impl Unit {
    /// Every shader has workgroups of 8x8.
    pub fn workgroups(self, size @ [width, height]: [u32; 2]) -> [u32; 3] {
        let [across, down] = match self {
            Self::Pixel => size,
            Self::Block => size.map(|side| side.div_ceil(BLOCK)),
            Self::Group => [width.div_ceil(TILE), GROUPS * height.div_ceil(TILE)],
        };
        [across.div_ceil(8), down.div_ceil(8), 1]
    }
}

/// A step, before its images have textures.
pub(super) struct Step {
    pub name: &'static str,
    pub unit: Unit,
    pub wgsl: String,
    pub reads: Vec<Binding>,
    pub writes: Vec<Binding>,
    pub calls_host: bool,
    /// Of an à-trous pass, from 1.
    pub level: u32,
}

impl Step {
    fn new(name: &'static str, unit: Unit, wgsl: String) -> Self {
        Self { name, unit, wgsl, reads: vec![], writes: vec![], calls_host: false, level: 0 }
    }

    fn reading(self, reads: &[Binding]) -> Self {
        Self { reads: reads.into(), ..self }
    }

    fn writing(self, writes: &[Binding]) -> Self {
        Self { writes: writes.into(), ..self }
    }

    fn calling_host(self) -> Self {
        Self { calls_host: true, wgsl: wgsl!("surface") + &self.wgsl, ..self }
    }
}

const RESULT: Binding = ("result", Image::Result);
const SAMPLES: Binding = ("sample", Image::Samples);

pub(super) fn steps(options: &RealtimeOptions) -> Vec<Step> {
    let import = Step::new("import", Unit::Pixel, wgsl!("import"));
    let export = Step::new("export", Unit::Pixel, wgsl!("export"));
    let first = match options.sampling {
        true => sampling(options),
        false => vec![import.reading(&[RESULT]).writing(&[SAMPLES])],
    };
    let last = match options.filter {
        true => denoiser(options),
        false => vec![export.reading(&[SAMPLES]).writing(&[RESULT])],
    };
    // With neither, the host's light is the result as it stands.
    let is_idle = !options.sampling && !options.filter;
    first.into_iter().chain(last).filter(|_| !is_idle).collect()
}

fn sampling(options: &RealtimeOptions) -> Vec<Step> {
    let (counts, last_counts) = (("count", Image::Counts), ("last_count", Image::LastCounts));
    let weights = ("bin_weight", Image::BinWeights);
    let mut sample = wgsl!("sampling/bins", "sampling/point", "sampling/ggx", "sampling/sample");
    if !options.shadows {
        sample += &wgsl!("sampling/no_shadows");
    }
    if !options.emission_maps {
        sample += &wgsl!("sampling/no_maps");
    }
    let sample = Step::new("sample", Unit::Pixel, sample).calling_host();
    let mut steps = vec![sample.reading(&[weights]).writing(&[SAMPLES])];
    if options.learns() {
        let count = Step::new("count", Unit::Group, wgsl!("sampling/bins", "sampling/count"));
        let weigh = Step::new("weigh", Unit::Group, wgsl!("sampling/bins", "sampling/weigh"));
        steps.push(count.calling_host().reading(&[SAMPLES, last_counts]).writing(&[counts]));
        steps.push(weigh.reading(&[counts]).writing(&[last_counts, weights]));
    }
    steps
}

fn denoiser(options: &RealtimeOptions) -> Vec<Step> {
    use Image::*;
    let (guides, history, lags) = (("guide", Guides), ("history", History), ("lag", Lags));
    let (reprojected, distances) = (("reprojected", Reprojected), ("hit_distance", HitDistances));
    let (gradients, last_gradients) = (("gradient", Gradients), ("last_gradient", LastGradients));
    let step = |name, unit, own: String| {
        let common = wgsl!("denoiser/blocks", "denoiser/guide", "denoiser/history");
        Step::new(name, unit, common + &own)
    };

    let mut steps = vec![
        // The guides are still the last frame's here, so that one texture serves for both.
        step(
            "reproject",
            Unit::Pixel,
            wgsl!("denoiser/taps", "denoiser/resample", "denoiser/reproject"),
        )
        .calling_host()
        .reading(&[guides, history, distances])
        .writing(&[reprojected]),
        step("guides", Unit::Pixel, wgsl!("denoiser/store_guides"))
            .calling_host()
            .writing(&[guides]),
        step("gradient", Unit::Block, wgsl!("denoiser/gradient"))
            .reading(&[SAMPLES, reprojected, last_gradients])
            .writing(&[gradients, distances]),
        step("anti-lag", Unit::Block, wgsl!("denoiser/anti_lag"))
            .reading(&[gradients])
            .writing(&[last_gradients, lags]),
        step("accumulate", Unit::Pixel, wgsl!("denoiser/accumulate"))
            .reading(&[SAMPLES, reprojected, lags])
            .writing(&[history]),
    ];
    if options.show_history {
        let show = step("show history", Unit::Pixel, wgsl!("denoiser/show_history"));
        steps.push(show.reading(&[reprojected, history]).writing(&[RESULT]));
        return steps;
    }
    let a_trous = |name, level, ends: String| Step {
        level,
        ..step(name, Unit::Pixel, ends + &wgsl!("denoiser/a_trous"))
    };
    steps.extend([
        a_trous("a-trous 1", 1, wgsl!("denoiser/from_history", "denoiser/to_level"))
            .reading(&[history, guides])
            .writing(&[("filtered", Filtered(1))]),
        a_trous("a-trous 2", 2, wgsl!("denoiser/from_level", "denoiser/to_level"))
            .reading(&[("filtered", Filtered(1))])
            .writing(&[("filtered", Filtered(2))]),
        a_trous("a-trous 3", 3, wgsl!("denoiser/from_level", "denoiser/to_result"))
            .reading(&[("filtered", Filtered(2))])
            .writing(&[RESULT]),
    ]);
    steps
}
