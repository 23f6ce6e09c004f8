//! A path tracer on the GPU, and the plain CPU reference that checks it.
//!
//! ```
//! use triqmc::render::{RenderOptions, Renderer};
//! use triqmc::scene::{LoadOptions, Scene};
//!
//! let scene = Scene::builtin(Scene::DEFAULT_BUILTIN, &LoadOptions::default())?;
//! let camera = scene.camera().unwrap_or_else(|| scene.find_camera(4.0 / 3.0));
//! let mut options = RenderOptions::default();
//! (options.size, options.spp) = ([40, 30], 4);
//! let image = Renderer::cpu(scene).render(&camera, &options)?;
//! assert_eq!(image.pixels().len(), 40 * 30);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cpu;
mod custom;
mod error;
mod gpu;
mod image;
mod options;
mod schedule;

use std::sync::Arc;

pub use self::image::{Aov, Aovs, Image, ImageError, ToneMap, emission_mask};
pub use custom::CustomSampler;
pub use error::RenderError;
pub use gpu::Frames;
pub use options::{RenderOptions, Strategy};
pub use schedule::Render;

use crate::gpu::Gpu;
use crate::scene::{Bvh, Camera, Scene};

/// A scene, prepared for any number of renders on one device. Clones share it.
#[derive(Clone)]
pub struct Renderer {
    scene: Arc<Scene>,
    /// The furthest corner's distance from the scene's origin, but for the sky's.
    radius: f64,
    device: Device,
}

#[derive(Clone)]
enum Device {
    Cpu(Arc<cpu::CpuScene>),
    Gpu(Arc<gpu::GpuScene>),
}

impl Device {
    fn gpu(&self) -> Option<&Gpu> {
        match self {
            Self::Cpu(_) => None,
            Self::Gpu(scene) => Some(&scene.gpu),
        }
    }
}

impl Renderer {
    /// Builds the scene's BVH and uploads it.
    pub fn gpu(gpu: &Gpu, scene: impl Into<Arc<Scene>>) -> Result<Self, RenderError> {
        Self::on_gpu(gpu, scene.into(), false)
    }

    /// The same image, with the adapter's own traversal. `gpu` is from [`Gpu::with_ray_queries`], or
    /// is a device with that feature.
    #[cfg(feature = "ray-query")]
    pub fn ray_queried(gpu: &Gpu, scene: impl Into<Arc<Scene>>) -> Result<Self, RenderError> {
        Self::on_gpu(gpu, scene.into(), true)
    }

    fn on_gpu(gpu: &Gpu, scene: Arc<Scene>, ray_queries: bool) -> Result<Self, RenderError> {
        let tables = gpu::GpuScene::new(gpu, Arc::clone(&scene), ray_queries)?;
        Ok(Self::new(scene, Device::Gpu(Arc::new(tables))))
    }

    /// The reference renderer. It converges to the GPU's image with the same samplers, but chooses
    /// lights by power and points by area, so it is noisier.
    pub fn cpu(scene: impl Into<Arc<Scene>>) -> Self {
        let scene = scene.into();
        let device = Device::Cpu(Arc::new(cpu::CpuScene::new(Arc::clone(&scene))));
        Self::new(scene, device)
    }

    fn new(scene: Arc<Scene>, device: Device) -> Self {
        let corners = scene.under_sky().iter().flat_map(|triangle| triangle.corners);
        let radius = corners.map(|corner| corner.length()).fold(0.0, f32::max).into();
        Self { scene, radius, device }
    }

    /// The adapter's name, or `CPU`.
    pub fn device_name(&self) -> String {
        match &self.device {
            Device::Cpu(_) => "CPU".into(),
            Device::Gpu(scene) if scene.structure.is_some() => {
                scene.gpu.name() + " with ray queries"
            }
            Device::Gpu(scene) => scene.gpu.name(),
        }
    }

    /// Begins a render that the caller advances step by step.
    ///
    /// Pipelines are kept for later renders, and a new camera, size, seed or sample count needs no
    /// new one.
    pub fn start(&self, camera: &Camera, options: &RenderOptions) -> Result<Render, RenderError> {
        self.begin(camera, options, None)
    }

    /// As [`start`](Self::start), with your own sampler in place of that of `options`.
    pub fn start_with(
        &self,
        camera: &Camera,
        options: &RenderOptions,
        sampler: &CustomSampler,
    ) -> Result<Render, RenderError> {
        let options = RenderOptions { sampler: CustomSampler::STAND_IN, ..*options };
        self.begin(camera, &options, Some(sampler))
    }

    fn begin(
        &self,
        camera: &Camera,
        options: &RenderOptions,
        custom: Option<&CustomSampler>,
    ) -> Result<Render, RenderError> {
        options.validate()?;
        custom.map_or(Ok(()), |custom| custom.prepare(self.device.gpu(), options))?;
        let [width, height] = options.size.map(f64::from);
        let rays = self.brought_near(camera)?.rays(self.scene.origin, width / height)?;
        let film: Box<dyn schedule::Film> = match &self.device {
            Device::Cpu(scene) => {
                options.check_memory(size_of::<glam::Vec4>() as u64)?;
                Box::new(cpu::CpuFilm::new(Arc::clone(scene), rays, options, custom))
            }
            Device::Gpu(scene) => {
                // First, because a software adapter's film is in the host's memory.
                let film = gpu::GpuFilm::new(scene, rays, options, custom)?;
                options.check_memory(0)?;
                Box::new(film)
            }
        };
        Ok(Render::new(film, options))
    }

    /// Traces every [`Aov`] of such a render, or of its part. They are the same on any device.
    pub fn aovs(&self, camera: &Camera, options: &RenderOptions) -> Result<Aovs, RenderError> {
        /// For each pixel: the images, those that are asked for, and their file.
        const BYTES: u64 = 180;
        options.validate()?;
        options.check_memory(BYTES)?;
        let ([width, height], camera) = (options.size.map(f64::from), self.brought_near(camera)?);
        let rays = camera.rays(self.scene.origin, width / height)?;
        let bvh = match &self.device {
            Device::Cpu(scene) => &scene.bvh,
            // Its own is on the device alone.
            Device::Gpu(_) => &Bvh::with_sky(&self.scene.triangles, self.scene.sky_box()),
        };
        cpu::trace_aovs(&self.scene, bvh, rays, camera.clip[0] as f32, options)
    }

    /// The same view, with rays that start near the scene: rounding grows with their length.
    fn brought_near(&self, camera: &Camera) -> Result<Camera, RenderError> {
        camera.validate()?;
        let [eye, look_at] = [camera.eye, camera.look_at].map(glam::DVec3::from);
        let empty = (self.scene.origin - eye).dot((look_at - eye).normalize()) - 2.0 * self.radius;
        let mut camera = self.scene.seeing_sky(camera);
        if camera.clip[0] < empty && empty < camera.clip[1].min(1e15) {
            camera.clip[0] = empty;
        }
        Ok(camera)
    }

    /// Renders a whole image.
    pub fn render(&self, camera: &Camera, options: &RenderOptions) -> Result<Image, RenderError> {
        let mut render = self.start(camera, options)?;
        while !render.is_done() {
            render.step()?;
        }
        render.image()
    }
}
