//! Wavefront MTL, with the PBR extension's `Pr` and `Pm`. `docs/scenes.md` gives the mapping.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::BufRead;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::{Affine2, Vec2, Vec3};

use super::text;
use crate::scene::build::{Builder, DEFAULT_COLOR, dielectric_specular, files, relevel};
use crate::scene::error::{Result, malformed};
use crate::scene::{Material, SceneError, Texture, Wrap, limits};

/// The materials of all of an OBJ file's libraries.
#[derive(Default)]
pub struct Library {
    definitions: Vec<Definition>,
    by_name: HashMap<String, usize>,
    by_loose_name: HashMap<String, usize>,
    files_read: HashSet<PathBuf>,
}

/// One `newmtl` block, as written.
#[derive(Default)]
pub struct Definition {
    name: String,
    file: Rc<PathBuf>,
    /// Blender's exporter gives `Ka`, `Ks` and `Ns` meanings of its own.
    from_blender: bool,
    ka: Option<Vec3>,
    kd: Option<Vec3>,
    ks: Option<Vec3>,
    ke: Option<Vec3>,
    ns: Option<f32>,
    ni: Option<f32>,
    pr: Option<f32>,
    pm: Option<f32>,
    illum: Option<f32>,
    map_kd: Option<Map>,
    map_ke: Option<Map>,
    ignored: BTreeSet<&'static str>,
}

/// A texture statement.
struct Map {
    name: String,
    uv_transform: Affine2,
    wrap: Wrap,
    /// A texel of value x counts as `levels.x + levels.y * x`.
    levels: Vec2,
}

impl Library {
    pub fn is_empty(&self) -> bool {
        self.definitions.is_empty()
    }

    pub fn get(&self, name: &str) -> Option<&Definition> {
        let index = self.by_name.get(name).or_else(|| self.by_loose_name.get(&loose(name)))?;
        Some(&self.definitions[*index])
    }

    pub fn read_file(&mut self, path: &Path) -> Result<(), SceneError> {
        if !self.files_read.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            return Ok(());
        }
        self.read(path, files::open(path).map_err(|kind| kind.in_file(path))?)
    }

    pub fn read(&mut self, path: &Path, reader: impl BufRead) -> Result<(), SceneError> {
        let file = Rc::new(path.to_owned());
        let first = self.definitions.len();
        let mut from_blender = false;
        text::for_each_statement(path, reader, |_, line| {
            let (keyword, rest) = text::keyword(line);
            if keyword.starts_with('#') {
                from_blender |= line.starts_with("# Blender");
            } else if keyword == "newmtl" {
                let (name, index) = (rest.trim_matches('"').to_owned(), self.definitions.len());
                limits::MATERIALS.check(index + 1)?;
                // The format has libraries searched in order, so the first definition holds.
                self.by_name.entry(name.clone()).or_insert(index);
                self.by_loose_name.entry(loose(&name)).or_insert(index);
                let file = file.clone();
                self.definitions.push(Definition {
                    name,
                    file,
                    from_blender,
                    ..Default::default()
                });
            } else if let Some(definition) = self.definitions[first..].last_mut() {
                definition.statement(&keyword, rest)?;
            }
            Ok(())
        })
    }
}

/// A name without its case, its spacing and a comment after it. `Material #25` has no comment.
fn loose(name: &str) -> String {
    let is_comment = |word: &str| word.starts_with('#') && word[1..].parse::<u32>().is_err();
    let words = name.split_whitespace().enumerate().take_while(|&(i, w)| i == 0 || !is_comment(w));
    Vec::from_iter(words.map(|(_, word)| word.to_lowercase())).join("_")
}

