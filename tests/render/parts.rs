//! `render --part` and `merge`.

use std::fs;

use triqmc::render::Image;

use crate::command::{expect, read_exr, triqmc};
use crate::stage::{Stage, colors, finished, options, shadow_scene};

const RENDER: &str = "render scene.obj --eye 0.5,1.5,2.5 --look-at 0,0.1,0 --size 43x30 --spp 9";

#[test]
fn parts_are_even_and_add_up_to_the_whole_to_the_bit() {
    let (stage, camera) = shadow_scene(|point| point);
    for renderer in stage.on_both() {
        // The second has more parts than tiles.
        for (side, count) in [(203, 5), (9, 7)] {
            let mut options = options(side, 5);
            let whole = finished(&renderer, &camera, &options);
            let mut rest = Vec::from_iter(colors(&whole.image().unwrap()));
            for k in 1..=count {
                options.part = [k, count];
                let part = finished(&renderer, &camera, &options);
                rest.iter_mut().zip(colors(&part.image().unwrap())).for_each(|(r, p)| *r -= p);
                let share =
                    (part.shadow_rays() * u64::from(count)) as f64 / whole.shadow_rays() as f64;
                assert!(side < 100 || (share - 1.0).abs() < 0.1, "part {k} has {share} of its due");
            }
            assert!(rest.iter().all(|&rest| rest == glam::DVec3::ZERO));
        }
    }
}

