//! The user's own sampler, from a WGSL or a CSV file.

use triqmc::gpu::Gpu;
use triqmc::render::{CustomSampler, Renderer};
use triqmc::scene::{LoadOptions, Scene};

use super::compare::{assert_close, call, compare, figure};
use super::{CAMERA, Desk};

/// A sampler whose function has this body, from line 2.
fn wgsl(body: &str) -> String {
    format!(
        "fn sample_point(pixel: vec2<u32>, index: u32, count: u32, seed: u32) -> vec2<f32> {{\n\
         {body}\n}}"
    )
}

fn render(flags: &str) -> String {
    format!("render lamp.obj {CAMERA} --size 24x18 --bounces 0 {flags}")
}

#[test]
fn a_shader_and_a_table_beat_random_and_a_biased_shader_is_named() {
    let desk = Desk::new();
    desk.run("points -n 24 -o golden.csv");
    desk.write(
        "half.wgsl",
        wgsl("return triqmc_sobol_square(index, seed ^ pixel.x) * vec2(1.0, 0.5);"),
    );
    let flags = "--size 64x48 --spp 16,24 --seeds 2 --reference-spp 256 --sampler random,own.wgsl,golden.csv,half.wgsl";
    let output = desk.run(&call(flags).replace("cpu", "gpu"));
    let results = desk.results();
    for (own, spp) in [("own.wgsl", 16), ("own.wgsl", 24), ("golden.csv", 16), ("golden.csv", 24)] {
        let [own, random] = [own, "random"].map(|name| figure(&results, name, spp, "relmse"));
        assert!(own < 0.6 * random, "{own} against {random} at {spp}");
    }
    let warnings =
        Vec::from_iter(results["warnings"].as_array().unwrap().iter().map(ToString::to_string));
    let of_bias = Vec::from_iter(warnings.iter().filter(|warning| warning.contains("biased")));
    assert!(of_bias.len() == 2 && of_bias.iter().all(|w| w.contains("half.wgsl")), "{warnings:?}");
    let stdout = String::from_utf8(output.stdout).unwrap();
    assert!(stdout.contains("own.wgsl has blue noise between pixels only if"), "{stdout}");
    assert!(stdout.contains("fewer than 24 samples takes an even subset"), "{stdout}");
}

#[test]
fn samplers_of_one_name_are_told_apart_and_a_biased_one_is_marked() {
    let desk = Desk::new();
    for (folder, scale) in [("good", "1.0"), ("bad", "0.9")] {
        std::fs::create_dir(desk.path(folder)).unwrap();
        let body =
            format!("return {scale} * triqmc_sobol_square(index, triqmc_pixel_seed(pixel, seed));");
        desk.write(&format!("{folder}/a.wgsl"), wgsl(&body));
    }
    let flags = "--size 16x12 --spp 2 --seeds 2 --sampler good/a.wgsl,bad/a.wgsl";
    let stdout = String::from_utf8(desk.run(&call(flags).replace("cpu", "gpu")).stdout).unwrap();
    let results = desk.results();
    assert!(results["warnings"][0].as_str().unwrap().starts_with("a.wgsl-2 gives a biased image"));
    assert_eq!(results["settings"]["files"]["a.wgsl-2"], "bad/a.wgsl");
    assert_eq!([&results["results"][0]["biased"], &results["results"][1]["biased"]], [false, true]);
    assert!(stdout.contains("a.wgsl is good/a.wgsl, a.wgsl-2 is bad/a.wgsl"), "{stdout}");
    assert!(stdout.contains("a.wgsl-2 (biased)"), "{stdout}");
    // Above the pictures, only a warning is red.
    let sheet = desk.png("report/sheet.png");
    let header = sheet.enumerate_pixels().filter(|&(_, y, _)| y < 200);
    assert!(header.filter(|(.., pixel)| pixel[0].saturating_sub(pixel[2]) > 100).count() > 1000);
}

