//! `triqmc/three`, in the guide's app under Vite.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::chromium::Chromium;
use crate::{assert_no_errors, launch_with_webgpu};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Where each is installed, in `target/web`.
const VITE_7: &str = "page";
const VITE_8: &str = "demo";

/// The guide's first block of code in a language.
fn first_example(language: &str) -> &'static str {
    let rest = include_str!("../../docs/three.md").split(&format!("```{language}\n")).nth(1);
    rest.unwrap().split("```").next().unwrap()
}

/// Copies files from `tests/web/three` into a folder of `target/web`, and returns its path.
fn app_with(name: &str, files: &[&str]) -> String {
    let folder = format!("{ROOT}/target/web/{name}");
    fs::create_dir_all(&folder).unwrap();
    for file in files {
        fs::copy(format!("{ROOT}/tests/web/three/{file}"), format!("{folder}/{file}")).unwrap();
    }
    folder
}

/// A server and a browser on its page.
struct Site {
    browser: Chromium,
    vite: Child,
}

impl Site {
    /// `folder` is in `target/web`, and `mode` is "dev" or "build".
    fn open(folder: &str, vite: &str, mode: &str, [width, height]: [u32; 2]) -> Self {
        let mut vite = Command::new("node")
            .arg(format!("{ROOT}/tests/web/three/vite.js"))
            .arg(format!("{ROOT}/target/web/{folder}"))
            .args([&format!("{ROOT}/target/web/{vite}/node_modules/vite"), mode])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let address = BufReader::new(vite.stdout.take().unwrap()).lines().next();
        let mut site = Self { browser: launch_with_webgpu(), vite };
        let size =
            json!({ "width": width, "height": height, "deviceScaleFactor": 1, "mobile": false });
        site.browser.call("Emulation.setDeviceMetricsOverride", size);
        site.browser.open(&address.expect("Vite has failed").unwrap());
        site
    }

    /// Opens the guide's example as it stands, with a line after it that hands it to the checks.
    fn with_guide(vite: &str, mode: &str) -> Self {
        let example = first_example("js");
        let ours = |line: &&str| line.contains("EmissiveLights") || line.contains("lights?.");
        assert_eq!(example.lines().filter(ours).count(), 3);

        let name = format!("demo/guide-{vite}-{mode}");
        let files = ["changes.js", "checks.js", "index.html", "scenes.js", "stage.js"];
        let folder = app_with(&name, &files);
        let handover = "export { renderer, scene, camera, lights };";
        fs::write(format!("{folder}/main.js"), format!("{example}{handover}")).unwrap();
        let mut site = Self::open(&name, vite, mode, [96, 64]);

        // The floor under the ring, and as far from it on the open side and behind the ball.
        let reds = site.check("canvasAt([[-1.5, 0.8], [-1.5, 2], [0.9, -0.1], [0.3, 1.6]])");
        let [near, far, hidden, open] = serde_json::from_value::<[u32; 4]>(reds).unwrap();
        assert!(near > far && open > 40 && hidden < open / 2, "{near} {far} {hidden} {open}");
        site
    }

    fn check(&mut self, call: &str) -> Value {
        self.browser.evaluate(&format!("checks.then((checks) => checks.{call})"))
    }

    fn reopen_without_webgpu(&mut self) {
        let script = json!({ "source": "delete Navigator.prototype.gpu" });
        self.browser.call("Page.addScriptToEvaluateOnNewDocument", script);
        let address = self.browser.evaluate("location.href");
        self.browser.open(address.as_str().unwrap());
    }

    /// Each cause is named once, and nothing else is.
    fn assert_warnings(&self, causes: &[&str]) {
        let events = self.browser.events.iter();
        let texts = events.filter_map(|event| event["params"]["args"][0]["value"].as_str());
        let warnings = Vec::from_iter(texts.filter(|text| text.starts_with("triqmc")));
        let is_named = |cause: &&str| warnings.iter().any(|text| text.contains(cause));
        assert!(causes.iter().all(is_named) && warnings.len() == causes.len(), "{warnings:?}");
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        // Closes its stdin, which ends it.
        self.vite.wait().ok();
    }
}

