//! A floor under a square lamp, against Lambert's closed form.

use std::f32::consts::PI;

use bevy::camera::Exposure;
use bevy::light::NotShadowCaster;
use bevy::math::Affine2;
use bevy::prelude::*;
use bevy::render::render_resource::Face;
use glam::DVec3;

use crate::lambert::form_factor;
use crate::stage::{ALBEDO, FRAMES, Stage, glow, half_white, matte};

pub const RADIANCE: f32 = 4.0;
/// Of the lamp, which is one unit square, and centred over the origin.
pub const HEIGHT: f32 = 1.5;
/// Parts of the lamp, by their least and greatest x.
pub const WHOLE: [f64; 2] = [-0.5, 0.5];
pub const LEFT: [f64; 2] = [-0.5, 0.0];
pub const RIGHT: [f64; 2] = [0.0, 0.5];

/// The stage, the floor and the lamp.
pub fn lit_floor() -> (Stage, Entity, Entity) {
    let mut stage = Stage::new();
    stage.look(vec3(0.0, 3.0, 3.0), Vec3::ZERO);
    let floor = stage.spawn(Plane3d::new(Vec3::Y, Vec2::splat(9.0)), matte(), default());
    let lamp = stage.spawn(Rectangle::new(1.0, 1.0), glow(RADIANCE), facing_down(HEIGHT));
    (stage, floor, lamp)
}

pub fn facing_down(height: f32) -> Transform {
    Transform::from_xyz(0.0, height, 0.0).looking_to(Vec3::Y, Vec3::Z)
}

impl Stage {
    /// Where each pixel's ray meets the floor, and its red.
    fn floor_in_view(&mut self, frames: u32) -> Vec<(Vec3, f32)> {
        let picture = self.render(frames);
        let seen = |pixel: UVec2| {
            let ray = self.ray(pixel);
            (ray.get_point(-ray.origin.y / ray.direction.y), picture(pixel).x)
        };
        self.pixels().map(seen).collect()
    }

    /// The lamp has this `radiance` between two values of x, and is dark elsewhere.
    #[track_caller]
    pub fn assert_lit(&mut self, case: &str, radiance: f32, across: [f64; 2]) {
        let error = |&(point, red): &(Vec3, f32)| red / lambert(point, radiance, across) - 1.0;
        let errors = Vec::from_iter(self.floor_in_view(FRAMES).iter().map(error));
        let bias = errors.iter().sum::<f32>() / errors.len() as f32;
        let spread = (errors.iter().map(|e| e * e).sum::<f32>() / errors.len() as f32).sqrt();
        println!("{case}: {bias:.4} in the mean, and {spread:.4} in the root mean square");
        assert!(bias.abs() < 0.015 && spread < 0.03, "{case}: {bias} and {spread}");
    }

    /// Just after a cut, the view has this share of the lamp's light.
    #[track_caller]
    pub fn assert_share(&mut self, case: &str, expected: f32) {
        self.set_lighting(|lighting| lighting.reset = true);
        let seen = self.floor_in_view(4);
        let truth: f32 = seen.iter().map(|&(point, _)| lambert(point, RADIANCE, WHOLE)).sum();
        let share = seen.iter().map(|(_, red)| red).sum::<f32>() / truth;
        println!("{case}: {share:.4}");
        assert!((share - expected).abs() <= 0.03 * expected, "{case}: {share}, not {expected}");
    }
}

fn lambert(point: Vec3, radiance: f32, [left, right]: [f64; 2]) -> f32 {
    let corners = [(left, -0.5), (right, -0.5), (right, 0.5), (left, 0.5)];
    let lamp = corners.map(|(x, z)| DVec3::new(x, HEIGHT.into(), z));
    let point = DVec3::from(point.as_dvec3().to_array());
    ALBEDO * radiance * form_factor(&lamp, point, DVec3::Y) as f32
}

#[test]
fn the_floor_is_right_at_rest_in_motion_and_in_fog() {
    let (mut stage, ..) = lit_floor();
    stage.assert_lit("at rest", RADIANCE, WHOLE);
    stage.step.translation = vec3(0.03, 0.0, -0.01);
    stage.assert_lit("in motion", RADIANCE, WHOLE);
    // At any distance in view, it takes about half of the light.
    let falloff = FogFalloff::Linear { start: -1e4, end: 1e4 };
    stage.camera().insert(DistanceFog { color: Color::BLACK, falloff, ..default() });
    stage.step.translation *= -1.0;
    stage.assert_lit("in fog", RADIANCE / 2.0, WHOLE);
}

