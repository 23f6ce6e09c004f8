//! The figures and the files of `triqmc compare`.

use std::collections::HashMap;
use std::fs;

use serde_json::Value;
use triqmc::sampler::Sampler;

use super::{CAMERA, Desk};

pub fn call(flags: &str) -> String {
    format!("compare lamp.obj {CAMERA} --device cpu -o report {flags}")
}

const TINY: &str = "--size 16x12 --spp 2 --sampler vdc";

pub fn compare(desk: &Desk, flags: &str) -> Value {
    desk.run(&call(flags));
    desk.results()
}

pub fn row<'a>(results: &'a Value, sampler: &str, spp: u32) -> &'a Value {
    let mut rows = results["results"].as_array().unwrap().iter();
    rows.find(|row| row["sampler"] == sampler && row["spp"] == spp).unwrap()
}

pub fn figure(results: &Value, sampler: &str, spp: u32, name: &str) -> f64 {
    row(results, sampler, spp)[name].as_f64().unwrap()
}

/// The lines of a CSV file in the report, each by its columns' names.
pub fn table(desk: &Desk, name: &str) -> Vec<HashMap<String, String>> {
    let reader = csv::Reader::from_path(desk.path("report").join(name)).unwrap();
    reader.into_deserialize().map(Result::unwrap).collect()
}

#[track_caller]
pub fn assert_close(value: f64, expected: f64, share: f64) {
    assert!((value / expected - 1.0).abs() < share, "{value} is not {expected}");
}

#[test]
fn the_default_methods_are_ranked_and_random_falls_as_theory_says() {
    let desk = Desk::new();
    let results = compare(&desk, "--size 48x36 --spp 64,4,16");
    assert_eq!(results["format_version"], 1);
    assert_eq!(results["adapter"], "CPU");
    assert_eq!(results["results"].as_array().unwrap().len(), 15);
    assert_eq!(results["slopes"][0]["sampler"], "random");
    assert_close(results["slopes"][0]["against_samples"].as_f64().unwrap(), -1.0, 0.15);
    assert!(results["slopes"][1]["against_samples"].as_f64().unwrap() < -1.2);
    assert_eq!(figure(&results, "random", 64, "rank"), 5.0);
    let rays = figure(&results, "vdc", 16, "shadow_rays") / f64::from(48 * 36);
    assert!((4.0..16.0).contains(&rays), "the sky traces no shadow rays, yet there are {rays}");
    assert!(desk.png("report/sheet.png").width() > 1000);
}

#[test]
fn the_figures_follow_from_plain_renders() {
    let desk = Desk::new();
    let results = compare(&desk, "--size 48x36 --spp 8 --sampler sobol --seed 5 --seeds 2");
    let render = |flags: &str| {
        desk.run(&format!("render lamp.obj {CAMERA} --device cpu --size 48x36 -o x.exr {flags}"));
        desk.exr("x.exr")
    };
    let images = [5, 6].map(|n| render(&format!("--bounces 0 --spp 8 --sampler sobol --seed {n}")));
    assert!(images[0] == desk.exr("report/sobol-8spp.exr"));

    // With no floor to light, only the lamp shows.
    let truth = desk.exr("report/reference.exr");
    fs::write(desk.path("lamp.mtl"), include_str!("lamp.mtl").replace("Kd 0.7", "Kd 0 0 0 #"))
        .unwrap();
    let lamp = render("--bounces 0 --spp 64");
    let lit: Vec<_> = lamp.enumerate_pixels().filter(|(.., pixel)| pixel[0] > 0.0).collect();
    let is_clear = |x: u32, y: u32| lit.iter().all(|l| x.abs_diff(l.0).max(y.abs_diff(l.1)) > 1);
    let scored: Vec<_> = truth.enumerate_pixels().filter(|&(x, y, _)| is_clear(x, y)).collect();
    assert!(lit.len() > 20);
    assert_close(results["scored_pixels"].as_f64().unwrap(), scored.len() as f64, 0.01);

    let values =
        || scored.iter().flat_map(|&(x, y, truth)| (0..3).map(move |k| (x, y, k, truth[k])));
    let count = 3.0 * scored.len() as f32;
    let floor = (0.1 * values().map(|(.., truth)| truth).sum::<f32>() / count).powi(2);
    let [first, second] = images.map(|image| {
        let errors = values().map(|(x, y, k, t)| (image[(x, y)][k] - t).powi(2) / (t * t + floor));
        f64::from(errors.sum::<f32>() / count)
    });
    let noise = results["reference"]["relmse"].as_f64().unwrap();
    assert_close(figure(&results, "sobol", 8, "relmse"), first.midpoint(second) - noise, 0.02);
    let per_seed = &row(&results, "sobol", 8)["per_seed"];
    assert_eq!([&per_seed[0]["seed"], &per_seed[1]["seed"]], [5, 6]);
    assert_close(per_seed[1]["relmse"].as_f64().unwrap(), second - noise, 0.02);
}

