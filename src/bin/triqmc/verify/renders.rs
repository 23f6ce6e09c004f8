//! The GPU renderer against the CPU one, with each of its features in some render.

use std::io::Write;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use triqmc::gpu::Gpu;
use triqmc::render::{CustomSampler, Image, RenderOptions, Renderer};
use triqmc::sampler::Sampler;
use triqmc::scene::{Camera, LoadOptions, Scene, Sky};

use super::{Check, SEED, largest};
use crate::Result;

/// The side of the image, and of the blocks whose means are compared.
const IMAGE_SIDE: u32 = 32;
const BLOCK_SIDE: u32 = 8;
/// The CPU samples lights by area, so where a lamp touches a surface, one sample can outweigh a block.
/// The median of so many renders leaves that sample out.
const CPU_RENDERS: u64 = 3;
const SAMPLES: u32 = 512;
/// For the renders that add one feature to another.
const FEW_SAMPLES: u32 = 128;
/// It takes 2.4% of the default scene's mean, so a shader that ignored it would fail the check.
const CLAMP: f32 = 0.05;

/// Gives `report` each check as soon as it is done.
pub fn check_all(gpu: &Gpu, mut report: impl FnMut(Check) -> Result<()>) -> Result<()> {
    let mut compare = |name: &str, ours: Image, truths: &[Image]| {
        check_images(name, &ours, truths).into_iter().try_for_each(&mut report)
    };
    let plain = Stage::new(gpu, Scene::builtin(Scene::DEFAULT_BUILTIN, &LoadOptions::default())?)?;
    let direct = plain.truths(options(0))?;
    compare("direct light", plain.render(&options(0))?, &direct)?;
    for (name, sampler) in own_samplers()? {
        compare(name, plain.render_with(&quick(0), &sampler)?, &direct)?;
    }

    // What a clamp takes depends on the noise, so the GPU samples the lights as the CPU does.
    let mut clamped = quick(2);
    clamped.clamp = Some(CLAMP);
    (clamped.lights.weigh_lights, clamped.lights.solid_angle) = (false, false);
    (clamped.lights.follow_textures, clamped.learning) = (false, false);
    for (name, stage, options) in [
        ("two bounces", &plain, options(2)),
        ("a clamp", &plain, clamped),
        (
            "glass, maps and lights",
            &Stage::new(gpu, surfaces(&LoadOptions::default())?)?,
            options(1),
        ),
        ("a sky", &Stage::new(gpu, under_a_sky()?)?, quick(1)),
    ] {
        compare(name, stage.render(&options)?, &stage.truths(options)?)?;
    }
    Ok(())
}

/// A scene in both renderers.
struct Stage {
    camera: Camera,
    on_gpu: Renderer,
    on_cpu: Renderer,
}

impl Stage {
    fn new(gpu: &Gpu, scene: Scene) -> Result<Self> {
        let camera = scene.camera().unwrap_or_else(|| scene.find_camera(1.0));
        let scene = Arc::new(scene);
        Ok(Self {
            camera,
            on_gpu: Renderer::gpu(gpu, Arc::clone(&scene))?,
            on_cpu: Renderer::cpu(scene),
        })
    }

    fn render(&self, options: &RenderOptions) -> Result<Image> {
        Ok(self.on_gpu.render(&self.camera, options)?)
    }

    fn render_with(&self, options: &RenderOptions, sampler: &CustomSampler) -> Result<Image> {
        let mut render = self.on_gpu.start_with(&self.camera, options, sampler)?;
        while !render.is_done() {
            render.step()?;
        }
        Ok(render.image()?)
    }

    fn truths(&self, mut options: RenderOptions) -> Result<Vec<Image>> {
        let render = |seed| {
            options.seed = seed;
            Ok(self.on_cpu.render(&self.camera, &options)?)
        };
        (0..CPU_RENDERS).map(render).collect()
    }
}

fn options(bounces: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.spp, options.bounces) = ([IMAGE_SIDE; 2], SAMPLES, bounces);
    options
}

fn quick(bounces: u32) -> RenderOptions {
    let mut options = options(bounces);
    options.spp = FEW_SAMPLES;
    options
}

