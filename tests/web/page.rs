//! The builder in Node, and the plain WebGPU page.

use std::fs;
use std::process::Command;

use glam::DVec3;
use serde_json::{Value, json};

use crate::{assert_no_errors, lambert, launch_with_webgpu, server};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/web/page");

/// Runs Node beside the installed package, and returns what it prints.
fn node(arguments: &[&str]) -> String {
    let output = Command::new("node").args(arguments).current_dir(PAGE).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(output.status.success(), "{out}{errors}");
    out
}

fn numbers<const N: usize>(value: &Value) -> [f64; N] {
    std::array::from_fn(|index| value[index].as_f64().unwrap())
}

/// The corners and the radiance of each of the page's plain triangles, and of each texel of its screen.
fn lamps(page: &Value) -> Vec<(Vec<DVec3>, DVec3)> {
    let floats = |value: &Value| serde_json::from_value::<Vec<f64>>(value.clone()).unwrap();
    let vectors = |value| Vec::from_iter(floats(value).chunks(3).map(DVec3::from_slice));
    let corners = vectors(&page["corners"]);
    let plain = corners.chunks(6).map(|all| (vec![all[0], all[2], all[4]], all[1]));

    let screen = &page["screen"];
    let (quad, radiance) = (vectors(&screen["positions"]), vectors(&screen["radiance"])[0]);
    let [width, height] = ["width", "height"].map(|side| screen[side].as_f64().unwrap());
    let (across, down) = ((quad[3] - quad[0]) / width, (quad[1] - quad[0]) / height);
    let data = floats(&screen["data"]);
    let texels = (0..).map(f64::from).zip(data.chunks(4)).map(|(index, texel)| {
        let corner = quad[0] + index % width * across + (index / width).floor() * down;
        let square = vec![corner, corner + down, corner + down + across, corner + across];
        (square, radiance * DVec3::from_slice(texel))
    });
    plain.chain(texels).collect()
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_pages_light_is_lamberts_and_its_pass_finds_the_shadows() {
    let mut browser = launch_with_webgpu();
    browser.open(&(server::serve(|path| fs::read(format!("{PAGE}/{path}")).ok()) + "index.html"));
    // Open floor, the light of the screen, and the shadow of a ball in that of the ribbon.
    let pixels = "[[330, 290], [290, 112], [222, 246]]";
    let page = browser.evaluate(&format!("{}({pixels})", include_str!("measure.js")));
    assert!(page["seconds"].as_f64().unwrap() > 0.0, "the lamps stand still");
    let (lamps, mut least_share) = (lamps(&page), 1.0_f64);
    for reading in page["readings"].as_array().unwrap() {
        let [x, z] = numbers(&reading["place"]);
        let light = |(corners, radiance): &(Vec<DVec3>, DVec3)| {
            lambert::form_factor(corners, DVec3::new(x, 0.0, z), DVec3::Y) * radiance
        };
        let exact: DVec3 = lamps.iter().map(light).sum();
        let [unshadowed, shadowed, filtered] =
            ["unshadowed", "shadowed", "filtered"].map(|name| DVec3::from(numbers(&reading[name])));
        assert!(unshadowed.distance(exact) < 0.02 * exact.length(), "{unshadowed}, not {exact}");
        assert!(filtered.distance(shadowed) < 0.15 * exact.length(), "{filtered}, not {shadowed}");
        least_share = least_share.min(filtered.length() / exact.length());
    }
    assert!(least_share < 0.7, "no pixel is in a shadow: {least_share}");
    let status = browser.evaluate("document.querySelector('[role=status]').textContent");
    assert!(status.as_str().unwrap().starts_with("A floor under"), "{status}");
    assert_no_errors(&browser);

    // For a person to look at.
    let shot = browser.call("Page.captureScreenshot", json!({ "captureBeyondViewport": true }));
    let image = format!("<img src='data:image/png;base64,{}'>", shot["data"].as_str().unwrap());
    fs::write(format!("{PAGE}/../screenshot.html"), image).unwrap();
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_types_fit_the_page_and_the_builder_refuses_bad_edits() {
    node(&["node_modules/typescript/bin/tsc"]);
    node(&["--input-type=module", "-e", include_str!("builder.js")]);
    node(&["--input-type=module", "-e", include_str!("rays.js")]);
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_automatic_scale_holds_the_frame_rate_on_models_of_a_gpu() {
    node(&["--input-type=module", "-e", include_str!("three/auto-scale.js")]);
}

#[test]
#[ignore = "needs scripts/package-web"]
fn what_does_not_fit_in_memory_is_refused_and_the_set_lives_on() {
    node(&["--wasm-max-mem-pages=1024", "--input-type=module", "-e", include_str!("memory.js")]);
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_library_links_as_a_wesl_module() {
    let linked = node(&["--input-type=module", "-e", include_str!("wesl.js")]);
    let module = naga::front::wgsl::parse_str(&linked).unwrap();
    let (flags, capabilities) =
        (naga::valid::ValidationFlags::all(), naga::valid::Capabilities::empty());
    naga::valid::Validator::new(flags, capabilities).validate(&module).unwrap();
    assert!(module.entry_points.len() == 1 && linked.contains("fn triqmc_detail_descend"));
}
