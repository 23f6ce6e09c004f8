//! The figures of a comparison, as `results.json` holds them. `docs/compare.md` defines each field.

use std::collections::BTreeMap;

use serde::Serialize;

use super::method::Source;
use super::score::{Scorer, SharedError, SquaredError};
use super::statistics::{Spread, log_log_slope, ranks};
use super::trial::{Run, STEADY_RATIO, Trial};
use super::words;
use crate::sampler_file::AnySampler;

/// The file of a reference that was rendered here.
pub const REFERENCE: &str = "reference.exr";
const FORMAT_VERSION: u32 = 1;
/// A reference earns a warning if its own error is more than this share of a method's, or the part
/// that is not subtracted is more than the second.
const TOLERABLE_NOISE: f64 = 0.25;
const TOLERABLE_EXCESS: f64 = 0.1;
/// So does one whose own relMSE is above this. It is relMSE's denominator too, where its noise
/// inflates every figure: on the built-in scenes by up to 3% at this limit, and 55% at six times it.
const TOLERABLE_RELMSE: f64 = 1e-3;
/// What a method's seeds have in common is called a bias from this share of its error, and from so
/// many standard errors.
const TOLERABLE_BIAS: f64 = 0.1;
const LEAST_BIAS_SCORE: f64 = 5.0;
/// How error falls with independent samples.
const MONTE_CARLO_SLOPE: f64 = -1.0;

#[derive(Serialize)]
pub struct Results {
    format_version: u32,
    triqmc_version: &'static str,
    pub settings: Settings,
    pub adapter: String,
    pub reference: Reference,
    scored_pixels: usize,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    #[serde(rename = "results")]
    pub rows: Vec<Row>,
    pub slopes: Vec<Slopes>,
}

#[derive(Serialize)]
pub struct Settings {
    pub scene: String,
    pub camera: String,
    pub size: [u32; 2],
    pub bounces: u32,
    pub exposure: f32,
    pub methods: Vec<String>,
    pub files: BTreeMap<String, String>,
    pub without: Vec<String>,
    pub spp: Vec<u32>,
    pub seed: u64,
    pub seeds: u32,
}

#[derive(Serialize)]
pub struct Reference {
    pub image: String,
    /// `None` for the user's file.
    pub spp: Option<u32>,
    pub relmse: f64,
    /// The least that `relmse` can plausibly be.
    #[serde(skip)]
    least_relmse: f64,
    #[serde(skip)]
    subtracted: SquaredError,
}

/// Another renderer's images have no times and no rays, and a single one has no spreads.
#[derive(Serialize)]
pub struct Row {
    pub sampler: String,
    pub biased: bool,
    pub spp: u32,
    pub relmse: f64,
    pub relmse_spread: Option<f64>,
    pub relmse_interval: Option<[f64; 2]>,
    pub rank: usize,
    pub flip: f64,
    flip_spread: Option<f64>,
    pub flip_interval: Option<[f64; 2]>,
    pub flip_rank: usize,
    pub rmse: f64,
    rmse_spread: Option<f64>,
    pub seconds: Option<f64>,
    seconds_spread: Option<f64>,
    pub steady_timing: Option<bool>,
    pub shadow_rays: Option<u64>,
    pub equal_time_relmse: Option<f64>,
    equal_time_spread: Option<f64>,
    pub equal_time_interval: Option<[f64; 2]>,
    pub equal_time_rank: Option<usize>,
    image: String,
    pub per_seed: Vec<SeedFigures>,
    pub spectrum: Vec<f64>,
}

#[derive(Serialize)]
pub struct SeedFigures {
    pub seed: Option<u64>,
    pub relmse: f64,
    pub flip: f64,
    pub rmse: f64,
}

#[derive(Serialize)]
pub struct Slopes {
    sampler: String,
    pub against_samples: Option<f64>,
    pub against_seconds: Option<f64>,
}

impl Settings {
    pub fn each_seed(&self) -> impl Iterator<Item = u64> {
        seeds_from(self.seed, self.seeds)
    }
}

pub fn seeds_from(first: u64, count: u32) -> impl Iterator<Item = u64> {
    (0..count).map(move |offset| first.wrapping_add(offset.into()))
}

impl Row {
    /// The method's name in a ranking or a verdict.
    pub fn label(&self) -> String {
        format!("{}{}", self.sampler, if self.biased { " (biased)" } else { "" })
    }

    /// The ends of the interval, or with none the figure itself.
    pub fn relmse_ends(&self) -> [f64; 2] {
        self.relmse_interval.unwrap_or([self.relmse; 2])
    }

    pub fn flip_ends(&self) -> [f64; 2] {
        self.flip_interval.unwrap_or([self.flip; 2])
    }
}

impl Reference {
    pub fn rendered(spp: u32, noise: SquaredError) -> Self {
        let (image, relmse) = (REFERENCE.into(), noise.relative);
        Self { image, spp: Some(spp), relmse, least_relmse: relmse, subtracted: noise }
    }

