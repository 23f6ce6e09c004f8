//! `triqmc view`: a window in which two samplers refine side by side.

mod app;
mod canvas;
mod files;
mod jobs;
mod orbit;
mod pane;
mod panel;
mod stage;
mod window;

use std::path::PathBuf;

use triqmc::render::Render;
use triqmc::sampler::Sampler;

use crate::flags::{RendererArgs, parse_exposure, parse_size, sampler_parser};
use crate::scene_args::SceneArgs;
use crate::{Result, wrong_call};
use app::App;

/// Watch two samplers refine a scene side by side, in a window
#[derive(clap::Parser)]
pub struct Args {
    /// Where "Save" writes: a .png or an .exr
    #[arg(short, long, value_name = "FILE", default_value = "triqmc-view.png")]
    output: PathBuf,
    /// One sampler, or two to split the picture
    #[arg(long, value_name = "LEFT,RIGHT", value_delimiter = ',', value_parser = sampler_parser())]
    #[arg(default_values_t = [Sampler::Random, Sampler::default()])]
    sampler: Vec<Sampler>,
    /// Stop at this many samples per pixel
    #[arg(long, value_name = "N", default_value_t = 16, allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Render::PASS_SAMPLES)))]
    spp: u32,
    /// The picture's size on the screen at first
    #[arg(long, value_name = "WxH", default_value = "900x676", value_parser = parse_size)]
    size: [u32; 2],
    /// Indirect bounces; 0 is direct light only
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    bounces: u32,
    /// Brighten the picture by this many stops
    #[arg(long, value_name = "STOPS", default_value_t = 0.0)]
    #[arg(value_parser = parse_exposure, allow_negative_numbers = true)]
    exposure: f32,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    renderer: RendererArgs,
}

pub fn run(args: Args) -> Result<()> {
    if args.sampler.len() > 2 {
        return Err(wrong_call("the viewer shows one sampler or two; `triqmc compare` takes more"));
    }
    let options = args.renderer.options(args.size, args.bounces)?;
    let display = window::Display::connect()?;
    let [width, height] = args.size.map(|side| side as f32);
    let scene = args.scene.load(f64::from(width / height))?;
    display.show([width + panel::WIDTH, height], |context, state, jobs| {
        App::new(context, state, jobs, args, options, scene)
    })
}
