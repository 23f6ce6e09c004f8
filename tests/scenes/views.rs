//! The chosen view, the flags that change it or the model, `info`, and the advice on a poor picture.

use std::process::Command;

use glam::{DVec3, Vec3};
use serde_json::{Value, json};

use crate::model::*;
use crate::render;

fn named(name: &str, mut material: Value) -> Value {
    material["name"] = name.into();
    material
}

/// A box on the ground, of these half sides, with its faces turned inwards. It lacks those that
/// [`cube`] has at the `open` places: -X, +X, -Y, +Y, -Z and +Z.
fn hall(half: Vec3, open: &[usize]) -> Model {
    let mut model = Model::new();
    let corners = cube(Vec3::ZERO, -1.0).into_iter().enumerate();
    let kept = corners.filter(|(index, _)| !open.contains(&(index / 6)));
    model.mesh(
        &Vec::from_iter(kept.map(|(_, at)| (at + Vec3::Y) * half)),
        named("wall", matte(0.7)),
    );
    for (x, z) in [(-0.6, -0.5), (0.5, -0.7), (-0.4, 0.6), (0.7, 0.3), (0.1, -0.1)] {
        model.mesh(&cube(Vec3::new(x * half.x, 0.3, z * half.z), 0.3), named("crate", matte(0.6)));
    }
    model
}

fn lit(mut hall: Model, radiance: f32) -> Model {
    hall.mesh(&ceiling(1.95, 0.4), named("lamp", lamp(radiance)));
    hall
}

fn eye(model: &Model) -> Vec3 {
    DVec3::from(model.load().find_camera(4.0 / 3.0).eye).as_vec3()
}

#[test]
fn the_view_goes_into_a_lit_hall_with_open_ends_or_sides_or_a_window() {
    let (long, wide) = (Vec3::new(1.5, 1.0, 5.0), Vec3::new(5.0, 1.0, 5.0));
    let mut windowed = lit(hall(long, &[5]), 20.0);
    for side in [-1.0, 1.0] {
        windowed.mesh(&square(Vec3::new(side, 1.0, 5.0), 0.5 * Vec3::X, Vec3::Y), matte(0.7));
    }
    windowed.light(json!({"type": "directional"}), Vec3::ZERO, Vec3::new(0.0, -0.8, -0.6));
    let mut pavilion = lit(hall(wide, &[0, 1, 4, 5]), 40.0);
    pavilion.mesh(
        &square(Vec3::Y * 1.6, 5.0 * Vec3::X, 0.4 * Vec3::Y).map(|at| at + 5.0 * Vec3::Z),
        matte(0.7),
    );
    for (name, model, half) in [
        ("tunnel", lit(hall(long, &[4, 5]), 20.0), long),
        ("windowed", windowed, long),
        ("pavilion", pavilion, wide),
    ] {
        let eye = eye(&model);
        assert!((eye - Vec3::Y).abs().cmplt(half).all(), "{name}: {eye}");
    }
}

/// A rounded body on wheels, with a band of windows, a flat floor and four seats.
fn car() -> Model {
    let mut model = Model::new();
    let shape =
        |at: Vec3| at.signum() * at.abs().powf(0.5) * Vec3::new(0.9, 0.6, 2.2) + 0.8 * Vec3::Y;
    let skin = Vec::from_iter(ball(16).into_iter().map(shape));
    let is_window = |face: &&[Vec3]| face.iter().all(|corner| (1.05..1.25).contains(&corner.y));
    model.mesh(
        &skin.chunks(3).filter(|face| !is_window(face)).collect::<Vec<_>>().concat(),
        matte(0.6),
    );
    model.mesh(&square(0.35 * Vec3::Y, 0.7 * Vec3::X, 1.7 * Vec3::NEG_Z), matte(0.5));
    for (x, z) in [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)] {
        let wheel = |at| at * Vec3::new(0.12, 0.3, 0.3) + Vec3::new(0.85 * x, 0.3, 1.3 * z);
        model.mesh(&Vec::from_iter(ball(6).into_iter().map(wheel)), matte(0.1));
        model.mesh(&cube(Vec3::new(0.35 * x, 0.6, 0.5 * z), 0.22), matte(0.4));
    }
    model
}

