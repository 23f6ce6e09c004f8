//! Error, rays and time of the real-time pass and of ReSTIR, on the stage of `examples/moving_lights`.

use std::time::Instant;

use glam::{DVec2, DVec3, Vec4};
use triqmc::gpu::{Gpu, RealtimePass};
use triqmc::realtime::RealtimeOptions;

use crate::Result;
use crate::read_back::read_light;
use crate::restir::{Restir, Settings};
use crate::stage::Stage;
use crate::triangles::Triangles;

const SIZE: [u32; 2] = [320, 180];
const FRAMES_A_SECOND: f32 = 60.0;
/// These frames of a clip are scored. After the last, the stage stops, and is scored again so many frames later.
const SCORED: [u32; 4] = [16, 24, 32, 40];
const STILL_FRAMES: u32 = 32;
const REFERENCE_SAMPLES: u32 = 256;
/// Each starts five seconds after the last, and has its own seed. A lamp that passes through a surface
/// can triple the error of one.
const CLIPS: u32 = 8;
const FRAMES_BETWEEN_CLIPS: u32 = 300;

enum Method {
    Pass(RealtimePass),
    Restir(Restir),
}

impl Method {
    fn pass(stage: &Stage, filter: bool, learning: bool, seed: u32) -> Result<Self> {
        let mut options = RealtimeOptions::default();
        (options.specular, options.filter, options.learning, options.seed) =
            (false, filter, learning, seed);
        stage.pass(options).map(Self::Pass)
    }

    /// Returns the light, and the seconds that the adapter took for it.
    fn light(&mut self, gpu: &Gpu, stage: &Stage) -> Result<(Vec<Vec4>, f64)> {
        if let Self::Restir(restir) = self {
            restir.prepare(stage)?;
        }
        gpu.queue().submit([]);
        gpu.finish()?;
        let mut encoder = gpu.device().create_command_encoder(&Default::default());
        let lit = match self {
            Self::Restir(restir) => restir.record(&mut encoder, stage),
            Self::Pass(pass) => {
                pass.record(&mut encoder, &stage.groups());
                &*pass
            }
        };
        let (commands, start) = (encoder.finish(), Instant::now());
        gpu.queue().submit([commands]);
        gpu.finish()?;
        let seconds = start.elapsed().as_secs_f64();
        Ok((read_light(gpu, lit)?, seconds))
    }
}

fn colours(image: &[Vec4]) -> impl ExactSizeIterator<Item = DVec3> {
    image.iter().map(|pixel| pixel.truncate().into())
}

fn mean(pixels: impl ExactSizeIterator<Item = DVec3>) -> f64 {
    let count = 3.0 * pixels.len() as f64;
    pixels.sum::<DVec3>().element_sum() / count
}

/// The mean of triqmc's own samples, in two independent halves. ReSTIR's bias against it is the check on it.
struct Reference([Vec<Vec4>; 2]);

impl Reference {
    fn new(gpu: &Gpu, stage: &mut Stage, frame: u32) -> Result<Self> {
        gpu.queue().submit([stage.begin(frame as f32 / FRAMES_A_SECOND)?.finish()]);
        let half = |seed| -> Result<_> {
            let mut method = Method::pass(stage, false, false, seed)?;
            let mut sums = method.light(gpu, stage)?.0;
            for _ in 1..REFERENCE_SAMPLES / 2 {
                sums.iter_mut()
                    .zip(method.light(gpu, stage)?.0)
                    .for_each(|(sum, pixel)| *sum += pixel);
            }
            Ok(sums.into_iter().map(|sum| sum / (REFERENCE_SAMPLES / 2) as f32).collect())
        };
        Ok(Self([half(1)?, half(2)?]))
    }

    fn level(&self) -> f64 {
        (mean(colours(&self.0[0])) + mean(colours(&self.0[1]))) / 2.0
    }