#[test]
fn the_intervals_and_the_csv_files_follow_from_the_seeds() {
    let desk = Desk::new();
    let results = compare(&desk, "--size 24x18 --spp 2,8 --sampler random,vdc --seeds 5");
    let (summary, seeds) = (table(&desk, "results.csv"), table(&desk, "seeds.csv"));
    assert_eq!((summary.len(), seeds.len()), (4, 20));
    for (line, seeds) in summary.iter().zip(seeds.chunks(5)) {
        let row = row(&results, &line["sampler"], line["spp"].parse().unwrap());
        for measure in ["relmse", "flip"] {
            let values =
                Vec::from_iter(seeds.iter().map(|seed| seed[measure].parse::<f64>().unwrap()));
            assert_close(row["per_seed"][4][measure].as_f64().unwrap(), values[4], 1e-12);
            let mean = values.iter().sum::<f64>() / 5.0;
            let spread = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 4.0).sqrt();
            assert_close(row[measure].as_f64().unwrap(), mean, 1e-12);
            assert_close(row[format!("{measure}_spread")].as_f64().unwrap(), spread, 1e-9);
            let high = mean + 2.776 * spread / 5_f64.sqrt();
            assert_close(row[format!("{measure}_interval")][1].as_f64().unwrap(), high, 1e-3);
            assert_close(line[&format!("{measure}_high")].parse().unwrap(), high, 1e-3);
        }
    }
    // Scripts that were written for the first release read these.
    let released = "spp relmse relmse_spread rank rmse rmse_spread seconds seconds_spread \
        shadow_rays equal_time_relmse equal_time_spread equal_time_rank";
    assert!(released.split(' ').all(|field| results["results"][0][field].is_number()));
}

#[test]
fn blue_noise_shows_in_the_spectrum_and_in_flip() {
    let desk = Desk::new();
    let results = compare(
        &desk,
        "--size 96x72 --spp 1 --reference-spp 64 --sampler random,random-without-blue-noise",
    );
    let [blue, white] = ["random", "random-without-blue-noise"].map(|name| row(&results, name, 1));
    let rise =
        |row: &Value| row["spectrum"][15].as_f64().unwrap() / row["spectrum"][1].as_f64().unwrap();
    assert!(
        (0.7..1.4).contains(&rise(white)) && rise(blue) > 1.8,
        "{} and {}",
        rise(white),
        rise(blue)
    );
    assert_eq!([&blue["flip_rank"], &white["flip_rank"]], [1, 2]);
}

#[test]
fn a_noisy_reference_is_measured_subtracted_and_warned_of() {
    let desk = Desk::new();
    let sampler = Sampler::default().name();
    let flags = format!("--size 96x72 --spp 16 --sampler {sampler} --reference-spp");
    let [good, poor] = [512, 32].map(|spp| compare(&desk, &format!("{flags} {spp}")));
    assert_eq!(good["warnings"].as_array().unwrap().len(), 0);
    assert!(poor["warnings"][0].as_str().unwrap().contains("--reference-spp"));
    // The poor one is the mean of two renders like the default sampler's at 16 samples.
    let error = figure(&good, sampler, 16, "relmse");
    assert_close(poor["reference"]["relmse"].as_f64().unwrap(), error / 2.0, 0.35);
    assert_close(figure(&poor, sampler, 16, "relmse"), error, 0.3);
}

#[test]
fn the_default_reference_gives_converged_figures_and_a_poor_one_a_warning() {
    let desk = Desk::new();
    let with = |flags: &str| {
        let scene = "--device cpu --size 12x32 --sampler random,golden --seeds 3";
        desk.run(&format!("compare {scene} -o report {flags}"));
        desk.results()
    };
    let converged = with("--spp 1,16 --reference-spp 4096");
    let is_right = |results: &Value| {
        results["results"].as_array().unwrap().iter().all(|row| {
            let (name, spp) = (row["sampler"].as_str().unwrap(), row["spp"].as_u64().unwrap());
            let truth = figure(&converged, name, spp as u32, "relmse");
            (row["relmse"].as_f64().unwrap() / truth - 1.0).abs() < 0.1
        })
    };
    let default = with("--spp 1");
    assert!(is_right(&default) && default["warnings"][0].is_null(), "{default}");
    desk.run("render --device cpu --size 12x32 --bounces 0 --spp 8 --seed 99 -o poor.exr");
    for flags in ["1 --reference-spp 8", "16 --reference-spp 8", "1 --reference poor.exr"] {
        let poor = with(&format!("--spp {flags}"));
        assert!(!is_right(&poor), "{flags} is no poor reference");
        assert!(poor["warnings"][0].as_str().is_some_and(|w| w.contains("distort")), "{flags}");
    }
}

