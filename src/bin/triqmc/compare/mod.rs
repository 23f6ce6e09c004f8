//! `triqmc compare`: the noise of several samplers on one scene, as a table, a sheet and a page.

mod flip;
mod folder;
pub mod heat;
mod images;
mod measure;
mod method;
mod page;
mod plots;
mod results;
mod score;
mod sheet;
mod spectrum;
mod statistics;
mod tables;
mod trial;
mod words;

use std::fs;
use std::path::{Path, PathBuf};

use triqmc::render::{Image, RenderOptions, Renderer, emission_mask};

use crate::flags::{RendererArgs, parse_exposure, parse_size};
use crate::scene_args::{LoadedScene, SceneArgs, camera_flags};
use crate::{Result, output, wrong_call};
use folder::Folder;
use images::{Images, read_exr};
use measure::Bench;
use method::{Method, flag_name};
use results::{REFERENCE, Results, Settings};
use score::Scorer;
use trial::Trial;

const DEFAULT_SIZE: [u32; 2] = [192, 144];
/// Unless asked otherwise, the reference has this many times the largest sample count, and at least
/// the first of these counts. If it is still noisy, it takes the next.
const REFERENCE_FACTOR: u32 = 8;
const REFERENCE_COUNTS: [u32; 3] = [1024, 4096, 16_384];
/// The user's reference is checked with so many times fewer.
const CHECK_DIVISOR: u32 = 4;
/// Few enough samples for the noise to show, and enough for a good point set to matter.
const FEATURED_SPP: f64 = 16.0;

const PAGE: &str = "index.html";
const SHEET: &str = "sheet.png";
const RESULTS: &str = "results.json";
const RESULTS_CSV: &str = "results.csv";
const SEEDS_CSV: &str = "seeds.csv";

/// Compare the samplers' noise on a scene, and write a report
#[derive(clap::Parser)]
pub struct Args {
    /// The report's folder
    #[arg(short, long, value_name = "DIR", default_value = "triqmc-report")]
    output: PathBuf,
    #[arg(long, value_name = "METHODS", help = Method::help())]
    sampler: Vec<String>,
    /// Another renderer's images, as one more method. In the file's name, {spp} and {seed} stand for each count and seed
    #[arg(long, value_name = "NAME=FILE.exr")]
    image: Vec<Images>,
    /// The numbers of samples per pixel
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "4,16,64,256")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), allow_negative_numbers = true)]
    spp: Vec<u32>,
    /// Renders of each method and count; an interval needs at least 2
    #[arg(long, value_name = "N", default_value_t = 5)]
    #[arg(value_parser = clap::value_parser!(u32).range(2..), allow_negative_numbers = true)]
    seeds: u32,
    /// The images' size in pixels [default: that of --reference or --image, or else 192x144]
    #[arg(long, value_name = "WxH", value_parser = parse_size)]
    size: Option<[u32; 2]>,
    /// Indirect bounces; 0 is direct light only
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    bounces: u32,
    /// Brighten the images by this many stops, as they are shown and as FLIP sees them
    #[arg(long, value_name = "STOPS", default_value_t = 0.0)]
    #[arg(value_parser = parse_exposure, allow_negative_numbers = true)]
    exposure: f32,
    /// A converged image of the same view to measure against, in place of rendering one
    #[arg(long, value_name = "FILE.exr")]
    reference: Option<PathBuf>,
    /// The rendered reference's samples per pixel [default: 8 times the largest count, at least 1024, and more if that is noisy]
    #[arg(long, value_name = "N", conflicts_with = "reference")]
    #[arg(value_parser = clap::value_parser!(u32).range(2..), allow_negative_numbers = true)]
    reference_spp: Option<u32>,
    #[command(flatten)]
    scene: SceneArgs,
    #[command(flatten)]
    renderer: RendererArgs,
}

/// Everything that the sheet and the page show.
struct Report {
    results: Results,
    methods: Vec<Method>,
    trials: Vec<Trial>,
    scorer: Scorer,
}

impl Report {
    /// The count that the verdict and the sheet are about.
    fn featured_spp(&self) -> u32 {
        let distance = |spp: &u32| (f64::from(*spp) / FEATURED_SPP).ln().abs();
        let counts = self.results.settings.spp.iter().copied();
        counts.min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("--spp is never empty")
    }