    /// The relMSE, and the same without the worst pixel in a thousand. The reference's own error drops
    /// out, since those of its halves cancel in the mean of their product.
    fn errors(&self, image: &[Vec4]) -> DVec2 {
        let floor = (0.1 * self.level()).powi(2);
        let pixels = colours(image).zip(colours(&self.0[0]).zip(colours(&self.0[1])));
        let relative =
            pixels.map(|(x, (a, b))| (x - a) * (x - b) / (((a + b) / 2.0).powf(2.0) + floor));
        let mut errors = Vec::from_iter(relative);
        errors.sort_by(|a, b| b.element_sum().total_cmp(&a.element_sum()));
        DVec2::from([0, errors.len() / 1000].map(|dropped| mean(errors[dropped..].iter().copied())))
    }
}

/// Means over the clips.
#[derive(Default)]
struct Score {
    moving: DVec2,
    moving_by_clip: [f64; CLIPS as usize],
    still: f64,
    /// The root of the mean square of the relative change into the last frame.
    flicker: f64,
    last_image: Vec<Vec4>,
    bias: f64,
    /// The mean of the light's alpha.
    rays: f64,
    seconds: Vec<f64>,
}

fn methods(stage: &Stage, seed: u32) -> Result<Vec<(String, Method, bool)>> {
    let mut methods = Vec::new();
    for filter in [false, true] {
        let by_power = Settings { filter, seed, ..Settings::BY_POWER };
        let mut rivals = vec![(
            "ReSTIR, a candidate from triqmc".into(),
            Settings { filter, seed, ..Settings::FROM_TRIQMC },
        )];
        rivals.push((
            "resampling of 32, no reuse".into(),
            Settings { history: 0, neighbours: 0, ..by_power },
        ));
        for history in [4, 20] {
            rivals.push((
                format!("ReSTIR, a history of {history}"),
                Settings { history, ..by_power },
            ));
        }
        for (name, settings) in rivals {
            methods.push((name, Method::Restir(Restir::new(stage, settings)?), filter));
        }
        methods.push(("the pass".into(), Method::pass(stage, filter, true, seed)?, filter));
    }
    Ok(methods)
}

/// Adds one clip's share to the scores.
fn play(
    gpu: &Gpu,
    stage: &mut Stage,
    clip: u32,
    methods: &mut [(String, Method, bool)],
    scores: &mut [Score],
) -> Result<()> {
    let start = clip * FRAMES_BETWEEN_CLIPS;
    let references = SCORED.map(|frame| Reference::new(gpu, stage, start + frame));
    let references = references.into_iter().collect::<Result<Vec<_>>>()?;
    let (last, per_clip) = (SCORED[SCORED.len() - 1], 1.0 / f64::from(CLIPS));
    // The methods take turns within each frame, so that other work on the machine slows them alike.
    for frame in 0..=last + STILL_FRAMES {
        gpu.queue()
            .submit([stage.begin((start + frame.min(last)) as f32 / FRAMES_A_SECOND)?.finish()]);
        for ((_, method, _), score) in methods.iter_mut().zip(&mut *scores) {
            let (image, seconds) = method.light(gpu, stage)?;
            score.seconds.push(seconds);
            if let Some(index) = SCORED.iter().position(|&scored| scored == frame) {
                let (reference, share) = (&references[index], per_clip / SCORED.len() as f64);
                let errors = reference.errors(&image);
                score.moving += share * errors;
                score.moving_by_clip[clip as usize] += errors.x / SCORED.len() as f64;
                score.bias += share * (mean(colours(&image)) / reference.level() - 1.0);
                score.rays += share * mean(image.iter().map(|pixel| DVec3::splat(pixel.w.into())));
            } else if frame == last + STILL_FRAMES {
                let reference = &references[SCORED.len() - 1];
                let floor = (0.1 * reference.level()).powi(2);
                let change = |(new, old): (DVec3, DVec3)| {
                    (new - old).powf(2.0) / (((new + old) / 2.0).powf(2.0) + floor)
                };
                score.still += per_clip * reference.errors(&image).x;
                score.flicker += per_clip
                    * mean(colours(&image).zip(colours(&score.last_image)).map(change)).sqrt();
            }
            score.last_image = image;
        }
    }
    Ok(())
}

