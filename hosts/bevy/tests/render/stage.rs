//! An app that the tests take turns with, since one takes a long time to compile its shaders.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError, mpsc};

use bevy::app::{Plugins, SubApps};
use bevy::camera::{Hdr, RenderTarget};
use bevy::core_pipeline::tonemapping::{DebandDither, Tonemapping};
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::light::GlobalAmbientLight;
use bevy::log::LogPlugin;
use bevy::log::tracing_subscriber::{self, prelude::*};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::gpu_readback::{Readback, ReadbackComplete};
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat, TextureUsages};
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use triqmc_bevy::{TriqmcLighting, TriqmcPlugin};

pub const SIDE: u32 = 96;
pub const ALBEDO: f32 = 0.6;
/// Enough for the filter to settle.
pub const FRAMES: u32 = 24;

static LOG: Mutex<String> = Mutex::new(String::new());
static APP: LazyLock<Mutex<SubApps>> = LazyLock::new(|| {
    let log = tracing_subscriber::fmt::layer().with_ansi(false).with_writer(|| Log);
    let warnings = tracing_subscriber::filter::LevelFilter::WARN;
    tracing_subscriber::registry().with(log).with(warnings).init();
    app(TriqmcPlugin::default())
});
static BEVY_ALONE: LazyLock<Mutex<SubApps>> = LazyLock::new(|| app(()));

struct Log;

impl std::io::Write for Log {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LOG.lock().unwrap().push_str(&String::from_utf8_lossy(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The warnings and errors since this test took the stage.
pub fn log() -> String {
    LOG.lock().unwrap().clone()
}

fn app<M>(first: impl Plugins<M>) -> Mutex<SubApps> {
    let exit_condition = ExitCondition::DontExit;
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: None, exit_condition, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<LogPlugin>()
        .disable::<WinitPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins(first).add_plugins((plugins, crate::materials::plugin));
    app.insert_resource(GlobalAmbientLight::NONE).insert_resource(ClearColor(Color::BLACK));
    app.finish();
    app.cleanup();
    Mutex::new(std::mem::take(app.sub_apps_mut()))
}

pub struct Stage {
    app: MutexGuard<'static, SubApps>,
    target: Handle<Image>,
    pub camera: Entity,
    /// How the camera moves in each frame, until the picture is asked for.
    pub step: Transform,
}

impl Stage {
    /// With nothing but a camera.
    pub fn new() -> Self {
        let stage = Self::on(&APP);
        LOG.lock().unwrap().clear();
        stage
    }

    pub fn without_the_plugin() -> Self {
        Self::on(&BEVY_ALONE)
    }

    fn on(app: &'static Mutex<SubApps>) -> Self {
        let mut app = app.lock().unwrap_or_else(PoisonError::into_inner);
        let world = app.main.world_mut();
        for old in Vec::from_iter(world.query_filtered::<Entity, With<Transform>>().iter(world)) {
            world.despawn(old);
        }
        let mut target = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba16Float, None);
        target.texture_descriptor.usage |= TextureUsages::COPY_SRC;
        let target = world.add_asset(target);
        let mut stage = Self { app, target, camera: Entity::PLACEHOLDER, step: default() };
        stage.camera = stage.add_camera();
        stage
    }

    pub fn world(&mut self) -> &mut World {
        self.app.main.world_mut()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.world().entity_mut(entity)
    }

    pub fn camera(&mut self) -> EntityWorldMut<'_> {
        self.entity(self.camera)
    }

    pub fn add_camera(&mut self) -> Entity {
        let target = RenderTarget::from(self.target.clone());
        let as_it_is = (Hdr, Tonemapping::None, DebandDither::Disabled, Msaa::Off);
        self.world().spawn((Camera3d::default(), target, as_it_is)).id()
    }

    pub fn look(&mut self, eye: Vec3, target: Vec3) {
        self.camera().insert(Transform::from_translation(eye).looking_at(target, Vec3::Y));
    }

    pub fn set_lighting(&mut self, edit: impl FnOnce(&mut TriqmcLighting)) {
        edit(&mut self.camera().get_mut::<TriqmcLighting>().unwrap());
    }

    pub fn spawn<M: Material>(&mut self, mesh: impl Into<Mesh>, look: M, at: Transform) -> Entity {
        let world = self.world();
        let drawn = (Mesh3d(world.add_asset(mesh)), MeshMaterial3d::<M>(world.add_asset(look)));
        world.spawn((drawn, at)).id()
    }

    pub fn edit(&mut self, entity: Entity, edit: impl FnOnce(&mut StandardMaterial)) {
        let world = self.world();
        let id = world.get::<MeshMaterial3d<StandardMaterial>>(entity).unwrap().id();
        edit(&mut world.resource_mut::<Assets<StandardMaterial>>().get_mut(id).unwrap());
    }

    /// The colour of each pixel, some frames from now.
    pub fn render(&mut self, frames: u32) -> impl Fn(UVec2) -> Vec3 + use<> {
        for _ in 0..frames {
            let step = self.step;
            let mut camera = self.camera().into_mut::<Transform>().unwrap();
            camera.translation += step.translation;
            camera.rotate(step.rotation);
            self.app.update();
        }
        let (sender, receiver) = mpsc::channel();
        let send = move |read: On<ReadbackComplete>| drop(sender.send(read.data.clone()));
        let reader = Readback::texture(self.target.clone());
        let reader = self.world().spawn(reader).observe(send).id();
        let data = (0..100).find_map(|_| {
            self.app.update();
            receiver.try_recv().ok()
        });
        self.world().despawn(reader);
        assert!(!log().contains("ERROR"), "{}", log());
        let mut image = Image::new_target_texture(SIDE, SIDE, TextureFormat::Rgba16Float, None);
        image.data = Some(data.expect("the image is read back"));
        move |pixel| image.get_color_at(pixel.x, pixel.y).unwrap().to_linear().to_vec3()
    }

    /// The camera's pixels, in the target.
    pub fn pixels(&self) -> impl Iterator<Item = UVec2> + use<> {
        let camera = self.app.main.world().get::<Camera>(self.camera).unwrap();
        let URect { min, max } = camera.physical_viewport_rect().unwrap();
        (min.y..max.y).flat_map(move |y| (min.x..max.x).map(move |x| uvec2(x, y)))
    }

    /// Through a pixel's centre.
    pub fn ray(&self, pixel: UVec2) -> Ray3d {
        let entity = self.app.main.world().entity(self.camera);
        let (camera, transform) = entity.components::<(&Camera, &GlobalTransform)>();
        camera.viewport_to_world(transform, pixel.as_vec2() + 0.5).unwrap()
    }
}

pub fn matte() -> StandardMaterial {
    StandardMaterial { reflectance: 0.0, ..Color::linear_rgb(ALBEDO, ALBEDO, ALBEDO).into() }
}

pub fn glow(radiance: f32) -> StandardMaterial {
    StandardMaterial { emissive: LinearRgba::WHITE * radiance, ..default() }
}

/// White where u is below one half, or above, and clear black elsewhere.
pub fn half_white(is_first: bool) -> Image {
    let size = Extent3d { width: 512, height: 1, depth_or_array_layers: 1 };
    let texels = (0..512).flat_map(|x| [if (x < 256) == is_first { 255 } else { 0 }; 4]).collect();
    let format = TextureFormat::Rgba8UnormSrgb;
    let mut image = Image::new(size, TextureDimension::D2, texels, format, default());
    let address_mode_u = ImageAddressMode::Repeat;
    image.sampler =
        ImageSampler::Descriptor(ImageSamplerDescriptor { address_mode_u, ..default() });
    image
}
