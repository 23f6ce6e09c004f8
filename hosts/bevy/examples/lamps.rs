//! Neon shapes, a video screen and a lamp beyond a doorway light a room. B turns bounces off and on.
//!
//! `cargo run --example lamps` opens the window. With a file name after it, it saves a still there.

use std::f32::consts::TAU;

use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::light::GlobalAmbientLight;
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured, save_to_disk};
use triqmc_bevy::{TriqmcLighting, TriqmcPlugin};

const BOUNCES: u32 = 3;
const LAMPS: u8 = 5;
const VIDEO_SIZE: UVec2 = uvec2(64, 32);

/// A lamp's place in the row, from 0 to 1.
#[derive(Component)]
struct Phase(f32);

#[derive(Resource)]
struct Video(Handle<Image>);

fn main() -> AppExit {
    let window = Window { resolution: (800, 450).into(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), ..default() })
        // So that the first frames, and the screenshot, have everything in them.
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() });
    App::new()
        .add_plugins((plugins, TriqmcPlugin::default().with_bounces(BOUNCES)))
        .insert_resource(GlobalAmbientLight::NONE)
        .add_systems(Startup, set_stage)
        .add_systems(Update, (dance, play_video, switch_bounces, take_screenshot))
        .run()
}

fn set_stage(
    mut commands: Commands,
    mut meshes: ResMut<Assets<Mesh>>,
    mut images: ResMut<Assets<Image>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let size = Extent3d { width: VIDEO_SIZE.x, height: VIDEO_SIZE.y, depth_or_array_layers: 1 };
    let format = TextureFormat::Rgba8UnormSrgb;
    let video = images.add(Image::new_fill(size, TextureDimension::D2, &[0; 4], format, default()));
    commands.insert_resource(Video(video.clone()));

    let mut add = |mesh: Mesh, material: StandardMaterial, place: Vec3| {
        let look = (Mesh3d(meshes.add(mesh)), MeshMaterial3d(materials.add(material)));
        commands.spawn((look, Transform::from_translation(place))).id()
    };
    let paint = |colour: Color, perceptual_roughness, metallic| StandardMaterial {
        perceptual_roughness,
        metallic,
        ..colour.into()
    };
    let (white, red) = (Color::srgb(0.85, 0.85, 0.85), Color::srgb(0.8, 0.35, 0.25));
    let (wood, blue) = (Color::srgb(0.6, 0.45, 0.3), Color::srgb(0.3, 0.5, 0.7));
    let blocks = [
        // The floor, the ceiling, four walls, and the far one's doorway to a passage.
        ([-4.0, -0.1, -5.0], [4.0, 0.0, 5.0], wood, 0.15),
        ([-4.0, 3.0, -5.0], [4.0, 3.1, 5.0], white, 0.9),
        ([-4.1, 0.0, -5.0], [-4.0, 3.0, 5.0], red, 0.9),
        ([4.0, 0.0, -5.0], [4.1, 3.0, 5.0], white, 0.9),
        ([-4.0, 0.0, 5.0], [4.0, 3.0, 5.1], white, 0.9),
        ([-4.0, 0.0, -5.1], [4.0, 3.0, -5.0], white, 0.9),
        ([-4.0, 0.0, -3.2], [1.4, 3.0, -3.0], white, 0.9),
        ([1.4, 2.2, -3.2], [2.6, 3.0, -3.0], white, 0.9),
        ([2.6, 0.0, -3.2], [4.0, 3.0, -3.0], white, 0.9),
        // A table and a bench.
        ([-1.6, 0.68, -0.6], [0.6, 0.75, 0.5], white, 0.5),
        ([-3.95, 0.0, -2.2], [-3.3, 0.45, 0.8], blue, 0.7),
    ];
    for (low, high, colour, roughness) in blocks {
        let (low, high) = (Vec3::from(low), Vec3::from(high));
        add(
            Cuboid::from_corners(low, high).into(),
            paint(colour, roughness, 0.0),
            low.midpoint(high),
        );
    }
    for (x, z) in [(-1.5, -0.5), (0.5, -0.5), (-1.5, 0.4), (0.5, 0.4)] {
        add(Cylinder::new(0.04, 0.68).into(), paint(white, 0.5, 0.0), vec3(x, 0.34, z));
    }
    add(Sphere::new(0.45).mesh().uv(64, 32), paint(white, 0.15, 1.0), vec3(2.4, 0.45, -0.2));

    let glow = |emissive| StandardMaterial { emissive, reflectance: 0.0, ..Color::BLACK.into() };
    let screen =
        StandardMaterial { emissive_texture: Some(video), ..glow(LinearRgba::WHITE * 1.5) };
    add(Rectangle::new(3.0, 1.5).into(), screen, vec3(-1.5, 1.6, -2.98));
    add(Sphere::new(0.15).into(), glow(LinearRgba::rgb(70.0, 50.0, 28.0)), vec3(3.0, 2.3, -4.3));

    let lamps = (0..LAMPS).map(|index| {
        let phase = f32::from(index) / f32::from(LAMPS);
        let mesh = match index % 2 {
            0 => Torus::new(0.24, 0.3).into(),
            _ => Cuboid::new(0.8, 0.07, 0.07).into(),
        };
        let colour = Color::hsl(360.0 * phase, 1.0, 0.55).to_linear();
        (add(mesh, glow(colour * 5.0), Vec3::ZERO), Phase(phase))
    });
    let lamps = Vec::from_iter(lamps);
    commands.insert_batch(lamps);
    let view = Transform::from_xyz(1.2, 1.5, 4.8).looking_at(vec3(-0.1, 1.15, 0.0), Vec3::Y);
    commands.spawn((Camera3d::default(), Tonemapping::None, view));
}

