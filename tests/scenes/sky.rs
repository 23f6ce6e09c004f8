//! `--sky`.

use std::f32::consts::{PI, TAU};
use std::path::{Path, PathBuf};

use glam::Vec3;
use image::Rgb32FImage;
use serde_json::json;
use triqmc::render::Renderer;
use triqmc::scene::{Camera, LoadOptions, Projection, Scene, Sky};

use crate::model::*;
use crate::render;

const MAP_SIZE: [u32; 2] = [256, 128];

/// Towards the centre of a texel, by OpenEXR's convention.
fn towards([x, y]: [u32; 2]) -> Vec3 {
    let longitude = PI - TAU * (x as f32 + 0.5) / MAP_SIZE[0] as f32;
    let latitude = PI / 2.0 - PI * (y as f32 + 0.5) / MAP_SIZE[1] as f32;
    Vec3::new(longitude.sin() * latitude.cos(), latitude.sin(), longitude.cos() * latitude.cos())
}

fn write_map(model: &Model, name: &str, color: impl Fn([u32; 2]) -> Vec3) -> PathBuf {
    let path = model.save().with_file_name(name);
    let texel = |x, y| color([x, y]).to_array().into();
    Rgb32FImage::from_fn(MAP_SIZE[0], MAP_SIZE[1], texel).save(&path).unwrap();
    path
}

fn under(model: &Model, radiance: Vec3, map: Option<&Path>) -> Scene {
    let (mut options, mut sky) = (LoadOptions::default(), Sky::default());
    (sky.radiance, sky.map) = (radiance.into(), map.map(Into::into));
    options.sky = Some(sky);
    Scene::load(model.save(), &options).unwrap()
}

fn white_floor() -> Model {
    let mut model = Model::new();
    model.mesh(&floor(), matte(1.0));
    model
}

#[test]
fn a_sky_adds_to_a_lamp_and_to_a_directional_light() {
    let mut model = white_floor();
    model.mesh(&ceiling(1.0, 0.5), lamp(6.0));
    model.light(json!({"type": "directional"}), Vec3::ZERO, Vec3::new(0.8, -0.6, 0.0));
    let (sky, hidden) = (Vec3::new(1.0, 0.5, 0.25), under_square(1.0, 0.5));
    let exact = sky * (1.0 - hidden) + 6.0 * hidden + 0.6 / PI;
    assert_radiance(under(&model, sky, None), AT_FLOOR, 1, exact);
}

#[test]
fn light_samples_find_suns_of_one_texel_anywhere() {
    let model = white_floor();
    // Within a face of the box, on an edge, at a corner, on the map's seam, and near the pole.
    let suns = [[20, 45], [63, 31], [96, 38], [0, 20], [200, 4]];
    let solid_angle = |at| TAU * PI / 256.0 / 128.0 * (1.0 - towards(at).y.powi(2)).sqrt();
    let radiance = |at| (1.0 / solid_angle(at)).log2().round().exp2();
    let blue = Vec3::new(0.125, 0.25, 0.5);
    let color = |at| if suns.contains(&at) { Vec3::splat(radiance(at)) } else { blue };
    let scene = under(&model, Vec3::ONE, Some(&write_map(&model, "suns.exr", color)));
    let exact = blue
        + suns.map(|at| radiance(at) * solid_angle(at) * towards(at).y / PI).iter().sum::<f32>();
    let images = images(scene, &peering(AT_FLOOR[0], AT_FLOOR[1]), &options([32, 32], 256, 0));
    assert_means(&images, exact);
    for image in images {
        let errors = image.pixels().iter().map(|pixel| (pixel[0] / exact.x - 1.0).powi(2));
        let noise = (errors.sum::<f32>() / 1024.0).sqrt();
        // Most is from the last sun, a sliver that few of its samples hit.
        assert!(noise < 0.12, "{noise}");
    }
}