/// The readings whose error is above the bound, or is no number.
fn wrong(readings: &Value, bound: f64) -> Vec<Value> {
    println!("{readings}");
    let readings = readings.as_array().filter(|readings| !readings.is_empty()).unwrap();
    let is_right = |reading: &Value| reading["error"].as_f64().is_some_and(|error| error < bound);
    readings.iter().filter(|reading| !is_right(reading)).cloned().collect()
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_floor_has_lamberts_light_after_each_kind_of_change() {
    let mut site = Site::with_guide(VITE_8, "build");
    let noise = site.check("change('noiseInMotion')").as_f64().unwrap();
    println!("{noise}");

    let keeping = site.check("change('keeping')");
    assert_eq!(wrong(&keeping["readings"], 0.04), [] as [Value; 0]);
    // In bytes. The blocker's table has over 200,000.
    let kept = serde_json::from_value::<[u32; 3]>(keeping["kept"].clone()).unwrap();
    assert!(keeping["workers"] == 1 && kept.iter().all(|&bytes| bytes < 20_000), "{keeping}");
    assert!(keeping["disposed"].as_u64().unwrap() > 200_000, "{keeping}");

    let kinds = [
        "objects",
        "instances",
        "copies",
        "poses",
        "maps",
        "alpha",
        "pictures",
        "faults",
        "shadows",
    ];
    let failures = kinds.map(|kind| wrong(&site.check(&format!("change('{kind}')")), 0.04));
    assert_eq!(failures.concat(), [] as [Value; 0]);
    assert!(noise < 0.6, "motion loses the history: {noise} of a first frame's noise");
    site.assert_warnings(&[
        "no mesh has castShadow",
        "\"flag\"",
        "lamp is left out",
        "mesh casts no",
    ]);

    let disposal = site.check("dispose()");
    assert_eq!(wrong(&disposal["readings"], 0.1), [] as [Value; 0]);
    assert!(disposal["inUse"].as_u64().unwrap() > 8 && disposal["left"] == 0, "{disposal}");
    assert_no_errors(&site.browser);

    let refusals = site.check("refusals()");
    let causes = [
        "needs WebGPU",
        "TypeError: triqmc needs the WebGPURenderer",
        "resolutionScale",
        "bounces need shadows",
        "limit of 1024",
    ];
    for (index, cause) in causes.into_iter().enumerate() {
        assert!(refusals[index].as_str().unwrap().contains(cause), "{refusals}");
    }
}

/// The tests here try three of the four pairs of a Vite and a mode. `TRIQMC_EVERY_VITE` adds the last.
#[test]
#[ignore = "needs scripts/package-web"]
fn each_kind_of_scene_has_its_light() {
    if std::env::var_os("TRIQMC_EVERY_VITE").is_some() {
        assert_no_errors(&Site::with_guide(VITE_7, "build").browser);
    }
    let mut site = Site::with_guide(VITE_7, "dev");
    let kinds = [
        "layers",
        "details",
        "nestedRenders",
        "habits",
        "views",
        "ownSurfaces",
        "glows",
        "mirrors",
        "sceneLights",
        "bounces",
        "weakDevice",
    ];
    let failures = kinds.map(|kind| wrong(&site.check(&format!("change('{kind}')")), 0.04));
    assert_eq!(failures.concat(), [] as [Value; 0]);
    // The second `EmissiveLights` of "views" gives its own warning.
    site.assert_warnings(&["castShadow", "castShadow", "ClippingGroup", "a compute shader"]);
    assert_no_errors(&site.browser);

    site.reopen_without_webgpu();
    assert!(site.check("canvasAt([[0, 1]])")[0].as_u64().unwrap() > 10, "nothing is drawn");
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_recipe_for_react_three_fiber_gives_lamberts_light() {
    let folder = app_with("demo/fiber", &["fiber.js"]);
    fs::write(format!("{folder}/recipe.jsx"), first_example("jsx")).unwrap();
    let page = r#"<link rel="icon" href="data:,"><script type="module" src="fiber.js"></script>"#;
    fs::write(format!("{folder}/index.html"), page).unwrap();
    let mut site = Site::open("demo/fiber", VITE_8, "dev", [64, 64]);
    let red = site.browser.evaluate("red").as_f64().unwrap() / 255.0;
    // The form factor of a square of side 2, from 1 below its middle.
    assert!((red - 0.554).abs() < 0.03, "{red}");
    assert_no_errors(&site.browser);
}

#[test]
#[ignore = "needs scripts/package-web"]
fn the_demo_shows_timings_switches_its_options_and_takes_a_dropped_file() {
    let mut site = Site::open("demo", VITE_8, "build", [64, 36]);
    let statuses = site.browser.evaluate(include_str!("three/demo.js"));
    let starts =
        ["All light is", "Cannot open notes.txt", "Cannot open cut.gltf", "<b>.gltf stands"];
    for (index, start) in starts.into_iter().enumerate() {
        assert!(statuses[index].as_str().unwrap().starts_with(start), "{statuses}");
    }
    let timings = statuses[4].as_str().unwrap();
    println!("{timings}");
    assert!(timings.contains("| the whole pass") && !timings.contains("NaN"), "{timings}");
    assert_ne!(timings.contains("| a-trous 3 |"), timings.contains("no timestamp queries"));
    let [direct, bounced] = [5, 6].map(|index| statuses[index].as_u64().unwrap());
    assert!(bounced > direct + 30, "the ceiling has {direct}, and {bounced} with bounces");
    assert_no_errors(&site.browser);

    site.reopen_without_webgpu();
    let shows_picture = "new Promise((show) => setInterval(() => document.images[0].width && show(document.images[0].decode().then(() => true))))";
    assert_eq!(site.browser.evaluate(shows_picture), true);
}
