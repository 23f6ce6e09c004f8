//! `--image`: another renderer's images, as a method.

use std::path::Path;
use std::str::FromStr;

use triqmc::render::Image;

use crate::{Result, wrong_call};

const SPP: &str = "{spp}";
const SEED: &str = "{seed}";

#[derive(Clone, PartialEq)]
pub struct Images {
    pub name: String,
    pub pattern: String,
}

/// `role` is what the file was given as.
pub fn read_exr(path: &Path, role: &str) -> Result<Image> {
    let name = path.display();
    let bytes = std::fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(Image::from_exr(&bytes)
        .map_err(|error| format!("cannot use {name} as an OpenEXR {role}: {error}"))?)
}

impl Images {
    pub fn has_seeds(&self) -> bool {
        self.pattern.contains(SEED)
    }

    pub fn path(&self, spp: u32, seed: u64) -> String {
        self.pattern.replace(SPP, &spp.to_string()).replace(SEED, &seed.to_string())
    }

    /// Every file that a comparison reads.
    pub fn paths(&self, counts: &[u32], seeds: &[u64]) -> Result<Vec<String>> {
        if counts.len() > 1 && !self.pattern.contains(SPP) {
            return Err(wrong_call(format!(
                "{} has one sample count: give it with --spp, or put {SPP} in the file's name",
                self.pattern
            )));
        }
        let seeds = if self.has_seeds() { seeds } else { &seeds[..1] };
        Ok(counts.iter().flat_map(|&spp| seeds.iter().map(move |&s| self.path(spp, s))).collect())
    }

    pub fn read(path: &str, size: [u32; 2]) -> Result<Image> {
        let image = read_exr(Path::new(path), "image")?;
        let ([width, height], [across, down]) = (image.size(), size);
        if image.size() != size {
            return Err(format!("{path} is {width}x{height}, and not {across}x{down}").into());
        }
        Ok(image)
    }

    pub fn caveat(&self, name: &str) -> String {
        let seeds = if self.has_seeds() { "" } else { " With one image, it has no interval." };
        format!(
            "{name} was rendered elsewhere. It is not timed, its sample count is taken on trust, and \
             its error includes any difference from the reference's scene.{seeds}"
        )
    }
}

impl FromStr for Images {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let (name, pattern) = match text.split_once('=').filter(|_| !Path::new(text).exists()) {
            Some((name, pattern)) => (name.trim().to_owned(), pattern),
            None => (Path::new(text).file_name().unwrap_or_default().display().to_string(), text),
        };
        match name.is_empty() || pattern.is_empty() {
            true => Err("expected a name and a file, as in cycles=cycles.exr".into()),
            false => Ok(Self { name, pattern: pattern.into() }),
        }
    }
}
