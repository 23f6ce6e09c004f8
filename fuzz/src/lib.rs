//! What the fuzz targets share. `fuzz/run` runs them.

use std::fs;
use std::sync::LazyLock;

use tempfile::TempDir;
use triqmc::scene::{LoadOptions, Scene};

/// The OBJ file and the MTL file each stand in for the one that is not being fuzzed.
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in [
        ("scene.obj", &include_bytes!("../seeds/obj/faces.obj")[..]),
        ("scene.mtl", include_bytes!("../seeds/mtl/kinds.mtl")),
        ("map.hdr", b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 1\n\x40\x40\x80\x81"),
    ] {
        fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
});

/// Any bytes in the file `name` must give a scene with a valid camera, or a short error.
pub fn load_with(name: &str, bytes: &[u8]) {
    fs::write(FOLDER.path().join(name), bytes).unwrap();
    let mut options = LoadOptions::default();
    options.studio = true;
    match Scene::load(FOLDER.path().join(name.replace("mtl", "obj")), &options) {
        Ok(scene) => scene.camera().unwrap_or_else(|| scene.find_camera(1.0)).validate().unwrap(),
        Err(error) => assert!(error.to_string().len() < 20_000),
    }
}