#[test]
fn a_car_and_a_planet_are_seen_from_outside_and_a_dome_from_inside() {
    let mut sunny = car();
    sunny.light(json!({"type": "directional"}), Vec3::ZERO, Vec3::new(0.8, -0.6, 0.0));
    let mut at_night = car();
    at_night.mesh(&cube(Vec3::new(0.0, 0.8, 2.18), 0.12), lamp(1.0));
    // Its lava shines both ways, and shows only in the deepest valleys.
    let mut planet = Model::new();
    let crust = |at: Vec3| at * (1.0 + 0.06 * (9.0 * at).map(f32::sin).element_product());
    planet.mesh(&Vec::from_iter(ball(32).into_iter().map(crust)), matte(0.3));
    let mut lava = lamp(1.0);
    lava["doubleSided"] = true.into();
    planet.mesh(&Vec::from_iter(ball(16).into_iter().map(|at| 0.98 * at)), lava);
    let mut dome = hall(Vec3::new(4.0, 1.0, 4.0), &[0, 1, 3, 4, 5]);
    let shell =
        ball(12).into_iter().map(|at| at.with_y(at.y.max(0.0) - 0.01) * Vec3::new(4.0, 2.0, 4.0));
    dome.mesh(&Vec::from_iter(shell), matte(0.7));
    for (name, model, is_inside) in [
        ("planet", planet, false),
        ("car", car(), false),
        ("sunny", sunny, false),
        ("at night", at_night, false),
        ("dome", dome, true),
    ] {
        let result = render(model.save(), "--sky 1");
        assert_eq!(result.view().ends_with("--fov 65"), is_inside, "{name}: {}", result.view());
        assert!(is_inside || !result.stderr.contains("--ceiling-lights"), "{name}");
    }
}

#[test]
fn the_view_stays_above_the_ground_even_if_the_light_is_below_it() {
    let mut model = hall(Vec3::new(3.0, 1.0, 3.0), &[0, 1, 3, 4, 5]);
    model.mesh(&square(-0.5 * Vec3::Y, 0.3 * Vec3::X, 0.3 * Vec3::NEG_Z), lamp(30.0));
    assert!(eye(&model).y > 0.0, "{}", eye(&model));
}

#[test]
fn an_orbit_turns_right_and_up_and_stops_short_of_the_pole() {
    let from = |flags: &str| render("room", &format!("--look-at 0,1,0 {flags}"));
    let half = 0.5_f64.sqrt();
    let raised = format!("0,{},{half}", 1.0 + half);
    for (angles, eye) in
        [("90", "1,1,0"), ("-90,0", "-1,1,0"), ("0,45", &raised), ("0,400", "0,1.99985,0.017452")]
    {
        let orbited = from(&format!("--eye 0,1,1 --orbit {angles}"));
        assert!(orbited.difference(&from(&format!("--eye {eye}"))) < 0.02, "{angles}");
    }
    from("--orbit 1,2,3").assert_refused(2, &["degrees to the right"]);
}

#[test]
fn a_floor_catches_a_lamps_light_and_adds_none() {
    let mut model = Model::new();
    model.mesh(&ceiling(1.0, 0.5), lamp(1.0));
    model.mesh(&cube(Vec3::new(3.0, 0.1, 0.0), 0.1), matte(0.0));
    let result =
        render(model.save(), "--floor --eye 0,0.5,0 --look-at 0,0,0 --ortho 0.01 --spp 64");
    let red = result.image().pixels().map(|pixel| pixel[0]).sum::<f32>() / (32.0 * 24.0);
    assert!((red / (0.2 * under_square(1.0, 0.5).x) - 1.0).abs() < 0.02, "{red}");
    assert!(render(model.save(), "--floor").lit_share() > 0.2);

    // The space between a shade and that floor is no room to go into.
    let mut shaded = Model::new();
    shaded.mesh(&ceiling(1.0, 1.0), matte(0.5));
    shaded.mesh(&cube(0.5 * Vec3::Y, 0.1), lamp(0.01));
    assert!(render(shaded.save(), "--floor").view().ends_with("--fov 40"));
}

#[test]
fn a_hidden_material_is_as_if_it_were_not_in_the_file() {
    let plain = lit(hall(Vec3::new(2.0, 1.0, 2.0), &[5]), 10.0);
    let mut screened = lit(hall(Vec3::new(2.0, 1.0, 2.0), &[5]), 10.0);
    screened.mesh(&ceiling(1.5, 1.0), named("Screen", matte(0.5)));
    assert!(render(plain.save(), "").difference(&render(screened.save(), "")) > 0.1);
    assert!(render(plain.save(), "").difference(&render(screened.save(), "--hide screen")) < 1e-3);
    render(plain.save(), "--hide roof").assert_refused(1, &["`roof`", "`crate`, `lamp`, `wall`"]);
    render(plain.save(), "--hide wall --hide crate --hide lamp")
        .assert_refused(1, &["every material is hidden"]);
    render(plain.save(), "--hide wall --hide crate --ceiling-lights")
        .assert_refused(1, &["no room"]);
}

