//! glTF's materials and textures, converted when a primitive first uses them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{Affine2, DVec3, DVec4, Vec3, Vec4};
use gltf::json::material::AlphaMode;
use gltf::json::texture::{Info, MagFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};
use gltf::json::{self, Index, Value};
use image::RgbaImage;

use super::document::{Document, embedded_data, get};
use super::{extensions, values::numbers};
use crate::scene::build::{Builder, default_material, dielectric_specular};
use crate::scene::error::{Result, malformed};
use crate::scene::{Material, Texture, Wrap};

/// How a material's textures lie on a primitive.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Mapping {
    /// The n of `TEXCOORD_n`.
    pub set: u32,
    pub transform: Affine2,
}

pub struct Materials<'a> {
    document: &'a Document<'a>,
    converted: HashMap<Option<usize>, (u32, Mapping)>,
    /// `None` for an image that could not be read.
    images: HashMap<usize, Option<Arc<RgbaImage>>>,
}

impl<'a> Materials<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, converted: HashMap::new(), images: HashMap::new() }
    }

    /// The builder's index for a primitive's material.
    pub fn get(
        &mut self,
        index: Option<Index<json::Material>>,
        builder: &mut Builder,
    ) -> Result<(u32, Mapping)> {
        let index = index.map(|index| index.value());
        if let Some(&known) = self.converted.get(&index) {
            return Ok(known);
        }
        let (material, mapping) = match index {
            Some(index) => self.convert(index, builder)?,
            None => (default_material(), Mapping::default()),
        };
        Ok(*self.converted.entry(index).or_insert((builder.add_material(material)?, mapping)))
    }

    fn convert(&mut self, index: usize, builder: &mut Builder) -> Result<(Material, Mapping)> {
        let json = get(&self.document.root.materials, index, "material")?;
        if json.normal_texture.is_some() {
            builder.warnings.ignore("normal maps");
        }
        if json.alpha_mode != Valid(AlphaMode::Opaque) {
            builder.warnings.ignore("transparency");
        }
        let mut material = factors(json, index);
        let pbr = &json.pbr_metallic_roughness;
        let (mut base, mut metallic_roughness) =
            (pbr.base_color_texture.clone(), pbr.metallic_roughness_texture.as_ref());
        if let Some(old) = extension(json, extensions::SPECULAR_GLOSSINESS) {
            base = json::deserialize::from_value(old["diffuseTexture"].clone()).ok();
            metallic_roughness = None;
            apply_specular_glossiness(old, &mut material, builder);
        }

        // A triangle has one set of coordinates, and the first texture here decides which.
        let emission = json.emissive_texture.as_ref().filter(|_| material.is_emissive());
        let mut shared = None;
        for (info, srgb, slot) in [
            (emission, true, &mut material.emission_texture),
            (base.as_ref(), true, &mut material.base_color_texture),
            (metallic_roughness, false, &mut material.metallic_roughness_texture),
        ] {
            let Some(info) = info else { continue };
            if *shared.get_or_insert(mapping(info)) == mapping(info) {
                *slot = self.texture(info, srgb, builder)?;
            } else {
                builder.warnings.ignore("a second texture placement in one material");
            }
        }
        Ok((material, shared.unwrap_or_default()))
    }

    fn texture(&mut self, info: &Info, srgb: bool, builder: &mut Builder) -> Result<Option<u32>> {
        let root = &self.document.root;
        let json = get(&root.textures, info.index.value(), "texture")?;
        let sampler = json.sampler.map(|index| get(&root.samplers, index.value(), "sampler"));
        let sampler = sampler.transpose()?;
        let wrap = sampler.map_or([Wrap::Repeat; 2], |s| [s.wrap_s, s.wrap_t].map(wrap));
        let nearest = sampler.is_some_and(|s| s.mag_filter == Some(Valid(MagFilter::Nearest)));

        let webp = json.extensions.as_ref().and_then(|all| all.others.get(extensions::WEBP));
        let webp = webp.filter(|_| extensions::is_supported(extensions::WEBP));
        let webp = webp.and_then(|webp| webp["source"].as_u64());
        let source = webp.map_or(json.source.value(), |source| source as usize);
        if !self.images.contains_key(&source) {
            let uri = root.images.get(source).and_then(|image| image.uri.clone());
            let name = uri.filter(|uri| !uri.starts_with("data:"));
            let name = name.unwrap_or_else(|| info.index.value().to_string());
            let image = self.image(source, builder);
            self.images.insert(source, builder.optional_image(&name, image)?);
        }
        let image = self.images[&source].clone();
        Ok(image.map(|image| builder.add_texture(Texture { image, wrap, srgb, nearest })))
    }

    fn image(&self, index: usize, builder: &mut Builder) -> Result<Arc<RgbaImage>> {
        let no_data = || malformed("it has no image in a supported format");
        let json = self.document.root.images.get(index).ok_or_else(no_data)?;
        if let Some(view) = json.buffer_view {
            return builder.images.decode(self.document.view(view.value())?.0);
        }
        let uri = json.uri.as_ref().ok_or_else(no_data)?;
        match embedded_data(uri)? {
            Some(bytes) => builder.images.decode(&bytes),
            None => builder.images.open(self.document.path, uri),
        }
    }
}

