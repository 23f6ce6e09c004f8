//! `--denoise`.
//!
//! The tests with the real denoiser need the folder that `scripts/denoiser` prints on the PATH. Run
//! them with `cargo test open_image_denoise -- --ignored`.

use std::fs;
use std::path::Path;
use std::process::Command;

use glam::Vec3;
use serde_json::json;
use tempfile::TempDir;
use triqmc::render::{Aov, Image, Renderer};
use triqmc::scene::{Camera, Projection};

use super::model::*;
use super::passes::{SMALL, expect, read, triqmc};

const FACING: &str = "--device cpu --eye 0,0,1 --look-at 0,0,0 --ortho 2 --size 32x32";

/// Puts a shell script in `folder`, in the denoiser's place.
#[cfg(unix)]
fn stand_in(folder: &Path, script: &str) {
    // By a shell, as a file that this process has open for writing could not be run.
    let write = "printf '#!/bin/sh\\n%s\\n' \"$0\" >oidnDenoise && chmod +x oidnDenoise";
    let status = Command::new("sh").args(["-c", write, script]).current_dir(folder).status();
    assert!(status.unwrap().success());
}

/// Fills the view of [`FACING`] with stripes a pixel wide, as the `map` of this material. A lamp
/// beside the camera lights it.
fn stripes(mut material: serde_json::Value, map: &str) -> Model {
    let mut model = Model::new();
    let greys = (0..32_u32).map(|x| (128 + x * x * 37 % 128) as u8);
    let texture = model.texture(&Vec::from_iter(greys.map(|grey| [grey, grey, grey, 255])));
    match map {
        "baseColorTexture" => material["pbrMetallicRoughness"][map] = texture,
        _ => material[map] = texture,
    }
    model.textured_square(square(Vec3::ZERO, Vec3::X, Vec3::Y), material);
    model.mesh(&square(Vec3::new(1.5, 0.0, 3.0), 1.5 * Vec3::Y, 1.5 * Vec3::X), lamp(8.0));
    model
}

fn screen(reflectance: f32) -> Model {
    let mut material = lamp(6.0);
    material["pbrMetallicRoughness"] = matte(reflectance)["pbrMetallicRoughness"].take();
    stripes(material, "emissiveTexture")
}

fn behind_glass(roughness: f32, gap: f32) -> Model {
    let mut model = stripes(matte(1.0), "baseColorTexture");
    let glass = json!({
        "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": roughness},
        "extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}},
    });
    model.mesh(&square(gap * Vec3::Z, 2.0 * Vec3::X, 2.0 * Vec3::Y), glass);
    model
}

/// The root mean square of the difference, over the mean of `truth`.
fn error(image: &Image, truth: &Image) -> f32 {
    let pairs = image.pixels().as_flattened().iter().zip(truth.pixels().as_flattened());
    let squares = pairs.clone().map(|(x, truth)| (x - truth).powi(2)).sum::<f32>();
    (squares / pairs.len() as f32).sqrt() / mean(truth).x
}

#[test]
fn the_albedo_shows_through_rough_glass_as_far_as_the_image_does() {
    let mut camera = Camera::new([0.0, 0.0, 1.0], [0.0; 3]);
    camera.projection = Projection::Orthographic { height: 2.0 };
    let albedo = |model: Model| {
        let aovs = Renderer::cpu(model.load()).aovs(&camera, &options([32, 32], 16, 0));
        aovs.unwrap().remove(&Aov::Albedo).unwrap()
    };
    let bare = albedo(stripes(matte(1.0), "baseColorTexture"));
    let satin = error(&albedo(behind_glass(0.12, 0.03)), &bare);
    assert!(satin < 0.15, "{satin}");
    let frosted = albedo(behind_glass(0.6, 0.9));
    assert!(frosted.pixels().iter().all(|pixel| pixel[0] > 0.9), "{frosted:?}");
}

