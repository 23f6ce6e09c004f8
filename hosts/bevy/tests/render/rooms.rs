//! Interiors made of blocks, against pictures from `triqmc render`.

use std::f32::consts::FRAC_PI_4;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use bevy::image::{CompressedImageFormats, ImageType};
use bevy::light::NotShadowCaster;
use bevy::prelude::*;

use crate::floor::facing_down;
use crate::stage::{ALBEDO, FRAMES, SIDE, Stage, glow, matte};

const RADIANCE: f32 = 40.0;
const GREY: Vec3 = Vec3::splat(ALBEDO);
const RED: Vec3 = vec3(0.7, 0.1, 0.1);
const GREEN: Vec3 = vec3(0.1, 0.7, 0.1);
/// Each number of bounces has shaders of its own, so the tests keep to one.
const BOUNCES: u32 = 2;

/// It faces down, just under a ceiling at a height of 2.
fn lamp() -> Mesh {
    Mesh::from(Rectangle::from_length(0.5)).transformed_by(facing_down(1.98))
}

/// A colour, and a transform from the unit cube.
type Block = (Vec3, Transform);

fn block(colour: Vec3, centre: [f32; 3], size: [f32; 3], angle: f32) -> Block {
    let rotation = Quat::from_rotation_y(angle);
    (colour, Transform { translation: centre.into(), rotation, scale: size.into() })
}

/// It is open towards +z.
fn cornell_box() -> Vec<Block> {
    vec![
        block(GREY, [0.0, -0.05, 0.0], [2.2, 0.1, 2.2], 0.0),
        block(GREY, [0.0, 2.05, 0.0], [2.2, 0.1, 2.2], 0.0),
        block(RED, [-1.05, 1.0, 0.0], [0.1, 2.0, 2.2], 0.0),
        block(GREEN, [1.05, 1.0, 0.0], [0.1, 2.0, 2.2], 0.0),
        block(GREY, [0.0, 1.0, -1.05], [2.0, 2.0, 0.1], 0.0),
        block(GREY, [-0.33, 0.6, -0.3], [0.6, 1.2, 0.6], 0.3),
        block(GREY, [0.35, 0.3, 0.35], [0.6, 0.6, 0.6], -0.3),
    ]
}

/// The lamp is in one, and a doorway at x = 1 leads to the other.
fn two_rooms() -> Vec<Block> {
    vec![
        block(GREY, [1.0, -0.05, 0.0], [6.2, 0.1, 4.2], 0.0),
        block(GREY, [1.0, 2.05, 0.0], [6.2, 0.1, 4.2], 0.0),
        block(GREY, [-2.05, 1.0, 0.0], [0.1, 2.0, 4.2], 0.0),
        block(GREY, [4.05, 1.0, 0.0], [0.1, 2.0, 4.2], 0.0),
        block(GREY, [1.0, 1.0, -2.05], [6.0, 2.0, 0.1], 0.0),
        block(GREY, [1.0, 1.0, 2.05], [6.0, 2.0, 0.1], 0.0),
        block(GREY, [1.0, 1.0, -1.2], [0.1, 2.0, 1.6], 0.0),
        block(GREY, [1.0, 1.0, 1.2], [0.1, 2.0, 1.6], 0.0),
        block(GREY, [-0.2, 0.7, -0.9], [0.9, 0.05, 0.6], 0.4),
    ]
}

#[derive(Clone, Copy)]
struct Shot {
    name: &'static str,
    blocks: fn() -> Vec<Block>,
    eye: Vec3,
    target: Vec3,
    bounces: u32,
}

const BOX: Shot = Shot {
    name: "box",
    blocks: cornell_box,
    eye: vec3(0.0, 1.0, 3.4),
    target: Vec3::Y,
    bounces: 0,
};
const BOUNCED: Shot = Shot { name: "box-with-bounces", bounces: BOUNCES, ..BOX };
const ROOMS: [Shot; 4] = [
    rooms("towards-the-doorway", vec3(-1.8, 1.5, 1.0), vec3(1.0, 0.5, -0.5)),
    rooms("from-the-dark-room", vec3(3.8, 1.6, 1.0), vec3(1.0, 0.2, 0.0)),
    rooms("down-at-the-table", vec3(0.6, 1.8, 0.5), vec3(-0.3, 0.0, -1.2)),
    rooms("lamp-behind-the-camera", vec3(0.8, 1.5, 0.0), vec3(2.5, 0.0, 0.0)),
];