#[test]
fn the_camera_sees_each_direction_of_the_map_from_afar_and_past_its_far_plane() {
    let mut model = Model::new();
    model.mesh(&square(Vec3::ZERO, 1e-3 * Vec3::X, 1e-3 * Vec3::Y), matte(1.0));
    let map = write_map(&model, "ways.exr", |at| towards(at) + 1.0);
    let mut camera = Camera::new([0.02, 0.01, 0.0], [0.02, 0.01, -1.0]);
    // So wide that it sees five faces of the box.
    (camera.projection, camera.clip) = (Projection::Perspective { fov_degrees: 120.0 }, [0.0, 0.1]);
    let scene = under(&model, Vec3::ONE, Some(&map));
    for image in images(scene, &camera, &options([64, 64], 16, 0)) {
        for (index, &pixel) in (0..).zip(image.pixels()) {
            let [x, y] = [index % 64, index / 64].map(|at: u16| (f32::from(at) + 0.5) / 32.0 - 1.0);
            let way = Vec3::new(x, -y, -1.0 / 3.0_f32.sqrt()).normalize();
            assert!(Vec3::from(pixel).abs_diff_eq(way + 1.0, 0.02), "{pixel:?} along {way}");
        }
    }
}

#[test]
fn the_flags_scale_turn_and_tilt_a_map_of_either_format() {
    let model = white_floor();
    for name in ["ways.exr", "ways.hdr"] {
        let map = write_map(&model, name, |at| towards(at) + 1.0);
        // Many programs sign a Radiance file so.
        if let Some(rest) = std::fs::read(&map).unwrap().strip_prefix(b"#?RADIANCE") {
            std::fs::write(&map, [b"#?RGBE", rest].concat()).unwrap();
        }
        for (flags, seen) in [
            ("", Vec3::X + 1.0),
            ("--sky-strength 3", 3.0 * (Vec3::X + 1.0)),
            ("--sky-rotation 90", Vec3::Z + 1.0),
            ("--sky-rotation -90", Vec3::NEG_Z + 1.0),
            ("--sky-up 1,0,0", Vec3::Y + 1.0),
            ("--up 0,0,1", Vec3::X + 1.0),
        ] {
            let view = "--eye 0,1,0 --look-at 1,1,0 --fov 0.1";
            let result = render(model.save(), &format!("--sky {} {view} {flags}", map.display()));
            let pixel = Vec3::from(result.image().get_pixel(16, 12).0);
            assert!(pixel.abs_diff_eq(seen, 0.02 * seen.max_element()), "{flags}: {pixel}");
        }
    }
}

#[test]
fn a_rotation_of_90_degrees_places_a_map_as_three_js_and_blender_do() {
    let model = white_floor();
    let place = |[x, y]: [u32; 2]| Vec3::new(x as f32 + 0.5, 2.0 * y as f32 + 1.0, 0.0) / 256.0;
    let map = write_map(&model, "places.exr", place);
    let way = Vec3::new(0.48, 0.6, 0.64);
    let from_top = |rise: f32| 0.5 - rise.asin() / PI;
    // As three.js's `equirectUv`, and Cycles's `direction_to_equirectangular`, in which +Z is up.
    let three = [0.5 + way.z.atan2(way.x) / TAU, from_top(way.y)];
    let blender = [0.5 - way.y.atan2(way.x) / TAU, from_top(way.z)];
    for (flags, [u, v]) in [("", three), ("--sky-up 0,0,1", blender)] {
        let view = "--eye 0,1,0 --look-at 0.48,1.6,0.64 --fov 0.1 --sky-rotation 90";
        let result = render(model.save(), &format!("--sky {} {view} {flags}", map.display()));
        let pixel = Vec3::from(result.image().get_pixel(16, 12).0);
        assert!(pixel.abs_diff_eq(Vec3::new(u, v, 0.0), 0.01), "{flags}: {pixel}");
    }
}

