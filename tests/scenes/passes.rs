//! `--passes` and `--clamp`.

use std::fs;
use std::path::Path;
use std::process::Command;

use glam::Vec3;
use serde_json::{Value, json};
use tempfile::TempDir;
use triqmc::render::{Aov, Aovs, Image, Renderer};
use triqmc::scene::Camera;

use crate::model::*;

pub const SMALL: &str = "render room --device cpu --size 21x13 --spp 4";

fn mirror(color: [f32; 3]) -> Value {
    let [r, g, b] = color;
    json!({"pbrMetallicRoughness": {"baseColorFactor": [r, g, b, 1], "roughnessFactor": 0}})
}

/// Runs `triqmc` in `folder`, and returns its status and stderr. `path` replaces the PATH.
pub fn triqmc(folder: &Path, path: Option<&Path>, arguments: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_triqmc"));
    command.args(arguments.split(' ')).current_dir(folder).envs(path.map(|path| ("PATH", path)));
    let output = command.output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
pub fn expect((status, stderr): (i32, String), wanted: i32, phrase: &str) {
    assert!(status == wanted && stderr.contains(phrase), "{status}: {stderr}");
}

pub fn read(folder: &TempDir, name: &str) -> (Image, Aovs) {
    Image::from_exr_with_aovs(&fs::read(folder.path().join(name)).unwrap()).unwrap()
}

#[test]
fn passes_show_what_is_behind_clear_glass_and_in_a_mirror() {
    let wall = |z: f32| square(z * Vec3::Z, 50.0 * Vec3::X, 50.0 * Vec3::Y);
    let glass = |thickness: f32| {
        json!({
            "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0},
            "extensions": {
                "KHR_materials_transmission": {"transmissionFactor": 1},
                "KHR_materials_volume": {"thicknessFactor": thickness},
                "KHR_materials_specular": {"specularFactor": 0},
            },
        })
    };
    let tint = Vec3::new(1.0, 0.5, 0.25);
    for (between, fov_degrees, albedo, normal, depth) in [
        (None, 90.0, Vec3::splat(0.6), Vec3::Z, 5.0),
        (Some((wall(-2.0).to_vec(), glass(0.0))), 90.0, Vec3::splat(0.6), Vec3::Z, 5.0),
        (Some((cube(-2.0 * Vec3::Z, 1.0), glass(1.0))), 1.0, Vec3::splat(0.6), Vec3::Z, 5.0),
        (Some((wall(-2.0).to_vec(), mirror(tint.into()))), 20.0, 0.8 * tint, Vec3::NEG_Z, 7.0),
        (Some((wall(-2.0).to_vec(), lamp(9.0))), 90.0, Vec3::ONE, Vec3::Z, 2.0),
    ] {
        let mut model = Model::new();
        model.mesh(&wall(-5.0), matte(0.6));
        model.mesh(&wall(3.0), matte(0.8));
        model.mesh(&wall(9.0), lamp(1.0));
        between.into_iter().for_each(|(corners, material)| _ = model.mesh(&corners, material));
        let mut camera = Camera::new([0.0; 3], [0.0, 0.0, -1.0]);
        camera.projection = triqmc::scene::Projection::Perspective { fov_degrees };
        camera.clip[0] = 0.5;
        let aovs = Renderer::cpu(model.load()).aovs(&camera, &options([4, 4], 16, 0)).unwrap();
        for (aov, exact) in Aov::ALL.into_iter().zip([albedo, normal, Vec3::splat(depth)]) {
            // Glass reflects a few rays, which then meet nothing. The median depth hides those.
            let is_right = match aov {
                Aov::Depth => {
                    aovs[&aov].pixels().iter().all(|pixel| (pixel[0] - depth).abs() < 1e-3)
                }
                _ => mean(&aovs[&aov]).distance(exact) < 0.06 * exact.length(),
            };
            assert!(is_right, "{exact}: {:?}", aovs[&aov]);
        }
    }
}

#[test]
fn passes_have_the_usual_channels_and_survive_parts() {
    let folder = TempDir::new().unwrap();
    let run = |arguments: &str| triqmc(folder.path(), None, arguments);
    let all = format!("{SMALL} --passes albedo,normal,depth");
    expect(run(&format!("{all} -o whole.exr")), 0, "");
    (1..=3).for_each(|k| expect(run(&format!("{all} --part {k}/3 -o {k}.exr")), 0, ""));
    expect(run("merge 3.exr 1.exr 2.exr -o merged.exr"), 0, "");
    assert_eq!(read(&folder, "merged.exr"), read(&folder, "whole.exr"));
    assert!(read(&folder, "whole.exr").1[&Aov::Depth].pixels().iter().all(|depth| depth[0] > 0.5));

    expect(run(&format!("{SMALL} --passes depth --part 3/3 -o 3.exr")), 0, "");
    let names = |file: &str| {
        let header = &exr::meta::MetaData::read_from_file(folder.path().join(file), true)
            .unwrap()
            .headers[0];
        Vec::from_iter(header.channels.list.iter().map(|channel| channel.name.to_string()))
            .join(" ")
    };
    assert_eq!(names("whole.exr"), "B G R Z albedo.B albedo.G albedo.R normal.X normal.Y normal.Z");
    assert_eq!(names("3.exr"), "B G R Z");
    expect(
        run("merge 1.exr 2.exr 3.exr -o x.exr"),
        1,
        "3.exr was not rendered with the same --passes",
    );
    expect(run(&format!("{all} -o x.png")), 2, "only an EXR");
    expect(run(&format!("{SMALL} --passes colour -o x.exr")), 2, "albedo, normal, depth");
    expect(run(&format!("{SMALL} --denoise --part 1/2 -o x.exr")), 2, "`merge` --denoise");
}

#[test]
fn parts_that_the_last_release_wrote_still_merge() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("1.exr"), include_bytes!("parts/1-of-2.exr")).unwrap();
    fs::write(folder.path().join("2.exr"), include_bytes!("parts/2-of-2.exr")).unwrap();
    expect(triqmc(folder.path(), None, "merge 1.exr 2.exr -o merged.exr"), 0, "");
    let whole = Image::from_exr(include_bytes!("parts/whole.exr")).unwrap();
    assert_eq!(read(&folder, "merged.exr"), (whole, Aovs::new()));
}