/// Light samples alone would take hundreds of frames.
#[test]
fn a_mirror_shows_the_lamp_at_once() {
    let (mut stage, floor, lamp) = lit_floor();
    stage.edit(floor, |floor| (floor.metallic, floor.perceptual_roughness) = (1.0, 0.0));
    let map = stage.world().add_asset(half_white(true));
    stage.edit(lamp, |lamp| lamp.emissive_texture = Some(map));
    let assert_shown = |stage: &mut Stage, case: &str, bound: f32| {
        stage.set_lighting(|lighting| lighting.reset = true);
        let seen = stage.floor_in_view(6);
        // The rays to these points go on to the centres of the lamp's halves.
        for (centre, expected) in [(vec3(-0.17, 0.0, 1.0), 1.0), (vec3(0.17, 0.0, 1.0), 0.0)] {
            let near = seen.iter().filter(|(point, _)| point.distance(centre) < 0.09);
            let errors =
                Vec::from_iter(near.map(|(_, red)| (red / (ALBEDO * RADIANCE) - expected).abs()));
            let error = errors.iter().sum::<f32>() / errors.len() as f32;
            println!("{case}: {error:.4}");
            assert!(error < bound, "{case}: {error} at {centre}");
        }
    };
    assert_shown(&mut stage, "plain", 0.06);
    stage.edit(lamp, |lamp| lamp.cull_mode = Some(Face::Front));
    stage.entity(lamp).get_mut::<Transform>().unwrap().rotate_x(PI);
    assert_shown(&mut stage, "drawn from behind", 0.06);
    stage.entity(lamp).insert(NotShadowCaster);
    stage.edit(lamp, |lamp| lamp.alpha_mode = AlphaMode::Add);
    // Half of the rays go through such a lamp, at random, which leaves a noise of 0.14.
    assert_shown(&mut stage, "additive, and casting no shadow", 0.25);
}

#[test]
fn a_lamp_in_nits_follows_the_exposure() {
    let (mut stage, _, lamp) = lit_floor();
    stage.camera().insert(Exposure::INDOOR);
    stage.assert_lit("not exposed", RADIANCE, WHOLE);
    stage
        .edit(lamp, |lamp| *lamp = StandardMaterial { emissive_exposure_weight: 1.0, ..glow(1e3) });
    stage.assert_lit("in nits", 1e3 * Exposure::INDOOR.exposure(), WHOLE);
}

#[test]
fn the_light_follows_the_emissive_map() {
    let (mut stage, _, lamp) = lit_floor();
    let map = stage.world().add_asset(half_white(true));
    stage.edit(lamp, |lamp| lamp.emissive_texture = Some(map.clone()));
    stage.assert_lit("with a map", RADIANCE, LEFT);
    stage.world().resource_mut::<Assets<Image>>().insert(&map, half_white(false)).unwrap();
    stage.assert_lit("with an edited map", RADIANCE, RIGHT);
    stage.edit(lamp, |lamp| lamp.uv_transform = Affine2::from_translation(vec2(2.5, 0.0)));
    stage.assert_lit("with a scrolled map", RADIANCE, LEFT);
}

#[test]
fn the_holes_in_a_lamp_give_no_light() {
    let (mut stage, _, lamp) = lit_floor();
    let map = Some(stage.world().add_asset(half_white(true)));
    stage.edit(lamp, |lamp| {
        (lamp.base_color_texture, lamp.alpha_mode) = (map, AlphaMode::Mask(0.5))
    });
    stage.assert_lit("masked", RADIANCE, LEFT);
}

/// A closed lamp that emits from both sides, under a parent that squashes it until it is nearly the square.
#[test]
fn a_lamp_may_have_an_uneven_scale() {
    let (mut stage, _, lamp) = lit_floor();
    stage.look(vec3(0.0, 1.0, 0.5), Vec3::ZERO);
    stage.world().despawn(lamp);
    let place = Transform { scale: vec3(50.0, 12.5, 0.05), ..facing_down(HEIGHT) };
    let parent = stage.world().spawn((place, Visibility::Visible)).id();
    let material = StandardMaterial { cull_mode: None, double_sided: true, ..glow(RADIANCE) };
    let lamp = stage.spawn(Cuboid::new(0.02, 0.08, 0.02), material, default());
    stage.entity(lamp).insert(ChildOf(parent));
    stage.assert_share("squashed", 1.0);
    stage.entity(lamp).insert(NotShadowCaster);
    stage.assert_share("casting no shadow", 1.0);
}