/// The quickest tenth of the frames are those that other work disturbed least.
fn nanoseconds_a_pixel(seconds: &mut [f64]) -> f64 {
    seconds.sort_by(f64::total_cmp);
    1e9 * seconds[seconds.len() / 10] / f64::from(SIZE[0] * SIZE[1])
}

pub fn run() -> Result<()> {
    let gpu = Gpu::new()?;
    let mut stage = Stage::new(gpu.device(), gpu.queue(), SIZE)?;
    let (mut played, mut scores) = (Vec::new(), Vec::new());
    for clip in 0..CLIPS {
        // The references have seeds 1 and 2.
        played = methods(&stage, 3 + clip)?;
        scores.resize_with(played.len(), Score::default);
        play(&gpu, &mut stage, clip, &mut played, &mut scores)?;
    }

    let columns = "  moving trimmed   still flicker    bias  rays  ns a pixel  moving, by clip";
    println!("On {}\n{:42}{columns}", gpu.name(), "relMSE of");
    for ((name, method, filter), mut score) in played.into_iter().zip(scores) {
        let time = nanoseconds_a_pixel(&mut score.seconds);
        let is_counted = matches!(method, Method::Restir(_)) && !filter;
        let rays = if is_counted { format!("{:.1}", score.rays) } else { String::new() };
        let name = if filter { name + ", filtered" } else { name };
        let Score { moving: DVec2 { x: moving, y: trimmed }, still, flicker, bias, .. } = score;
        let by_clip = score.moving_by_clip;
        let (flicker, bias) = (100.0 * flicker, 100.0 * bias);
        println!(
            "{name:42}{moving:8.4}{trimmed:8.4}{still:8.4}{flicker:7.1}%{bias:+7.1}%{rays:>6}{time:12.0}  {by_clip:.3?}"
        );
    }
    Ok(())
}

/// The same clips on two stages, of which the second traces triangles. Their pictures are alike, so only
/// the time is measured, and how alike they are.
pub fn run_on_triangles() -> Result<()> {
    let gpu = Gpu::new()?;
    let new_stage = || Stage::new(gpu.device(), gpu.queue(), SIZE);
    let mut stages = [new_stage()?, new_stage()?];
    let mut triangles = Triangles::new(&mut stages[1])?;
    let rivals = |stage| -> Result<_> {
        let restir = Restir::new(stage, Settings { history: 4, ..Settings::BY_POWER })?;
        Ok([Method::pass(stage, true, true, 0)?, Method::Restir(restir)]
            .map(|m| (m, Score::default())))
    };
    let mut rivals = [rivals(&stages[0])?, rivals(&stages[1])?];
    for frame in
        (0..CLIPS).flat_map(|clip| (0..SCORED[0]).map(move |n| clip * FRAMES_BETWEEN_CLIPS + n))
    {
        for stage in &mut stages {
            gpu.queue().submit([stage.begin(frame as f32 / FRAMES_A_SECOND)?.finish()]);
        }
        triangles.update(&stages[1])?;
        for (stage, rivals) in stages.iter().zip(&mut rivals) {
            for (method, score) in rivals {
                let (image, seconds) = method.light(&gpu, stage)?;
                score.seconds.push(seconds);
                score.last_image = image;
            }
        }
    }

    let on_shapes = Reference([0; 2].map(|_| rivals[0][0].1.last_image.clone()));
    let difference = on_shapes.errors(&rivals[1][0].1.last_image).x;
    println!("On {}, in ns a pixel", gpu.name());
    for (name, rivals) in ["shapes", "triangles"].into_iter().zip(rivals) {
        let [pass, restir] = rivals.map(|(_, mut score)| nanoseconds_a_pixel(&mut score.seconds));
        println!("{name:10}the pass {pass:.0}, ReSTIR {restir:.0}: {:.2}", pass / restir);
    }
    println!("The pass's two last frames differ by a relMSE of {difference:.5}");
    Ok(())
}
