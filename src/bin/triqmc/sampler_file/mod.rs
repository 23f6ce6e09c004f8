//! `--sampler`: a built-in sampler, or the user's own from a WGSL or a CSV file.

mod bias;
mod name;
mod order;

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use triqmc::analysis::parallelogram_discrepancy;
use triqmc::render::{CustomSampler, Render, RenderError, RenderOptions, Renderer};
use triqmc::sampler::{Sampler, hash, heitz_inverse, heitz_map};
use triqmc::scene::Camera;

use crate::Result;
use crate::points::table;
pub use name::{SamplerName, SamplerParser};

const MAX_FILE_BYTES: u64 = 128 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum AnySampler {
    BuiltIn(Sampler),
    /// A file is read once, and kept until the command ends.
    File(&'static SamplerFile),
}

pub struct SamplerFile {
    /// The file's, without its folder.
    pub name: String,
    /// As it was given.
    path: String,
    /// Of the text or the points, however they were saved.
    pub checksum: u32,
    sampler: CustomSampler,
    /// `None` for WGSL.
    table: Option<Table>,
}

struct Table {
    length: u32,
    /// For a table whose first rows are not spread out: its points in an order in which they are.
    reordered: Option<CustomSampler>,
}

impl PartialEq for SamplerFile {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, self.checksum) == (&other.name, other.checksum)
    }
}

impl SamplerFile {
    fn read(path: &Path, is_wgsl: bool) -> Result<Self> {
        let (place, mut bytes) = (path.display().to_string(), Vec::new());
        let read =
            File::open(path).and_then(|f| f.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
        if read.map_err(|error| format!("cannot read {place}: {error}"))? as u64 > MAX_FILE_BYTES {
            return Err(format!("{place} is larger than {} MiB", MAX_FILE_BYTES >> 20).into());
        }
        let name = path.file_name().unwrap_or_default().display().to_string();
        if is_wgsl {
            let text = table::decode(&bytes).map_err(|_| format!("{place} is not a text file"))?;
            // Code that was copied from a page often has no-break spaces.
            let text = text.replace('\u{a0}', " ");
            let sampler = CustomSampler::from_wgsl(&place, &text)?;
            return Ok(Self {
                name,
                path: place,
                checksum: crc32fast::hash(text.as_bytes()),
                sampler,
                table: None,
            });
        }
        let points = square_points(&bytes).map_err(|error| format!("{place}: {error}"))?;
        let sampler = CustomSampler::from_points(&place, &points)?;
        let reordered = order::spread_out(&points).map(|p| CustomSampler::from_points(&place, &p));
        let table = Some(Table { length: points.len() as u32, reordered: reordered.transpose()? });
        let checksum = crc32fast::hash(bytemuck::cast_slice(&points));
        Ok(Self { name, path: place, checksum, sampler, table })
    }

    /// A render that takes the whole table at once keeps its order, which film positions can follow.
    fn sampler_for(&self, options: &RenderOptions) -> &CustomSampler {
        let is_whole = |table: &Table| options.spp == table.length && has_fixed_count(options);
        let in_part = self.table.as_ref().filter(|table| !is_whole(table));
        in_part.and_then(|table| table.reordered.as_ref()).unwrap_or(&self.sampler)
    }
}

/// A table's points, where Heitz's map takes them from.
fn square_points(bytes: &[u8]) -> Result<Vec<[f32; 2]>> {
    let point = |(line, barycentrics): (u64, [f64; 3])| {
        // For its check that the point is on the triangle.
        parallelogram_discrepancy(&[barycentrics])
            .map_err(|error| format!("line {line}: {error}"))?;
        Ok(heitz_inverse(barycentrics.map(|coordinate| coordinate.max(0.0) as f32)))
    };
    table::read(bytes)?.into_iter().map(point).collect()
}

fn has_fixed_count(options: &RenderOptions) -> bool {
    !options.adaptive && options.noise.is_none() && options.time.is_none()
}

/// The size of a pixel's point set, or where that varies a typical one.
fn set_size(options: &RenderOptions) -> u32 {
    match has_fixed_count(options) {
        true => options.spp.div_ceil(options.spp.div_ceil(Render::PASS_SAMPLES)),
        false => 64,
    }
}

impl AnySampler {
    pub fn name(self) -> &'static str {
        match self {
            Self::BuiltIn(sampler) => sampler.name(),
            Self::File(file) => &file.name,
        }
    }

