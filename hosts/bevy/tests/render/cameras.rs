//! Each camera's own settings, viewport and render layers.

use bevy::camera::Viewport;
use bevy::camera::visibility::RenderLayers;
use bevy::core_pipeline::prepass::{DeferredPrepass, DepthPrepass, MotionVectorPrepass};
use bevy::prelude::*;
use triqmc_bevy::TriqmcLighting;

use crate::floor::{HEIGHT, RADIANCE, WHOLE, facing_down, lit_floor};
use crate::stage::{ALBEDO, FRAMES, SIDE, Stage, glow, log, matte};

/// Gives the camera an odd part of the target, and returns a second one, left of it.
fn split_screen(stage: &mut Stage) -> Entity {
    let part =
        Viewport { physical_position: uvec2(30, 20), physical_size: uvec2(61, 53), ..default() };
    stage.camera().insert(Camera { viewport: Some(part), ..default() });
    let part = Viewport { physical_size: uvec2(30, SIDE), ..default() };
    let view = Transform::from_xyz(1.0, 1.2, -1.0).looking_at(Vec3::X, Vec3::Y);
    let second = stage.add_camera();
    stage.entity(second).insert((Camera { viewport: Some(part), order: 1, ..default() }, view));
    second
}

#[test]
fn a_split_screen_is_lit_after_the_tables_have_grown() {
    let (mut stage, ..) = lit_floor();
    let second = split_screen(&mut stage);
    stage.assert_share("before", 1.0);
    stage.spawn(Sphere::new(1.0).mesh().uv(32, 32), glow(1.0), Transform::from_xyz(0.0, -5.0, 0.0));
    stage.assert_lit("the first of two cameras", RADIANCE, WHOLE);
    stage.camera = second;
    stage.assert_lit("the second", RADIANCE, WHOLE);
}

#[test]
fn each_camera_has_the_lamps_and_the_casters_of_its_layers() {
    let (mut stage, _, lamp) = lit_floor();
    let (first, second) = (stage.camera, split_screen(&mut stage));
    stage.entity(second).insert(RenderLayers::from_layers(&[0, 1]));
    stage.entity(lamp).insert(RenderLayers::layer(1));
    stage.assert_share("without the lamp's layer", 0.0);
    stage.camera = second;
    stage.assert_share("with it", 1.0);

    stage.entity(lamp).remove::<RenderLayers>();
    let plate = stage.spawn(Rectangle::new(2.0, 2.0), matte(), facing_down(HEIGHT - 0.01));
    stage.entity(plate).insert(RenderLayers::layer(1));
    stage.assert_share("with the caster's layer", 0.0);
    stage.camera = first;
    stage.assert_share("without it", 1.0);
}

#[test]
fn a_camera_keeps_its_light_when_its_prepasses_are_removed() {
    let (mut stage, ..) = lit_floor();
    stage.assert_share("before", 1.0);
    stage.camera().remove::<(DepthPrepass, MotionVectorPrepass)>().insert(Msaa::Sample4);
    stage.assert_share("as when TAA is turned off", 1.0);
    stage.camera().remove::<(DeferredPrepass, TriqmcLighting)>();
    stage.assert_share("without the G-buffer and the settings", 1.0);
}

#[test]
fn a_camera_that_is_off_has_bevys_own_lights() {
    let (mut stage, ..) = lit_floor();
    stage.camera().insert(TriqmcLighting::OFF);
    stage.assert_share("off", 0.0);
    stage.camera().insert(AmbientLight { brightness: 1e3, ..default() });
    let red = stage.render(2)(UVec2::splat(SIDE / 2)).x;
    // Bevy dims ambient light by its split-sum term at a roughness of 1.
    assert!((red / ALBEDO - 0.452).abs() < 0.01, "{red}");
    stage.camera().remove::<AmbientLight>();
    stage.set_lighting(|lighting| lighting.enabled = true);
    stage.assert_share("on", 1.0);
}

#[test]
fn a_reset_forgets_the_earlier_frames_and_clears_itself() {
    // A penumbra is noisy in a first frame.
    let (mut stage, ..) = lit_floor();
    stage.spawn(Rectangle::new(0.5, 0.5), matte(), facing_down(0.5 * HEIGHT));
    let settled = stage.render(2 * FRAMES);
    let change = |stage: &mut Stage| -> f32 {
        let next = stage.render(0);
        stage.pixels().map(|pixel| next(pixel).distance_squared(settled(pixel))).sum()
    };
    let kept = change(&mut stage);
    stage.set_lighting(|lighting| lighting.reset = true);
    let forgotten = change(&mut stage);
    println!("{forgotten} with a reset, and {kept} without");
    assert!(forgotten > 10.0 * kept);
    stage.set_lighting(|lighting| assert!(!lighting.reset));
}

#[test]
fn a_setting_that_is_out_of_range_is_named() {
    let (mut stage, ..) = lit_floor();
    stage.set_lighting(|lighting| (lighting.bounces, lighting.resolution_scale) = (5000, f32::NAN));
    stage.assert_share("with the defaults", 1.0);
    let mentions =
        ["5000 bounces", "`resolution_scale` of NaN"].map(|text| log().matches(text).count());
    assert_eq!(mentions, [1, 1], "{}", log());
}
