//! `triqmc render`: one image of a scene.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use indicatif::{ProgressBar, ProgressStyle};
use triqmc::render::{Aov, Aovs, Render, RenderError, RenderOptions};

use crate::advice::{Advice, NoLight, Picture};
use crate::denoise::Denoiser;
use crate::flags::{OpenDevice, RendererArgs, parse_size};
use crate::image_file::ImageFile;
use crate::look::Look;
use crate::part::{self, Label};
use crate::sampler_file::{SamplerName, SamplerParser};
use crate::scene_args::{LoadedScene, SceneArgs};
use crate::signals::{self, Delay};
use crate::{Result, advice, output, wrong_call};

/// Render a scene to a PNG or an EXR file
#[derive(clap::Parser)]
// So that the advice can be added to any command.
#[command(args_override_self = true)]
pub struct Args {
    /// A .png (sRGB) or an .exr (linear RGB)
    #[arg(short, long, value_name = "FILE", default_value = "triqmc.png")]
    output: PathBuf,
    /// The image's size in pixels
    #[arg(long, value_name = "WxH", default_value = "640x480", value_parser = parse_size)]
    size: [u32; 2],
    /// Samples per pixel [default: 64]; with --noise or --seconds, the most
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    spp: Option<u32>,
    /// Spend the samples where the noise is, with --spp as their mean
    #[arg(long)]
    adaptive: bool,
    /// Go on until the estimated relative error is X, such as 0.02
    #[arg(long, value_name = "X", value_parser = parse_positive, allow_negative_numbers = true)]
    noise: Option<f64>,
    /// Go on for up to S seconds of rendering
    #[arg(long, value_name = "S", value_parser = parse_positive, allow_negative_numbers = true)]
    seconds: Option<f64>,
    /// Render only share K of N, from 1, into an .exr for `triqmc merge`
    #[arg(long, value_name = "K/N", value_parser = part::parse, allow_hyphen_values = true)]
    part: Option<[u32; 2]>,
    /// Trace with the adapter's ray queries, where it has them
    #[arg(long)]
    ray_query: bool,
    /// Where the light samples come from: one of these, or your own FILE.wgsl or FILE.csv
    #[arg(long, default_value_t, value_parser = SamplerParser)]
    sampler: SamplerName,
    /// Indirect bounces; 0 is direct light only
    #[arg(long, value_name = "N", default_value_t = RenderOptions::default().bounces)]
    #[arg(allow_negative_numbers = true)]
    bounces: u32,
    /// Limit each sample of indirect light to this radiance: fewer fireflies, and a little less light
    #[arg(long, value_name = "X", value_parser = parse_positive, allow_negative_numbers = true)]
    clamp: Option<f64>,
    /// Add these channels to the .exr
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = aov_parser())]
    passes: Vec<Aov>,
    /// Remove the noise with Open Image Denoise, whose oidnDenoise must be on the PATH
    #[arg(long)]
    denoise: bool,
    #[command(flatten)]
    look: Look,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    renderer: RendererArgs,
}

fn parse_positive(text: &str) -> std::result::Result<f64, String> {
    let number = text.parse().ok().filter(|&number: &f64| number > 0.0 && number < 1e15);
    number.ok_or_else(|| "expected a positive number".into())
}

fn aov_parser() -> impl TypedValueParser<Value = Aov> {
    PossibleValuesParser::new(["albedo", "normal", "depth"]).map(|name| match name.as_str() {
        "albedo" => Aov::Albedo,
        "normal" => Aov::Normal,
        _ => Aov::Depth,
    })
}

impl Args {
    fn options(&self) -> Result<RenderOptions> {
        let mut options = self.renderer.options(self.size, self.bounces)?;
        let is_open_ended = self.noise.is_some() || self.seconds.is_some();
        options.spp = self.spp.unwrap_or(if is_open_ended { u32::MAX } else { options.spp });
        (options.sampler, options.adaptive) = (self.sampler.built_in(), self.adaptive);
        (options.noise, options.time) = (self.noise, self.seconds.map(Duration::from_secs_f64));
        options.part = self.part.unwrap_or(options.part);
        options.clamp = self.clamp.map(|limit| limit as f32);
        options.validate().map_err(wrong_call)?;
        Ok(options)
    }

    fn open_file(&self) -> Result<ImageFile> {
        let file = ImageFile::new(&self.output)?;
        let fault = if self.part.is_some() && !file.is_exr {
            "a part must be an EXR file: give -o a name that ends in .exr"
        } else if !self.passes.is_empty() && !file.is_exr {
            "only an EXR file holds --passes: give -o a name that ends in .exr"
        } else if self.part.is_some() && self.denoise {
            "a part cannot be denoised: give each --passes albedo,normal, and `merge` --denoise"
        } else {
            return Ok(file);
        };
        Err(wrong_call(fault))
    }