    /// Its error is what two independent renders have in common against it. That stays in the
    /// figures, since it may be a true disagreement between two renderers.
    pub fn given(name: &str, shared: SharedError) -> Self {
        let relmse = shared.error.max(0.0);
        let least_relmse = relmse - 2.0 * shared.standard_error;
        Self { image: name.into(), spp: None, relmse, least_relmse, subtracted: Default::default() }
    }

    pub fn is_too_noisy_to_divide_by(&self) -> bool {
        self.least_relmse > TOLERABLE_RELMSE
    }

    fn relmse_of(&self, run: &Run) -> f64 {
        (run.error.relative - self.subtracted.relative).max(0.0)
    }

    fn rmse_of(&self, run: &Run) -> f64 {
        (run.error.absolute - self.subtracted.absolute).max(0.0).sqrt()
    }

    /// For a method from outside whose seeds share more error than the reference can explain.
    fn bias(&self, trial: &Trial) -> Option<String> {
        let is_outside = !matches!(trial.method.sampler(), Some(AnySampler::BuiltIn(_)));
        // The reference's own error is only an estimate, so it gets room.
        let shared = trial.shared_error().filter(|_| is_outside)? - 2.0 * self.relmse;
        let share = shared / trial.spread(|run| run.error.relative).mean;
        let is_clear = shared > LEAST_BIAS_SCORE * trial.runs[1].shared.standard_error;
        (is_clear && share > TOLERABLE_BIAS).then(|| {
            format!(
                "The image of {} is biased: at {}, {:.0}% of its squared error is the same for every seed.",
                trial.method.name,
                words::samples(trial.spp),
                100.0 * share.min(1.0)
            )
        })
    }

    fn warning(&self, rows: &[Row]) -> Option<String> {
        let distorted = rows.iter().find(|row| {
            self.is_too_noisy_to_divide_by()
                || self.relmse > TOLERABLE_NOISE * row.relmse
                || self.least_relmse - self.subtracted.relative > TOLERABLE_EXCESS * row.relmse
        })?;
        let advice = match self.spp {
            Some(_) => "Raise --reference-spp.",
            None => "It is noisy, or it differs in camera, materials, bounces or pixel filter.",
        };
        Some(format!(
            "The reference's own error (relMSE {:.1e}) could distort the figures from {} up. {advice}",
            self.relmse,
            words::samples(distorted.spp)
        ))
    }
}

impl Results {
    /// `biases` has a warning for each method whose points are known to be biased.
    pub fn new(
        settings: Settings,
        adapter: String,
        reference: Reference,
        scorer: &Scorer,
        trials: &[Trial],
        biases: Vec<Option<String>>,
    ) -> Self {
        let methods = settings.methods.len();
        let slopes_of = |(index, name): (usize, &String)| {
            let against = |cost: fn(&Trial) -> Option<f64>| {
                let error = |trial: &Trial| trial.spread(|run| reference.relmse_of(run)).mean;
                let own = trials[index..].iter().step_by(methods);
                log_log_slope(own.filter_map(|trial| Some([cost(trial)?, error(trial)])))
            };
            Slopes {
                sampler: name.clone(),
                against_samples: against(|trial| Some(trial.spp.into())),
                against_seconds: against(|trial| Some(trial.quickest()?[0])),
            }
        };
        let slopes: Vec<_> = settings.methods.iter().enumerate().map(slopes_of).collect();
        let mut rows: Vec<_> =
            trials.chunks(methods).flat_map(|rivals| rank(rivals, &slopes, &reference)).collect();

        let mut warnings = Vec::from_iter(reference.warning(&rows));
        for (index, of_points) in biases.into_iter().enumerate() {
            let of_image =
                trials[index..].iter().step_by(methods).rev().find_map(|t| reference.bias(t));
            let biased = of_image.is_some() || of_points.is_some();
            rows[index..].iter_mut().step_by(methods).for_each(|row| row.biased = biased);
            warnings.extend(of_image.into_iter().chain(of_points));
        }
        if scorer.scores_lights {
            warnings
                .push("Lights fill the view, so the pixels that see them are scored too.".into());
        }
        Self {
            format_version: FORMAT_VERSION,
            triqmc_version: env!("CARGO_PKG_VERSION"),
            settings,
            adapter,
            reference,
            scored_pixels: scorer.scored_pixels(),
            warnings,
            notes: Vec::new(),
            rows,
            slopes,
        }
    }

    /// In the order of the methods.
    pub fn rows_at(&self, spp: u32) -> impl Iterator<Item = &Row> + Clone {
        self.rows.iter().filter(move |row| row.spp == spp)
    }
}

