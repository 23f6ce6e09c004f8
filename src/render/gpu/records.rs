//! The records of the scene's tables, as the shaders read them: whole entries of 16 bytes.

use std::collections::HashMap;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec3Swizzles};

use crate::gpu::GpuError;
use crate::gpu::table::ENTRY_BYTES;
use crate::scene::{Material, Scene, Texture, Triangle};

const IS_SMOOTH: u32 = 1 << 31;
const MATERIAL_ENTRIES: usize = size_of::<MaterialRecord>() / ENTRY_BYTES;

type Entry = [u8; ENTRY_BYTES];

/// `Triangle` in `trace.wgsl`, and what `surface.wgsl` needs to shade it.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct TriangleRecord {
    plane: [f32; 4],
    second: [f32; 4],
    third: [f32; 4],
    /// The material's first entry, with [`IS_SMOOTH`] if the normals are in use.
    material: u32,
    normals: [u32; 3],
}

/// The record of every triangle in a scene with textures.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct TexturedTriangleRecord {
    triangle: TriangleRecord,
    uvs: [Vec2; 3],
    padding: [u32; 2],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct MaterialRecord {
    base_color: Vec3,
    metallic: f32,
    emission: Vec3,
    /// The share of `emission` that the back emits: 0 or 1.
    back_emission: f32,
    specular: Vec3,
    roughness: f32,
    /// For base colour, emission, and metallic and roughness.
    textures: [TextureRecord; 3],
}

/// `Texture` in `texture.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct TextureRecord {
    first_texel: u32,
    width: u32,
    height: u32,
    flags: u32,
}

/// Solved in f64, so that a ray test is as precise near a huge or thin triangle as near any other.
pub(super) fn triangle(triangle: &Triangle) -> TriangleRecord {
    let [a, b, c] = triangle.corners.map(|corner| corner.as_dvec3());
    let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
    let gradients = [c - b, a - c, b - a].map(|edge| normal.cross(edge) / twice_area);

    // Neighbours round differently along a shared edge. Moving each edge out by that rounding
    // closes the cracks.
    let reach = a.abs().max(b.abs()).max(c.abs());
    let rounding = |gradient: DVec3| 2.0 * f64::from(f32::EPSILON) * gradient.abs().dot(reach);
    let margins = gradients.map(|gradient| rounding(gradient).min(0.5));
    let shrink = 1.0 / (1.0 + margins.iter().sum::<f64>());
    let affine =
        |gradient: DVec3, at_a: f64| gradient.extend(at_a - gradient.dot(a)).as_vec4().into();
    TriangleRecord {
        plane: affine(normal, 0.0),
        second: affine(gradients[1] * shrink, margins[1] * shrink),
        third: affine(gradients[2] * shrink, margins[2] * shrink),
        material: (triangle.material * MATERIAL_ENTRIES as u32)
            | triangle.normals.map_or(0, |_| IS_SMOOTH),
        normals: triangle.normals.map_or([0; 3], |normals| normals.map(pack_normal)),
    }
}

pub(super) fn textured_triangle(source: &Triangle) -> TexturedTriangleRecord {
    TexturedTriangleRecord { triangle: triangle(source), uvs: source.uvs, padding: [0; 2] }
}

/// The octahedral map, as two 16-bit signed fractions.
fn pack_normal(normal: Vec3) -> u32 {
    let on_octahedron = normal / normal.abs().element_sum();
    let mut xy = on_octahedron.xy();
    if on_octahedron.z < 0.0 {
        xy = (1.0 - on_octahedron.yx().abs()) * xy.signum();
    }
    let [x, y] = xy.to_array().map(|x| u32::from((x * 32767.0).round() as i16 as u16));
    x | y << 16
}

/// The material table: the materials, and then all their images.
pub(super) fn materials(scene: &Scene) -> Result<Vec<Entry>, GpuError> {
    let mut entries = vec![Entry::default(); scene.materials.len() * MATERIAL_ENTRIES];
    let mut first_texels = HashMap::new();
    let mut textures = Vec::new();
    for Texture { image, wrap, srgb, nearest } in &scene.textures {
        let first_texel = *first_texels.entry(Arc::as_ptr(image)).or_insert_with(|| {
            let first = entries.len();
            entries.resize(first + image.len().div_ceil(ENTRY_BYTES), Entry::default());
            entries[first..].as_flattened_mut()[..image.len()].copy_from_slice(image);
            4 * first as u64
        });
        let (needed, limit) = (size_of_val(entries.as_slice()) as u64, 4 << u32::BITS);
        if needed > limit {
            return Err(GpuError::TooLarge { what: "the material table", needed, limit });
        }
        textures.push(TextureRecord {
            first_texel: first_texel as u32,
            width: image.width(),
            height: image.height(),
            flags: wrap[0] as u32
                | (wrap[1] as u32) << 2
                | u32::from(*srgb) << 4
                | u32::from(*nearest) << 5,
        });
    }
    let record = |material: &Material| MaterialRecord {
        base_color: material.base_color,
        metallic: material.metallic,
        emission: material.emission,
        back_emission: material.emits_both_sides.into(),
        specular: material.specular,
        roughness: material.roughness,
        textures: [
            material.base_color_texture,
            material.emission_texture,
            material.metallic_roughness_texture,
        ]
        .map(|index| index.map_or(Zeroable::zeroed(), |index| textures[index as usize])),
    };
    let records: Vec<_> = scene.materials.iter().map(record).collect();
    entries[..records.len() * MATERIAL_ENTRIES].copy_from_slice(bytemuck::cast_slice(&records));
    Ok(entries)
}
