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
    let summary = String::from_utf8(output.stdout).unwrap();
    let times = summary.split([' ', '(']).filter(|word| word.contains('.')).flat_map(str::parse);
    let [total, compiling, rendering]: [f64; 3] = Vec::from_iter(times).try_into().expect(&summary);
    assert!((compiling + rendering - total).abs() < 0.02, "{summary}");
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

#[cfg(target_os = "linux")]
#[test]
fn a_full_stderr_or_stdout_loses_no_work() {
    let (stage, exact) = triangle_over_floor();
    let full = || fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let flags = format!("scene.obj --size 8x8 --device cpu {LOOKING_DOWN}");
    let mut render = triqmc(&stage, &format!("render {flags} -o out.exr"));
    render.stderr(full());
    expect(render, 0, "");
    assert_close(mean(&read_exr(&stage)), exact, 0.01, "full stderr");
    let mut compare = triqmc(&stage, &format!("compare {flags} -o report --spp 2 --sampler vdc"));
    compare.stdout(full());
    expect(compare, 1, "cannot write to stdout");
    assert!(stage.path("report/results.json").exists());
}

#[cfg(unix)]
#[test]
fn escape_codes_in_a_name_do_not_reach_the_terminal() {
    let (stage, _) = triangle_over_floor();
    let name = "a\x1b]0;b\x07\u{9b}2J\r";
    fs::copy(stage.save(), stage.path(&format!("{name}.obj"))).unwrap();
    for (arguments, status) in [
        (["@.obj", "-o", "@.png"], 0),
        (["@.ply", "-o", "a.png"], 1),
        (["@.obj", "-o", "@.jpg"], 2),
        (["@.obj", "@.obj", "@.obj"], 2),
    ] {
        let mut command = triqmc(&stage, "render --size 4x4 --device cpu");
        command.args(arguments.map(|argument| argument.replace('@', name)));
        // As on a terminal: clap strips the codes from a pipe.
        command.env("CLICOLOR_FORCE", "1");
        let output = expect(command, status, "2J");
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_image_that_memory_cannot_hold_is_refused_at_once() {
    let (stage, _) = triangle_over_floor();
    stage.save();
    for flags in ["--size 16384x8192 --spp 1", "--size 8192x4096 --noise 0.1"] {
        let call = format!("ulimit -v 3145728; exec \"$0\" render scene.obj --device cpu {flags}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &call, env!("CARGO_BIN_EXE_triqmc")]).current_dir(stage.folder.path());
        shell.env("RAYON_NUM_THREADS", "2");
        expect(shell, 1, "GiB of memory");
    }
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

#[cfg(unix)]
#[test]
fn a_signal_while_a_file_is_written_leaves_no_temporary_one() {
    use std::os::unix::process::ExitStatusExt;

    let (stage, _) = triangle_over_floor();
    let is_writing = || {
        let mut entries = fs::read_dir(stage.folder.path()).unwrap().map(Result::unwrap);
        entries.any(|entry| entry.file_name().to_string_lossy().starts_with(".triqmc-"))
    };
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let call = "frames scene.obj --raw --size 16x16 --count 100000 -o f#.png";
        let mut command = triqmc(&stage, call);
        let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
        let id = child.id();
        let send = |name: &str| {
            let kill = format!("kill -{name} {id}");
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        };
        // Halts it in the middle of a file.
        loop {
            assert!(child.try_wait().unwrap().is_none());
            if is_writing() {
                send("STOP");
                std::thread::sleep(std::time::Duration::from_millis(5));
                if is_writing() {
                    break;
                }
                send("CONT");
            }
        }
        send(name);
        send("CONT");
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert!(!is_writing(), "{name}");
    }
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
    let output = expect(triqmc(&stage, "verify"), 0, "");
    let table = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(table.starts_with("Adapter: ") && table.matches(" ok\n").count() >= 11, "{table}");
    assert_eq!(
        table.to_lowercase().contains("ray queries"),
        cfg!(feature = "ray-query"),
        "{table}"
    );
    for feature in ["a sky", "a clamp", "a sampler in WGSL", "a table of points"] {
        assert!(table.contains(feature), "{table}");
    }
    expect(without_adapter(triqmc(&stage, "verify")), 1, "no GPU adapter");
}