/// The rows of all methods at one sample count.
fn rank(rivals: &[Trial], slopes: &[Slopes], reference: &Reference) -> Vec<Row> {
    let times = rivals.iter().filter_map(Trial::quickest);
    let budget = times.map(|[seconds, _]| seconds).fold(f64::INFINITY, f64::min);
    let at_equal_time = |(trial, slopes): (&Trial, &Slopes)| {
        let slope = slopes.against_samples.filter(|&s| s < 0.0).unwrap_or(MONTE_CARLO_SLOPE);
        let [seconds, runner_up] = trial.quickest()?;
        let error = trial.spread(|run| reference.relmse_of(run) * (budget / seconds).powf(slope));
        // A larger gap marks the timing as unsteady. As a doubt, it would make every method tie.
        let doubt = error.mean * (1.0 - (runner_up / seconds).min(STEADY_RATIO).powf(slope));
        let [deviation, margin] = [error.deviation, error.margin].map(|x| Some(x?.hypot(doubt)));
        Some(Spread { deviation, margin, ..error })
    };
    let equal_time: Vec<_> = rivals.iter().zip(slopes).map(at_equal_time).collect();
    let equal_rays: Vec<_> =
        rivals.iter().map(|trial| trial.spread(|run| reference.relmse_of(run))).collect();
    let flips: Vec<_> = rivals.iter().map(|trial| trial.spread(|run| run.flip)).collect();

    let (equal_ray_ranks, flip_ranks) = (ranks(&equal_rays), ranks(&flips));
    let mut equal_time_ranks =
        ranks(&Vec::from_iter(equal_time.iter().flatten().copied())).into_iter();

    let row = |(index, trial): (usize, &Trial)| {
        let (relmse, flip, timed) = (equal_rays[index], flips[index], equal_time[index]);
        let rmse = trial.spread(|run| reference.rmse_of(run));
        let figures = |run: &Run| SeedFigures {
            seed: run.seed,
            relmse: reference.relmse_of(run),
            flip: run.flip,
            rmse: reference.rmse_of(run),
        };
        Row {
            sampler: trial.method.name.clone(),
            biased: false,
            spp: trial.spp,
            relmse: relmse.mean,
            relmse_spread: relmse.deviation,
            relmse_interval: relmse.interval(),
            rank: equal_ray_ranks[index],
            flip: flip.mean,
            flip_spread: flip.deviation,
            flip_interval: flip.interval(),
            flip_rank: flip_ranks[index],
            rmse: rmse.mean,
            rmse_spread: rmse.deviation,
            seconds: trial.quickest().map(|[seconds, _]| seconds),
            seconds_spread: Spread::of(trial.seconds.iter().copied()).deviation,
            steady_timing: trial.has_steady_timing(),
            shadow_rays: timed
                .map(|_| trial.spread(|run| run.shadow_rays as f64).mean.round() as u64),
            equal_time_relmse: timed.map(|error| error.mean),
            equal_time_spread: timed.and_then(|error| error.deviation),
            equal_time_interval: timed.and_then(Spread::interval),
            equal_time_rank: timed.and_then(|_| equal_time_ranks.next()),
            image: match &trial.method.source {
                Source::Images(images) => images.path(trial.spp, trial.runs[0].seed.unwrap_or(0)),
                Source::Rendered { .. } => trial.method.image_name(trial.spp).unwrap_or_default(),
            },
            per_seed: trial.runs.iter().map(figures).collect(),
            spectrum: trial.spectrum().radial().into(),
        }
    };
    rivals.iter().enumerate().map(row).collect()
}

#[cfg(test)]
mod tests {
    use triqmc::render::Image;

    use super::super::method::Method;
    use super::super::spectrum::Spectrum;
    use super::*;

    #[test]
    fn a_slow_winner_at_equal_rays_loses_at_equal_time() {
        let trial = |name: &str, relative, seconds| {
            let error = SquaredError { relative, absolute: 1.0 };
            let run = |_| Run {
                seed: None,
                error,
                flip: 0.0,
                spectrum: Spectrum::of(&[0.0], 1),
                shared: Default::default(),
                shadow_rays: 1,
            };
            let sampler = AnySampler::BuiltIn(name.parse().unwrap());
            let image = Image::new([1, 1], vec![[0.0; 3]]).unwrap();
            Trial {
                method: Method::new(Source::Rendered { sampler, without: Vec::new() }, &[]),
                points: Vec::new(),
                spp: 4,
                image,
                runs: (0..2).map(run).collect(),
                seconds: vec![seconds; 2],
            }
        };
        let slope = |slope| Slopes {
            sampler: String::new(),
            against_samples: Some(slope),
            against_seconds: None,
        };
        let reference = Reference::rendered(64, SquaredError { relative: 0.5, absolute: 0.0 });
        let rivals = [trial("random", 4.5, 1.0), trial("sobol", 1.5, 4.0)];
        let rows = rank(&rivals, &[slope(-1.0), slope(-1.5)], &reference);
        let figures =
            |row: &Row| (row.relmse, row.rank, row.equal_time_relmse, row.equal_time_rank);
        assert_eq!(figures(&rows[0]), (4.0, 2, Some(4.0), Some(1)));
        assert_eq!(figures(&rows[1]), (1.0, 1, Some(8.0), Some(2)));
    }
}