fn own_samplers() -> Result<[(&'static str, CustomSampler); 2]> {
    let wgsl = include_str!("../../../../examples/samplers/hammersley.wgsl");
    let table = Vec::from_iter(
        (0..FEW_SAMPLES).map(|n| Sampler::Golden.square_point(n, FEW_SAMPLES, SEED)),
    );
    Ok([
        ("a sampler in WGSL", CustomSampler::from_wgsl("hammersley.wgsl", wgsl)?),
        ("a table of points", CustomSampler::from_points("the table", &table)?),
    ])
}

/// A turned map, blue but for a broad orange sun.
fn under_a_sky() -> Result<Scene> {
    let is_sun = |n: u32| (3..6).contains(&(n % 16)) && (1..3).contains(&(n / 16));
    let texels = (0..16 * 8).map(|n| if is_sun(n) { [6.0, 4.0, 2.0] } else { [0.2, 0.3, 0.5] });
    let mut file = tempfile::Builder::new().suffix(".exr").tempfile()?;
    file.write_all(&Image::new([16, 8], texels.collect())?.to_exr()?)?;
    let (mut sky, mut options) = (Sky::default(), LoadOptions::default());
    (sky.map, sky.rotation_degrees) = (Some(file.path().into()), 40.0);
    options.sky = Some(sky);
    surfaces(&options)
}

/// A scene with every kind of material, texture and light. `assets/make_surfaces.py` writes it.
fn surfaces(options: &LoadOptions) -> Result<Scene> {
    let mut file = tempfile::Builder::new().suffix(".gltf").tempfile()?;
    file.write_all(include_bytes!("../../../../assets/surfaces.gltf"))?;
    Ok(Scene::load(file.path(), options)?)
}

/// Against the shader's own traversal, with the very same samples.
#[cfg(feature = "ray-query")]
pub fn check_ray_queries(gpu: &Gpu) -> Result<[Check; 2]> {
    let scene = Arc::new(surfaces(&LoadOptions::default())?);
    let camera = scene.camera().unwrap_or_else(|| scene.find_camera(1.0));
    let mut options = RenderOptions::default();
    (options.size, options.bounces) = ([IMAGE_SIDE; 2], 1);
    let own = Renderer::gpu(gpu, Arc::clone(&scene))?.render(&camera, &options)?;
    let queried = Renderer::ray_queried(gpu, scene)?.render(&camera, &options)?;
    let checks = check_images("ray queries", &queried, &[own]);
    Ok(checks.map(|check| Check { limit: check.limit / 10.0, ..check }))
}

/// The two renderers place their light samples differently, so the limits allow for noise.
fn check_images(name: &str, ours: &Image, truths: &[Image]) -> [Check; 2] {
    let (ours, truth) = (block_means(ours), median_block_means(truths));
    let [our_mean, mean] = [&ours, &truth].map(|b| b.iter().sum::<DVec3>() / b.len() as f64);
    let in_mean = (our_mean / mean - 1.0).to_array();
    let in_blocks =
        ours.iter().zip(&truth).flat_map(|(&a, &b)| ((a - b) / (b + 0.1 * mean)).to_array());
    [
        Check { name: format!("{name}, image mean"), difference: largest(in_mean), limit: 0.01 },
        Check { name: format!("{name}, worst block"), difference: largest(in_blocks), limit: 0.05 },
    ]
}

fn median_block_means(images: &[Image]) -> Vec<DVec3> {
    let all = Vec::from_iter(images.iter().map(block_means));
    let median = |block: usize| {
        let mut means = Vec::from_iter(all.iter().map(|means| means[block]));
        means.sort_by(|a, b| a.element_sum().total_cmp(&b.element_sum()));
        means[means.len() / 2]
    };
    (0..all[0].len()).map(median).collect()
}

fn block_means(image: &Image) -> Vec<DVec3> {
    let blocks_across = IMAGE_SIDE / BLOCK_SIDE;
    let mut means = vec![DVec3::ZERO; blocks_across.pow(2) as usize];
    for (index, &pixel) in (0..).zip(image.pixels()) {
        let [x, y] = [index % IMAGE_SIDE, index / IMAGE_SIDE].map(|at| at / BLOCK_SIDE);
        means[(y * blocks_across + x) as usize] +=
            Vec3::from(pixel).as_dvec3() / f64::from(BLOCK_SIDE.pow(2));
    }
    means
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dim_image_or_one_wrong_block_is_a_mismatch() {
        let image = |pixel: fn(u32) -> f32| {
            let pixels = (0..IMAGE_SIDE.pow(2)).map(|index| [pixel(index); 3]).collect();
            Image::new([IMAGE_SIDE; 2], pixels).unwrap()
        };
        let firefly = image(|index| if index == 0 { 100.0 } else { 1.0 });
        let truths = [firefly, image(|_| 1.0), image(|_| 1.0)];
        let results = |ours| check_images("", &ours, &truths).map(|check| check.passes());
        assert_eq!(results(image(|_| 1.0)), [true, true]);
        assert_eq!(results(image(|_| 0.98)), [false, true]);
        assert_eq!(results(image(|index| if index < 8 { 0.0 } else { 1.0 })), [true, false]);
        assert!(largest([1.0, f64::NAN, 2.0]).is_nan());
    }
}