#[test]
fn a_default_reference_that_is_still_noisy_takes_more_samples() {
    let desk = Desk::new();
    // Only the materials' samples could find a light that is seen in a mirror.
    let mirror = "usemtl mirror\nv -9 4 -9\nv 9 4 -9\nv 0 4 9\nf -1 -2 -3\n";
    let lamp = "usemtl lamp\nv 0 3 0\nv 0 3 0.3\nv 0.3 3 0\nf -3 -2 -1\n";
    let floor = "usemtl floor\nv -9 0 -9\nv 9 0 -9\nv 0 0 9\nf -1 -2 -3\n";
    desk.write("lamp.obj", format!("mtllib lamp.mtl\n{mirror}{lamp}{floor}"));
    desk.write(
        "lamp.mtl",
        "newmtl mirror\nKd 1\nPm 1\nPr 0\nnewmtl lamp\nKe 9\nnewmtl floor\nKd 1\n",
    );
    let results = compare(&desk, "--size 4x4 --fov 5 --bounces 1 --spp 1 --sampler vdc");
    assert_eq!(results["reference"]["spp"], 16_384);
}

#[test]
fn a_tie_of_all_methods_comes_with_a_way_to_break_it() {
    let output = Desk::new().run(&call("--size 8x6 --spp 2 --seeds 2 --sampler vdc,sobol"));
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert!(stdout.contains("no method") && stdout.contains("--seeds"), "{stdout}");
}

#[test]
fn another_renderers_reference_is_used_and_checked() {
    let desk = Desk::new();
    let render =
        format!("render lamp.obj {CAMERA} --device cpu --size 40x30 --bounces 0 --seed 99");
    desk.run(&format!("{render} --spp 512 -o right.exr"));
    desk.run(&format!("{render} --spp 64 --fov 50 -o wrong.exr"));
    let with = |file| compare(&desk, &format!("--spp 8 --sampler random --reference {file}"));
    let (right, wrong) = (with("right.exr"), with("wrong.exr"));
    assert_eq!(right["settings"]["size"], serde_json::json!([40, 30]));
    assert_eq!(right["warnings"].as_array().unwrap().len(), 0);
    assert!(wrong["warnings"][0].as_str().unwrap().contains("differs in camera"));

    desk.assert_refuses(&call("--reference right.exr --size 8x8"), 2, "right.exr is 40x30");
    desk.assert_refuses(&call("--reference lamp.obj"), 1, "cannot use lamp.obj");
    desk.assert_refuses(&call("--reference absent.exr"), 1, "cannot read absent.exr");
}

#[test]
fn a_grey_or_wide_gamut_reference_scores_as_the_plain_one_does() {
    use exr::meta::attribute::Chromaticities;
    use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, Vec2, WritableImage};

    // From Rec. 709 to Rec. 2020, as ITU-R BT.2087 gives it.
    let wide = [
        ("R", [0.6274, 0.3293, 0.0433]),
        ("G", [0.0691, 0.9195, 0.0114]),
        ("B", [0.0164, 0.0880, 0.8956]),
    ];
    let rec_2020 = Chromaticities {
        red: Vec2(0.708, 0.292),
        green: Vec2(0.170, 0.797),
        blue: Vec2(0.131, 0.046),
        white: Vec2(0.3127, 0.3290),
    };
    let desk = Desk::new();
    let all_grey = include_str!("lamp.mtl").replace("0.2 0.1", "0.7 0.7");
    fs::write(desk.path("lamp.mtl"), all_grey).unwrap();
    for (light, channels, chromaticities) in
        [("9", &[("Y", [0.0, 1.0, 0.0])][..], None), ("9,3,1", &wide, Some(rec_2020))]
    {
        let scene = format!("--emit lamp={light}");
        desk.run(&format!("render lamp.obj {CAMERA} {scene} --device cpu --size 20x15 --bounces 0 --seed 9 -o plain.exr"));
        let plain = desk.exr("plain.exr");
        let channel = |&(name, row): &(&str, [f32; 3])| {
            let values = plain.pixels().map(|pixel| (0..3).map(|k| row[k] * pixel[k]).sum());
            AnyChannel::new(name, FlatSamples::F32(values.collect()))
        };
        let mut other = Image::from_channels(
            (20, 15),
            AnyChannels::sort(channels.iter().map(channel).collect()),
        );
        other.attributes.chromaticities = chromaticities;
        other.write().to_file(desk.path("other.exr")).unwrap();
        let [plain, other] = ["plain", "other"].map(|name| {
            let flags = format!("{scene} --spp 4 --sampler vdc --reference {name}.exr");
            figure(&compare(&desk, &flags), "vdc", 4, "relmse")
        });
        assert_close(other, plain, 0.01);
    }
}