const fn rooms(name: &'static str, eye: Vec3, target: Vec3) -> Shot {
    Shot { name, blocks: two_rooms, eye, target, bounces: 0 }
}

impl Shot {
    fn path(&self) -> PathBuf {
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/references/{}.png", self.name))
    }

    /// The red wall has its colour from a map with no alpha, and the green one casts no shadow.
    fn stage(&self, to_world: Transform) -> Stage {
        let mut stage = Stage::new();
        let near = 0.1 * to_world.scale.x;
        let lens = PerspectiveProjection { near, far: 1e4 * near, fov: FRAC_PI_4, ..default() };
        stage.camera().insert(Projection::from(lens));
        stage.look(to_world * self.eye, to_world * self.target);
        stage.set_lighting(|lighting| lighting.bounces = self.bounces);
        for (colour, place) in (self.blocks)() {
            let base_color = LinearRgba::from_vec3(colour).into();
            let mut material = StandardMaterial { base_color, ..matte() };
            if colour == RED {
                let mut map = Image::default();
                map.set_color_at(0, 0, base_color.with_alpha(0.0)).unwrap();
                material.base_color_texture = Some(stage.world().add_asset(map));
                material.base_color = Color::WHITE;
            }
            let block = stage.spawn(Cuboid::from_length(1.0), material, to_world * place);
            if colour == GREEN {
                stage.entity(block).insert(NotShadowCaster);
            }
        }
        stage.spawn(lamp(), glow(RADIANCE), to_world);
        stage
    }

    /// Off the edges of objects, the sum of absolute errors is under 5% of the sum.
    #[track_caller]
    fn assert_right(&self, case: &str, stage: &mut Stage, to_world: Transform) {
        let picture = stage.render(if self.bounces > 0 { 2 * FRAMES } else { FRAMES });
        let (file, png) = (std::fs::read(self.path()).unwrap(), ImageType::Extension("png"));
        let truth = Image::from_buffer(
            &file,
            png,
            CompressedImageFormats::NONE,
            true,
            default(),
            default(),
        );
        let truth = truth.unwrap();
        let truth =
            |pixel: UVec2| truth.get_color_at(pixel.x, pixel.y).unwrap().to_linear().to_vec3();

        let to_cube = |(_, place): Block| (to_world * place).compute_affine().inverse();
        let to_cubes = Vec::from_iter((self.blocks)().into_iter().map(to_cube));
        let face = |pixel: UVec2| {
            let ray = stage.ray(pixel);
            let entries = to_cubes.iter().enumerate().filter_map(|(block, to_cube)| {
                let origin = to_cube.transform_point3(ray.origin);
                let (t, axis) = entry(origin, to_cube.transform_vector3(*ray.direction))?;
                Some((t, (block, axis)))
            });
            let is_lamp = truth(pixel).max_element() >= 1.0;
            entries.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, face)| face).filter(|_| !is_lamp)
        };
        let faces = Vec::from_iter(stage.pixels().map(face));
        let face = |pixel: UVec2| faces[(pixel.y * SIDE + pixel.x) as usize];

        let (mut error, mut sum) = (0.0, 0.0);
        for pixel in stage.pixels().filter(|p| p.min_element() > 0 && p.max_element() < SIDE - 1) {
            let corners =
                [uvec2(0, 0), uvec2(2, 0), uvec2(0, 2), uvec2(2, 2)].map(|c| pixel + c - 1);
            if face(pixel).is_some() && corners.map(face) == [face(pixel); 4] {
                error += (picture(pixel) - truth(pixel)).abs().element_sum();
                sum += truth(pixel).element_sum();
            }
        }
        println!("{case}: {:.4}", error / sum);
        assert!(error < 0.05 * sum, "{case}: {}", error / sum);
    }
}

/// Where a ray enters the unit cube, and across which axis: the slab test.
fn entry(origin: Vec3, direction: Vec3) -> Option<(f32, usize)> {
    let (low, high) = ((-0.5 - origin) / direction, (0.5 - origin) / direction);
    let (near, far) = (low.min(high), low.max(high).min_element());
    (0.0..=far).contains(&near.max_element()).then(|| (near.max_element(), near.max_position()))
}

