//! How time and memory grow with a scene's size: `cargo bench --bench scale`.

use std::error::Error;
use std::f32::consts::{PI, TAU};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use glam::{Vec2, Vec3};
use triqmc::gpu::Gpu;
use triqmc::render::{Render, RenderOptions, Renderer};
use triqmc::sampler::{combine, unit_float};
use triqmc::scene::{Camera, LoadOptions, Scene};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Rolling hills under a cloud of round lamps.
#[derive(Clone, Copy)]
struct Landscape {
    /// Each is a number of quads across and along.
    hills: [u32; 2],
    lamp: [u32; 2],
    lamps: u32,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Ball,
    /// Concave on its inner side.
    Ring,
    /// A ball's quads, loose in a cloud.
    Confetti,
}

impl Shape {
    /// The point at (u, v) of a lamp of radius 1. Confetti is scattered afterwards.
    fn point(self, u: f32, v: f32) -> Vec3 {
        let (out, up) = match self {
            // Open at the poles, where triangles would have no area.
            Self::Ball | Self::Confetti => (PI * (0.02 + 0.96 * v)).sin_cos(),
            Self::Ring => (1.0 + 0.3 * (TAU * v).sin(), 0.3 * (TAU * v).cos()),
        };
        let around = Vec2::from_angle(TAU * u) * out;
        Vec3::new(around.x, up, around.y)
    }
}

impl Landscape {
    fn emissive_triangles(self) -> u32 {
        2 * self.lamps * self.lamp[0] * self.lamp[1]
    }

    fn triangles(self) -> u32 {
        2 * self.hills[0] * self.hills[1] + self.emissive_triangles()
    }

    fn write(self, folder: &Path) -> io::Result<PathBuf> {
        fs::write(
            folder.join("scene.mtl"),
            "newmtl hills\nKd 0.6 0.6 0.5\nnewmtl lamp\nKd 0 0 0\nKe 9 8 6\n",
        )?;
        let path = folder.join("scene.obj");
        let mut obj = BufWriter::new(File::create(&path)?);
        writeln!(obj, "mtllib scene.mtl\nusemtl hills")?;
        write_grid(&mut obj, self.hills, |u, v| {
            Vec3::new(20.0 * v - 10.0, 0.6 * (17.0 * u).sin() * (23.0 * v).sin(), 20.0 * u - 10.0)
        })?;
        writeln!(obj, "usemtl lamp")?;
        let radius = 1.5 / (self.lamps as f32).sqrt();
        for lamp in 0..self.lamps {
            let along = (lamp as f32 + 0.5) / self.lamps as f32;
            let Vec2 { x, y: z } = Vec2::from_angle(2.4 * lamp as f32) * 8.0 * along.sqrt();
            let centre = Vec3::new(x, 2.5 + (lamp as f32).sin(), z);
            let surface = |u, v| centre + radius * self.shape.point(u, v);
            match self.shape {
                Shape::Confetti => write_confetti(&mut obj, self.lamp, radius, surface)?,
                _ => write_grid(&mut obj, self.lamp, surface)?,
            }
        }
        obj.flush()?;
        Ok(path)
    }
}

fn write_grid(
    obj: &mut impl Write,
    [across, along]: [u32; 2],
    surface: impl Fn(f32, f32) -> Vec3,
) -> io::Result<()> {
    let row = i64::from(across) + 1;
    for j in 0..=along {
        for i in 0..=across {
            let Vec3 { x, y, z } = surface(i as f32 / across as f32, j as f32 / along as f32);
            writeln!(obj, "v {x} {y} {z}")?;
            if i > 0 && j > 0 {
                writeln!(obj, "f {} {} -1\nf {0} -1 -2", -row - 2, -row - 1)?;
            }
        }
    }
    Ok(())
}

/// The cells of a grid, each moved at random by up to `reach` along each axis.
fn write_confetti(
    obj: &mut impl Write,
    [across, along]: [u32; 2],
    reach: f32,
    surface: impl Fn(f32, f32) -> Vec3,
) -> io::Result<()> {
    (0..across * along).try_for_each(|cell| {
        let shift = Vec3::from([0, 1, 2].map(|axis| 2.0 * unit_float(combine(cell, axis)) - 1.0));
        let (i, j) = ((cell % across) as f32, (cell / across) as f32);
        write_grid(obj, [1, 1], |u, v| {
            surface((i + u) / across as f32, (j + v) / along as f32) + reach * shift
        })
    })
}

