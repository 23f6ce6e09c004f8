//! Rendering the reference and the methods, and timing them.

use std::sync::Once;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use triqmc::render::{Image, RenderOptions, Renderer};
use triqmc::scene::Camera;

use super::images::Images;
use super::method::{Method, Source};
use super::plots::MAX_DOTS;
use super::results::{Reference, Settings};
use super::score::Scorer;
use super::trial::{Run, Trial};
use crate::sampler_file::AnySampler;
use crate::{Result, advice};

/// Added to `--seed` for the reference, which no number of `--seeds` reaches.
const REFERENCE_SEEDS: [u64; 2] = [1 << 32, (1 << 32) + 1];
/// An unsteady render that takes less than so many seconds is timed again, up to so many times.
const RETIMING_SECONDS: f64 = 1.0;
const RETIMINGS: u32 = 4;

struct Timed {
    image: Image,
    /// `None` for another renderer's image.
    seconds: Option<f64>,
    shadow_rays: u64,
}

pub struct Bench {
    renderer: Renderer,
    camera: Camera,
    options: RenderOptions,
    /// Counts samples per pixel.
    bar: ProgressBar,
    /// For the warning of truncated rays.
    truncation: Once,
}

impl Bench {
    pub fn new(
        renderer: Renderer,
        camera: Camera,
        options: RenderOptions,
        settings: &Settings,
        reference_spp: u32,
    ) -> Result<Self> {
        let counts: u64 = settings.spp.iter().copied().map(u64::from).sum();
        let work = counts.saturating_mul(settings.methods.len() as u64 * u64::from(settings.seeds));
        let style = ProgressStyle::with_template("{msg:24!} {wide_bar} {percent:>3}%, {eta} left")?;
        let bar = ProgressBar::new(work.saturating_add(reference_spp.into()))
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        Ok(Self { renderer, camera, options, bar, truncation: Once::new() })
    }

    pub fn adapter(&self) -> String {
        self.renderer.device_name()
    }

    /// Runs the user's samplers by themselves, so that a fault shows before the long work. Returns
    /// for each method a sentence, if its points are biased.
    pub fn examine(&self, methods: &[Method], counts: &[u32]) -> Result<Vec<Option<String>>> {
        let examine = |method: &Method| {
            let Some(sampler) = method.sampler() else { return Ok(None) };
            let bias = |&spp: &u32| {
                sampler.bias(&method.name, &self.renderer, &method.options(self.options, spp))
            };
            let found = counts.iter().map(bias).collect::<Result<Vec<_>>>()?;
            Ok(found.into_iter().flatten().next())
        };
        methods.iter().map(examine).collect()
    }

    /// The reference at the first of the `counts` that makes it clean, or else at the last.
    pub fn reference(
        &self,
        counts: &[u32],
        sees_light: &[bool],
        exposure: f32,
    ) -> Result<(Scorer, Reference)> {
        let (scorer, reference) = self.reference_at(counts[0], sees_light, exposure)?;
        match &counts[1..] {
            more @ [next, ..] if reference.is_too_noisy_to_divide_by() => {
                self.bar.inc_length((*next).into());
                self.reference(more, sees_light, exposure)
            }
            _ => Ok((scorer, reference)),
        }
    }

    /// The mean of two halves. A half's squared error against that mean estimates the mean's own.
    fn reference_at(
        &self,
        spp: u32,
        sees_light: &[bool],
        exposure: f32,
    ) -> Result<(Scorer, Reference)> {
        let [first, second] = self.halves(spp)?;
        let mean = |(a, b): (&[f32; 3], &[f32; 3])| [0, 1, 2].map(|k| a[k].midpoint(b[k]));
        let pixels = first.pixels().iter().zip(second.pixels()).map(mean).collect();
        let scorer = Scorer::new(Image::new(first.size(), pixels)?, sees_light, exposure)?;
        let reference = Reference::rendered(spp / 2 * 2, scorer.error(&first));
        Ok((scorer, reference))
    }

    /// Measures the error of the user's reference, which `scorer` has, with so many samples.
    pub fn check_reference(&self, name: &str, spp: u32, scorer: &Scorer) -> Result<Reference> {
        let [first, second] = self.halves(spp)?;
        Ok(Reference::given(name, scorer.shared_error(&first, &second)))
    }