fn dance(time: Res<Time>, mut lamps: Query<(&mut Transform, &Phase)>) {
    for (mut transform, &Phase(phase)) in &mut lamps {
        let wave = |turns: f32| (TAU * turns * phase + time.elapsed_secs()).sin();
        transform.translation = vec3(6.5 * phase - 2.9, 2.35 + 0.15 * wave(2.0), 0.6 * wave(1.0));
        transform.rotation = Quat::from_scaled_axis(Vec3::new(wave(2.0), 3.0 * wave(1.0), 0.0));
    }
}

fn play_video(time: Res<Time>, video: Res<Video>, mut images: ResMut<Assets<Image>>) -> Result {
    let mut image = images.get_mut(&video.0).ok_or("the video is gone")?;
    for (x, y) in (0..VIDEO_SIZE.y).flat_map(|y| (0..VIDEO_SIZE.x).map(move |x| (x, y))) {
        let wave = (0.15 * x as f32 + (0.25 * y as f32).sin() + time.elapsed_secs()).sin();
        image.set_color_at(x, y, Color::hsv(180.0 + 2.8 * x as f32, 0.8, 0.55 + 0.45 * wave))?;
    }
    Ok(())
}

fn switch_bounces(keys: Res<ButtonInput<KeyCode>>, mut lighting: Single<&mut TriqmcLighting>) {
    if keys.just_pressed(KeyCode::KeyB) {
        lighting.bounces = BOUNCES - lighting.bounces;
    }
}

fn take_screenshot(
    mut commands: Commands,
    mut time: ResMut<Time<Virtual>>,
    mut frames: Local<u32>,
) {
    let Some(path) = std::env::args().nth(1) else { return };
    time.pause();
    *frames += 1;
    if *frames == 48 {
        let exit = |_: On<ScreenshotCaptured>, mut exit: MessageWriter<AppExit>| {
            exit.write(AppExit::Success);
        };
        commands.spawn(Screenshot::primary_window()).observe(save_to_disk(path)).observe(exit);
    }
}