    fn featured_trials(&self) -> impl Iterator<Item = &Trial> {
        let spp = self.featured_spp();
        self.trials.iter().filter(move |trial| trial.spp == spp)
    }

    fn noisiest_region(&self) -> score::Region {
        let images = self.featured_trials().map(|trial| &trial.image);
        self.scorer.noisiest_region(images)
    }

    /// Each file's name and bytes.
    fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        for trial in &self.trials {
            if let Some(name) = trial.method.image_name(trial.spp) {
                files.push((name, trial.image.to_exr()?));
            }
        }
        if self.results.reference.spp.is_some() {
            files.push((REFERENCE.into(), self.scorer.reference().to_exr()?));
        }
        files.push((RESULTS.into(), (serde_json::to_string_pretty(&self.results)? + "\n").into()));
        files.push((RESULTS_CSV.into(), tables::summary(&self.results)?));
        files.push((SEEDS_CSV.into(), tables::seeds(&self.results)?));
        for plot in plots::all(self) {
            files.push((format!("{}.svg", plot.name), plot.file()?.into()));
        }
        files.push((SHEET.into(), sheet::draw(self)?));
        files.push((PAGE.into(), page::write(self)?.into()));
        Ok(files)
    }
}

pub fn run(mut args: Args) -> Result<()> {
    args.spp.sort_unstable();
    args.spp.dedup();
    let methods = Method::all(&args.sampler, &args.image, &args.renderer)?;
    methods.iter().try_for_each(|method| method.check(&args.renderer, &args.spp))?;
    let given = args.read_reference()?;
    let size = args.check_images(&methods, given.as_ref().map(Image::size).or(args.size))?;
    let options = args.renderer.options(size, args.bounces)?;
    let device = args.renderer.open_device()?;
    let LoadedScene { scene, camera, name } =
        args.scene.load(f64::from(size[0]) / f64::from(size[1]))?;
    let folder = Folder::claim(&args.output, args.file_names(&methods))?;

    let sees_light = emission_mask(&scene, &camera, size)?;
    let measure = |renderer: Renderer| {
        if renderer.device_name() == "CPU" {
            methods.iter().try_for_each(Method::check_on_cpu)?;
        }
        let flags = camera_flags(&camera, f64::from(size[0]) / f64::from(size[1]));
        let settings = args.settings(&methods, name.clone(), &options, flags);
        let names = settings.methods.join(", ");
        eprintln!("Comparing {names} on {name}, on {}", renderer.device_name());
        let reference_spp = args.reference_counts()[0];
        let bench = Bench::new(renderer, camera, options, &settings, reference_spp)?;
        args.measure(&methods, bench, settings, given.clone(), &sees_light)
    };
    let report = device.with_renderer(scene, measure)?;

    for warning in &report.results.warnings {
        eprintln!("warning: {warning}");
    }
    let verdict = words::verdict(&report.results, report.featured_spp());
    let notes = report.results.notes.iter().map(|note| format!("Note: {note}"));
    let verdict = Vec::from_iter(verdict.into_iter().chain(notes)).join("\n");
    // If either the table or the files cannot be written, the other still is.
    let printed = output::print_line(&format!("{}\n{verdict}", words::table(&report.results)));
    folder.write(&report.files()?)?;
    printed?;
    output::print_line(&format!("\nThe report is {}", args.output.join(PAGE).display()))
}

impl Args {
    fn measure(
        &self,
        methods: &[Method],
        bench: Bench,
        settings: Settings,
        given: Option<Image>,
        sees_light: &[bool],
    ) -> Result<Report> {
        let (adapter, biases) = (bench.adapter(), bench.examine(methods, &self.spp)?);
        let counts = self.reference_counts();
        let (scorer, reference) = match given {
            None => bench.reference(&counts, sees_light, self.exposure)?,
            Some(image) => {
                let scorer = Scorer::new(image, sees_light, self.exposure)?;
                let name = self.reference.as_deref().and_then(Path::file_name).unwrap_or_default();
                let reference =
                    bench.check_reference(&name.to_string_lossy(), counts[0], &scorer)?;
                (scorer, reference)
            }
        };
        let trials = bench.trials(methods, &settings, &scorer)?;
        let mut results = Results::new(settings, adapter, reference, &scorer, &trials, biases);
        results.notes = self.notes(methods);
        Ok(Report { results, methods: methods.to_vec(), trials, scorer })
    }

