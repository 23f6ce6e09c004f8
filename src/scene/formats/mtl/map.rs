//! MTL's texture statements.

use std::path::Path;

use glam::{Affine2, Vec2, Vec3};

use crate::scene::build::{Builder, files};
use crate::scene::error::Result;
use crate::scene::formats::text;
use crate::scene::{Texture, Wrap};

pub struct Map {
    name: String,
    /// In the scene's coordinates, whose v runs down.
    transform: Affine2,
    wrap: Wrap,
    /// A texel of value x counts as `levels.x + levels.y * x`.
    levels: Vec2,
    /// The strength of a normal map.
    pub bump_multiplier: f32,
}

impl Map {
    /// Options, then a file name that may hold spaces.
    pub fn parse(mut rest: &str) -> Option<Self> {
        let (mut scale, mut offset, mut wrap) = (Vec2::ONE, Vec2::ZERO, Wrap::Repeat);
        let (mut levels, mut bump) = (Vec2::Y, Vec2::ONE);
        loop {
            let (option, after) = text::keyword(rest);
            rest = match &*option {
                "-s" => read_vector(after, &mut scale),
                "-o" => read_vector(after, &mut offset),
                "-mm" => read_vector(after, &mut levels),
                "-bm" => read_vector(after, &mut bump),
                "-t" | "-boost" | "-texres" => read_vector(after, &mut Vec2::default()),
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
        let offset = Vec2::new(offset.x, 1.0 - scale.y - offset.y);
        let transform = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        let name = rest.to_owned();
        (!name.is_empty()).then_some(Self {
            name,
            transform,
            wrap,
            levels,
            bump_multiplier: bump.x,
        })
    }

    /// The texture as colours, before its levels. `None`, with a warning, if it cannot be read.
    pub fn open(&self, library: &Path, builder: &mut Builder) -> Result<Option<Texture>> {
        // A comment or more options may follow the name, but a name may also look like that.
        let ends = [" #", "\t#", " -"].into_iter().filter_map(|mark| self.name.find(mark));
        let mut names = ends.map(|end| self.name[..end].trim_end());
        let is_found = |name: &&str| files::find(library, name).is_ok();
        let name = Some(&*self.name).filter(is_found).or_else(|| names.find(is_found));
        let image = builder.images.open(library, name.unwrap_or(&self.name));
        let place = |image| Texture { wrap: [self.wrap; 2], transform: self.transform, ..image };
        Ok(builder.optional_image(&self.name, image)?.map(place))
    }

    /// Adds `texture` with this map's levels, and returns its index and a factor that goes with it.
    pub fn add(&self, texture: Texture, builder: &mut Builder) -> Result<(u32, f32)> {
        let Vec2 { x: base, y: gain } = self.levels;
        if base == 0.0 {
            return Ok((builder.add_texture(texture), gain.max(0.0)));
        }
        let changed = builder.images.change(texture, |color| base + gain * color)?;
        Ok((builder.add_texture(changed), 1.0))
    }
}

/// Exporters give both normal maps and height maps as `bump`. The first kind points out of the
/// surface, and so is blue in the mean.
pub fn is_normal_map(linear: &Texture) -> bool {
    let sum = linear.texels().map(Vec3::as_dvec3).sum::<glam::DVec3>();
    let mean = sum / linear.image.pixels().len() as f64;
    mean.z > 0.7 && mean.z > mean.x.midpoint(mean.y) + 0.1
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
