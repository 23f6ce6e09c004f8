//! The compute shaders of a frame, in order, and the images that each one reads and writes.

use super::signal::Layer;
use super::textures::{BLOCK, GROUPS, Image, TILE};
use super::{RealtimeHits, RealtimeOptions};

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
    pub layer: Layer,
    pub unit: Unit,
    pub wgsl: String,
    pub reads: Vec<Binding>,
    /// What a step of the direct layer reads of the indirect one.
    pub indirect_reads: Vec<Binding>,
    pub writes: Vec<Binding>,
    pub calls_host: bool,
    /// Of an à-trous pass, from 1.
    pub level: u32,
}

impl Step {
    fn new(name: &'static str, unit: Unit, wgsl: String) -> Self {
        let ([reads, indirect_reads, writes], layer) = (Default::default(), Layer::Direct);
        Self { name, layer, unit, wgsl, reads, indirect_reads, writes, calls_host: false, level: 0 }
    }

    fn reading(mut self, reads: &[Binding]) -> Self {
        self.reads.extend(reads);
        self
    }

    fn writing(self, writes: &[Binding]) -> Self {
        Self { writes: writes.into(), ..self }
    }

    fn calling_host(self) -> Self {
        Self { calls_host: true, ..self }
    }
}

const RESULT: Binding = ("result", Image::Result);
const SAMPLES: Binding = ("sample", Image::Samples);
const GUIDES: Binding = ("guide", Image::Guides);
const HISTORY: Binding = ("history", Image::History);
const REPROJECTED: Binding = ("reprojected", Image::Reprojected);

/// The names of a layer's steps: the five over frames, and then its à-trous passes.
fn denoiser_names(layer: Layer) -> &'static [&'static str] {
    macro_rules! names {
        ($prefix:literal: $($name:literal),+) => { &[$(concat!($prefix, $name)),+] };
    }
    macro_rules! denoiser {
        ($prefix:literal $(, $more:literal)*) => {
            names!($prefix: "reproject", "guides", "gradient", "anti-lag", "accumulate",
                "a-trous 1", "a-trous 2", "a-trous 3" $(, $more)*)
        };
    }
    match layer {
        Layer::Direct => denoiser!(""),
        Layer::Indirect => denoiser!("indirect ", "a-trous 4"),
    }
}

pub(super) fn steps(options: &RealtimeOptions) -> Vec<Step> {
    // With neither, the host's light is the result as it stands.
    if !options.sampling && !options.filter {
        return Vec::new();
    }
    let mut steps = Vec::new();
    if options.has_indirect_layer() {
        let paths = sampler(options) + &wgsl!("sampling/path", "sampling/indirect");
        steps.push(Step::new("bounces", Unit::Pixel, paths).calling_host().writing(&[SAMPLES]));
        if options.filter {
            steps.extend(over_frames(Layer::Indirect));
            steps.extend(across_pixels(Layer::Indirect));
        }
        steps.iter_mut().for_each(|step| step.layer = Layer::Indirect);
    }

    if options.sampling {
        steps.extend(direct_sampling(options));
    } else {
        let import = Step::new("import", Unit::Pixel, wgsl!("import"));
        steps.push(import.reading(&[RESULT]).writing(&[SAMPLES]));
    }
    if !options.filter {
        let export = Step::new("export", Unit::Pixel, wgsl!("export")).reading(&[SAMPLES]);
        steps.push(giving_results(export, options));
    } else if options.show_history {
        let show = denoiser_step("show history", Unit::Pixel, wgsl!("denoiser/show_history"));
        steps.extend(over_frames(Layer::Direct));
        steps.push(show.reading(&[REPROJECTED, HISTORY]).writing(&[RESULT]));
    } else {
        steps.extend(over_frames(Layer::Direct));
        let mut passes = across_pixels(Layer::Direct);
        let last = passes.pop().map(|last| giving_results(last, options));
        steps.extend(passes.into_iter().chain(last));
    }
    steps
}