/// Runs the manual's lines that hold `marker`, with a script in place of the `program` that would
/// reach other machines. Checks the merged image, and returns what the script wrote to `log`.
#[cfg(target_os = "linux")]
fn run_manual(marker: &str, program: &str, stand_in: &str) -> String {
    use std::os::unix::fs::PermissionsExt;

    let (stage, _) = shadow_scene(|point| point);
    expect(triqmc(&stage, &format!("{RENDER} -o out.exr --bounces 0")), 0, "");
    let whole = read_exr(&stage);
    fs::write(stage.path(program), stand_in).unwrap();
    fs::set_permissions(stage.path(program), fs::Permissions::from_mode(0o755)).unwrap();

    let manual = include_str!("../../docs/many-machines.md");
    let mut blocks = manual.split("```").filter_map(|block| block.strip_prefix("sh\n"));
    let lines = blocks.find(|block| block.contains(marker)).unwrap();
    let script = lines.replace("render room.glb --spp 1024", &format!("{RENDER} --bounces 0"));
    let here = stage.folder.path();
    let built = std::path::Path::new(env!("CARGO_BIN_EXE_triqmc")).parent().unwrap();
    let path = format!("{}:{}:{}", here.display(), built.display(), std::env::var("PATH").unwrap());
    let mut shell = std::process::Command::new("sh");
    shell.args(["-ec", &script]).current_dir(here).env("PATH", path).env("PARALLEL_HOME", here);
    shell.env("PARALLEL_SSH", stage.path(program)).env("LOG", stage.path("log"));
    expect(shell, 0, "");
    assert_eq!(Image::from_exr(&fs::read(stage.path("room.exr")).unwrap()).unwrap(), whole);
    fs::read_to_string(stage.path("log")).unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn the_manuals_gnu_parallel_lines_use_every_machine() {
    let log = run_manual("parallel ", "ssh", include_str!("ssh.sh"));
    assert!(log.contains("node1") && log.contains("node2"), "{log}");
}

#[cfg(target_os = "linux")]
#[test]
fn the_manuals_slurm_lines_ask_for_a_gpu_and_cores() {
    let log = run_manual("sbatch ", "sbatch", include_str!("sbatch.sh"));
    assert!(log.contains("--gres=gpu:1\n") && log.contains("--cpus-per-task=4\n"), "{log}");
}

#[test]
fn a_wrong_part_is_refused_by_name() {
    let (mut stage, _) = shadow_scene(|point| point);
    let render = |stage: &Stage, flags: &str| {
        expect(triqmc(stage, &format!("{RENDER} --device cpu {flags}")), 0, "");
    };
    (1..=3).for_each(|k| render(&stage, &format!("--part {k}/3 -o {k}.exr")));
    render(&stage, "-o whole.exr");
    render(&stage, "--part 3/3 -o seed.exr --seed 1");
    render(&stage, "--part 3/3 -o fov.exr --fov 41");
    render(&stage, "--part 3/3 -o size.exr --size 44x30");
    render(&stage, "--part 3/3 -o eye.exr --eye 1,1.5,2.5");
    render(&stage, "--part 3/3 -o tree.exr --without patches");
    render(&stage, "--part 3/4 -o four.exr");
    stage.face(&[[0.0, 9.0, 0.0], [1.0, 9.0, 0.0], [0.0, 9.0, 1.0]]);
    render(&stage, "--part 3/3 -o scene.exr");
    let third = fs::read(stage.path("3.exr")).unwrap();
    fs::write(stage.path("copy.exr"), &third).unwrap();
    fs::write(stage.path("cut.exr"), &third[..third.len() - 9]).unwrap();
    for (name, attribute, value) in [("early.exr", "finished", "false"), ("new.exr", "format", "2")]
    {
        let mut attributes = Image::exr_attributes(&third).unwrap();
        attributes.insert(format!("triqmc:{attribute}"), value.into()).unwrap();
        let file = Image::from_exr(&third).unwrap().to_exr_with(&attributes).unwrap();
        fs::write(stage.path(name), file).unwrap();
    }

    for (third, cause) in [
        ("", "part 3/3 is missing"),
        ("3.exr copy.exr", "copy.exr repeats part 3/3"),
        ("early.exr", "early.exr is unfinished"),
        ("cut.exr", "cut.exr is not a whole"),
        ("absent.exr", "cannot read absent.exr"),
        ("whole.exr", "whole.exr is not a part"),
        ("new.exr", "new.exr is a part of format 2"),
        (
            "seed.exr",
            "seed.exr is not of the same render as 1.exr: they differ in settings (seed: 1",
        ),
        ("fov.exr", "differ in camera (fov_degrees: 41.0 against fov_degrees: 40.0)"),
        ("size.exr", "settings (size: [44, 30] against size: [43, 30])"),
        ("eye.exr", "camera (eye: [1.0, 1.5, 2.5] against eye: [0.5, 1.5, 2.5])"),
        ("tree.exr", "settings (merge_patches: false against merge_patches: true)"),
        ("four.exr", "differ in number of parts"),
        ("scene.exr", "differ in scene"),
    ] {
        expect(triqmc(&stage, &format!("merge {third} 1.exr 2.exr -o out.exr")), 1, cause);
        assert!(!stage.path("out.exr").exists());
    }
    expect(triqmc(&stage, "merge 1.exr 2.exr 3.exr -o ./3.exr"), 2, "both a part and the output");
    for flags in ["--part 0/3 -o a.exr", "--part 4/3 -o a.exr", "--part 2 -o a.exr", "--part 1/3"] {
        expect(triqmc(&stage, &format!("{RENDER} {flags}")), 2, "part");
    }
    expect(triqmc(&stage, "merge 3.exr 1.exr 2.exr -o out.exr"), 0, "");
    assert_eq!(
        fs::read(stage.path("out.exr")).unwrap(),
        fs::read(stage.path("whole.exr")).unwrap()
    );
}

#[cfg(unix)]
#[test]
fn an_interrupted_part_says_so() {
    let (stage, _) = shadow_scene(|point| point);
    let call = RENDER.replace("--spp 9", "--spp 4000000000 --device cpu --part 1/1 -o 1.exr");
    crate::command::interrupt(triqmc(&stage, &call));
    expect(triqmc(&stage, "merge 1.exr -o out.exr"), 1, "1.exr is unfinished");
}
