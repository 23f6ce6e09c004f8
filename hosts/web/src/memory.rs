//! Refuses an edit for which there may not be memory. Running out in the middle of one would trap,
//! and leave the module unusable.
//!
//! The sizes are the largest growth of the module's memory that was measured, with a margin.
//! `tests/web/memory.js` fills a small memory with each kind of edit.

use std::hint::black_box;

use triqmc::lights::{LightError, LightSet, LightTriangle};

/// Bytes to add a triangle that may give light or a cell of a map, and to update one.
const ADDING: f64 = 2200.0;
const UPDATING: f64 = 1200.0;
const DARK_TRIANGLE: f64 = 16.0;
const TEXEL: f64 = 2.0;
/// Bytes for each instance, to grow its lists and build its tree anew.
const INSTANCE: f64 = 2500.0;
/// The most cells on a map and on a mesh, where it is still and where it is dynamic.
const STILL_CELLS: [f64; 2] = [32_768.0, 131_072.0];
const DYNAMIC_CELLS: [f64; 2] = [3200.0, 32_000.0];
/// Bytes for the calls that check nothing.
const SPARE: f64 = 1e6;

#[derive(Clone, Copy, PartialEq)]
pub enum Edit {
    Add,
    AddDynamic,
    Update,
}

/// The most bytes that it takes to store a mesh whose maps have these sizes.
pub fn for_mesh(
    edit: Edit,
    triangles: impl Iterator<Item = LightTriangle>,
    maps: &[[u32; 2]],
) -> f64 {
    let (mut lit, mut dark, mut covered) = (0.0, 0.0, vec![0.0; maps.len()]);
    for triangle in triangles {
        let is_dark = edit == Edit::Add && triangle.radiance == [0.0; 3];
        *if is_dark { &mut dark } else { &mut lit } += 1.0;
        // No cell is smaller than a texel.
        if let Some(texture) = triangle.texture.filter(|texture| texture.map < maps.len()) {
            let [across, down] = [0, 1].map(|axis| {
                let [a, b, c] = texture.coordinates.map(|uv| f64::from(uv[axis]));
                (a.max(b).max(c) - a.min(b).min(c)) * f64::from(maps[texture.map][axis]) + 2.0
            });
            covered[texture.map] += across * down;
        }
    }
    let [on_map, on_mesh] = if edit == Edit::Add { STILL_CELLS } else { DYNAMIC_CELLS };
    let cells = covered.iter().map(|texels| texels.min(on_map)).sum::<f64>().min(on_mesh);
    let texels: f64 = maps.iter().map(|map| f64::from(map[0]) * f64::from(map[1])).sum();
    let each = if edit == Edit::Update { UPDATING } else { ADDING };
    each * (lit + cells) + DARK_TRIANGLE * dark + TEXEL * texels
}

/// Whether there is room for `bytes`, and after them for a commit of so many instances that makes
/// the table grow.
pub fn check_edit(set: &LightSet, instances: usize, bytes: f64) -> Result<(), LightError> {
    // No one block can be over half of the memory.
    let quarter = (bytes + INSTANCE * instances as f64) / 4.0;
    check(&[2.0 * size_of_val(set.table()) as f64, quarter, quarter, quarter, quarter])
}

/// Whether blocks of these sizes can be had at once. They are never touched, so the system gives
/// them no pages.
pub fn check(sizes: &[f64]) -> Result<(), LightError> {
    let reserve = |&size: &f64| {
        let mut block = Vec::<u8>::new();
        block.try_reserve_exact(size as usize).map(|()| black_box(block))
    };
    let blocks: Result<Vec<_>, _> = sizes.iter().chain(&[SPARE]).map(reserve).collect();
    blocks.map(drop).map_err(|_| LightError::OutOfMemory)
}
