//! The time and memory that a 4096x4096 emission map adds to a mesh.

use glam::{Vec2, Vec3};
use triqmc::lights::{EmissionMap, LightOptions, LightSet, LightTexture, LightTriangle};
use triqmc::sampler::{combine, unit_float};

use crate::{Result, memory, quickest};

const SIDE: u32 = 4096;
const MIB: f64 = 1024.0 * 1024.0;

type Pattern = fn(Vec2) -> f32;

const PATTERNS: [(&str, Pattern); 4] = [
    ("one texel", |at| f32::from(at == Vec2::new(1234.0, 3000.0))),
    ("thin rings", |at| f32::from((at - 2000.0).length() % 300.0 < 4.0)),
    ("smooth", |at| 0.5 + 0.5 * (at.x / 200.0).sin() * (at.y / 300.0).sin()),
    ("stars", |at| f32::from(unit_float(combine(at.x as u32, at.y as u32)) < 0.002)),
];

/// A gently curved sheet of `2 * cells * cells` triangles. With `overlap`, each cell has the whole map.
fn sheet(cells: u32, overlap: bool) -> Vec<LightTriangle> {
    let mut triangles = Vec::new();
    for cell in (0..cells * cells).map(|n| Vec2::new((n % cells) as f32, (n / cells) as f32)) {
        for half in [[Vec2::ZERO, Vec2::X, Vec2::ONE], [Vec2::ZERO, Vec2::ONE, Vec2::Y]] {
            let places = half.map(|corner| (cell + corner) / cells as f32);
            let lift = |at: Vec2| Vec3::new(at.x, at.y, 0.3 * at.x * at.y).into();
            let mut triangle = LightTriangle::new(places.map(lift), [1.0; 3]);
            let coordinates = if overlap { half } else { places };
            triangle.texture = Some(LightTexture::new(0, coordinates.map(Into::into)));
            triangles.push(triangle);
        }
    }
    triangles
}

/// The seconds, the table's MiB, and the most MiB held on the way.
fn build(triangles: &[LightTriangle], maps: &[EmissionMap]) -> Result<[f64; 3]> {
    let mut entries = 0;
    let (seconds, peak) = memory::peak(|| {
        quickest(2, || {
            let mut set = LightSet::new(LightOptions::default());
            set.add_textured_mesh(triangles.iter().copied(), maps)?;
            entries = set.table().len();
            Ok(())
        })
    });
    Ok([seconds?, 16.0 * entries as f64 / MIB, peak as f64 / MIB])
}

pub fn run() -> Result<()> {
    println!("map         triangles              seconds  table MiB  MiB added at the peak");
    for (name, pattern) in PATTERNS {
        let code =
            |n: u32| (255.0 * pattern(Vec2::new((n % SIDE) as f32, (n / SIDE) as f32))) as u8;
        let texels = Vec::from_iter((0..SIDE * SIDE).map(code));
        let texel = |x: u32, y: u32| [f32::from(texels[(y * SIDE + x) as usize]) / 255.0; 3];
        let maps = [EmissionMap::new([SIDE; 2], texel)];
        for (cells, overlap) in [(1, false), (224, false), (224, true)] {
            let mut triangles = sheet(cells, overlap);
            let [seconds, table, peak] = build(&triangles, &maps)?;
            triangles.iter_mut().for_each(|triangle| triangle.texture = None);
            let added = peak - build(&triangles, &[])?[2];
            let (count, layout) = (triangles.len(), if overlap { "overlapping" } else { "" });
            println!("{name:12}{count:>9} {layout:12}{seconds:8.2}{table:11.1}{added:11.1}");
        }
    }
    println!();
    Ok(())
}