#[cfg(unix)]
#[test]
fn lights_and_the_sky_do_not_go_through_the_denoiser() {
    let folder = TempDir::new().unwrap();
    // It makes every value 1/1024.
    let grey = (1.0_f32 / 1024.0).to_le_bytes().repeat(3 * 32 * 32);
    fs::write(folder.path().join("grey"), [b"PF\n32 32\n-1.0\n", &grey[..]].concat()).unwrap();
    stand_in(folder.path(), "for last; do :; done; [ $# = 1 ] || /bin/cat grey >$last");
    let run = |call: &str| expect(triqmc(folder.path(), Some(folder.path()), call), 0, "");
    let texel = |x, y| image::Rgb([2.0 + ((x * x + 7 * y) % 5) as f32; 3]);
    image::Rgb32FImage::from_fn(64, 32, texel).save(folder.path().join("sky.exr")).unwrap();
    let model = screen(0.0);
    for view in [FACING, "--device cpu --size 32x32 --sky sky.exr --eye 0,0,-1 --look-at 0,0,-2"] {
        let render = format!("render {} {view} --spp 16", model.save().display());
        run(&format!("{render} --denoise -o clean.exr"));
        run(&format!("{render} --passes albedo --part 1/1 -o part.exr"));
        run("merge part.exr --denoise -o merged.exr");
        let [clean, part, merged] =
            ["clean.exr", "part.exr", "merged.exr"].map(|name| read(&folder, name));
        assert!(error(&clean.0, &part.0) < 0.005, "{view}: {}", error(&clean.0, &part.0));
        assert!(merged.0 == clean.0 && merged.1.keys().eq(&[Aov::Albedo]));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_ends_the_denoiser_too_and_leaves_only_the_noisy_image() {
    use std::os::unix::process::ExitStatusExt;

    for (name, number) in [("TERM", 15), ("INT", 2)] {
        let [folder, scratch] = [(); 2].map(|()| TempDir::new().unwrap());
        let script =
            format!("[ $# = 1 ] && exit; echo $$ >pid; kill -{name} $PPID; exec /bin/sleep 20");
        stand_in(folder.path(), &script);
        let mut command = Command::new(env!("CARGO_BIN_EXE_triqmc"));
        command.args(SMALL.split(' ')).args(["--denoise", "-o", "out.exr"]).current_dir(&folder);
        let output = command.env("PATH", folder.path()).env("TMPDIR", scratch.path()).output();
        assert_eq!(output.unwrap().status.signal(), Some(number));
        let pid = fs::read_to_string(folder.path().join("pid")).unwrap();
        assert!(!Path::new("/proc").join(pid.trim()).exists(), "the denoiser still runs");
        assert_eq!(fs::read_dir(&scratch).unwrap().count(), 0);
        assert_eq!(read(&folder, "out.exr").0.size(), [21, 13]);
    }
}

#[cfg(unix)]
#[test]
fn a_missing_denoiser_is_reported_at_once_and_a_failing_one_leaves_the_noisy_image() {
    let folder = TempDir::new().unwrap();
    let run = |arguments: &str| triqmc(folder.path(), Some(folder.path()), arguments);
    let stand_in = |script: &str| stand_in(folder.path(), script);
    let calls =
        [format!("{SMALL} --denoise -o out.exr"), "merge 1.exr --denoise -o out.exr".into()];
    expect(run(&format!("{SMALL} --part 1/1 -o 1.exr")), 0, "");
    let noisy = read(&folder, "1.exr");
    let refused = |cause: &str| {
        for call in &calls {
            let (status, stderr) = run(call);
            assert!(!stderr.contains("Rendering") && stderr.contains("conda-forge"), "{stderr}");
            expect((status, stderr), 1, cause);
            assert!(!folder.path().join("out.exr").exists());
        }
    };
    refused("not on the PATH");
    stand_in("echo 'no libOpenImageIO' >&2; exit 127");
    refused("no libOpenImageIO");

    let zeros = [&b"PF\n21 13\n-1.0\n"[..], &[0; 21 * 13 * 12]].concat();
    fs::write(folder.path().join("zeros"), zeros).unwrap();
    for (script, cause) in [
        ("echo 'out of memory' >&2; exit 1", "out of memory; out.exr has the noisy image"),
        ("exit 0", "wrote no valid image"),
        ("for last; do :; done; [ $# = 1 ] || /bin/cat zeros >$last", "made the image black"),
        (
            "for last; do :; done; [ $# = 1 ] || printf 'PF\\n21 13\\n-1.0\\ncut' >$last",
            "wrote no valid image",
        ),
    ] {
        stand_in(script);
        for call in &calls {
            expect(run(call), 1, cause);
            assert_eq!(read(&folder, "out.exr"), noisy);
            fs::remove_file(folder.path().join("out.exr")).unwrap();
        }
    }
}

#[test]
#[ignore = "needs Open Image Denoise"]
fn open_image_denoise_leaves_a_fifth_of_the_error_in_render_and_in_merge() {
    let folder = TempDir::new().unwrap();
    let run = |arguments: &str| expect(triqmc(folder.path(), None, arguments), 0, "");
    let render = |flags: &str| run(&format!("render room --device cpu --size 96x72 {flags}"));
    // At 256 samples, its own noise would be a quarter of the denoised image's error.
    render("--spp 1024 --seed 1 -o truth.exr");
    render("--spp 16 -o noisy.exr");
    render("--spp 16 --denoise -o clean.exr");
    (1..=2)
        .for_each(|k| render(&format!("--spp 16 --passes albedo,normal --part {k}/2 -o {k}.exr")));
    run("merge 1.exr 2.exr --denoise -o merged.exr");
    let [truth, noisy, clean, merged] =
        ["truth", "noisy", "clean", "merged"].map(|name| read(&folder, &format!("{name}.exr")).0);
    // In the median, as a window's edge holds most of the mean.
    let error = |image: &Image| {
        let values = image.pixels().as_flattened().iter().zip(truth.pixels().as_flattened());
        let mut errors =
            Vec::from_iter(values.map(|(x, truth)| (x - truth).powi(2) / (truth * truth + 1e-4)));
        errors.sort_by(f32::total_cmp);
        errors[errors.len() / 2]
    };
    assert!(5.0 * error(&clean) < error(&noisy), "{} against {}", error(&clean), error(&noisy));
    assert_eq!(merged, clean);
}

#[test]
#[ignore = "needs Open Image Denoise"]
fn open_image_denoise_halves_the_error_on_a_bright_screen_and_behind_satin_glass() {
    let folder = TempDir::new().unwrap();
    for model in [screen(0.8), behind_glass(0.12, 0.03)] {
        let [truth, noisy, clean] = ["1024 --seed 1", "8", "8 --denoise"].map(|flags| {
            let call = format!("render {} {FACING} -o x.exr --spp {flags}", model.save().display());
            expect(triqmc(folder.path(), None, &call), 0, "");
            read(&folder, "x.exr").0
        });
        let [noisy, clean] = [noisy, clean].map(|image| error(&image, &truth));
        assert!(clean < noisy / 2.0, "{clean} against {noisy}");
    }
}
