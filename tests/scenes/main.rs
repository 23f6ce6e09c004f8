//! What scene files and their flags make both renderers show.

mod alpha;
mod cameras;
mod denoise;
mod flags;
mod glass;
mod gloss;
mod media;
mod model;
mod passes;
mod punctual;
mod shared;
mod sky;
mod surfaces;
mod unlit;
mod views;

use std::path::Path;
use std::process::Command;

use image::Rgb32FImage;

#[global_allocator]
static MEMORY: peak_alloc::PeakAlloc = peak_alloc::PeakAlloc;

/// What one call of `triqmc render` did.
struct Render {
    status: Option<i32>,
    stderr: String,
    image: Option<Rgb32FImage>,
}

/// A small, quick render on the CPU. `flags` is split at spaces.
fn render(scene: impl AsRef<Path>, flags: &str) -> Render {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("image.exr");
    let output = Command::new(env!("CARGO_BIN_EXE_triqmc"))
        .args("render --device cpu --size 32x24 --spp 16 --bounces 1 -o".split(' '))
        .args([&path, scene.as_ref()])
        .args(flags.split_whitespace())
        .output()
        .unwrap();
    Render {
        status: output.status.code(),
        stderr: String::from_utf8(output.stderr).unwrap(),
        image: path.exists().then(|| image::open(&path).unwrap().into_rgb32f()),
    }
}

impl Render {
    #[track_caller]
    fn image(&self) -> &Rgb32FImage {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.image.as_ref().unwrap()
    }

    /// The flags that repeat a chosen view.
    #[track_caller]
    fn view(&self) -> &str {
        self.stderr.lines().find_map(|line| line.split_once("this view: ")).unwrap().1
    }

    /// The part of the pixels that are not black in an 8-bit sRGB image.
    #[track_caller]
    fn lit_share(&self) -> f64 {
        let lit = self.image().pixels().filter(|pixel| pixel.0.iter().any(|&value| value > 3e-4));
        lit.count() as f64 / self.image().pixels().len() as f64
    }

    /// The sum of the absolute differences, over the sum of this image's values.
    #[track_caller]
    fn difference(&self, other: &Self) -> f32 {
        let differences = self.image().iter().zip(other.image().iter()).map(|(a, b)| (a - b).abs());
        differences.sum::<f32>() / self.image().iter().sum::<f32>()
    }

    #[track_caller]
    fn assert_refused(&self, status: i32, phrases: &[&str]) {
        assert_eq!((self.status, self.image.is_some()), (Some(status), false), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no {phrase:?} in: {}", self.stderr);
        }
    }
}
