use std::f64::consts::PI;
use std::fs;

use triqmc::sampler::{Sampler, reference};

use crate::{coloured_pixels, run, run_in};

/// The rows that `triqmc points` prints with these flags, under this header.
fn table<const COLUMNS: usize>(flags: &str, header: &str) -> Vec<[f64; COLUMNS]> {
    let text = run(&format!("points {flags}"), b"").success();
    assert_eq!(text.lines().next(), Some(header));
    let row = |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<_>>();
    text.lines().skip(1).map(|line| row(line).try_into().unwrap()).collect()
}

fn weights(flags: &str) -> Vec<[f64; 3]> {
    table(flags, "a,b,c")
}

#[test]
fn points_round_trip_and_are_randomised_only_by_a_seed() {
    assert_eq!(weights("--sampler vdc -n 50"), (0..50).map(reference::vdc).collect::<Vec<_>>());
    for &sampler in Sampler::ALL {
        let printed = |seed| weights(&format!("--sampler {sampler} -n 50 --exact{seed}"));
        assert_eq!(printed(""), sampler.points(50, None).unwrap().collect::<Vec<_>>());
        assert_eq!(printed(" --seed 1"), printed(" --seed 1"));
        assert_ne!(printed(" --seed 1"), printed(" --seed 2"));
    }
    assert_eq!(
        weights("--sampler vdc -n 9 --seed 4"),
        Sampler::Vdc.points(9, Some(4)).unwrap().collect::<Vec<_>>()
    );
}

#[test]
fn start_extends_a_van_der_corput_set() {
    let vdc = |flags| weights(&format!("--sampler vdc --seed 3 {flags}"));
    assert_eq!([vdc("-n 16"), vdc("--start 16 -n 48")].concat(), vdc("-n 64"));
    assert_eq!(weights("--sampler vdc --start 4294967295 -n 1"), [reference::vdc(u32::MAX)]);
}

#[test]
fn every_spelling_of_an_angle_gives_the_same_lattice() {
    let papers = weights("--sampler lattice -n 64");
    assert_eq!(papers.len(), 65);
    for angle in [
        "--angle 3pi/8",
        "--angle 3π/8",
        "--angle 67.5deg",
        "--angle 1.1780972450961724",
        "--tangent 1,1,2,1",
        "--tangent -1,-1,2,-1",
    ] {
        let points = weights(&format!("--sampler lattice -n 64 {angle}"));
        let mut pairs = points.as_flattened().iter().zip(papers.as_flattened());
        assert!(points.len() == 65 && pairs.all(|(x, y)| (x - y).abs() < 1e-14), "{angle}");
    }
}

#[test]
fn another_angle_works_with_a_warning() {
    let outcome = run("points --sampler lattice -n 64 --angle -pi/4", b"");
    assert_eq!((outcome.status, outcome.stdout.lines().count()), (0, 1 + 81));
    assert!(outcome.stderr.starts_with("warning:") && outcome.stderr.contains("may not hold"));
}

#[test]
fn the_weight_column_integrates() {
    let plane = table("--sampler vdc -n 16 --triangle -1,0,2,0,-1,3", "a,b,c,x,y,weight");
    assert!(
        (plane.iter().map(|[.., y, weight]: &[f64; 6]| y * weight).sum::<f64>() - 4.5).abs()
            < 1e-13
    );
    let space =
        table("--sampler lattice -n 4096 --triangle 1,0,0,0,2,0,0,0,3", "a,b,c,x,y,z,weight");
    assert!(
        (space.iter().map(|[.., z, weight]: &[f64; 7]| z * weight).sum::<f64>() - 3.5).abs() < 5e-3
    );
    assert!(space.contains(&[1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.25 * 3.5 / 4096.0]));
    let sphere = table("--sampler vdc -n 1024 --spherical -2,0,0,0,1,0,0,0,1", "x,y,z,weight");
    assert!(
        (sphere.iter().map(|[.., z, weight]: &[f64; 4]| z * weight).sum::<f64>() - PI / 4.0).abs()
            < 1e-3
    );
}

#[test]
fn the_output_file_is_a_table_or_a_picture() {
    let folder = tempfile::tempdir().unwrap();
    let written = |name: &str| {
        let call = format!("points --sampler vdc -n 32 -o {name}");
        assert_eq!(run_in(folder.path(), &call, b"").success(), "");
        folder.path().join(name)
    };
    assert_eq!(
        fs::read_to_string(written("p.csv")).unwrap(),
        run("points --sampler vdc -n 32", b"").success()
    );
    let svg = fs::read_to_string(written("p.svg")).unwrap();
    assert!(svg.starts_with(r#"<svg width="900" height="800""#));
    assert_eq!(svg.matches("<circle").count(), 32);
    // Dots of radius 9.5.
    assert!((coloured_pixels(&written("P.PNG")) / 32).abs_diff(284) < 30);
}

#[test]
fn a_wrong_call_names_its_cause_and_leaves_the_output_alone() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old.svg"), "old").unwrap();
    let calls = [
        ("-n 0", "1..=16777216"),
        ("-n -5", "1..=16777216"),
        ("-n 16777217", "1..=16777216"),
        ("-n 300000 -o old.svg", "at most 262144"),
        ("--sampler halton", "vdc-shift"),
        ("-o points.jpg", ".csv, .svg or .png"),
        ("--sampler vdc --angle 1 -o old.svg", "--angle needs --sampler lattice"),
        ("--sampler sobol --start 4", "--start needs --sampler vdc"),
        ("--sampler vdc --start 4294967295 -n 2", "past the last index"),
        ("--sampler lattice --angle nan", "finite"),
        ("--sampler lattice --angle pi/0", "finite"),
        ("--sampler lattice --angle steep", "3pi/8"),
        ("--sampler lattice --tangent 1,1,4,1", "perfect square"),
        ("--sampler lattice --tangent 1,1.5,2,1", "integer"),
        ("--triangle 0,0,1,1,2,2", "degenerate"),
        ("--triangle 0,0,1,1,2", "6 or 9"),
        ("--triangle 0,0,1,0,0,nan", "finite"),
        ("--triangle 0,0,1,0,0,1 -o old.svg", "CSV"),
        ("--sampler vdc --spherical 1,0,0,0,1,0,1,1,0", "degenerate"),
    ];
    for (flags, cause) in calls {
        run_in(folder.path(), &format!("points {flags}"), b"").assert_fails(2, cause);
    }
    run_in(folder.path(), "points -o missing/p.png", b"").assert_fails(1, "no folder");
    assert_eq!(fs::read_to_string(folder.path().join("old.svg")).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}
