//! What `benches/peers/replay.py` needs to run the denoiser again and again on the same samples, and
//! the baselines of `benches/peers/frames.py`.

use std::io::Write;

use serde_json::json;
use triqmc::gpu::Gpu;
use triqmc::realtime::{RealtimeHits, RealtimeOptions, RealtimePlan, RealtimeStep};
use triqmc::render::Frames;

use crate::{Result, output};

#[derive(clap::Args)]
#[group(id = "fit")]
pub struct Args {
    /// Write all that the denoiser gets in each frame to stdout, as `frames_record.wgsl` lays it out
    #[arg(long)]
    record: bool,
    /// Print the plans of the pass as JSON, without specular light and with it
    #[arg(long)]
    plan: bool,
    /// Give the bounces white noise in place of the lattice
    #[arg(long)]
    white_bounces: bool,
    /// Take light samples alone on smooth surfaces
    #[arg(long)]
    no_lobe_samples: bool,
}

impl Args {
    pub fn is_given(&self) -> bool {
        self.record || self.plan
    }

    pub fn change(&self, options: &mut RealtimeOptions) {
        (options.white_bounces, options.lobe_samples) = (self.white_bounces, !self.no_lobe_samples);
    }
}

pub fn run(args: &super::Args) -> Result<()> {
    if args.fit.plan { print_plans(args) } else { record(args) }
}

fn print_plans(args: &super::Args) -> Result<()> {
    let describe = |specular| -> Result<_> {
        let mut options = args.options();
        (options.specular, options.compact, options.hits) = (specular, true, RealtimeHits::Host);
        let plan = RealtimePlan::new(options, args.size)?;
        let step = |step: &RealtimeStep| {
            let RealtimeStep { name, calls_host, reads, writes, workgroups, .. } = step;
            json!({
                "name": name, "calls_host": calls_host, "reads": reads, "writes": writes,
                "workgroups": workgroups, "wgsl": step.wgsl(0),
            })
        };
        Ok(json!({
            "textures": plan.textures(),
            "formats": Vec::from_iter(plan.formats().iter().map(|format| format.name())),
            "steps": Vec::from_iter(plan.steps().iter().map(step)),
        }))
    };
    output::print_line(&json!([describe(false)?, describe(true)?]).to_string())
}

fn record(args: &super::Args) -> Result<()> {
    let loaded = args.scene.load(f64::from(args.size[0]) / f64::from(args.size[1]))?;
    let mut options = args.options();
    // Otherwise the à-trous passes would reuse the samples' textures.
    options.show_history = true;
    let mut frames = Frames::new(&Gpu::new()?, loaded.scene, options, args.size)?;
    for number in 1..=args.count {
        frames.draw(&args.camera(loaded.camera, number))?;
        std::io::stdout().write_all(bytemuck::cast_slice(&frames.recording()?))?;
    }
    Ok(())
}
