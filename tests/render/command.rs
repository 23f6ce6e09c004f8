//! `triqmc render` and `triqmc verify`, as a user calls them.

use std::fs;
use std::process::{Command, Output};

use glam::DVec3;
use triqmc::render::Image;

use crate::closed_forms::triangle_over_floor;
use crate::stage::{Stage, assert_close, mean};

pub const LOOKING_DOWN: &str =
    "--eye 0,0.01,0 --look-at=0,0,0 --up 0,0,-1 --ortho 0.0001 --bounces 0";

pub fn triqmc(stage: &Stage, arguments: &str) -> Command {
    stage.save();
    let mut command = Command::new(env!("CARGO_BIN_EXE_triqmc"));
    command.args(arguments.split_whitespace()).current_dir(stage.folder.path());
    command
}

fn without_adapter(mut command: Command) -> Command {
    command.env("WGPU_ADAPTER_NAME", "no such adapter");
    command
}

#[track_caller]
pub fn expect(mut command: Command, status: i32, on_stderr: &str) -> Output {
    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && stderr.contains(on_stderr),
        "{command:?}: {output:?}"
    );
    output
}

pub fn read_exr(stage: &Stage) -> Image {
    Image::from_exr(&fs::read(stage.path("out.exr")).unwrap()).unwrap()
}

#[test]
fn an_exr_is_linear_and_a_png_is_srgb() {
    let (stage, exact) = triangle_over_floor();
    let render = |flags: &str| {
        triqmc(&stage, &format!("render scene.obj --size 6x4 --spp 999 {LOOKING_DOWN} {flags}"))
    };
    let output = expect(render("-o out.exr --device gpu"), 0, "Rendering scene.obj");
    assert!(output.stdout.starts_with(b"out.exr: 6x4, 999 samples"));
    assert_close(mean(&read_exr(&stage)), exact, 0.001, "EXR");

    expect(render("-o out.PNG --exposure -1"), 0, "");
    let png = image::open(stage.path("out.PNG")).unwrap().into_rgb8();
    let srgb = 255.0 * (1.055 * (exact / 2.0).powf(1.0 / 2.4) - 0.055);
    assert_eq!(png.dimensions(), (6, 4));
    assert_close(png.get_pixel(5, 3).0.map(f64::from).into(), srgb, 0.006, "PNG");
}

#[test]
fn auto_falls_back_to_the_cpu_and_says_so() {
    let (stage, exact) = triangle_over_floor();
    let command = triqmc(&stage, &format!("render scene.obj -o out.exr --size 8x8 {LOOKING_DOWN}"));
    expect(without_adapter(command), 0, "rendering on the CPU");
    assert_close(mean(&read_exr(&stage)), exact, 0.01, "CPU");
}

#[test]
fn bad_input_names_its_cause_and_leaves_the_output() {
    let (stage, _) = triangle_over_floor();
    fs::write(stage.path("old.png"), "old").unwrap();
    fs::write(stage.path("dark.obj"), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n").unwrap();
    fs::write(stage.path("broken.obj"), "v 0 0 0\nf 1 2 3\n").unwrap();
    fs::create_dir(stage.path("folder.png")).unwrap();
    let cases = [
        ("missing.obj -o old.png", 1, "missing.obj"),
        ("broken.obj -o old.png", 1, "broken.obj"),
        ("dark.obj -o old.png", 1, "--emit"),
        ("scene.obj -o old.png --device gpu", 1, "no GPU adapter"),
        ("scene.obj -o old.png --size 0x64", 2, "0x64"),
        ("scene.obj -o old.png --size 30000x30000", 2, "at most"),
        ("scene.obj -o old.png --size 64", 2, "640x480"),
        ("scene.obj -o old.png --spp 0", 2, "--spp"),
        ("scene.obj -o old.png --bounces 5000", 2, "limit of 1024"),
        ("scene.obj -o old.png --exposure nan", 2, "--exposure"),
        ("scene.obj -o old.png --sampler halton", 2, "golden"),
        ("scene.obj -o old.png --without light-sampling,material-sampling", 2, "nothing would"),
        ("scene.obj -o old.jpg", 2, ".png or .exr"),
        ("scene.obj -o nowhere/new.png --spp 999999999", 1, "no folder nowhere"),
        ("scene.obj -o folder.png --spp 999999999", 1, "it is a folder"),
    ];
    for (arguments, status, cause) in cases {
        let output =
            expect(without_adapter(triqmc(&stage, &format!("render {arguments}"))), status, cause);
        assert!(output.stdout.is_empty());
    }
    assert_eq!(fs::read(stage.path("old.png")).unwrap(), b"old");
    assert_eq!(fs::read_dir(stage.folder.path()).unwrap().count(), 6);
}

/// Presses Ctrl-C once the render has begun.
#[cfg(unix)]
pub fn interrupt(mut command: Command) {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let mut child = command.stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut stderr = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(stderr.any(|line| line.starts_with("Rendering")));
    let signal = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    assert!(stderr.any(|line| line.contains("interrupted")));
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_image_so_far() {
    let (stage, exact) = triangle_over_floor();
    let arguments =
        format!("render scene.obj -o out.exr --size 128x128 --spp 4000000000 {LOOKING_DOWN}");
    interrupt(triqmc(&stage, &arguments));
    assert_close(mean(&read_exr(&stage)), exact, 0.005, "interrupted");
}

#[test]
fn a_camera_that_sees_nothing_gets_a_warning() {
    let (stage, _) = triangle_over_floor();
    let arguments =
        "render scene.obj -o out.exr --size 4x4 --device cpu --eye 0,9,0 --look-at 0,10,1";
    expect(triqmc(&stage, arguments), 0, "the image is black");
    assert_eq!(mean(&read_exr(&stage)), DVec3::ZERO);
}

#[test]
fn verify_passes_here_and_fails_with_no_adapter() {
    let stage = Stage::new();
    let table = String::from_utf8(expect(triqmc(&stage, "verify"), 0, "").stdout).unwrap();
    assert!(table.starts_with("Adapter: ") && table.matches(" ok\n").count() >= 11, "{table}");
    assert_eq!(table.contains("ray queries"), cfg!(feature = "ray-query"), "{table}");
    expect(without_adapter(triqmc(&stage, "verify")), 1, "no GPU adapter");
}