impl Definition {
    fn statement(&mut self, keyword: &str, rest: &str) -> Result<()> {
        let scalar = || text::words(rest).next().map(|word| Ok(text::finite_number(word)? as f32));
        let scalar = || -> Result<Option<f32>> { scalar().transpose() };
        // What does not reach the image may be malformed.
        let unused_scalar = || scalar().ok().flatten();
        let mut ignore = |feature, is_used: bool| self.ignored.extend(is_used.then_some(feature));
        match keyword {
            "kd" | "ks" | "ke" if rest.starts_with("spectral") => ignore("spectral colours", true),
            "ka" => self.ka = color(rest).unwrap_or(None),
            "kd" => self.kd = color(rest)?,
            "ks" => self.ks = color(rest)?,
            "ke" => self.ke = color(rest)?,
            "ns" => self.ns = scalar()?,
            "ni" => self.ni = unused_scalar(),
            "pr" => self.pr = scalar()?,
            "pm" => self.pm = scalar()?,
            "illum" => self.illum = unused_scalar(),
            "map_kd" => self.map_kd = Map::parse(rest),
            "map_ke" => self.map_ke = Map::parse(rest),
            "d" => ignore("transparency", unused_scalar().is_some_and(|d| d < 1.0)),
            "tr" => ignore("transparency", unused_scalar().is_some_and(|t| t > 0.0 && t < 1.0)),
            "ps" | "pc" => ignore("sheen and clear coats", unused_scalar() > Some(0.0)),
            _ if rest.is_empty() => {}
            "map_d" => ignore("transparency", true),
            "bump" | "map_bump" | "norm" | "disp" => ignore("bump and normal maps", true),
            "map_ks" | "map_ns" | "map_pr" | "map_pm" | "refl" | "map_refl" => {
                ignore("specular, roughness and metalness maps", true);
            }
            _ => {}
        }
        Ok(())
    }

    /// The material, and what its textures do to a face's texture coordinates.
    pub fn to_material(&self, builder: &mut Builder) -> Result<(Material, Affine2), SceneError> {
        self.ignored.iter().for_each(|feature| builder.warnings.ignore(feature));
        let mut texture = |map: &Option<Map>| match map {
            Some(map) => map.load(&self.file, builder).map_err(|kind| kind.in_file(&self.file)),
            None => Ok(None),
        };
        let (base_color_map, emission_map) = (texture(&self.map_kd)?, texture(&self.map_ke)?);
        // Exporters leave a colour black, or leave it out, where a texture takes its place.
        let factor = |color: Option<Vec3>, map: Option<(u32, f32)>| match (color, map) {
            (None | Some(Vec3::ZERO), Some((_, gain))) => Some(Vec3::splat(gain)),
            (Some(color), Some((_, gain))) => Some(color * gain),
            (color, None) => color,
        };
        let emission = factor(self.ke, emission_map).unwrap_or(Vec3::ZERO);
        let fallback = if emission == Vec3::ZERO { DEFAULT_COLOR } else { Vec3::ZERO };
        let base_color = factor(self.kd, base_color_map).unwrap_or(fallback);
        let mut material = Material {
            emission,
            base_color_texture: base_color_map.map(|(texture, _)| texture),
            emission_texture: emission_map.map(|(texture, _)| texture),
            ..Material::lambertian(&self.name, base_color)
        };
        self.add_gloss(&mut material);

        let mut transforms = [&self.map_kd, &self.map_ke].into_iter().flatten();
        let uv_transform = transforms.next().map_or(Affine2::IDENTITY, |map| map.uv_transform);
        if transforms.any(|map| map.uv_transform != uv_transform) {
            builder.warnings.ignore("a second texture placement in one material");
        }
        Ok((material, uv_transform))
    }

    fn add_gloss(&self, material: &mut Material) {
        let is_pbr = self.pr.or(self.pm).is_some();
        let has_highlight = self.illum.is_none_or(|illum| illum >= 2.0);
        let ks = self.ks.filter(|ks| has_highlight && ks.max_element() > 0.0);
        if !is_pbr && ks.is_none() {
            return;
        }
        let roughness_from_ns = self.ns.map(|ns| match self.from_blender {
            true => 1.0 - (ns / 1000.0).clamp(0.0, 1.0).sqrt(),
            // Walter et al. 2007 match a Phong exponent to a microfacet alpha of √(2 / (Ns + 2)).
            false => (2.0 / (ns.max(0.0) + 2.0)).powf(0.25),
        });
        material.roughness = self.pr.or(roughness_from_ns).unwrap_or(0.5);
        material.metallic = self.pm.unwrap_or(0.0);

        // Exporters write an index of 0 or 1 where they have none.
        let dielectric = dielectric_specular(self.ni.filter(|&index| index > 1.0));
        let ks = self.ks.unwrap_or(Vec3::splat(if self.from_blender { 0.5 } else { 1.0 }));
        if self.from_blender {
            // Its Ks is a level at which 0.5 is neutral, and for a metal its Ka is the metalness.
            material.set_specular((2.0 * ks * dielectric).min(Vec3::ONE));
            if !is_pbr && matches!(self.illum, Some(3.0 | 6.0)) {
                material.metallic = self.ka.map_or(0.0, |ka| ka.x);
            }
        } else if is_pbr {
            material.set_specular(ks * dielectric);
        } else if self.ns.is_none_or(|ns| ns > 1.0) {
            // Phong's Kd and Ks may sum to more than all the light, and then share it.
            material.set_specular(ks / (material.base_color + ks).max_element().max(1.0));
        }
    }
}

