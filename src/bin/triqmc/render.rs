//! `triqmc render`: one image of a scene.

use std::path::PathBuf;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use triqmc::render::{Render, RenderError, RenderOptions};
use triqmc::sampler::Sampler;

use crate::flags::{RendererArgs, parse_size, sampler_parser};
use crate::image_file::ImageFile;
use crate::look::Look;
use crate::scene_args::{LoadedScene, SceneArgs};
use crate::{Result, advice, output};

/// Render a scene to a PNG or an EXR file
#[derive(clap::Parser)]
pub struct Args {
    /// A .png (sRGB) or an .exr (linear RGB)
    #[arg(short, long, value_name = "FILE", default_value = "triqmc.png")]
    output: PathBuf,
    /// The image's size in pixels
    #[arg(long, value_name = "WxH", default_value = "640x480", value_parser = parse_size)]
    size: [u32; 2],
    /// Samples per pixel
    #[arg(long, value_name = "N", default_value_t = RenderOptions::default().spp)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    spp: u32,
    /// Where the light samples come from
    #[arg(long, default_value_t, value_parser = sampler_parser())]
    sampler: Sampler,
    /// Indirect bounces; 0 is direct light only
    #[arg(long, value_name = "N", default_value_t = RenderOptions::default().bounces)]
    #[arg(allow_negative_numbers = true)]
    bounces: u32,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    renderer: RendererArgs,
}

pub fn run(args: Args) -> Result<()> {
    let mut options = args.renderer.options(args.size, args.bounces)?;
    (options.spp, options.sampler) = (args.spp, args.sampler);
    let file = ImageFile::new(&args.output)?;
    let device = args.renderer.open_device()?;
    let [width, height] = args.size;
    let LoadedScene { scene, camera, name } =
        args.scene.load(f64::from(width) / f64::from(height))?;

    let (triangles, catching) = (scene.triangle_count(), Once::new());
    let (render, seconds) = device.with_renderer(scene, |renderer| {
        catching.call_once(catch_interrupts);
        eprintln!("Rendering {name}, {triangles} triangles, on {}", renderer.device_name());
        Ok(refine_until_interrupted(renderer.start(&camera, &options)?)?)
    })?;
    REFINING.store(false, Ordering::Relaxed);

    let image = render.image()?;
    file.write(&image, args.look)?;
    let exposure = (!file.is_exr).then_some(args.look.exposure);
    if let Some(advice) = advice::on(&image, exposure, args.scene.studio) {
        eprintln!("{advice}");
    }
    let (path, samples) = (args.output.display(), render.samples());
    output::print(|out| {
        writeln!(out, "{path}: {width}x{height}, {samples} samples per pixel, {seconds:.2} s")
    })?;
    if !render.is_done() {
        let wanted = args.spp;
        return Err(format!(
            "interrupted at {samples} of {wanted} samples; {path} has the image so far"
        )
        .into());
    }
    Ok(())
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static REFINING: AtomicBool = AtomicBool::new(true);

/// A first Ctrl-C stops the render as soon as every pixel has a sample. A second one quits at once,
/// unless the image is already being written.
fn catch_interrupts() {
    let caught = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) && REFINING.load(Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    if let Err(error) = caught {
        eprintln!("warning: Ctrl-C will not save the image so far: {error}");
    }
}

/// Returns the render, and the seconds that its samples took.
fn refine_until_interrupted(mut render: Render) -> std::result::Result<(Render, f64), RenderError> {
    const STEPS: u64 = 10_000;
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
    let start = Instant::now();
    while !(render.is_done() || INTERRUPTED.load(Ordering::Relaxed) && render.samples() > 0) {
        render.step()?;
        bar.set_position((render.progress() * STEPS as f64) as u64);
    }
    Ok((render, start.elapsed().as_secs_f64()))
}
