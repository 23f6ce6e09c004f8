//! `triqmc render`: one image of a scene.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use triqmc::render::{Render, RenderOptions};
use triqmc::sampler::Sampler;

use crate::flags::{RendererArgs, parse_exposure, parse_size, sampler_parser};
use crate::image_file::ImageFile;
use crate::scene_args::{LoadedScene, SceneArgs};
use crate::{Result, output};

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
    /// Brighten a PNG by this many stops
    #[arg(long, value_name = "STOPS", default_value_t = 0.0)]
    #[arg(value_parser = parse_exposure, allow_negative_numbers = true)]
    exposure: f32,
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

    let triangles = scene.triangle_count();
    let renderer = device.renderer(scene)?;
    eprintln!("Rendering {name}, {triangles} triangles, on {}", renderer.device_name());
    let mut render = renderer.start(&camera, &options)?;
    let start = Instant::now();
    refine_until_interrupted(&mut render)?;
    let seconds = start.elapsed().as_secs_f64();

    let image = render.image()?;
    file.write(&image, args.exposure)?;
    if image.pixels().iter().all(|pixel| *pixel == [0.0; 3]) {
        eprintln!("warning: the image is black: the camera sees no light and no lit surface");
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

/// A first Ctrl-C stops as soon as every pixel has a sample. A second one quits at once.
fn refine_until_interrupted(render: &mut Render) -> Result<()> {
    static INTERRUPTED: AtomicBool = AtomicBool::new(false);
    static REFINING: AtomicBool = AtomicBool::new(true);
    ctrlc::set_handler(|| {
        // Not while the image is being written, which would lose it.
        if INTERRUPTED.swap(true, Ordering::Relaxed) && REFINING.load(Ordering::Relaxed) {
            std::process::exit(130);
        }
    })?;

    const STEPS: u64 = 10_000;
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left")?;
    let bar = ProgressBar::new(STEPS).with_style(style);
    while !(render.is_done() || INTERRUPTED.load(Ordering::Relaxed) && render.samples() > 0) {
        render.step()?;
        bar.set_position((render.progress() * STEPS as f64) as u64);
    }
    REFINING.store(false, Ordering::Relaxed);
    bar.finish_and_clear();
    Ok(())
}
