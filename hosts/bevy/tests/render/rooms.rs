//! Interiors made of blocks, against a quadrature of the lamp that tests each ray against each block.

use std::f32::consts::PI;

use bevy::math::Affine3A;
use bevy::prelude::*;

use crate::floor::facing_down;
use crate::stage::{ALBEDO, FRAMES, Stage, glow, matte};

const RADIANCE: f32 = 20.0;
/// The lamp is a square that faces down, just under a ceiling at a height of 2.
const LAMP: Vec3 = vec3(0.0, 1.98, 0.0);
const LAMP_SIDE: f32 = 0.5;
const QUADRATURE_SIDE: u8 = 8;

/// From the unit cube.
fn block(centre: [f32; 3], size: [f32; 3], angle: f32) -> Transform {
    Transform { translation: centre.into(), rotation: Quat::from_rotation_y(angle), scale: size.into() }
}

/// It is open towards +z.
fn cornell_box() -> Vec<Transform> {
    vec![
        block([0.0, -0.05, 0.0], [2.2, 0.1, 2.2], 0.0),
        block([0.0, 2.05, 0.0], [2.2, 0.1, 2.2], 0.0),
        block([-1.05, 1.0, 0.0], [0.1, 2.0, 2.2], 0.0),
        block([1.05, 1.0, 0.0], [0.1, 2.0, 2.2], 0.0),
        block([0.0, 1.0, -1.05], [2.0, 2.0, 0.1], 0.0),
        block([-0.33, 0.6, -0.3], [0.6, 1.2, 0.6], 0.3),
        block([0.35, 0.3, 0.35], [0.6, 0.6, 0.6], -0.3),
    ]
}

/// The lamp is in one, and a doorway at x = 1 leads to the other.
fn two_rooms() -> Vec<Transform> {
    vec![
        block([1.0, -0.05, 0.0], [6.2, 0.1, 4.2], 0.0),
        block([1.0, 2.05, 0.0], [6.2, 0.1, 4.2], 0.0),
        block([-2.05, 1.0, 0.0], [0.1, 2.0, 4.2], 0.0),
        block([4.05, 1.0, 0.0], [0.1, 2.0, 4.2], 0.0),
        block([1.0, 1.0, -2.05], [6.0, 2.0, 0.1], 0.0),
        block([1.0, 1.0, 2.05], [6.0, 2.0, 0.1], 0.0),
        block([1.0, 1.0, -1.2], [0.1, 2.0, 1.6], 0.0),
        block([1.0, 1.0, 1.2], [0.1, 2.0, 1.6], 0.0),
        block([-0.2, 0.7, -0.9], [0.9, 0.05, 0.6], 0.4),
    ]
}

struct Room {
    stage: Stage,
    /// From the room's own space.
    to_world: Transform,
    /// To the unit cube, for each block and last for the lamp.
    to_cubes: Vec<Affine3A>,
}

impl Room {
    fn new(blocks: Vec<Transform>, to_world: Transform) -> Self {
        let mut stage = Stage::new();
        let lens = PerspectiveProjection { near: 0.1 * to_world.scale.x, ..default() };
        stage.camera().insert(Projection::from(PerspectiveProjection { far: 1e4 * lens.near, ..lens }));
        for &block in &blocks {
            stage.spawn(Cuboid::from_length(1.0), matte(), to_world * block);
        }
        stage.spawn(Rectangle::from_length(LAMP_SIDE), glow(RADIANCE), to_world * facing_down(LAMP.y));
        let lamp = block(LAMP.into(), [LAMP_SIDE, 1e-3, LAMP_SIDE], 0.0);
        let to_cubes = blocks.iter().chain([&lamp]).map(|b| b.compute_affine().inverse()).collect();
        Self { stage, to_world, to_cubes }
    }

    /// The block that a pixel sees, the point and its normal. `None` for the lamp and for the sky.
    fn seen(&self, pixel: UVec2) -> Option<(usize, Vec3, Vec3)> {
        let ray = self.stage.ray(pixel);
        let origin = (ray.origin - self.to_world.translation) / self.to_world.scale;
        let hit = |(index, to_cube)| Some((entry(to_cube, origin, *ray.direction)?, index));
        let hits = self.to_cubes.iter().enumerate().filter_map(hit);
        let (t, index) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let (point, to_cube) = (origin + t * ray.direction, self.to_cubes[index]);
        let in_cube = to_cube.transform_point3(point);
        let axis = in_cube.abs().max_position();
        let normal = Vec3::from(in_cube[axis] * to_cube.matrix3.row(axis)).normalize();
        (index + 1 < self.to_cubes.len()).then_some((index, point, normal))
    }