#[test]
fn info_lists_a_scene_with_or_without_light_and_its_cameras_as_flags() {
    let info = |model: &Model| {
        let output = Command::new(env!("CARGO_BIN_EXE_triqmc"))
            .arg("info")
            .arg(model.save())
            .output()
            .unwrap();
        assert!(output.status.success(), "{output:?}");
        let text = String::from_utf8(output.stdout).unwrap();
        text.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    let mut model = Model::new();
    model.mesh(&cube(Vec3::new(10.0, 20.0, 30.0), 1.0), named("old oak\u{1b}", matte(0.25)));
    let text = info(&model);
    assert!(text.contains("Lights: none") && text.contains("(chosen) --eye"), "{text}");
    model.mesh(&ceiling(25.0, 0.5), named("lamp", lamp(7.0)));
    model.light(json!({"type": "point", "intensity": 3}), Vec3::new(1.0, 2.0, 3.0), Vec3::NEG_Y);
    model.camera("perspective", json!({"yfov": 1, "znear": 0.5}));
    model.camera("orthographic", json!({"xmag": 1, "ymag": 1, "znear": 0, "zfar": 9}));
    let text = info(&model);
    for line in [
        "Triangles 14\nBounds -0.5,19,-0.5 to 11,25,31\n",
        "'old oak\\u{1b}' 12 triangles colour 0.25,0.25,0.25 9,19,29 to 11,21,31",
        "lamp 2 triangles radiance 7,7,7 -0.5,25,-0.5 to 0.5,25,0.5",
        "(point) intensity 3,3,3 at 1,2,3",
        "camera-0 --eye 0,0,0",
        "--ortho 2 --clip 0,9",
    ] {
        assert!(text.contains(line), "no {line:?} in: {text}");
    }
}

/// Renders a PNG by way of a shell, and returns the flags that it advises, and its median lightness.
#[cfg(unix)]
fn advised(model: &Model, flags: &str) -> (String, u8) {
    let path = model.save().with_extension("png");
    let script = format!(
        "\"$0\" render \"$1\" -o \"$2\" --device cpu --size 32x24 --spp 16 --clamp 1e9 {flags} 2>&1"
    );
    let mut shell = Command::new("sh");
    // With no denoiser, whatever this machine has.
    let script = format!("PATH=; {script}");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_triqmc")]).args([&model.save(), &path]);
    let text = String::from_utf8(shell.output().unwrap().stdout).unwrap();
    let last = text.lines().last().filter(|line| line.starts_with("--")).unwrap_or_default();
    // Of the middle of the picture, where the model is.
    let middle =
        image::open(&path).map(|image| image.crop_imm(12, 8, 8, 8).into_luma8().into_raw());
    let mut values = middle.unwrap_or(vec![0]);
    values.sort_unstable();
    (last.into(), values[values.len() / 2])
}

#[cfg(unix)]
#[test]
fn the_last_line_of_advice_can_be_pasted_and_gives_a_good_picture() {
    let size = Vec3::new(3.0, 1.0, 2.5);
    let mut accented = Model::new();
    accented.mesh(&cube(Vec3::ZERO, 1.0), matte(0.6));
    accented.mesh(&square(1.01 * Vec3::Z, 0.2 * Vec3::X, 0.2 * Vec3::Y), lamp(1.0));
    let mut outlined = Model::new();
    outlined.mesh(&cube(Vec3::ZERO, 1.0), matte(0.6));
    outlined.mesh(&cube(Vec3::ZERO, -1.05), named("artist's outline", matte(0.0)));
    for (model, flags, expected) in [
        (&accented, "", "--studio"),
        (&outlined, "", r"--studio --hide 'artist'\''s outline'"),
        (&outlined, "--sky 1", r"--hide 'artist'\''s outline'"),
        (&hall(size, &[]), "", "--ceiling-lights"),
        (&hall(size, &[]), "--sky 1", "--ceiling-lights"),
        (&hall(size, &[3]), "", "--studio --sky 0.5 --orbit 0,30"),
        (&lit(hall(size, &[]), 0.1), "--exposure 1", "--exposure "),
        (&lit(hall(Vec3::new(1.2, 1.0, 1.2), &[5]), 0.5), "", "--exposure "),
        (&lit(hall(size, &[]), 1e5), "", "--exposure -"),
    ] {
        let (advice, _) = advised(model, flags);
        assert!(advice.starts_with(expected), "{advice:?}, and not {expected:?}");
        let (more, lightness) = advised(model, &format!("{flags} {advice}"));
        assert!(
            more.is_empty() && (70..250).contains(&lightness),
            "{advice}: {more:?} {lightness}"
        );
    }
}

#[cfg(unix)]
#[test]
fn specks_get_a_clamp_and_without_a_denoiser_more_samples() {
    let mut model = lit(hall(Vec3::new(3.0, 1.0, 2.5), &[]), 30.0);
    model.mesh(&square(1.7 * Vec3::Y, 0.1 * Vec3::X, 0.1 * Vec3::NEG_Z), lamp(1000.0));
    let last_line = |flags: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_triqmc"));
        command.args("render model.gltf --device cpu --size 64x48 --spp 2".split(' '));
        command.args(flags.split_whitespace()).current_dir(model.save().parent().unwrap());
        let stderr = String::from_utf8(command.env("PATH", "").output().unwrap().stderr).unwrap();
        stderr.lines().last().unwrap().to_owned()
    };
    assert_eq!(last_line(""), "--spp 8 --clamp 4");
    assert!(last_line("--spp 8 --clamp 4").starts_with("Rendering"));
}
