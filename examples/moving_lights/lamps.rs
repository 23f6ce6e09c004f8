//! The host's own lamps: one mesh, and where each copy of it is at a given time.

use std::f32::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Quat, Vec3, Vec4};
use triqmc::sampler::{combine, unit_float};

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Lamp {
    pub transform: Mat4,
    /// Its radiance, and padding.
    pub tint: Vec4,
}

/// A ball of radius 1, with `2 * sides * (rows - 1)` triangles.
pub fn ball(sides: u32, rows: u32) -> Vec<[Vec3; 3]> {
    let point = |(side, row): (u32, u32)| {
        let (around, up) = ((side % sides) as f32 / sides as f32, row as f32 / rows as f32 - 0.5);
        Quat::from_rotation_y(TAU * around) * Quat::from_rotation_z(TAU / 2.0 * up) * Vec3::X
    };
    let mut triangles = Vec::new();
    for (side, row) in (0..sides).flat_map(|side| (0..rows).map(move |row| (side, row))) {
        let [a, b, c, d] =
            [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(i, j)| point((side + i, row + j)));
        triangles.extend((row > 0).then_some([a, b, c]));
        triangles.extend((row + 1 < rows).then_some([a, c, d]));
    }
    triangles
}

/// Lamp number `index`, which drifts over the floor, tumbles and flickers.
pub fn lamp(index: u32, seconds: f32) -> Lamp {
    let random = |k| unit_float(combine(index, k));
    let wave = |k, speed: f32| (TAU * random(k) + speed * (0.3 + random(k + 1)) * seconds).sin();
    // At an even speed from wall to wall, so that they do not crowd at the walls.
    let [x, z] = [0, 4].map(|k| 8.0 * wave(k, 0.1).asin());
    let place = Vec3::new(x, 0.9 + 0.6 * wave(2, 0.5), z - 3.0);
    let turn =
        Quat::from_rotation_y(TAU * random(6) + seconds) * Quat::from_rotation_x(wave(7, 0.4));
    // Every third is a rod.
    let length = if index.is_multiple_of(3) { 0.25 } else { 0.05 };
    let hue = (Vec3::new(0.0, 1.0, 2.0) / 3.0 + random(9)).map(|turns| (TAU * turns).cos());
    let brightness = (10.0 + 150.0 * random(10).powi(4)) * (1.0 + 0.8 * wave(11, 6.0));
    Lamp {
        transform: Mat4::from_scale_rotation_translation(
            Vec3::new(length, 0.05, 0.05),
            turn,
            place,
        ),
        tint: (brightness * (0.55 + 0.45 * hue).powf(2.0)).extend(0.0),
    }
}
