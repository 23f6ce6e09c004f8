//! What a part of a render says about itself, in the text attributes of its EXR file.

use std::collections::BTreeMap;

use triqmc::render::RenderOptions;
use triqmc::scene::Camera;

use crate::sampler_file::AnySampler;

/// Rises when the attributes change their meaning.
const FORMAT: &str = "1";
const PREFIX: &str = "triqmc:";
/// The attributes that all parts of a render share.
const SHARED: [&str; 4] = ["version", "scene", "camera", "settings"];

pub struct Label {
    /// K and N.
    pub part: [u32; 2],
    pub is_finished: bool,
    pub adapter: String,
    /// The values of [`SHARED`].
    shared: [String; 4],
}

pub fn parse(text: &str) -> Result<[u32; 2], String> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some([k.parse().ok()?, n.parse().ok()?]));
    let valid = numbers.filter(|[k, n]| (1..=*n).contains(k));
    valid.ok_or_else(|| "expected K/N with K from 1 to N, as in 3/8".into())
}

impl Label {
    pub fn new(
        checksum: u32,
        camera: &Camera,
        options: &RenderOptions,
        adapter: String,
        is_finished: bool,
    ) -> Self {
        let mut common = *options;
        common.part[0] = 1;
        let version = env!("CARGO_PKG_VERSION").into();
        let shared =
            [version, format!("{checksum:08x}"), format!("{camera:?}"), format!("{common:?}")];
        Self { part: options.part, is_finished, adapter, shared }
    }

    /// A sampler's file counts among the settings, by its contents.
    pub fn with_sampler(mut self, sampler: AnySampler) -> Self {
        if let AnySampler::File(file) = sampler {
            let [.., settings] = &mut self.shared;
            *settings = format!("sampler file {:08x}, {settings}", file.checksum);
        }
        self
    }

    pub fn attributes(&self) -> BTreeMap<String, String> {
        let [k, n] = self.part;
        let own = [
            ("format", FORMAT.into()),
            ("part", format!("{k}/{n}")),
            ("finished", self.is_finished.to_string()),
            ("adapter", self.adapter.replace(|c: char| !c.is_ascii(), "?")),
        ];
        let all = own.into_iter().chain(SHARED.into_iter().zip(self.shared.clone()));
        all.map(|(name, value)| (format!("{PREFIX}{name}"), value)).collect()
    }

    /// The error follows the file's name.
    pub fn read(attributes: &BTreeMap<String, String>) -> Result<Self, String> {
        let get = |name: &str| {
            let value = attributes.get(&format!("{PREFIX}{name}")).cloned();
            value.ok_or("is not a part from `triqmc render --part`".to_owned())
        };
        let format = get("format")?;
        if format != FORMAT {
            return Err(format!("is a part of format {format}, and this triqmc reads {FORMAT}"));
        }
        let [version, scene, camera, settings] = SHARED.map(get);
        Ok(Self {
            part: parse(&get("part")?).map_err(|error| format!("has no valid number: {error}"))?,
            is_finished: get("finished")? == "true",
            adapter: get("adapter")?,
            shared: [version?, scene?, camera?, settings?],
        })
    }

    /// What shows that `other` is of another render, if anything does.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.part[1] != other.part[1] {
            return Some(format!("number of parts ({} against {})", self.part[1], other.part[1]));
        }
        let at = (0..SHARED.len()).find(|&at| self.shared[at] != other.shared[at])?;
        let (ours, theirs) = (&self.shared[at], &other.shared[at]);
        let (ours, theirs) = first_difference(ours, theirs);
        Some(format!("{} ({ours} against {theirs})", SHARED[at]))
    }
}

/// The innermost parts in which two values differ, each whole: as in `seed: 1` and `seed: 0`.
fn first_difference<'a>(ours: &'a str, theirs: &'a str) -> (&'a str, &'a str) {
    match [ours, theirs].map(|text| text.split_once(", RenderOptions").map(|(file, _)| file)) {
        [a, b] if a != b => {
            let [a, b] = [a, b].map(|file| file.unwrap_or("a built-in sampler"));
            return (a, b);
        }
        _ => (),
    }
    let name = |field: &'a str| field.split(':').next();
    let mut pairs = fields(ours).into_iter().zip(fields(theirs));
    match pairs.find(|(a, b)| a != b) {
        Some((a, b)) if name(a) == name(b) => first_difference(a, b),
        _ => (ours, theirs),
    }
}

/// Those between the outermost braces of a structure, as `Debug` writes it.
fn fields(text: &str) -> Vec<&str> {
    let inner = text.split_once("{ ").and_then(|(_, rest)| rest.strip_suffix(" }"));
    let mut depth = 0;
    let is_separator = |c| {
        depth += i32::from("{[(".contains(c)) - i32::from("}])".contains(c));
        c == ',' && depth == 0
    };
    inner.unwrap_or_default().split_terminator(is_separator).map(str::trim).collect()
}
