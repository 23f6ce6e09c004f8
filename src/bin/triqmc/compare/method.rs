//! What is compared: a sampler, perhaps with some techniques off, or another renderer's images.

use std::path::Path;

use clap::ValueEnum;
use triqmc::render::RenderOptions;
use triqmc::sampler::Sampler;

use super::images::Images;
use crate::flags::{Device, RendererArgs, Technique};
use crate::sampler_file::{AnySampler, SamplerName};
use crate::{Result, wrong_call};

const WITHOUT: &str = "-without-";
/// Of a name, in the names of its images.
const MOST_FILE_BYTES: usize = 160;

#[derive(Clone, PartialEq)]
pub struct Method {
    /// No two methods have the same, and it has no control characters.
    pub name: String,
    /// The same as the start of a file's name, on any system.
    file_stem: String,
    pub source: Source,
}

#[derive(Clone, PartialEq)]
pub enum Source {
    /// The techniques are in the order of their declaration, so that one method has one name.
    Rendered {
        sampler: AnySampler,
        without: Vec<Technique>,
    },
    Images(Images),
}

/// The name that `--without` knows it by.
pub fn flag_name(technique: &Technique) -> String {
    technique.to_possible_value().expect("no technique is hidden").get_name().to_owned()
}

fn list(names: impl Iterator<Item = impl ToString>) -> String {
    names.map(|name| name.to_string()).collect::<Vec<_>>().join(", ")
}

fn default_samplers() -> Vec<Sampler> {
    let mut samplers = vec![Sampler::Random, Sampler::Sobol, Sampler::Vdc, Sampler::Lattice];
    samplers.retain(|&sampler| sampler != Sampler::default());
    samplers.push(Sampler::default());
    samplers
}

/// `text` with each character that is not `allowed` replaced.
fn only(text: &str, allowed: fn(char) -> bool) -> String {
    text.replace(|c| !allowed(c), "_")
}

impl Method {
    /// From the values of `--sampler` and `--image`. It reads the samplers' files.
    pub fn all(samplers: &[String], images: &[Images], flags: &RendererArgs) -> Result<Vec<Self>> {
        // A file's name may have a comma.
        let is_file = |text: &str| Path::new(text).is_file();
        let names =
            samplers.iter().flat_map(|text| text.split(move |c| c == ',' && !is_file(text)));
        let defaults = if samplers.is_empty() { default_samplers() } else { Vec::new() };
        let built_in = |sampler| Source::Rendered {
            sampler: AnySampler::BuiltIn(sampler),
            without: Vec::new(),
        };
        let rendered = names.map(|name| Source::parse(name.trim(), flags));
        let rendered = rendered.chain(defaults.into_iter().map(built_in).map(Ok));
        let mut methods: Vec<Self> = Vec::new();
        for source in rendered.chain(images.iter().cloned().map(Source::Images).map(Ok)) {
            let source = source?;
            if methods.iter().all(|method| method.source != source) {
                methods.push(Self::new(source, &methods));
            }
        }
        Ok(methods)
    }

    /// A name that one of the `others` has, or the reference, gets a number.
    pub fn new(source: Source, others: &[Self]) -> Self {
        let name = match &source {
            Source::Images(images) => images.name.clone(),
            Source::Rendered { sampler, without } => {
                without.iter().fold(sampler.to_string(), |name, off| {
                    format!("{name}{WITHOUT}{}", flag_name(off))
                })
            }
        };
        // XML has no way to write these.
        let name = only(&name, |c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}'));
        let stem = only(&name, |c| c.is_alphanumeric() || "-.".contains(c));
        let stem = &stem[..stem.floor_char_boundary(MOST_FILE_BYTES)];
        let numbered = |text: &str, n| if n == 1 { text.to_owned() } else { format!("{text}-{n}") };
        let unused = |text: &str, of: fn(&Self) -> &str| {
            let taken = others.iter().map(of).chain(["reference"]).map(str::to_lowercase);
            let mut candidates = (1..).map(|n: u32| numbered(text, n));
            let is_free = |name: &String| taken.clone().all(|other| other != name.to_lowercase());
            candidates.find(is_free).expect("the numbers do not end")
        };
        Self { name: unused(&name, |m| &m.name), file_stem: unused(stem, |m| &m.file_stem), source }
    }

    pub fn help() -> String {
        format!(
            "What to compare: any of {}, your own FILE.wgsl or FILE.csv, or a name such as \
             {}{WITHOUT}light-tree [default: {}]",
            list(Sampler::ALL.iter()),
            Sampler::default(),
            list(default_samplers().iter()),
        )
    }