/// One number for grey or three for RGB, or CIE values after `xyz`.
fn color(text: &str) -> Result<Option<Vec3>> {
    let (is_xyz, text) = text.strip_prefix("xyz").map_or((false, text), |rest| (true, rest));
    let values = text::words(text).take(3).map(|word| Ok(text::finite_number(word)? as f32));
    let color = match values.collect::<Result<Vec<f32>>>()?[..] {
        [] => return Ok(None),
        [grey] => Vec3::splat(grey),
        [r, g, b] => Vec3::new(r, g, b),
        _ => return Err(malformed("a colour needs one number or three")),
    };
    // The rows of IEC 61966-2-1's matrix.
    let to_srgb = [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.204, 1.057]];
    Ok(Some(if is_xyz { to_srgb.map(|row| color.dot(row.into())).into() } else { color }))
}

impl Map {
    /// Options, then a file name that may hold spaces.
    fn parse(mut rest: &str) -> Option<Self> {
        let (mut scale, mut offset, mut wrap) = (Vec2::ONE, Vec2::ZERO, Wrap::Repeat);
        let mut levels = Vec2::Y;
        loop {
            let (option, after) = text::keyword(rest);
            rest = match &*option {
                "-s" => read_vector(after, &mut scale),
                "-o" => read_vector(after, &mut offset),
                "-mm" => read_vector(after, &mut levels),
                "-t" | "-bm" | "-boost" | "-texres" => read_vector(after, &mut Vec2::default()),
                "-clamp" | "-blendu" | "-blendv" | "-cc" | "-imfchan" | "-type" | "-colorspace" => {
                    let (value, after) = text::keyword(after);
                    if option == "-clamp" && value == "on" {
                        wrap = Wrap::Clamp;
                    }
                    after
                }
                _ => break,
            };
        }
        let uv_transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        (!rest.is_empty()).then(|| Self { name: rest.to_owned(), uv_transform, wrap, levels })
    }

    /// The texture, and a factor that goes with it.
    fn load(&self, library: &Path, builder: &mut Builder) -> Result<Option<(u32, f32)>> {
        // A comment or more options may follow the name, but a name may also look like that.
        let ends = [" #", "\t#", " -"].into_iter().filter_map(|mark| self.name.find(mark));
        let mut names = ends.map(|end| self.name[..end].trim_end());
        let is_found = |name: &&str| files::find(library, name).is_ok();
        let name = Some(&*self.name).filter(is_found).or_else(|| names.find(is_found));
        let image = builder.images.open(library, name.unwrap_or(&self.name));
        let Some(image) = builder.optional_image(&self.name, image)? else { return Ok(None) };
        if self.levels.x != 0.0 {
            builder.images.reserve_copy(&image)?;
        }
        let (gain, image) = relevel(image, self.levels.x, self.levels.y);
        let texture = Texture { image, wrap: [self.wrap; 2], srgb: true, nearest: false };
        Ok(Some((builder.add_texture(texture), gain)))
    }
}

/// Reads up to three numbers, of which `vector` takes two, and returns the text after them.
fn read_vector<'a>(mut text: &'a str, vector: &mut Vec2) -> &'a str {
    for axis in 0..3 {
        let (word, rest) = text::first_word(text);
        let Ok(value) = text::finite_number(word) else { break };
        if axis < 2 {
            vector[axis] = value as f32;
        }
        text = rest;
    }
    text
}
