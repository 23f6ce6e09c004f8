//! The steps that every format's materials go through once they are read.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::Vec3;

use super::warnings::Warnings;
use crate::scene::error::{Result, malformed, quote};
use crate::scene::{LoadOptions, Material, Scene, SceneErrorKind, limits};

/// The colour of a surface whose file gives none.
pub const DEFAULT_COLOR: Vec3 = Vec3::splat(0.6);

/// What a dielectric reflects at normal incidence: 4% at the usual refractive index of 1.5.
pub fn dielectric_specular(refractive_index: Option<f32>) -> f32 {
    refractive_index.map_or(0.04, |index| (1.0 - 2.0 / (index.max(0.0) + 1.0)).powi(2))
}

/// For faces that have no material.
pub fn default_material() -> Material {
    Material::lambertian("default", DEFAULT_COLOR)
}

/// In alphabetical order, each once.
pub fn names(scene: &Scene) -> Vec<String> {
    let names = BTreeSet::from_iter(scene.materials.iter().map(|material| &material.name));
    names.into_iter().cloned().collect()
}

pub fn apply_options(scene: &mut Scene, options: &LoadOptions) -> Result<()> {
    for (name, radiance) in &options.emit {
        let has_exact = scene.materials.iter().any(|material| material.name == *name);
        let is_named = |material: &Material| match has_exact {
            true => material.name == *name,
            false => material.name.to_lowercase() == name.to_lowercase(),
        };
        if !scene.materials.iter().any(is_named) {
            let (name, materials) = (name.clone(), names(scene));
            return Err(SceneErrorKind::UnknownMaterial { name, materials });
        }
        for material in scene.materials.iter_mut().filter(|material| is_named(material)) {
            material.emission = Vec3::from(*radiance);
            material.emission_texture = None;
        }
    }
    if options.diffuse {
        for material in &mut scene.materials {
            (material.metallic, material.roughness) = (0.0, 1.0);
            material.set_specular(Vec3::ZERO);
            material.metallic_roughness_texture = None;
        }
    }
    Ok(())
}

/// Clamps each value to its range, and switches off the lights whose texture is all black.
pub fn bring_into_range(scene: &mut Scene, warnings: &mut Warnings) -> Result<()> {
    let mut is_black = HashMap::new();
    for material in &mut scene.materials {
        let fields: [(&str, &mut [f32], f32); 6] = [
            ("base colour", material.base_color.as_mut(), 1.0),
            ("specular colour", material.specular.as_mut(), 1.0),
            ("specular factor", std::slice::from_mut(&mut material.grazing), 1.0),
            ("metalness", std::slice::from_mut(&mut material.metallic), 1.0),
            ("roughness", std::slice::from_mut(&mut material.roughness), 1.0),
            ("emission", material.emission.as_mut(), limits::RADIANCE),
        ];
        for (field, values, max) in fields {
            let subject = || format!("the {field} of the material {}", quote(&material.name));
            if let Some(value) = values.iter().find(|value| !value.is_finite()) {
                return Err(malformed(format!("{} is {value}", subject())));
            }
            if let Some(value) = values.iter().find(|value| !(0.0..=max).contains(*value)) {
                let clamped = value.clamp(0.0, max);
                warnings.add(format!("{} is clamped from {value} to {clamped}", subject()));
            }
            values.iter_mut().for_each(|value| *value = value.clamp(0.0, max));
        }
        material.grazing = material.grazing.max(material.specular.max_element());
        if let Some(texture) = material.emission_texture {
            let image = &scene.textures[texture as usize].image;
            let scan = || image.pixels().all(|texel| texel.0[..3] == [0; 3]);
            if *is_black.entry(Arc::as_ptr(image)).or_insert_with(scan) {
                material.emission = Vec3::ZERO;
            }
        }
        if !material.is_emissive() {
            material.emission_texture = None;
        }
    }
    Ok(())
}

pub fn drop_unused(scene: &mut Scene) {
    keep_used(&mut scene.materials, scene.triangles.iter_mut().map(|t| &mut t.material));
    let textures = scene.materials.iter_mut().flat_map(|m| {
        [&mut m.base_color_texture, &mut m.emission_texture, &mut m.metallic_roughness_texture]
    });
    keep_used(&mut scene.textures, textures.flatten());
}

/// Keeps the items that `indices` point to, in order of first use, and renumbers the indices.
fn keep_used<'a, T: Clone>(items: &mut Vec<T>, indices: impl Iterator<Item = &'a mut u32>) {
    let old = std::mem::take(items);
    let mut renumbered = vec![None; old.len()];
    for index in indices {
        *index = *renumbered[*index as usize].get_or_insert_with(|| {
            items.push(old[*index as usize].clone());
            items.len() as u32 - 1
        });
    }
}
