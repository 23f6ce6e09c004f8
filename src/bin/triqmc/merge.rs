//! `triqmc merge`: the whole image from its parts.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use triqmc::render::{Aov, Aovs, Image};

use crate::denoise::Denoiser;
use crate::image_file::ImageFile;
use crate::look::Look;
use crate::part::Label;
use crate::{Result, output, wrong_call};

/// An error names at most this many missing parts.
const MOST_NAMED: usize = 20;

/// Join the parts from `render --part` into the whole image
#[derive(clap::Parser)]
pub struct Args {
    /// Every part, in any order
    #[arg(required = true, value_name = "PART.exr")]
    parts: Vec<PathBuf>,
    /// A .png (sRGB) or an .exr (linear RGB)
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Remove the noise with Open Image Denoise; render the parts with --passes albedo,normal
    #[arg(long)]
    denoise: bool,
    #[command(flatten)]
    look: Look,
}

pub fn run(args: Args) -> Result<()> {
    let file = ImageFile::new(&args.output)?;
    let target = fs::canonicalize(&args.output).ok();
    if target.is_some() && args.parts.iter().any(|part| fs::canonicalize(part).ok() == target) {
        return Err(wrong_call(format!("{} is both a part and the output", args.output.display())));
    }
    let denoiser = args.denoise.then(Denoiser::find).transpose()?;
    let labelled = args.parts.iter().map(|path| {
        let attributes = read(path, Image::exr_attributes)?;
        let label = Label::read(&attributes).map_err(|why| format!("{} {why}", path.display()))?;
        Ok((path.as_path(), label))
    });
    check(&labelled.collect::<Result<Vec<_>>>()?)?;

    let (image, guides) = add_up(&args.parts)?;
    let mut aovs = guides.clone();
    aovs.remove(&Aov::Emission);
    file.write_with(&image, &aovs, args.look)?;
    if let Some(denoiser) = denoiser {
        if !(aovs.contains_key(&Aov::Albedo) && aovs.contains_key(&Aov::Normal)) {
            eprintln!("warning: parts with --passes albedo,normal would be denoised more sharply");
        }
        file.write_with(&denoiser.denoise(&image, &guides, &args.output)?, &aovs, args.look)?;
    }
    let [width, height] = image.size();
    let (path, count) = (args.output.display(), args.parts.len());
    output::print_line(&format!("{path}: {width}x{height}, from {count} parts"))
}

/// Each pixel is zero in all parts but one, so the sums are exact.
fn add_up(parts: &[PathBuf]) -> Result<(Image, Aovs)> {
    let add = |sum: &mut Image, part: &Image| -> Result<()> {
        let pixels = sum.pixels().iter().zip(part.pixels());
        *sum =
            Image::new(sum.size(), pixels.map(|(a, b)| [0, 1, 2].map(|k| a[k] + b[k])).collect())?;
        Ok(())
    };
    let (mut image, mut aovs) = read(&parts[0], Image::from_exr_with_aovs)?;
    for path in &parts[1..] {
        let (part, mut part_aovs) = read(path, Image::from_exr_with_aovs)?;
        // No flag asks for it, and a part need not have it.
        if !(aovs.contains_key(&Aov::Emission) && part_aovs.contains_key(&Aov::Emission)) {
            aovs.remove(&Aov::Emission);
            part_aovs.remove(&Aov::Emission);
        }
        let (name, first, [width, height]) = (path.display(), parts[0].display(), image.size());
        if part.size() != image.size() {
            return Err(format!("{name} is not {width}x{height}, as the first part is").into());
        } else if !aovs.keys().eq(part_aovs.keys()) {
            return Err(format!("{name} was not rendered with the same --passes as {first}").into());
        }
        add(&mut image, &part)?;
        aovs.values_mut().zip(part_aovs.values()).try_for_each(|(sum, part)| add(sum, part))?;
    }
    Ok((image, aovs))
}

fn read<T, E: std::fmt::Display>(
    path: &Path,
    decode: fn(&[u8]) -> std::result::Result<T, E>,
) -> Result<T> {
    let name = path.display();
    let bytes = fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
    Ok(decode(&bytes).map_err(|error| format!("{name} is not a whole OpenEXR file: {error}"))?)
}

/// Fails unless these are all the finished parts of one render, once each.
fn check(parts: &[(&Path, Label)]) -> Result<()> {
    // The odd one out is named, even if it comes first.
    let agreeing =
        |label: &Label| parts.iter().filter(|(_, other)| label.difference(other).is_none()).count();
    let candidates = parts.iter().take(3).rev();
    let (model_path, model) =
        candidates.max_by_key(|(_, label)| agreeing(label)).ok_or("no parts")?;
    let mut found = BTreeMap::new();
    for (path, label) in parts {
        let (name, [k, n]) = (path.display(), label.part);
        if let Some(difference) = label.difference(model) {
            let model = model_path.display();
            return Err(format!(
                "{name} is not of the same render as {model}: they differ in {difference}"
            )
            .into());
        } else if !label.is_finished {
            return Err(format!("{name} is unfinished: render part {k}/{n} again").into());
        } else if let Some(earlier) = found.insert(k, path) {
            return Err(
                format!("{name} repeats part {k}/{n}, which {} is", earlier.display()).into()
            );
        }
    }
    let count = model.part[1];
    let missing = (1..=count).filter(|k| !found.contains_key(k)).map(|k| format!("{k}/{count}"));
    let named = Vec::from_iter(missing.take(MOST_NAMED)).join(", ");
    match count as usize - found.len() {
        0 => (),
        1 => return Err(format!("part {named} is missing").into()),
        2..=MOST_NAMED => return Err(format!("parts {named} are missing").into()),
        many => return Err(format!("{many} parts are missing, the first of them {named}").into()),
    }
    if let Some((path, label)) = parts.iter().find(|(_, label)| label.adapter != model.adapter) {
        let (name, theirs, usual) = (path.display(), &label.adapter, &model.adapter);
        eprintln!(
            "warning: {name} is from {theirs} and not {usual}, so its tiles' noise may differ"
        );
    }
    Ok(())
}