    pub fn sampler(&self) -> Option<AnySampler> {
        match self.source {
            Source::Rendered { sampler, .. } => Some(sampler),
            Source::Images(_) => None,
        }
    }

    /// The path of the user's sampler or images, as it was given.
    pub fn file(&self) -> Option<&str> {
        match &self.source {
            Source::Rendered { sampler, .. } => sampler.path(),
            Source::Images(images) => Some(&images.pattern),
        }
    }

    /// A sentence that tells which file each is, if any of these samplers' files have the same name.
    pub fn namesakes(methods: &[Self]) -> Option<String> {
        let files = methods.iter().filter_map(|m| Some((m, m.sampler()?.name(), m.file()?)));
        let namesakes = files.clone().filter(|(_, name, path)| {
            files.clone().any(|(_, other, other_path)| other == *name && other_path != *path)
        });
        let text = list(namesakes.map(|(method, _, path)| format!("{} is {path}", method.name)));
        (!text.is_empty()).then(|| text + ".")
    }

    pub fn images(&self) -> Option<&Images> {
        match &self.source {
            Source::Rendered { .. } => None,
            Source::Images(images) => Some(images),
        }
    }

    fn without(&self) -> &[Technique] {
        match &self.source {
            Source::Rendered { without, .. } => without,
            Source::Images(_) => &[],
        }
    }

    /// The built-in sampler that it is, if it has every technique.
    pub fn plain(&self) -> Option<Sampler> {
        match self.sampler() {
            Some(AnySampler::BuiltIn(sampler)) if self.without().is_empty() => Some(sampler),
            _ => None,
        }
    }

    /// Fails if the method would only seem to differ from its sampler on the CPU.
    pub fn check_on_cpu(&self) -> std::result::Result<(), String> {
        match self.without().iter().find(|technique| !technique.is_on_cpu()).map(flag_name) {
            Some(off) => Err(format!(
                "{} needs a GPU adapter: the CPU has no {off} to switch off",
                self.name
            )),
            None => Ok(()),
        }
    }

    /// Checks that the method suits `--device` and the counts, and finds the lights beside
    /// the global `--without`.
    pub fn check(&self, flags: &RendererArgs, counts: &[u32]) -> Result<()> {
        if flags.device == Device::Cpu {
            self.check_on_cpu().map_err(wrong_call)?;
        }
        let mut flags = flags.clone();
        flags.without.extend(self.without());
        let options = flags.options([1, 1], 0)?;
        let Some(sampler) = self.sampler() else { return Ok(()) };
        counts.iter().rev().try_for_each(|&spp| sampler.check_length(&self.options(options, spp)))
    }

    pub fn options(&self, mut options: RenderOptions, spp: u32) -> RenderOptions {
        options.spp = spp;
        self.without().iter().for_each(|technique| technique.switch_off(&mut options));
        options
    }

    pub fn description(&self) -> String {
        match (self.sampler(), self.without()) {
            (None, _) => "Another renderer's images".into(),
            (Some(sampler), []) => sampler.description(),
            (Some(sampler), off) => {
                format!("{sampler} without {}", list(off.iter().map(flag_name)))
            }
        }
    }

    /// In the report's folder. Another renderer's images stay where they are.
    pub fn image_name(&self, spp: u32) -> Option<String> {
        self.sampler().map(|_| format!("{}-{spp}spp.exr", self.file_stem))
    }
}

impl Source {
    fn parse(text: &str, flags: &RendererArgs) -> Result<Self> {
        // A file's name may have "-without-" too, so the longest start that is a sampler counts.
        let mut ends = std::iter::once(text.len()).chain(text.rmatch_indices(WITHOUT).map(|m| m.0));
        let end = ends.find(|&end| SamplerName::parse(&text[..end]).is_ok()).unwrap_or(text.len());
        let invalid = |why| wrong_call(format!("invalid value '{text}' for '--sampler': {why}"));
        let name = SamplerName::parse(&text[..end]).map_err(invalid)?;
        let all = Technique::value_variants();
        let asked =
            text[end..].split(WITHOUT).skip(1).map(|off| Technique::from_str(off, false).ok());
        let asked = asked.collect::<Option<Vec<_>>>().ok_or_else(|| {
            invalid(format!("the techniques are {}", list(all.iter().map(flag_name))))
        })?;
        let without = all.iter().copied().filter(|technique| asked.contains(technique)).collect();
        Ok(Self::Rendered { sampler: name.open(flags.device)?, without })
    }
}