#[test]
fn the_report_says_what_a_table_costs() {
    let desk = Desk::new();
    for name in ["vdc", "sobol"] {
        desk.run(&format!("points -n 64 --sampler {name} -o {name}.csv"));
    }
    let flags = "--size 40x30 --spp 64 --seeds 4 --sampler vdc,vdc.csv,sobol,sobol.csv -o report";
    desk.run(&format!("compare --device gpu {flags}"));
    let results = desk.results();
    assert!(results["notes"][0].as_str().unwrap().contains("about twice the squared error of vdc"));
    let cost = |name: &str| {
        figure(&results, &format!("{name}.csv"), 64, "relmse")
            / figure(&results, name, 64, "relmse")
    };
    assert_close(cost("vdc"), 2.0, 0.25);
    assert_close(cost("sobol"), 1.1, 0.25);
}

/// The shader is the table's definition, with names that the renderer and the library have too.
#[test]
fn a_table_is_shifted_alike_on_both_devices() {
    let source = "const PI = array(vec2(0.125, 0.25), vec2(0.625, 0.75), vec2(0.375, 0.5));
        struct Job { job: u32 }
        var<private> job: Job;
        fn main(pixel: vec2<u32>) -> vec2<f32> {
            return triqmc_pixel_point(TRIQMC_SAMPLER_RANDOM, pixel, 0u, 1u, job.job);
        }
        fn triqmc_vdc(index: u32) -> vec2<f32> { return PI[index % 3u]; }"
        .to_owned()
        + &wgsl(
            "job.job = triqmc_combine(seed, index / 3u); return fract(triqmc_vdc(index) + main(pixel));",
        );
    let shader = CustomSampler::from_wgsl("shader", &source).unwrap();
    let points = [[0.125, 0.25], [0.625, 0.75], [0.375, 0.5]];
    let table = CustomSampler::from_points("table", &points).unwrap();

    let desk = Desk::new();
    let scene = Scene::load(desk.path("lamp.obj"), &LoadOptions::default()).unwrap();
    let camera = scene.find_camera(1.0);
    let renderer = Renderer::gpu(&Gpu::new().unwrap(), scene).unwrap();
    let mut options = triqmc::render::RenderOptions::default();
    // Enough samples for a pilot pass.
    (options.size, options.spp, options.bounces) = ([16, 16], 35, 0);
    let [of_shader, of_table] = [shader, table].map(|sampler| {
        let mut render = renderer.start_with(&camera, &options, &sampler).unwrap();
        while !render.is_done() {
            render.step().unwrap();
        }
        (
            sampler.points(&renderer, 7, &[([3, 5], 9), ([40, 2], 1)]).unwrap(),
            render.image().unwrap(),
        )
    });
    assert_eq!(of_shader.0, of_table.0);
    let values = [&of_shader.1, &of_table.1].map(|image| image.pixels().as_flattened());
    assert!(values[0].iter().zip(values[1]).all(|(a, b)| (a - b).abs() <= 1e-4 * a));
    assert!(values[0].iter().filter(|&&value| value > 0.0).count() > 100);
}

