//! `triqmc frames`: the real-time pass on a scene.

#[cfg(feature = "fit")]
mod fit;
mod timings;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::DVec3;
use indicatif::ProgressBar;
use triqmc::gpu::Gpu;
use triqmc::realtime::RealtimeOptions;
use triqmc::render::{Frames, RenderError, RenderOptions};
use triqmc::scene::Camera;

use self::timings::Timings;
use crate::flags::{exit_if_lost, parse_size};
use crate::image_file::ImageFile;
use crate::look::Look;
use crate::scene_args::{LoadedScene, SceneArgs, parse_triple};
use crate::{Result, output, wrong_call};

/// Run the real-time pass on a scene: one light sample a pixel and frame, and a denoiser
#[derive(clap::Parser)]
pub struct Args {
    /// A .png or an .exr for the last frame; with # in its name, every frame, numbered from 1
    #[arg(short, long, value_name = "FILE", default_value = "triqmc.png")]
    output: PathBuf,
    /// The image's size in pixels
    #[arg(long, value_name = "WxH", default_value = "640x480", value_parser = parse_size)]
    size: [u32; 2],
    /// How many frames to run
    #[arg(long, value_name = "N", default_value_t = 32)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    count: u32,
    /// Indirect bounces; 0 is direct light only
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    bounces: u32,
    /// Leave out the filter: each frame is then one unbiased sample a pixel
    #[arg(long)]
    raw: bool,
    /// Do not learn which lights are hidden, to see what that is worth
    #[arg(long)]
    no_learning: bool,
    /// Show the length of each pixel's history, and why it was dropped, in place of the light
    #[arg(long, conflicts_with = "raw")]
    show_history: bool,
    /// Print each step's time on the adapter, and the pass's memory
    #[arg(long)]
    timings: bool,
    #[cfg(feature = "fit")]
    #[command(flatten)]
    fit: fit::Args,
    /// The same seed gives the same frames on the same adapter
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    scene: SceneArgs,
    /// Move the eye evenly from here to --eye, which it reaches in the last frame
    #[arg(long, help_heading = "Camera", value_name = "X,Y,Z")]
    #[arg(value_parser = parse_triple, allow_hyphen_values = true)]
    from_eye: Option<[f64; 3]>,
}

impl Args {
    fn options(&self) -> RealtimeOptions {
        let mut options = RealtimeOptions::default();
        (options.filter, options.learning) = (!self.raw, !self.no_learning);
        (options.show_history, options.bounces) = (self.show_history, self.bounces);
        #[cfg(feature = "fit")]
        self.fit.change(&mut options);
        options.seed = self.seed as u32 ^ ((self.seed >> 32) as u32).wrapping_mul(0x9e37_79b9);
        options
    }

    /// For frame `number`, which counts from 1. `last` is the last frame's.
    fn camera(&self, last: Camera, number: u32) -> Camera {
        let (start, end) = (DVec3::from(self.from_eye.unwrap_or(last.eye)), DVec3::from(last.eye));
        let left = f64::from(self.count - number) / f64::from((self.count - 1).max(1));
        let mut camera = last;
        camera.eye = (end + left * (start - end)).into();
        camera
    }
}

/// The path with `number` in place of the last run of `#` in its file name, and padded with zeros to
/// that run's length, or `None` if the name has no `#`.
fn numbered(path: &Path, number: u32) -> Option<PathBuf> {
    let (before, after) = path.file_name()?.to_str()?.rsplit_once('#')?;
    let stem = before.trim_end_matches('#');
    let digits = 1 + before.len() - stem.len();
    Some(path.with_file_name(format!("{stem}{number:0digits$}{after}")))
}

pub fn run(args: Args) -> Result<()> {
    #[cfg(feature = "fit")]
    if args.fit.is_given() {
        return fit::run(&args);
    }
    let mut limits = RenderOptions::default();
    (limits.size, limits.bounces) = (args.size, args.bounces);
    limits.validate().map_err(wrong_call)?;
    let last_path = numbered(&args.output, args.count).unwrap_or_else(|| args.output.clone());
    let last_file = ImageFile::new(&last_path)?;
    let gpu = Gpu::new().inspect(exit_if_lost)?;
    let [width, height] = args.size;
    let LoadedScene { scene, camera, name } =
        args.scene.load(f64::from(width) / f64::from(height))?;
    for number in (1..args.count).filter(|_| args.from_eye.is_some()) {
        let fault = |error| wrong_call(format!("in frame {number} from --from-eye, {error}"));
        args.camera(camera, number).validate().map_err(fault)?;
    }

    eprintln!("Running {name}, {} triangles, on {}", scene.triangle_count(), gpu.name());
    let mut frames = Frames::new(&gpu, scene, args.options(), args.size)?;
    let indirect = (args.bounces == 0).then_some("indirect light, which --bounces adds");
    let left_out = Vec::from_iter(indirect.into_iter().chain(frames.left_out()));
    if !left_out.is_empty() {
        eprintln!("Left out: {}", left_out.join("; "));
    }

    let (bar, mut drawing) = (ProgressBar::new(args.count.into()), Duration::ZERO);
    let mut timings = Timings::default();
    for number in 1..=args.count {
        let (start, camera) = (Instant::now(), args.camera(camera, number));
        if args.timings {
            let steps = frames.draw_timed(&camera).map_err(explain)?;
            timings.add(steps, start.elapsed());
        } else {
            frames.draw(&camera).map_err(explain)?;
        }
        drawing += start.elapsed();
        if let Some(path) = numbered(&args.output, number).filter(|_| number < args.count) {
            ImageFile::new(&path)?.write(&frames.image()?, args.look)?;
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
    last_file.write(&frames.image()?, args.look)?;
    let (path, count, seconds) = (last_path.display(), args.count, drawing.as_secs_f64());
    output::print_line(&format!("{path}: {width}x{height}, frame {count}, {seconds:.2} s"))?;
    if args.timings {
        output::print_line(&timings.report(&gpu.name(), frames.pass().plan()))?;
    }
    Ok(())
}

fn explain(error: RenderError) -> String {
    match error {
        RenderError::CutShort => format!("{error}: try `triqmc render --device cpu`"),
        other => other.to_string(),
    }
}