    fn radiance(&self, point: Vec3, normal: Vec3) -> f32 {
        let blocks = &self.to_cubes[..self.to_cubes.len() - 1];
        let cell = LAMP_SIDE / f32::from(QUADRATURE_SIDE);
        let along = |k: u8| (f32::from(k) + 0.5) * cell - LAMP_SIDE / 2.0;
        let geometry_term = |k: u8| {
            let to_lamp = LAMP + vec3(along(k % QUADRATURE_SIDE), 0.0, along(k / QUADRATURE_SIDE)) - point;
            let term = to_lamp.dot(normal).max(0.0) * to_lamp.y.max(0.0) / to_lamp.length_squared().powi(2);
            let blocks_it = |to_cube| entry(to_cube, point + 1e-4 * normal, to_lamp).is_some_and(|t| t < 1.0);
            if term == 0.0 || blocks.iter().any(blocks_it) { 0.0 } else { term }
        };
        let sum: f32 = (0..QUADRATURE_SIDE * QUADRATURE_SIDE).map(geometry_term).sum();
        ALBEDO / PI * RADIANCE * cell * cell * sum
    }

    /// The sum of absolute errors is under 5% of the sum, over a ninth of the pixels that are off the edges.
    #[track_caller]
    fn assert_right(&mut self, case: &str, eye: [f32; 3], target: [f32; 3]) {
        self.stage.look(self.to_world * Vec3::from(eye), self.to_world * Vec3::from(target));
        self.stage.set_lighting(|lighting| lighting.reset = true);
        let picture = self.stage.render(FRAMES);
        let (mut error, mut sum) = (0.0, 0.0);
        for pixel in self.stage.pixels().filter(|pixel| pixel % 3 == UVec2::ONE) {
            let Some((index, point, normal)) = self.seen(pixel) else { continue };
            let is_same_face = |other| self.seen(other).is_some_and(|s| s.0 == index && s.2.dot(normal) > 0.9);
            if is_same_face(pixel - 1) && is_same_face(pixel + 1) {
                let truth = self.radiance(point, normal);
                (error, sum) = (error + (picture(pixel).x - truth).abs(), sum + truth);
            }
        }
        println!("{case}: {:.4}", error / sum);
        assert!(error < 0.05 * sum, "{case}: {}", error / sum);
    }
}

/// Where a ray enters a block, by the slab test.
fn entry(to_cube: &Affine3A, origin: Vec3, direction: Vec3) -> Option<f32> {
    let origin = to_cube.transform_point3a(origin.into());
    let direction = to_cube.transform_vector3a(direction.into());
    let (low, high) = ((-0.5 - origin) / direction, (0.5 - origin) / direction);
    let (near, far) = (low.min(high).max_element(), low.max(high).min_element());
    (0.0 < near && near <= far).then_some(near)
}

#[test]
fn a_cornell_box_is_right_at_any_scale() {
    let far_off = Transform::from_xyz(300.0, 20.0, -500.0);
    let scaled = |scale| Transform::from_scale(Vec3::splat(scale));
    for (case, place) in [("small", scaled(0.01)), ("large", scaled(278.0)), ("far off", far_off)] {
        Room::new(cornell_box(), place).assert_right(case, [0.0, 1.0, 3.4], [0.0, 1.0, 0.0]);
    }
}

#[test]
fn a_cornell_box_is_right_at_a_lower_resolution() {
    let mut room = Room::new(cornell_box(), default());
    room.stage.set_lighting(|lighting| lighting.resolution_scale = 0.6);
    room.assert_right("at 0.6", [0.0, 1.0, 3.4], [0.0, 1.0, 0.0]);
}

#[test]
fn two_rooms_are_right_from_three_directions() {
    let mut room = Room::new(two_rooms(), default());
    room.assert_right("towards the doorway", [-1.8, 1.5, 1.0], [1.0, 0.5, -0.5]);
    room.assert_right("from the dark room", [3.8, 1.6, 1.0], [1.0, 0.2, 0.0]);
    room.assert_right("with the lamp behind the camera", [0.8, 1.5, 0.0], [2.5, 0.0, 0.0]);
}

/// Its walls have no thickness, and lamps stand outside each of them.
#[test]
fn a_sealed_room_stays_black_while_the_camera_turns() {
    let mut stage = Stage::new();
    let walls = [Vec3::X, Vec3::Y, Vec3::Z].into_iter().flat_map(|axis| [axis, -axis]).map(|outwards| {
        stage.spawn(Cuboid::from_length(1.0), glow(100.0), Transform::from_translation(4.0 * outwards));
        let place = Transform::from_translation(2.0 * outwards);
        stage.spawn(Plane3d::new(-outwards, Vec2::splat(2.0)), matte(), place)
    });
    let walls = Vec::from_iter(walls);
    stage.spawn(Cuboid::new(1.0, 2.0, 1.0), matte(), Transform::from_xyz(-1.0, -1.0, -1.0));
    stage.look(vec3(0.5, 0.3, 1.0), Vec3::NEG_Z);
    stage.step.rotation = Quat::from_scaled_axis(vec3(-0.08, 0.13, 0.0));
    let brightest = |stage: &mut Stage| {
        let picture = stage.render(6);
        stage.pixels().map(|pixel| picture(pixel).x).fold(0.0, f32::max)
    };
    for turn in 0..7 {
        assert_eq!(brightest(&mut stage), 0.0, "in turn {turn}");
    }
    for wall in walls.into_iter().step_by(2) {
        stage.world().despawn(wall);
    }
    stage.look(vec3(0.5, 0.3, 1.0), Vec3::ONE * -2.0);
    stage.step = default();
    assert!(brightest(&mut stage) > 0.1);
}