#[test]
fn a_map_that_cannot_be_read_is_refused_with_the_true_cause() {
    let model = white_floor();
    let refuses = |name: &str, bytes: &[u8], cause: &str| {
        let path = model.save().with_file_name(name);
        std::fs::write(&path, bytes).unwrap();
        render(model.save(), &format!("--sky {}", path.display()))
            .assert_refused(1, &[name, cause]);
    };
    for (format, size, cause) in [
        ("xyze", "-Y 2 +X 4", "FORMAT=32-bit_rle_xyze"),
        ("rgbe", "+Y 2 +X 4", "+Y +X"),
        ("rgbe", "-Y 4 +X 8", "the file is cut off"),
        ("rgbe", "-Y 8192 +X 16384", "bytes cannot hold 16384x8192"),
    ] {
        let header = format!("#?RADIANCE\nFORMAT=32-bit_rle_{format}\n\n{size}\n");
        refuses("sky.hdr", &[header.as_bytes(), &[128; 32]].concat(), cause);
    }
    refuses("sky.tga", &[0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 64, 0, 32, 24, 0], "cannot hold");
    for name in ["sky.png", "sky.tga", "sky.bmp"] {
        let path = model.save().with_file_name(name);
        image::RgbImage::from_fn(64, 32, |x, y| [(x * x * y) as u8; 3].into()).save(&path).unwrap();
        let whole = std::fs::read(path).unwrap();
        refuses(name, &whole[..whole.len() / 2], "the file is cut off");
    }
}

#[test]
fn info_reads_the_sky_and_lists_only_the_model() {
    let model = white_floor();
    let info = |flags: &[&str]| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_triqmc"));
        command.arg("info").arg(model.save()).args(flags).output().unwrap()
    };
    assert_eq!(info(&["--sky", "1"]), info(&[]));
    let missing = info(&["--sky", "absent.exr"]);
    assert_eq!(missing.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&missing.stderr).contains("absent.exr: cannot read"));
}

#[test]
fn a_sky_leaves_the_view_the_studio_and_a_closed_room_as_they_are() {
    let mut model = white_floor();
    model.mesh(&cube(Vec3::new(1.0, 0.5, 0.0), 0.5), matte(0.5));
    model.mesh(&ceiling(2.0, 0.5), lamp(6.0));
    for flags in ["", "--studio", "--floor"] {
        let view = |sky| render(model.save(), &format!("{flags} {sky}")).view().to_owned();
        assert_eq!(view(""), view("--sky 2"), "{flags}");
    }

    // Nothing leaks through the seams, however bright the sky and however far from the origin.
    let (mut room, centre) = (Model::new(), Vec3::splat(1000.0));
    room.mesh(&cube(centre, -0.01), matte(0.9));
    let camera = Camera::new([1000.0; 3], [1001.0; 3]);
    let scene = under(&room, Vec3::splat(1e9), None);
    let image = Renderer::cpu(scene).render(&camera, &options([16, 16], 16, 2)).unwrap();
    assert_eq!(mean(&image), Vec3::ZERO);
}

#[test]
fn a_faulty_sky_is_refused_or_mended_and_says_so() {
    let model = white_floor();
    let with = |sky: &dyn std::fmt::Display| render(model.save(), &format!("--sky {sky}"));
    with(&"1,2").assert_refused(2, &["--sky takes"]);
    with(&"-1,0,0").assert_refused(2, &["radiance of the sky"]);
    with(&"1 --sky-strength nan").assert_refused(2, &["radiance of the sky"]);
    with(&"1 --sky-rotation inf").assert_refused(2, &["rotation"]);
    with(&"1 --sky-up 0,0,0").assert_refused(2, &["up vector"]);
    with(&"0").assert_refused(1, &["no material is emissive"]);
    with(&"absent.exr").assert_refused(1, &["absent.exr: cannot read"]);
    with(&model.save().display()).assert_refused(1, &["model.gltf: it is not a PNG"]);
    render(model.save(), "--sky-rotation 5").assert_refused(2, &["--sky"]);

    let odd = [f32::INFINITY, f32::NAN, -1.0];
    let map = write_map(&model, "odd.exr", |[x, y]| {
        Vec3::splat(*odd.get(x as usize).filter(|_| y == 30).unwrap_or(&0.5))
    });
    let mended = with(&map.display());
    assert!(mended.stderr.contains("infinite values are taken as 0.5"), "{}", mended.stderr);
    assert!(mended.difference(&with(&0.5)) < 0.1);
    let whole = std::fs::read(&map).unwrap();
    std::fs::write(&map, &whole[..whole.len() / 2]).unwrap();
    with(&map.display()).assert_refused(1, &["odd.exr"]);
}