fn options(side: u32, spp: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.spp, options.bounces) = ([side; 2], spp, 0);
    options
}

fn start(renderer: &Renderer, options: &RenderOptions) -> Result<Render> {
    Ok(renderer.start(&Camera::new([0.0, 7.0, 13.0], [0.0, 0.0, 1.0]), options)?)
}

/// Reads the file, and builds and uploads the BVH and the lights. Returns the seconds too.
fn prepare(gpu: &Gpu, landscape: Landscape) -> Result<(Renderer, f64)> {
    let folder = tempfile::tempdir()?;
    let path = landscape.write(folder.path())?;
    let began = Instant::now();
    let scene = Scene::load(path, &LoadOptions::default())?;
    assert_eq!(scene.triangle_count(), landscape.triangles() as usize);
    let renderer = Renderer::gpu(gpu, scene)?;
    start(&renderer, &options(1, 1))?;
    Ok((renderer, began.elapsed().as_secs_f64()))
}

fn seconds_to_render(renderer: &Renderer, options: &RenderOptions) -> Result<f64> {
    let mut render = start(renderer, options)?;
    let began = Instant::now();
    while !render.is_done() {
        render.step()?;
    }
    let seconds = began.elapsed().as_secs_f64();
    assert!(render.image()?.pixels().iter().any(|pixel| pixel[0] > 0.0 && pixel[0] < 1.0));
    Ok(seconds)
}

/// The process's peak, which on a software adapter includes the device's memory. Linux only.
fn peak_memory() -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    let kibibytes: u64 = line.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MiB", kibibytes / 1024))
}

fn scene_size(gpu: &Gpu) -> Result<()> {
    // Fills the driver's shader cache, so that compiling counts for neither size.
    prepare(gpu, Landscape { hills: [2, 2], lamp: [4, 4], lamps: 2, shape: Shape::Ball })?;
    println!("Triangles  Emissive  Load and build  Ratio  512x512, 16 spp  Peak memory");
    let mut first = None;
    for (hills, lamps) in [([225, 200], 10), ([750, 600], 100)] {
        let landscape = Landscape { hills, lamp: [25, 20], lamps, shape: Shape::Ball };
        let (renderer, seconds) = prepare(gpu, landscape)?;
        println!(
            "{:>9}  {:>8}  {seconds:>12.2} s  {:>5.1}  {:>13.2} s  {:>11}",
            landscape.triangles(),
            landscape.emissive_triangles(),
            seconds / *first.get_or_insert(seconds),
            seconds_to_render(&renderer, &options(512, 16))?,
            peak_memory().unwrap_or("unknown".into()),
        );
    }
    Ok(())
}

fn light_count(gpu: &Gpu) -> Result<()> {
    const ROUNDS: usize = 7;
    let options = options(128, 32);
    let cases = [
        ("one ball, finer", Shape::Ball, [([25, 20], 1), ([250, 200], 1)]),
        ("ten balls, finer", Shape::Ball, [([10, 5], 10), ([100, 50], 10)]),
        ("ten rings, finer", Shape::Ring, [([10, 5], 10), ([100, 50], 10)]),
        ("from 10 to 1,000 balls", Shape::Ball, [([10, 5], 10), ([10, 5], 1000)]),
        ("a cloud of confetti, finer", Shape::Confetti, [([25, 20], 1), ([250, 200], 1)]),
    ];
    println!("\nNanoseconds a sample, by emissive triangles\n{:26}  1,000  100,000  Ratio", "");
    for (name, shape, sizes) in cases {
        let [few, many] = sizes
            .map(|(lamp, lamps)| prepare(gpu, Landscape { hills: [50, 50], lamp, lamps, shape }));
        let renderers = [few?.0, many?.0];
        // They take turns, and each keeps its best run.
        let mut best = [f64::INFINITY; 2];
        for turn in 0..2 * ROUNDS {
            best[turn % 2] = best[turn % 2].min(seconds_to_render(&renderers[turn % 2], &options)?);
        }
        let samples = f64::from(options.size[0] * options.size[1] * options.spp);
        let [few, many] = best.map(|seconds| seconds * 1e9 / samples);
        println!("{name:26} {few:>6.0} {many:>8.0} {:>6.2}", many / few);
    }
    Ok(())
}

fn main() -> Result<()> {
    let gpu = Gpu::new()?;
    println!("Adapter: {}\n", gpu.name());
    scene_size(&gpu)?;
    light_count(&gpu)
}