#[test]
fn a_technique_shows_its_worth_and_an_idle_one_ties() {
    let methods = "golden,golden-without-culling --sampler golden-without-light-sampling,golden";
    let flags = format!("--size 48x36 --spp 16 --sampler {methods}");
    let desk = Desk::new();
    desk.run(&call(&flags).replace("cpu", "gpu"));
    let results = desk.results();
    assert_eq!(results["results"].as_array().unwrap().len(), 3);
    let of = |method, name| figure(&results, method, 16, name);
    assert_eq!(of("golden", "rank"), of("golden-without-culling", "rank"));
    let [with, without] =
        ["golden", "golden-without-light-sampling"].map(|method| of(method, "rank"));
    assert!(with < without, "{with} against {without}");
}

#[test]
fn only_its_own_unchanged_files_are_replaced() {
    let desk = Desk::new();
    fs::create_dir(desk.path("report")).unwrap();
    fs::write(desk.path("report/notes.txt"), "mine").unwrap();
    let assert_keeps = |name: &str| {
        let path = desk.path("report").join(name);
        let before = fs::read(&path).unwrap();
        let stderr = desk.assert_refuses(&call(TINY), 1, name);
        assert!(!stderr.contains("Comparing"), "refused only after the work began");
        assert_eq!(fs::read(&path).unwrap(), before);
        fs::remove_file(path).unwrap();
    };
    for name in
        ["index.html", "vdc-2spp.exr", "seeds.csv", "spectrum-2spp.svg", ".triqmc-compare.json"]
    {
        fs::write(desk.path("report").join(name), "{}").unwrap();
        assert_keeps(name);
    }
    std::os::unix::fs::symlink("notes.txt", desk.path("report/sheet.png")).unwrap();
    assert_keeps("sheet.png");

    compare(&desk, TINY);
    compare(&desk, "--size 16x12 --spp 3 --sampler sobol");
    assert_eq!(compare(&desk, &format!("{TINY} --seed 7"))["settings"]["seed"], 7);
    let page = fs::read_to_string(desk.path("report/index.html")).unwrap();
    fs::write(desk.path("report/index.html"), page.replacen("Ranking", "Mine now", 1)).unwrap();
    assert_keeps("index.html");
    assert_eq!(fs::read_to_string(desk.path("report/notes.txt")).unwrap(), "mine");
}

#[test]
fn odd_sizes_and_views_give_a_report_or_a_reason() {
    let desk = Desk::new();
    for size in ["1x1", "1x40", "700x3"] {
        let results =
            compare(&desk, &format!("--size {size} --spp 1 --sampler vdc --reference-spp 8"));
        assert!(figure(&results, "vdc", 1, "equal_time_relmse") >= 0.0);
    }
    let view = |camera| call(TINY).replace(CAMERA, camera);
    let only_light = desk.run(&view("--eye 0,1,0 --look-at 0,1.5,-1.1 --fov 2"));
    assert!(String::from_utf8_lossy(&only_light.stderr).contains("Lights fill the view"));
    desk.assert_refuses(&view("--eye 0,5,0 --look-at 0,9,1"), 1, "no lit surface");
}

#[test]
fn wrong_calls_are_named() {
    let desk = Desk::new();
    for (flags, phrase) in [
        ("--sampler halton", "the samplers are random"),
        ("--sampler vdc-without-magic", "the techniques are patches"),
        ("--sampler vdc-without-light-sampling --without material-sampling", "nothing would find"),
        ("--sampler vdc,vdc-without-blue-noise-without-gloss", "the CPU has no gloss"),
        ("--sampler cycles.exr", "--image"),
        ("--sampler own.wgsl", "own.wgsl needs a GPU adapter"),
        ("--image a=b.exr", "put {spp} in"),
        ("--spp 4,0", "--spp"),
        ("--seeds 1", "--seeds"),
    ] {
        desk.assert_refuses(&call(flags), 2, phrase);
    }
    assert!(!desk.path("report").exists());
}