    /// Where the methods from outside get less care than the built-in ones.
    fn notes(&self, methods: &[Method]) -> Vec<String> {
        let mut notes = Vec::from_iter(Method::namesakes(methods));
        for method in methods {
            let (sampler, fewest) =
                (method.sampler(), method.options(Default::default(), self.spp[0]));
            // A sampler's notes hold with any technique off, so they stand once.
            let first =
                methods.iter().find(|other| sampler.is_some() && other.sampler() == sampler);
            let name = &first.unwrap_or(method).name;
            let own = [
                sampler.and_then(|sampler| sampler.caveat(name)),
                sampler.and_then(|sampler| sampler.departure(name, &fewest)),
                method.images().map(|images| images.caveat(name)),
            ];
            for note in own.into_iter().flatten() {
                notes.extend((!notes.contains(&note)).then_some(note));
            }
        }
        notes
    }

    /// Reads each of the other renderers' images once, so that a fault shows before the long work.
    /// Returns the comparison's size, which is theirs unless one is `asked` for.
    fn check_images(&self, methods: &[Method], mut asked: Option<[u32; 2]>) -> Result<[u32; 2]> {
        let first_seed = self.renderer.options([1, 1], 0)?.seed;
        let seeds = Vec::from_iter(results::seeds_from(first_seed, self.seeds));
        let outputs = self.file_names(methods).into_iter().map(|name| self.output.join(name));
        let outputs = Vec::from_iter(outputs.filter_map(|path| fs::canonicalize(path).ok()));
        for images in &self.image {
            for path in images.paths(&self.spp, &seeds)? {
                if fs::canonicalize(&path).is_ok_and(|path| outputs.contains(&path)) {
                    return Err(wrong_call(format!("this report would replace {path}; change -o")));
                }
                let image = match asked {
                    Some(size) => Images::read(&path, size)?,
                    None => read_exr(Path::new(&path), "image")?,
                };
                asked = Some(image.size());
            }
        }
        Ok(asked.unwrap_or(DEFAULT_SIZE))
    }

    /// The sample counts to try for the reference, in turn, or the one that checks the user's.
    fn reference_counts(&self) -> Vec<u32> {
        if let Some(asked) = self.reference_spp {
            return vec![asked];
        }
        let largest = self.spp.iter().copied().fold(1, u32::max);
        let first = largest.saturating_mul(REFERENCE_FACTOR).max(REFERENCE_COUNTS[0]);
        if self.reference.is_some() {
            return vec![first / CHECK_DIVISOR];
        }
        let more = REFERENCE_COUNTS.into_iter().filter(|&count| count / 2 >= first);
        std::iter::once(first).chain(more).collect()
    }

    fn read_reference(&self) -> Result<Option<Image>> {
        let Some(path) = &self.reference else { return Ok(None) };
        let (name, image) = (path.display(), read_exr(path, "reference")?);
        if self.size.is_some_and(|size| size != image.size()) {
            let [width, height] = image.size();
            return Err(wrong_call(format!("{name} is {width}x{height}, and --size is not")));
        }
        Ok(Some(image))
    }

    fn file_names(&self, methods: &[Method]) -> Vec<String> {
        let images = methods.iter().flat_map(|m| self.spp.iter().filter_map(|&n| m.image_name(n)));
        let plots = plots::names(&self.spp).map(|name| name + ".svg");
        let others = [PAGE, SHEET, RESULTS, RESULTS_CSV, SEEDS_CSV].into_iter();
        let others = others.chain(self.reference.is_none().then_some(REFERENCE));
        others.map(String::from).chain(plots).chain(images).collect()
    }

    fn settings(
        &self,
        methods: &[Method],
        scene: String,
        options: &RenderOptions,
        camera: String,
    ) -> Settings {
        Settings {
            scene,
            camera,
            size: options.size,
            bounces: options.bounces,
            exposure: self.exposure,
            methods: methods.iter().map(|method| method.name.clone()).collect(),
            files: methods
                .iter()
                .filter_map(|m| Some((m.name.clone(), m.file()?.into())))
                .collect(),
            without: self.renderer.without.iter().map(flag_name).collect(),
            spp: self.spp.clone(),
            seed: options.seed,
            seeds: self.seeds,
        }
    }
}