#[test]
fn a_clamp_limits_light_by_way_of_a_mirror_and_leaves_direct_light() {
    // The floor sees the lamp's back, and its front only in the mirror.
    let mut model = Model::new();
    model.mesh(&floor(), matte(1.0));
    model.mesh(&ceiling(2.0, 9.0), mirror([1.0; 3]));
    model.mesh(&square(Vec3::new(0.5, 1.0, 0.0), 0.1 * Vec3::X, 0.1 * Vec3::NEG_Z), lamp(500.0));
    let (mut options, camera) = (options([96, 96], 1, 1), peering(AT_FLOOR[0], AT_FLOOR[1]));
    let peak = |image: &Image| image.pixels().as_flattened().iter().copied().fold(0.0, f32::max);
    assert!(peak(&Renderer::cpu(model.load()).render(&camera, &options).unwrap()) > 100.0);
    options.clamp = Some(2.0);
    // At the mirror, a sample has a light sample and a ray.
    let peaks = images(model.load(), &camera, &options).map(|image| peak(&image));
    assert!(peaks.iter().all(|peak| (1.99..4.01).contains(peak)), "{peaks:?}");

    let mut direct = Model::new();
    direct.mesh(&floor(), matte(1.0));
    direct.mesh(&ceiling(1.0, 0.5), lamp(500.0));
    options.size = [48, 48];
    options.spp = 8;
    assert_means(&images(direct.load(), &camera, &options), 500.0 * under_square(1.0, 0.5));
    for limit in ["0", "-1", "nan", "1e-60"] {
        crate::render("room", &format!("--clamp {limit}")).assert_refused(2, &["positive"]);
    }
}