fn extension<'a>(material: &'a json::Material, name: &str) -> Option<&'a Value> {
    material.extensions.as_ref()?.others.get(name)
}

fn scalar(value: &Value) -> Option<f32> {
    value.as_f64().map(|value| value as f32)
}

/// White where it is left out.
fn color(value: &Value) -> Vec3 {
    let rgba = numbers(value).map(|rgba| DVec4::from(rgba).truncate());
    rgba.or(numbers(value).map(DVec3::from)).map_or(Vec3::ONE, |color| color.as_vec3())
}

/// The material without its textures.
fn factors(json: &json::Material, index: usize) -> Material {
    let pbr = &json.pbr_metallic_roughness;
    let strength = json.extensions.as_ref().and_then(|e| e.emissive_strength.as_ref());
    let [ior, specular] = [extensions::IOR, extensions::SPECULAR]
        .map(|name| extension(json, name).unwrap_or(&Value::Null));
    let tinted = color(&specular["specularColorFactor"]) * dielectric_specular(scalar(&ior["ior"]));
    let level = scalar(&specular["specularFactor"]).unwrap_or(1.0);
    let name = json.name.clone().filter(|name| !name.is_empty());
    let name = name.unwrap_or_else(|| format!("material-{index}"));
    Material {
        metallic: pbr.metallic_factor.0,
        roughness: pbr.roughness_factor.0,
        specular: tinted.min(Vec3::ONE) * level,
        grazing: level,
        emission: Vec3::from(json.emissive_factor.0)
            * strength.map_or(1.0, |s| s.emissive_strength.0),
        emits_both_sides: json.double_sided,
        ..Material::lambertian(name, Vec4::from(pbr.base_color_factor.0).truncate())
    }
}

fn apply_specular_glossiness(json: &Value, material: &mut Material, builder: &mut Builder) {
    material.base_color = color(&json["diffuseFactor"]);
    material.metallic = 0.0;
    material.set_specular(color(&json["specularFactor"]));
    material.roughness = 1.0 - scalar(&json["glossinessFactor"]).unwrap_or(1.0);
    // Without their texture the factors, which are then usually one, would make a mirror.
    if json.get("specularGlossinessTexture").is_some() {
        builder.warnings.ignore("specular-glossiness maps");
        material.set_specular(material.specular * dielectric_specular(None));
        material.roughness = material.roughness.max(0.5);
    }
}

fn mapping(info: &Info) -> Mapping {
    let Some(json) = info.extensions.as_ref().and_then(|e| e.texture_transform.as_ref()) else {
        return Mapping { set: info.tex_coord, ..Mapping::default() };
    };
    // The angle is counter-clockwise on the image, where v runs down.
    let (scale, angle, offset) = (json.scale.0.into(), -json.rotation.0, json.offset.0.into());
    Mapping {
        set: json.tex_coord.unwrap_or(info.tex_coord),
        transform: Affine2::from_scale_angle_translation(scale, angle, offset),
    }
}

fn wrap(mode: Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