#[test]
fn even_a_table_of_one_corner_is_unbiased() {
    let desk = Desk::new();
    desk.write("corner.csv", "a,b,c\n1,0,0\n");
    let results =
        compare(&desk, "--size 96x72 --spp 1 --reference-spp 64 --sampler corner.csv,random");
    assert_eq!(results["warnings"].as_array().unwrap().len(), 0);
    let [own, random] = ["corner.csv", "random"].map(|name| figure(&results, name, 1, "relmse"));
    assert_close(own, random, 0.15);
    // Of the floor, in the lower half.
    let brightness = |name| f64::from(desk.exr(name).iter().skip(3 * 96 * 36).sum::<f32>());
    assert_close(
        brightness("report/corner.csv-1spp.exr"),
        brightness("report/reference.exr"),
        0.02,
    );
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let desk = Desk::new();
    let utf16 = |text: String| {
        let text = format!("\u{feff}// é\n{text}").replace('\n', "\r\n");
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))
    };
    let bound =
        "\n@group(0) @binding(0) var<uniform> u: vec2<f32>;\n".to_owned() + &wgsl("return u;");
    let cases: [(&str, Vec<u8>, &str); 11] = [
        ("a.wgsl", utf16(wgsl("return nothing;")), "a.wgsl:3:"),
        (
            "a.wgsl",
            ("const k = 1;\n".to_owned() + &wgsl("let a = k + k + oops;")).into(),
            "a.wgsl:3:17: ",
        ),
        ("a.wgsl", wgsl("let a = 1;\nreturn f32(index);").into(), "a.wgsl:3:8: "),
        ("a.wgsl", wgsl("if true {").into(), "a.wgsl:3:"),
        ("a.wgsl", bound.into(), "a.wgsl:2:"),
        ("a.wgsl", "\nfn sample_point() {}".into(), "a.wgsl:2:1: expected `fn sample_point(pixel"),
        ("a.wgsl", wgsl("return vec2(dpdx(0.5));").into(), "a.wgsl:1:1: it calls something"),
        ("a.wgsl", Vec::new(), "a.wgsl: there is no `fn sample_point("),
        ("a.csv", "a,b,c\n0,0,1\n-1,1,1\n".into(), "a.csv: line 3: the point"),
        ("a.csv", "a,b,c\n".into(), "a.csv: there are no points"),
        ("a.csv", "a,b,c\n0,0,1\n".into(), "a.csv is too short: it has 1 point"),
    ];
    for (name, contents, phrase) in cases {
        desk.write(name, contents);
        let stderr = desk.assert_refuses(&render(&format!("--sampler {name}")), 1, phrase);
        assert!(!stderr.contains("triqmc_user"), "{stderr}");
    }
    desk.assert_refuses(&call("--sampler a.csv --spp 1,2"), 1, "--spp asks for 2");
    desk.assert_refuses(&call("--sampler absent.csv"), 1, "cannot read absent.csv");
    assert!(!desk.path("triqmc.png").exists() && !desk.path("report").exists());
}

#[test]
fn stray_points_and_long_loops_are_named() {
    let desk = Desk::new();
    let call = render("--device gpu --spp 4 --sampler a.wgsl");
    for (body, phrase) in [
        (
            "return vec2(0.5, f32(index) - 1.0);",
            "gives (0.5, -1), which is outside the unit square",
        ),
        ("return vec2(bitcast<f32>(seed | 0x7fc00000u), 0.5);", "gives (NaN, 0.5)"),
        // Only the render itself meets this one.
        ("return vec2(0.5, 0.5 + f32(all(pixel == vec2(7u, 16u))));", "the pixel (7, 16) a point"),
    ] {
        desk.write("a.wgsl", wgsl(body));
        let stderr = desk.assert_refuses(&call, 1, phrase);
        assert_eq!(
            stderr.contains("the same for every seed"),
            phrase.contains("pixel"),
            "{stderr}"
        );
    }
    assert!(!desk.path("triqmc.png").exists());

    // Hardware runs this to its end.
    let body = "var x = seed; for (var k = 0; k < 70000; k++) { x = x * x + index; }
        return triqmc_random_square(index, x);";
    desk.write("a.wgsl", wgsl(body));
    if Gpu::new().unwrap().name().contains("llvmpipe") {
        desk.assert_refuses(&call, 1, "a.wgsl: the GPU driver stops the shader early");
    }
}

#[test]
fn parts_merge_only_if_their_tables_are_the_same() {
    let desk = Desk::new();
    desk.run("points -n 8 --sampler vdc -o a.csv");
    desk.run("points -n 8 --sampler sobol -o b.csv");
    desk.write("copy.csv", std::fs::read_to_string(desk.path("a.csv")).unwrap().replace(',', ";"));
    let part = |sampler: &str, flags: &str| {
        desk.run(&render(&format!("--device cpu --spp 8 --sampler {sampler} {flags}")))
    };
    part("a.csv", "-o whole.exr");
    part("a.csv", "--part 1/2 -o 1.exr");
    for other in ["b.csv", "golden"] {
        part(other, "--part 2/2 -o 2.exr");
        desk.assert_refuses("merge 1.exr 2.exr -o merged.exr", 1, "sampler file");
    }
    part("copy.csv", "--part 2/2 -o 2.exr");
    desk.run("merge 1.exr 2.exr -o merged.exr");
    assert!(desk.exr("merged.exr") == desk.exr("whole.exr"));
}
