//! `triqmc frames`, as a user calls it.

use std::fs;
use std::process::Command;

use glam::{DVec3, Vec3};
use tempfile::TempDir;
use triqmc::render::Image;

use crate::stage::{average, error, mean};

/// A floor, and a half-transparent board and an opaque one under a lamp, which is out of view.
const OBJ: &str = "mtllib scene.mtl
v -9 0 -9\nv -9 0 9\nv 9 0 9\nv 9 0 -9\nusemtl floor\nf -4 -3 -2 -1
v -9 2 -9\nv -9 2 9\nv -.3 2 9\nv -.3 2 -9\nusemtl board\nf -4 -3 -2 -1
v .3 2 -9\nv .3 2 9\nv 9 2 9\nv 9 2 -9\nusemtl veil\nf -4 -3 -2 -1
v -.5 4 -.5\nv .5 4 -.5\nv .5 4 .5\nv -.5 4 .5\nusemtl lamp\nf -4 -3 -2 -1\n";
const MTL: &str = "newmtl floor\nKd .7 .5 .3\nPr .5\nnewmtl board\nKd .5 .5 .5
newmtl veil\nKd .5 .5 .5\nd .5\nnewmtl lamp\nKd 0 0 0\nKe 40 40 40\n";
const VIEW: &str = "scene.obj --size 40x30 --eye 0,1.5,1 --look-at 0,0,0";

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("scene.obj"), OBJ).unwrap();
        fs::write(folder.path().join("scene.mtl"), MTL).unwrap();
        Self(folder)
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> String {
        finish(self.command(arguments), status)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_triqmc"));
        command.args(arguments.split(' ')).current_dir(&self.0);
        command
    }

    fn image(&self, name: &str) -> Vec<DVec3> {
        let image = Image::from_exr(&fs::read(self.0.path().join(name)).unwrap()).unwrap();
        image.pixels().iter().map(|&pixel| Vec3::from(pixel).into()).collect()
    }
}

/// Returns stderr and stdout.
#[track_caller]
fn finish(mut command: Command, status: i32) -> String {
    let output = command.output().unwrap();
    assert_eq!(output.status.code(), Some(status), "{command:?}: {output:?}");
    String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
}

#[test]
fn its_frames_agree_with_the_cpu_renderer() {
    let folder = Folder::new();
    for lens in ["--fov 70", "--ortho 1.6"] {
        folder.run(
            &format!("render {VIEW} {lens} --device cpu --bounces 0 --spp 512 -o truth.exr"),
            0,
        );
        let moving = format!("frames {VIEW} {lens} --from-eye=-1,1.5,1 --count 32 -o moving.exr");
        assert!(folder.run(&moving, 0).contains("which --bounces adds; blended layers"));
        let (image, truth) = (folder.image("moving.exr"), folder.image("truth.exr"));
        assert!(error(&image, &truth) < 0.02, "{lens}: {}", error(&image, &truth));
    }

    folder.run(&format!("frames {VIEW} --ortho 1.6 --raw --count 100 -o raw-###.exr"), 0);
    let mut names = (1..=100).map(|number| format!("raw-{number:03}.exr"));
    let image = average(100, || folder.image(&names.next().unwrap()));
    let truth = folder.image("truth.exr");
    assert!((mean(&image) / mean(&truth) - 1.0).abs() < 0.02, "{}", mean(&image) / mean(&truth));
    assert!(error(&folder.image("raw-100.exr"), &truth) > 20.0 * error(&image, &truth));
}

#[test]
fn a_wrong_call_is_named_and_writes_nothing() {
    let folder = Folder::new();
    for (flags, status, cause) in [
        ("--count 0", 2, "--count"),
        ("--size 0x4", 2, "0x4"),
        ("-o a.jpg", 2, ".png or .exr"),
        ("-o missing/#.png", 1, "there is no folder missing"),
        (
            "--eye 0,1,1 --look-at 0,1,0 --from-eye=0,1,-1 --count 3",
            2,
            "in frame 2 from --from-eye",
        ),
        ("--size 9000x9000", 1, "this device allows"),
    ] {
        let stderr = folder.run(&format!("frames scene.obj {flags}"), status);
        assert!(stderr.contains(cause), "{flags}: {stderr}");
    }
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
}

#[test]
fn timings_are_a_table_of_every_step() {
    let text = Folder::new().run(&format!("frames {VIEW} --count 3 --timings"), 0);
    let rows = text.lines().filter_map(|line| line.strip_prefix("| ")?.split_once(" | "));
    let rows =
        rows.skip(1).map(|(name, time)| (name, time.trim_end_matches(" |").parse().unwrap()));
    let rows: Vec<(&str, f64)> = rows.collect();
    assert!(text.contains("bytes a pixel") && rows.last().unwrap().1 > 0.0, "{text}");
    let has_steps = rows[0].0 == "camera rays" && rows.iter().any(|row| row.0 == "a-trous 3");
    assert_ne!(has_steps, text.contains("no timestamp queries"), "{text}");
}

/// These need lavapipe, whichever back end the other tests are on.
#[cfg(target_os = "linux")]
mod on_a_faulty_driver {
    use std::fmt::Write;

    use super::*;
    use crate::driver::use_faulty_driver;

    fn run(folder: &Folder, flags: &str, fault: (&str, u32), status: i32) -> String {
        let mut command = folder.command(&format!("frames {VIEW} -o out.exr {flags}"));
        use_faulty_driver(&mut command, folder.0.path(), fault);
        let text = finish(command, status);
        assert_eq!(folder.0.path().join("out.exr").exists(), status == 0);
        text
    }

    #[test]
    fn a_step_that_is_discarded_is_an_error() {
        let folder = Folder::new();
        // The shadow rays, a step of the filter, and one of a later frame.
        for (every, count) in [(2, 1), (10, 1), (20, 2)] {
            let text = run(&folder, &format!("--count {count}"), ("DROP_DISPATCH", every), 1);
            assert!(text.contains("the driver discards"), "{every}: {text}");
        }
        run(&folder, "--count 2", ("DROP_DISPATCH", u32::MAX), 0);
    }

    #[test]
    fn a_shadow_ray_that_is_cut_short_is_an_error() {
        let folder = Folder::new();
        // Each one's box holds every ray to the lamp, and none of them blocks any.
        let mut obj = format!("{OBJ}usemtl board\n");
        for k in 0..70_000 {
            let y = 2.5 + 1e-5 * f64::from(k);
            writeln!(obj, "v -50 {y} -9\nv 9 {y} 50\nv 9 {y} 49.99\nf -3 -2 -1").unwrap();
        }
        fs::write(folder.0.path().join("scene.obj"), obj).unwrap();
        let text = run(&folder, "--count 1 --raw --ortho 0.01", ("DROP_DISPATCH", u32::MAX), 1);
        assert!(text.contains("stops the shader") && text.contains("--device cpu"), "{text}");
    }
}
