//! The processor time that the plugin adds to a frame with 5,000 still casters, over Bevy's own.
//!
//! Three apps with the same scene take turns: Bevy as it comes, Bevy with the prepasses that the plugin
//! needs, and the plugin. The GPU finishes between frames, off the clock. The picture is tiny and each
//! app has one worker thread, so that the least time on the clock is processor time.

use std::time::{Duration, Instant};

use bevy::app::{Plugins, TaskPoolOptions};
use bevy::camera::RenderTarget;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::log::LogPlugin;
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::pipelined_rendering::PipelinedRenderingPlugin;
use bevy::render::render_resource::{PollType, TextureFormat};
use bevy::render::renderer::RenderDevice;
use bevy::window::ExitCondition;
use bevy::winit::WinitPlugin;
use triqmc_bevy::TriqmcPlugin;

const CASTERS: u16 = 5000;
const FRAMES: u32 = 200;

fn main() {
    let mut apps = [app(()), app(deferred), app(TriqmcPlugin::default())];
    let mut least = [Duration::MAX; 3];
    for _ in 0..FRAMES {
        for (app, least) in apps.iter_mut().zip(&mut least) {
            let start = Instant::now();
            app.update();
            *least = start.elapsed().min(*least);
            let device = app.world().resource::<RenderDevice>();
            device.poll(PollType::wait_indefinitely()).expect("the GPU finishes");
        }
    }
    let [forward, deferred, lit] = least.map(|time| 1e3 * time.as_secs_f64());
    println!("Forward: {forward:.2} ms. Deferred: {deferred:.2} ms. With the plugin: {lit:.2} ms.");
    println!("What the plugin adds, over Bevy's deferred frame: {:.3}", lit / deferred - 1.0);
    println!("The same over Bevy's forward frame: {:.3}", lit / forward - 1.0);
}

fn deferred(app: &mut App) {
    app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    app.add_observer(|event: On<Add, Camera3d>, mut commands: Commands| {
        commands.entity(event.entity).insert((DepthPrepass, DeferredPrepass, MotionVectorPrepass));
    });
}

fn app<M>(plugin: impl Plugins<M>) -> App {
    let exit_condition = ExitCondition::DontExit;
    let plugins = DefaultPlugins
        .set(TaskPoolPlugin { task_pool_options: TaskPoolOptions::with_num_threads(1) })
        .set(WindowPlugin { primary_window: None, exit_condition, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        .disable::<LogPlugin>()
        .disable::<WinitPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins(plugins).add_plugins(plugin).add_systems(Startup, set_stage);
    app.finish();
    app.cleanup();
    app
}

fn set_stage(world: &mut World) {
    let cube = Mesh3d(world.add_asset(Cuboid::from_length(0.5)));
    let grey = MeshMaterial3d::<StandardMaterial>(world.add_asset(Color::WHITE.darker(0.3)));
    for index in 0..CASTERS {
        let place =
            Transform::from_xyz(f32::from(index % 100) - 50.0, 0.0, -f32::from(index / 100));
        world.spawn((cube.clone(), grey.clone(), place));
    }
    let glow = StandardMaterial { emissive: LinearRgba::WHITE * 100.0, ..default() };
    let glow = MeshMaterial3d::<StandardMaterial>(world.add_asset(glow));
    world.spawn((cube, glow, Transform::from_xyz(0.0, 5.0, -25.0)));

    let target = Image::new_target_texture(32, 32, TextureFormat::Rgba8UnormSrgb, None);
    let target = RenderTarget::from(world.add_asset::<Image>(target));
    let view = Transform::from_xyz(0.0, 20.0, 20.0).looking_at(vec3(0.0, 0.0, -25.0), Vec3::Y);
    world.spawn((Camera3d::default(), Tonemapping::None, Msaa::Off, target, view));
}
