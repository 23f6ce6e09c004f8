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
    /// The lowest bit of the first coefficient says whether the triangle is a light.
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
    grazing: f32,
    padding: [u32; 3],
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
pub(super) fn triangle(scene: &Scene, triangle: &Triangle) -> TriangleRecord {
    /// Moves each edge out by the rounding of a weight. The shader allows for that of a position.
    const MARGIN: f64 = 2.0 * f32::EPSILON as f64;
    let [a, b, c] = triangle.corners.map(|corner| corner.as_dvec3());
    let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
    let [mut second, third] =
        [a - c, b - a].map(|edge| normal.cross(edge) / (twice_area * (1.0 + 3.0 * MARGIN)));
    let is_light = scene.materials[triangle.material as usize].is_emissive();
    second.x = f32::from_bits((second.x as f32).to_bits() & !1 | u32::from(is_light)).into();
    let affine =
        |gradient: DVec3, at_a: f64| gradient.extend(at_a - gradient.dot(a)).as_vec4().into();
    TriangleRecord {
        plane: affine(normal, 0.0),
        second: affine(second, MARGIN),
        third: affine(third, MARGIN),
        material: (triangle.material * MATERIAL_ENTRIES as u32)
            | triangle.normals.map_or(0, |_| IS_SMOOTH),
        normals: triangle.normals.map_or([0; 3], |normals| normals.map(pack_normal)),
    }
}

pub(super) fn textured_triangle(scene: &Scene, source: &Triangle) -> TexturedTriangleRecord {
    TexturedTriangleRecord { triangle: triangle(scene, source), uvs: source.uvs, padding: [0; 2] }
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
        grazing: material.grazing,
        padding: [0; 3],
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