#[test]
#[ignore = "it needs the `triqmc` command, and writes to tests/references"]
fn render_the_references() {
    for shot in [BOX, BOUNCED].into_iter().chain(ROOMS) {
        let cube = |(colour, place): Block| {
            (Mesh::from(Cuboid::from_length(1.0)).transformed_by(place), colour, 0.0)
        };
        let meshes = (shot.blocks)().into_iter().map(cube).chain([(lamp(), Vec3::ONE, RADIANCE)]);
        let (mut obj, mut mtl) = (String::from("mtllib room.mtl\n"), String::new());
        for (index, (mesh, Vec3 { x: r, y: g, z: b }, glow)) in meshes.enumerate() {
            writeln!(mtl, "newmtl m{index}\nKd {r} {g} {b}\nKe {glow} {glow} {glow}").unwrap();
            writeln!(obj, "usemtl m{index}").unwrap();
            for triangle in mesh.triangles().unwrap() {
                obj.extend(triangle.vertices.map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n")));
                obj += "f -3 -2 -1\n";
            }
        }
        let scene = Path::new(env!("CARGO_TARGET_TMPDIR")).join("room.obj");
        std::fs::write(scene.with_extension("mtl"), mtl).unwrap();
        std::fs::write(&scene, obj).unwrap();
        let [eye, target] = [shot.eye, shot.target].map(|Vec3 { x, y, z }| format!("{x},{y},{z}"));
        let flags = format!(
            "--eye={eye} --look-at={target} --fov=45 --size={SIDE}x{SIDE} --spp=1024 --bounces={} -o",
            shot.bounces
        );
        let mut render = Command::new("triqmc");
        render.arg("render").arg(scene).args(flags.split(' ')).arg(shot.path());
        assert!(render.status().expect("`triqmc` is on the PATH").success());
    }
}

#[test]
fn a_cornell_box_is_right_at_any_scale() {
    let far_off = Transform::from_xyz(300.0, 20.0, -500.0);
    let scaled = |scale| Transform::from_scale(Vec3::splat(scale));
    for (case, place) in [("small", scaled(0.01)), ("large", scaled(278.0)), ("far off", far_off)] {
        BOX.assert_right(case, &mut BOX.stage(place), place);
    }
}

#[test]
fn a_cornell_box_is_right_at_a_lower_resolution() {
    let mut stage = BOX.stage(default());
    stage.set_lighting(|lighting| lighting.resolution_scale = 0.6);
    BOX.assert_right("at 0.6", &mut stage, default());
}

#[test]
fn bounces_are_those_of_the_renderer_and_may_be_turned_on_at_any_time() {
    let mut stage = BOX.stage(default());
    let _ = stage.render(1);
    stage.set_lighting(|lighting| lighting.bounces = BOUNCES);
    BOUNCED.assert_right("with bounces", &mut stage, default());
}

#[test]
fn two_rooms_are_right_from_any_direction() {
    for shot in ROOMS {
        shot.assert_right(shot.name, &mut shot.stage(default()), default());
    }
}

/// Its walls have no thickness, and lamps stand outside each of them.
#[test]
fn a_sealed_room_stays_black_while_the_camera_turns() {
    let mut stage = Stage::new();
    let walls =
        [Vec3::X, Vec3::Y, Vec3::Z].into_iter().flat_map(|axis| [axis, -axis]).map(|outwards| {
            stage.spawn(
                Cuboid::from_length(1.0),
                glow(100.0),
                Transform::from_translation(4.0 * outwards),
            );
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
    for (turn, bounces) in [0, 0, 0, 0, BOUNCES, BOUNCES, BOUNCES].into_iter().enumerate() {
        stage.set_lighting(|lighting| lighting.bounces = bounces);
        assert_eq!(brightest(&mut stage), 0.0, "in turn {turn}");
    }
    for wall in walls.into_iter().step_by(2) {
        stage.world().despawn(wall);
    }
    stage.look(vec3(0.5, 0.3, 1.0), Vec3::ONE * -2.0);
    stage.step = default();
    assert!(brightest(&mut stage) > 0.1);
}
