//! Faces that lie exactly on one another. Left alone, a repeated light would shine twice, and a
//! plain face would hide the light that shares its corners.

use std::collections::HashMap;

use rayon::slice::ParallelSliceMut;

use crate::scene::{Material, Scene, Triangle};

/// Keeps one of each set of triangles with the same corners, a light if there is one, and returns
/// how many were redundant. Lights that face opposite ways both go on shining.
pub fn remove(scene: &mut Scene) -> usize {
    let Scene { triangles, materials, .. } = scene;
    let mut order = Vec::from_iter(triangles.iter().map(place).zip(0_u32..));
    order.par_sort_unstable();

    let mut keep = vec![true; triangles.len()];
    let mut two_sided_copies = HashMap::new();
    let mut redundant = 0;
    for group in order.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let members = || group.iter().map(|&(_, index)| index as usize);
        let material = |index: usize| &materials[triangles[index].material as usize];
        let mut lights = members().filter(|&index| material(index).is_emissive());
        let front = lights.next().unwrap_or(group[0].1 as usize);
        let back = lights.filter(|_| !material(front).emits_both_sides).find(|&index| {
            material(index).emits_both_sides
                || triangles[index].vector_area().dot(triangles[front].vector_area()) < 0.0
        });
        members().for_each(|index| keep[index] = index == front);
        redundant += group.len() - 1 - usize::from(back.is_some());

        let Some(back) = back else { continue };
        if material(back).emits_both_sides {
            keep.swap(front, back);
        } else if shine_alike(material(front), material(back)) {
            let one_sided = triangles[front].material;
            triangles[front].material = *two_sided_copies.entry(one_sided).or_insert_with(|| {
                let copy = materials[one_sided as usize].clone();
                materials.push(Material { emits_both_sides: true, ..copy });
                materials.len() as u32 - 1
            });
        } else {
            keep[back] = true;
            [front, back].into_iter().for_each(|index| lift(&mut triangles[index]));
        }
    }
    let mut keep = keep.into_iter();
    triangles.retain(|_| keep.next() == Some(true));
    redundant
}

/// The corners' bits, whatever their order. Adding zero turns -0 into 0.
fn place(triangle: &Triangle) -> [[u32; 3]; 3] {
    let mut corners = triangle.corners.map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
    corners.sort_unstable();
    corners
}

fn shine_alike(a: &Material, b: &Material) -> bool {
    a.emission == b.emission && a.emission_texture.or(b.emission_texture).is_none()
}

/// Moves a face forward by some hundred rounding errors, so that rays from that side meet it first.
fn lift(triangle: &mut Triangle) {
    let reach = triangle.corners.iter().fold(0.0, |reach, corner| corner.length().max(reach));
    let step = triangle.vector_area().normalize().as_vec3() * reach * 512.0 * f32::EPSILON;
    triangle.corners = triangle.corners.map(|corner| corner + step);
}