    fn open_device(&self) -> Result<OpenDevice> {
        match self.ray_query {
            false => self.renderer.open_device(),
            #[cfg(feature = "ray-query")]
            true => self.renderer.open_device_with_ray_queries(),
            #[cfg(not(feature = "ray-query"))]
            true => Err(wrong_call("--ray-query needs a triqmc built with --features ray-query")),
        }
    }
}

pub fn run(args: Args) -> Result<()> {
    let options = args.options()?;
    let file = args.open_file()?;
    let denoiser = args.denoise.then(Denoiser::find).transpose()?;
    let sampler = args.sampler.open(args.renderer.device)?;
    sampler.check_length(&options)?;
    let device = args.open_device()?;
    let [width, height] = args.size;
    let mut loaded = args.scene.load(f64::from(width) / f64::from(height));
    if let Err(failure) = &mut loaded
        && let Some(NoLight { advice, .. }) = failure.downcast_mut()
        && !(file.is_exr || args.denoise)
    {
        advice.foresee_noise();
    }
    let LoadedScene { scene, camera, name } = loaded?;

    let checksum = args.part.map(|_| scene.checksum());
    let (triangles, scene) = (scene.triangle_count(), Arc::new(scene));
    let needs_aovs = args.denoise || !args.passes.is_empty();
    let ((render, seconds), compiling, all_aovs, adapter) =
        device.with_renderer(Arc::clone(&scene), |renderer| {
            let aovs = needs_aovs.then(|| renderer.aovs(&camera, &options)).transpose()?;
            // A first Ctrl-C stops the render as soon as every pixel has a sample.
            signals::catch_ctrl_c(true);
            let adapter = renderer.device_name();
            eprintln!("Rendering {name}, {triangles} triangles, on {adapter}");
            let start = Instant::now();
            sampler.warn(&renderer, &options)?;
            let render = sampler.start(&renderer, &camera, &options)?;
            let compiling = start.elapsed().as_secs_f64();
            Ok((refine_until_interrupted(render)?, compiling, aovs.unwrap_or_default(), adapter))
        })?;

    let saving = Delay::new();
    let image = render.image()?;
    let asked = all_aovs.iter().filter(|(aov, _)| args.passes.contains(aov));
    let mut aovs = Aovs::from_iter(asked.map(|(&aov, image)| (aov, image.clone())));
    if let Some(checksum) = checksum {
        let label = Label::new(checksum, &camera, &options, adapter, render.is_done());
        // For `merge --denoise`.
        let emission = all_aovs.get(&Aov::Emission).filter(|_| aovs.contains_key(&Aov::Albedo));
        aovs.extend(emission.map(|image| (Aov::Emission, image.clone())));
        file.write_part(&image, &aovs, &label.with_sampler(sampler))?;
    } else {
        file.write_with(&image, &aovs, args.look)?;
    }
    drop(saving);
    signals::catch_ctrl_c(false);
    if let Some(denoiser) = denoiser {
        file.write_with(&denoiser.denoise(&image, &all_aovs, &args.output)?, &aovs, args.look)?;
    }
    if let Some(warning) = advice::on_truncated_rays(render.truncated_rays()) {
        eprintln!("warning: {warning}");
    }
    let (path, samples) = (args.output.display(), render.samples());
    let part = args.part.map(|[k, n]| format!("part {k}/{n} of ")).unwrap_or_default();
    let noise =
        render.noise().map(|noise| format!(", estimated noise {noise:.4}")).unwrap_or_default();
    let size = format!("{part}{width}x{height}");
    let time =
        format!("{:.2} s ({compiling:.2} to compile, {seconds:.2} to render)", compiling + seconds);
    output::print_line(&format!("{path}: {size}, {samples} samples per pixel, {time}{noise}"))?;
    if !render.is_done() {
        let wanted =
            if options.spp < u32::MAX { format!(" of {}", options.spp) } else { "".into() };
        return Err(format!(
            "interrupted at {samples}{wanted} samples; {path} has the image so far"
        )
        .into());
    }
    if let Some(goal) = args.noise.filter(|&goal| render.noise().is_none_or(|noise| noise > goal)) {
        eprintln!("warning: the samples or the time ran out before the noise was down to {goal}");
    }
    let picture = Picture {
        image: &image,
        exposure: (!file.is_exr).then_some(args.look.exposure),
        options: &options,
        is_denoised: args.denoise,
        scene: &scene,
        camera: &camera,
        args: &args.scene,
    };
    if let Some(advice) = args.part.is_none().then(|| Advice::on(&picture)).flatten() {
        eprintln!("{advice}");
    }
    Ok(())
}

/// Returns the render, and the seconds that its samples took.
fn refine_until_interrupted(mut render: Render) -> std::result::Result<(Render, f64), RenderError> {
    const STEPS: u64 = 10_000;
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = ProgressBar::new(STEPS).with_style(style.expect("the template is valid"));
    let start = Instant::now();
    while !(render.is_done() || signals::has_caught_ctrl_c() && render.samples() > 0) {
        render.step()?;
        bar.set_position((render.progress() * STEPS as f64) as u64);
    }
    Ok((render, start.elapsed().as_secs_f64()))
}
