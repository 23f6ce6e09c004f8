//! One reader for each file format. Each feeds a [`Builder`], which does what they have in common.

mod gltf;
mod mtl;
pub(super) mod obj;
mod ply;
mod stl;
mod text;

use std::io::BufRead;
use std::path::Path;

use super::build::{Builder, files};
use super::error::{Result, malformed};
use super::{LoadOptions, SceneError, SceneErrorKind};

enum Format {
    Obj,
    Gltf,
    Ply,
    Stl,
}

pub(super) fn read(
    path: &Path,
    options: &LoadOptions,
    builder: &mut Builder,
) -> Result<(), SceneError> {
    match detect(path).map_err(|kind| kind.in_file(path))? {
        Format::Obj => obj::read(path, options, builder),
        Format::Gltf => gltf::read(path, builder).map_err(|kind| kind.in_file(path)),
        Format::Ply => ply::read(path, builder),
        Format::Stl => stl::read(path, builder),
    }
}

/// By the file's signature, or else by its extension.
fn detect(path: &Path) -> Result<Format> {
    let mut file = files::open(path)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    match (file.fill_buf()?, &*extension) {
        ([], _) => Err(malformed("the file is empty")),
        (head, _) if head.starts_with(b"version https://git-lfs") => {
            Err(malformed("this is a Git LFS pointer; fetch the file itself with `git lfs pull`"))
        }
        ([0x1f, 0x8b, 8, ..] | [b'P', b'K', 3, 4, ..], _) => {
            Err(SceneErrorKind::Unsupported("the file is compressed; unpack it first".into()))
        }
        // A binary STL file starts with free text, which can look like any signature.
        (_, "stl") => Ok(Format::Stl),
        ([b'g', b'l', b'T', b'F', ..], _) => Ok(Format::Gltf),
        ([b'p', b'l', b'y', b'\r' | b'\n', ..], _) => Ok(Format::Ply),
        (_, "obj") => Ok(Format::Obj),
        (_, "gltf" | "glb") => Ok(Format::Gltf),
        (_, "ply") => Ok(Format::Ply),
        _ => Err(SceneErrorKind::UnknownFormat),
    }
}