    pub fn path(self) -> Option<&'static str> {
        if let Self::File(file) = self { Some(&file.path) } else { None }
    }

    pub fn description(self) -> String {
        match self {
            Self::BuiltIn(sampler) => sampler.description().into(),
            Self::File(SamplerFile { table: None, .. }) => "Your WGSL function, Heitz's map".into(),
            Self::File(SamplerFile { table: Some(table), .. }) => {
                format!("Your table of {} points, randomly shifted", table.length)
            }
        }
    }

    pub fn start(
        self,
        renderer: &Renderer,
        camera: &Camera,
        options: &RenderOptions,
    ) -> std::result::Result<Render, RenderError> {
        let mut options = *options;
        match self {
            Self::BuiltIn(sampler) => options.sampler = sampler,
            Self::File(file) => {
                return renderer.start_with(camera, &options, file.sampler_for(&options));
            }
        }
        renderer.start(camera, &options)
    }

    /// Up to `most` points of one pixel, on the triangle.
    pub fn points(
        self,
        renderer: &Renderer,
        options: &RenderOptions,
        most: u32,
    ) -> Result<Vec<[f64; 3]>> {
        let count = options.spp.min(most);
        Ok(match self {
            Self::BuiltIn(sampler) => sampler.points(count, Some(0))?.collect(),
            Self::File(file) => {
                let mut options = *options;
                options.spp = count;
                let points =
                    file.sampler_for(&options).points(renderer, count, &[([0, 0], hash(0))])?;
                points.into_iter().map(|point| heitz_map(point).map(f64::from)).collect()
            }
        })
    }

    /// Fails if it is a table with fewer points than a pixel is known to take.
    pub fn check_length(self, options: &RenderOptions) -> Result<()> {
        match self {
            Self::File(SamplerFile { path, table: Some(Table { length, .. }), .. })
                if has_fixed_count(options) && *length < set_size(options) =>
            {
                let (spp, plural) = (options.spp, if *length == 1 { "" } else { "s" });
                Err(format!(
                    "{path} is too short: it has {length} point{plural}, and --spp asks for {spp}. Lower \
                     --spp, or give a longer table"
                )
                .into())
            }
            _ => Ok(()),
        }
    }

    /// A sentence that calls it `name`, if its points show that the image will be biased. A table's
    /// never is.
    pub fn bias(
        self,
        name: &str,
        renderer: &Renderer,
        options: &RenderOptions,
    ) -> Result<Option<String>> {
        let Self::File(SamplerFile { sampler, table: None, .. }) = self else {
            return Ok(None);
        };
        let count = set_size(options);
        let cause = bias::find(options.size, count, |sets| sampler.points(renderer, count, sets))?;
        Ok(cause
            .map(|cause| format!("{name} gives a biased image: with {count} samples, {cause}.")))
    }

    /// A sentence, if a render with these options does not take a table's rows as they stand.
    pub fn departure(self, name: &str, options: &RenderOptions) -> Option<String> {
        let Self::File(SamplerFile { table: Some(table), .. }) = self else { return None };
        let length = table.length;
        if !has_fixed_count(options) && length < Render::PASS_SAMPLES {
            return Some(format!(
                "{name} may be too short: a pixel that needs more than its {length} points takes \
                 them again, with a new shift."
            ));
        }
        (table.reordered.is_some() && options.spp < length).then(|| {
            format!(
                "The first rows of {name} cover only a part of the triangle, so a pixel with fewer \
                 than {length} samples takes an even subset. A table made for that count may do better."
            )
        })
    }

    /// Prints [`bias`](Self::bias) and [`departure`](Self::departure).
    pub fn warn(self, renderer: &Renderer, options: &RenderOptions) -> Result<()> {
        let bias = self.bias(self.name(), renderer, options)?;
        for warning in bias.into_iter().chain(self.departure(self.name(), options)) {
            eprintln!("warning: {warning}");
        }
        Ok(())
    }

    /// Where it gets less care than a built-in sampler.
    pub fn caveat(self, name: &str) -> Option<String> {
        let Self::File(SamplerFile { table, .. }) = self else { return None };
        Some(match table {
            None => format!(
                "{name} has blue noise between pixels only if it makes its own. Its places in the \
                 pixel are a lattice that is fitted to its points, and not further dimensions of them."
            ),
            Some(_) => format!(
                "{name} is randomised by a shift modulo 1, not by a scramble that keeps its strata, \
                 and only those shifts give it blue noise between pixels. That costs a regular grid most: \
                 on the built-in scene at 64 samples, a table of vdc's points has about twice the \
                 squared error of vdc, and one of sobol's up to a quarter more than sobol."
            ),
        })
    }
}

impl fmt::Display for AnySampler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}