    /// Two independent renders that share `spp`, with every technique on.
    fn halves(&self, spp: u32) -> Result<[Image; 2]> {
        self.bar.set_message("reference");
        let mut options = RenderOptions::default();
        (options.size, options.bounces) = (self.options.size, self.options.bounces);
        options.spp = spp / 2;
        let mut half = |offset| {
            options.seed = self.options.seed.wrapping_add(offset);
            self.render(AnySampler::BuiltIn(options.sampler), &options).map(|timed| timed.image)
        };
        Ok([half(REFERENCE_SEEDS[0])?, half(REFERENCE_SEEDS[1])?])
    }

    /// In order of count and then of method. The methods take turns, so that a change in the
    /// machine's load falls on all alike.
    pub fn trials(
        self,
        methods: &[Method],
        settings: &Settings,
        scorer: &Scorer,
    ) -> Result<Vec<Trial>> {
        let mut trials: Vec<Trial> = Vec::new();
        for (round, seed) in settings.each_seed().enumerate() {
            let cases = settings.spp.iter().flat_map(|&spp| methods.iter().map(move |m| (spp, m)));
            for (index, (spp, method)) in cases.enumerate() {
                let has_seeds = method.images().is_none_or(Images::has_seeds);
                if round > 0 && !has_seeds {
                    self.bar.inc(spp.into());
                    continue;
                }
                let Timed { image, seconds, shadow_rays } = self.run(method, spp, seed)?;
                let first_image = trials.get(index).map_or(&image, |trial| &trial.image);
                let run = Run {
                    seed: has_seeds.then_some(seed),
                    error: scorer.error(&image),
                    flip: scorer.flip(&image),
                    spectrum: scorer.spectrum(&image),
                    shared: scorer.shared_error(first_image, &image),
                    shadow_rays,
                };
                if round == 0 {
                    let (method, points) = (method.clone(), self.points(method, spp)?);
                    trials.push(Trial {
                        method,
                        spp,
                        image,
                        points,
                        runs: vec![],
                        seconds: vec![],
                    });
                }
                trials[index].runs.push(run);
                trials[index].seconds.extend(seconds);
            }
        }
        for _ in 0..RETIMINGS {
            for trial in trials.iter_mut().filter(|trial| trial.has_steady_timing() == Some(false))
            {
                if trial.quickest().is_some_and(|[seconds, _]| seconds < RETIMING_SECONDS) {
                    self.bar.inc_length(trial.spp.into());
                    trial
                        .seconds
                        .extend(self.run(&trial.method, trial.spp, settings.seed)?.seconds);
                }
            }
        }
        Ok(trials)
    }

    fn points(&self, method: &Method, spp: u32) -> Result<Vec<[f64; 3]>> {
        let options = method.options(self.options, spp);
        let points = method.sampler().map(|s| s.points(&self.renderer, &options, MAX_DOTS));
        // The user's sampler need not work with a count that they did not ask for.
        points.filter(|points| points.is_ok() || spp <= MAX_DOTS).unwrap_or(Ok(Vec::new()))
    }

    fn run(&self, method: &Method, spp: u32, seed: u64) -> Result<Timed> {
        self.bar.set_message(format!("{} at {spp}", method.name));
        let mut options = method.options(self.options, spp);
        options.seed = seed;
        match &method.source {
            Source::Rendered { sampler, .. } => self.render(*sampler, &options),
            Source::Images(images) => {
                self.bar.inc(spp.into());
                let image = Images::read(&images.path(spp, seed), options.size)?;
                Ok(Timed { image, seconds: None, shadow_rays: 0 })
            }
        }
    }

    /// Compiling the shader and reading the image back are not timed.
    fn render(&self, sampler: AnySampler, options: &RenderOptions) -> Result<Timed> {
        let mut render = sampler.start(&self.renderer, &self.camera, options)?;
        let (earlier, start) = (self.bar.position(), Instant::now());
        while !render.is_done() {
            render.step()?;
            self.bar.set_position(earlier + u64::from(render.samples()));
        }
        let seconds = Some(start.elapsed().as_secs_f64());
        if let Some(warning) = advice::on_truncated_rays(render.truncated_rays()) {
            self.truncation.call_once(|| self.bar.suspend(|| eprintln!("warning: {warning}")));
        }
        Ok(Timed { image: render.image()?, seconds, shadow_rays: render.shadow_rays() })
    }
}