/// What both sampling steps begin with: points, lobes, light samples, and stand-ins for what the host lacks.
fn sampler(options: &RealtimeOptions) -> String {
    let parts = [
        (true, wgsl!("sampling/point", "sampling/bsdf", "sampling/incoming")),
        (!options.shadows, wgsl!("sampling/no_shadows")),
        (!options.emission_maps, wgsl!("sampling/no_maps")),
        (options.hits == RealtimeHits::RaySet, wgsl!("sampling/ray_set")),
    ];
    parts.into_iter().filter_map(|(is_needed, part)| is_needed.then_some(part)).collect()
}

fn direct_sampling(options: &RealtimeOptions) -> Vec<Step> {
    let (counts, last_counts) = (("count", Image::Counts), ("last_count", Image::LastCounts));
    let weights = ("bin_weight", Image::BinWeights);
    let mut sample = sampler(options) + &wgsl!("sampling/bins", "sampling/warp", "sampling/sample");
    sample += &match options.samples_lobes() {
        true => wgsl!("sampling/path", "sampling/reflect"),
        false => wgsl!("sampling/no_reflections"),
    };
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

fn denoiser_step(name: &'static str, unit: Unit, own: String) -> Step {
    Step::new(name, unit, wgsl!("denoiser/blocks", "denoiser/guide", "denoiser/history") + &own)
}

fn over_frames(layer: Layer) -> [Step; 5] {
    use Image::*;
    let (lags, distances) = (("lag", Lags), ("hit_distance", HitDistances));
    let (gradients, last_gradients) = (("gradient", Gradients), ("last_gradient", LastGradients));
    let step = |index: usize, unit, own| denoiser_step(denoiser_names(layer)[index], unit, own);
    [
        // The guides are still the last frame's here, so that one texture serves for both.
        step(0, Unit::Pixel, wgsl!("denoiser/taps", "denoiser/resample", "denoiser/reproject"))
            .calling_host()
            .reading(&[GUIDES, HISTORY, distances])
            .writing(&[REPROJECTED]),
        step(1, Unit::Pixel, wgsl!("denoiser/store_guides")).calling_host().writing(&[GUIDES]),
        step(2, Unit::Block, wgsl!("denoiser/gradient"))
            .reading(&[SAMPLES, REPROJECTED, last_gradients])
            .writing(&[gradients, distances]),
        step(3, Unit::Block, wgsl!("denoiser/anti_lag"))
            .reading(&[gradients])
            .writing(&[last_gradients, lags]),
        step(4, Unit::Pixel, wgsl!("denoiser/accumulate"))
            .reading(&[SAMPLES, REPROJECTED, lags])
            .writing(&[HISTORY]),
    ]
}

/// The last of the direct layer's passes has yet to be told what it writes.
fn across_pixels(layer: Layer) -> Vec<Step> {
    let names = &denoiser_names(layer)[5..];
    let pass = |(level, &name): (u32, &&'static str)| {
        let (input, reads) = match level {
            1 => (wgsl!("denoiser/from_history"), vec![HISTORY, GUIDES]),
            _ => (wgsl!("denoiser/from_level"), vec![("filtered", Image::Filtered(level - 1))]),
        };
        let output = match (layer, level as usize == names.len()) {
            (Layer::Direct, true) => wgsl!("denoiser/to_result"),
            _ => wgsl!("denoiser/to_level"),
        };
        let step = denoiser_step(name, Unit::Pixel, input + &output + &wgsl!("denoiser/a_trous"));
        Step { level, ..step }.reading(&reads).writing(&[("filtered", Image::Filtered(level))])
    };
    (1..).zip(names).map(pass).collect()
}

/// Makes a step write the results, and gives it `indirect_light` to add to them.
fn giving_results(mut step: Step, options: &RealtimeOptions) -> Step {
    if !options.has_indirect_layer() {
        step.wgsl += &wgsl!("no_indirect");
    } else if options.filter {
        let passes = denoiser_names(Layer::Indirect)[5..].len() as u32;
        step.wgsl += &wgsl!("denoiser/upsample");
        step.reads.push(GUIDES);
        step.indirect_reads =
            vec![("indirect", Image::Filtered(passes)), ("indirect_guide", Image::Guides)];
    } else {
        step.wgsl += &wgsl!("raw_indirect");
        step.indirect_reads = vec![("indirect", Image::Samples)];
    }
    step.writing(&[RESULT])
}
