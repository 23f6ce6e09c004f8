//! glTF's textures, read when a material first uses them.

use std::collections::HashMap;

use glam::{Affine2, DVec2};
use gltf::json::Value;
use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::{self, Valid};

use super::document::{Document, embedded_data, get};
use super::extensions;
use super::values::{numbers, scalar};
use crate::scene::build::Builder;
use crate::scene::error::{Result, malformed};
use crate::scene::{Texture, Triangle, Wrap};

pub struct Textures<'a> {
    document: &'a Document<'a>,
    /// `None` for an image that could not be read.
    images: HashMap<usize, Option<Texture>>,
}

impl<'a> Textures<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, images: HashMap::new() }
    }

    /// The texture, as colours, that a material refers to with `info`.
    ///
    /// `uv_sets` has the n of each `TEXCOORD_n` that the material uses, and gains this texture's.
    pub fn get(
        &mut self,
        info: &Value,
        uv_sets: &mut Vec<u32>,
        builder: &mut Builder,
    ) -> Result<Option<Texture>> {
        let Some(index) = info["index"].as_u64() else { return Ok(None) };
        let Some(texture) = self.open(index as usize, builder)? else { return Ok(None) };
        let placement = &info["extensions"]["KHR_texture_transform"];
        let wanted =
            placement["texCoord"].as_u64().or(info["texCoord"].as_u64()).unwrap_or(0) as u32;
        let uv_set = uv_sets.iter().position(|&set| set == wanted).unwrap_or(uv_sets.len());
        if uv_set == Triangle::UV_SETS {
            builder.warnings.ignore("a fourth set of texture coordinates in one material");
            return Ok(None);
        }
        uv_sets.extend((uv_set == uv_sets.len()).then_some(wanted));
        let pair = |key, default| numbers(&placement[key]).map_or(default, DVec2::from).as_vec2();
        let transform = Affine2::from_scale_angle_translation(
            pair("scale", DVec2::ONE),
            // The angle is counter-clockwise on the image, where v runs down.
            -scalar(&placement["rotation"]).unwrap_or(0.0),
            pair("offset", DVec2::ZERO),
        );
        Ok(Some(Texture { uv_set, transform, ..texture }))
    }

    fn open(&mut self, index: usize, builder: &mut Builder) -> Result<Option<Texture>> {
        let root = &self.document.root;
        let json = get(&root.textures, index, "texture")?;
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
            let name = name.unwrap_or_else(|| index.to_string());
            let image = self.image(source, builder);
            self.images.insert(source, builder.optional_image(&name, image)?);
        }
        Ok(self.images[&source].clone().map(|image| Texture { wrap, nearest, ..image }))
    }

    fn image(&self, index: usize, builder: &mut Builder) -> Result<Texture> {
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

fn wrap(mode: Checked<WrappingMode>) -> Wrap {
    match mode {
        Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
        Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
