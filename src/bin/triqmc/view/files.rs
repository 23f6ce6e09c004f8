//! Which file to open, where to render it, and where to save.

use std::path::{Path, PathBuf};

use triqmc::gpu::{Gpu, GpuError};

use crate::Result;
use crate::flags::{Device, OpenDevice};

/// As `--device` says, but on the window's own device.
pub fn open_device(gpu: &Gpu, device: Device, can_compute: bool) -> Result<OpenDevice> {
    let no_compute = || GpuError::NoAdapter(format!("{} has none", gpu.name()));
    device.open(|| can_compute.then(|| gpu.clone()).ok_or_else(no_compute))
}

/// A scene is often dropped together with its materials and textures.
pub fn scene_among(paths: Vec<PathBuf>) -> Option<PathBuf> {
    let is_companion = |path: &PathBuf| {
        let has = |ending| path.extension().is_some_and(|e| e.eq_ignore_ascii_case(ending));
        has("mtl") || has("bin") || path.is_dir() || image::ImageFormat::from_path(path).is_ok()
    };
    paths.into_iter().min_by_key(is_companion)
}

/// `path`, or else the first of `name-2.png`, `name-3.png` and so on that is free.
pub fn unused_path(path: &Path) -> PathBuf {
    let (Some(stem), Some(extension)) = (path.file_stem(), path.extension()) else {
        return path.to_owned();
    };
    let numbered =
        |n| path.with_file_name(format!("{}-{n}.{}", stem.display(), extension.display()));
    let mut candidates = std::iter::once(path.to_owned()).chain((2_u64..).map(numbered));
    candidates.find(|path| path.symlink_metadata().is_err()).expect("the numbers do not end")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scene_is_found_among_its_companions() {
        let dropped = ["wood.PNG", "room.mtl", "room.obj"].map(PathBuf::from);
        assert_eq!(scene_among(dropped.into()), Some("room.obj".into()));
    }
}
