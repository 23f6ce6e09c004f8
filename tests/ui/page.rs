//! The report's page in headless Chromium, under real mouse and key events.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbImage;
use serde_json::json;

use super::chromium::Chromium;
use super::compare::table;
use super::{CAMERA, Desk};

const NAME: &str =
    r#"<script>alert("it's")<!-- <img src=x onerror=alert(1)> &amp; "data goes here".obj"#;
/// With a spreadsheet's formula too.
const SAMPLER: &str = r#"=1+1,<img src=x onerror=alert(2)><![CDATA["a" &lt; 'b'.csv"#;
const SIZE: [u32; 2] = [32, 24];

/// The left, top, width and height of an element, which is scrolled into view.
fn bounds(browser: &mut Chromium, selector: &str) -> [f64; 4] {
    let script = format!(
        "{{ const node = document.querySelector({selector:?});
            node.scrollIntoView({{ block: 'center' }});
            const box = node.getBoundingClientRect();
            [box.x, box.y, box.width, box.height] }}"
    );
    serde_json::from_value(browser.evaluate(&script)).unwrap()
}

/// Presses in the middle of an element, and lets go `across` pixels to the right.
fn drag(browser: &mut Chromium, selector: &str, across: f64) {
    let [left, top, width, height] = bounds(browser, selector);
    let (x, y) = (left + width / 2.0, top + height / 2.0);
    for (kind, x) in
        [("mousePressed", x), ("mouseMoved", x + across), ("mouseReleased", x + across)]
    {
        let event = json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 });
        browser.call("Input.dispatchMouseEvent", event);
    }
}

fn click(browser: &mut Chromium, selector: &str) {
    drag(browser, selector, 0.0);
}

/// The colours on the screen along a row of the wipe, for a picture `columns` by `rows` pixels.
fn shown_row(browser: &mut Chromium, [columns, rows]: [u32; 2], row: u32) -> Vec<[u8; 3]> {
    browser.evaluate("Promise.all([...document.images].map((image) => image.decode()))");
    let [left, top, width, height] = bounds(browser, "#wipe");
    let shot = browser.call("Page.captureScreenshot", json!({}));
    let shot = BASE64_STANDARD.decode(shot["data"].as_str().unwrap()).unwrap();
    let shot = image::load_from_memory(&shot).unwrap().into_rgb8();
    let at = |index: u32, count: u32| (f64::from(index) + 0.5) / f64::from(count);
    let y = (top + height * at(row, rows)) as u32;
    (0..columns).map(|column| shot[((left + width * at(column, columns)) as u32, y)].0).collect()
}

fn row(picture: &RgbImage, y: u32) -> Vec<[u8; 3]> {
    (0..picture.width()).map(|x| picture[(x, y)].0).collect()
}

fn check_on_a_phone(browser: &mut Chromium) {
    for width in [320, 390, 600] {
        let phone =
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": true });
        browser.call("Emulation.setDeviceMetricsOverride", phone);
        let script = "{ const box = (selector) => document.querySelector(selector).getBoundingClientRect();
            const [left, right] = [box('#left'), box('#right')];
            const tags = Math.max(box('#left-tag').bottom, box('#right-tag').bottom);
            [left.top === right.top && left.right <= right.left, tags <= box('#wipe').top,
                box('#equal-rays td:nth-child(2)').width > 120, document.documentElement.scrollWidth] }";
        assert_eq!(browser.evaluate(script), json!([true, true, true, width]));
    }
    browser.call("Emulation.clearDeviceMetricsOverride", json!({}));
}

#[test]
fn the_page_works_offline_and_keeps_the_names_of_files_as_text() {
    let desk = Desk::new();
    fs::copy(desk.path("lamp.obj"), desk.path(NAME)).unwrap();
    let flags = format!("{CAMERA} --device cpu --size {}x{} --bounces 0", SIZE[0], SIZE[1]);
    let call = format!("compare {flags} --spp 2,16 --sampler random,vdc,sobol -o report");
    desk.write(SAMPLER, desk.run("points --sampler sobol -n 16").stdout);
    let output = desk.command(&call).args([NAME, "--sampler", SAMPLER]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    for file in ["results.csv", "seeds.csv"] {
        assert_eq!(table(&desk, file).last().unwrap()["sampler"], format!("'{SAMPLER}"));
    }
    let [random, vdc, sobol] = ["random", "vdc", "sobol"].map(|sampler| {
        desk.run(&format!("render lamp.obj {flags} --spp 2 --sampler {sampler} -o x.png"));
        desk.png("x.png")
    });
    // Alone in a folder, so that it can lean on no other file.
    fs::rename(desk.path("report/index.html"), desk.path("page.html")).unwrap();
    let url = format!("file://{}", desk.path("page.html").display());
    let flags = ["--disable-gpu", "--window-size=1000,900", "--force-color-profile=srgb"];
    let browser = &mut Chromium::launch(&flags);
    browser.open(&url);

    assert_eq!(browser.evaluate("document.getElementById('scene').textContent"), NAME);
    assert_eq!(
        browser.evaluate("[document.scripts.length, document.images.length]"),
        json!([1, 2 + 4])
    );
    let places = "#equal-rays, #by-flip, #equal-time, #notes, #left, #slopes-samples, #legend-flip-seconds, \
        #spectra, #points, #figures";
    let shown = format!(
        "[...document.querySelectorAll({places:?})].map((node) => node.textContent.includes({SAMPLER:?}))"
    );
    assert_eq!(browser.evaluate(&shown), json!(vec![true; 10]));
    let verdict = browser.evaluate("document.querySelector('h1').textContent");
    assert!(verdict.as_str().unwrap().starts_with("At 16 samples per pixel, "), "{verdict}");
    assert_eq!(browser.evaluate("document.querySelectorAll('#points circle').length"), 4 * 16);
    assert_eq!(browser.evaluate("document.querySelectorAll('#plot-seconds circle').length"), 8);

    let choose_right = |browser: &mut Chromium, letter: &str| {
        browser.evaluate("document.getElementById('right').focus()");
        browser.call("Input.dispatchKeyEvent", json!({ "type": "char", "text": letter }));
    };
    let joined = |right: &RgbImage, seam: usize| {
        assert_ne!(row(&random, 17)[8..16], row(right, 17)[8..16]);
        [&row(&random, 17)[..seam], &row(right, 17)[seam..]].concat()
    };
    click(browser, "#counts [value='2']");
    choose_right(browser, "v");
    assert_eq!(shown_row(browser, SIZE, 17), joined(&vdc, 16));
    let width = bounds(browser, "#wipe")[2];
    drag(browser, "#divider", -width / 4.0);
    choose_right(browser, "s");
    assert_eq!(shown_row(browser, SIZE, 17), joined(&sobol, 8));

    click(browser, "#zooms [value='2']");
    let middle = [&row(&random, 16)[8..12], &row(&sobol, 16)[12..24]].concat();
    assert_eq!(shown_row(browser, [16, 12], 10), middle);
    // Five presses move the view by half of itself, which takes it to the picture's edge.
    let press = |browser: &mut Chromium, key: &str| {
        for _ in 0..5 {
            browser.call("Input.dispatchKeyEvent", json!({ "type": "keyDown", "key": key }));
        }
    };
    press(browser, "ArrowRight");
    let right = [&row(&random, 16)[16..20], &row(&sobol, 16)[20..32]].concat();
    assert_eq!(shown_row(browser, [16, 12], 10), right);
    press(browser, "ArrowLeft");
    click(browser, "#modes [value='error']");
    let errors = shown_row(browser, [16, 12], 10);
    click(browser, "#modes [value='flip']");
    let flips = shown_row(browser, [16, 12], 10);
    assert!(errors != middle && flips != middle && flips != errors);
    click(browser, "#noisiest");
    assert_eq!(browser.evaluate("document.querySelector('#zooms [aria-pressed=true]').value"), "4");

    check_on_a_phone(browser);

    let mut requests = 0;
    for event in &browser.events {
        let kind = event["method"].as_str().unwrap_or_default();
        let complaints = ["consoleAPICalled", "exceptionThrown", "entryAdded", "DialogOpening"];
        assert!(!complaints.iter().any(|complaint| kind.ends_with(complaint)), "{event}");
        if kind == "Network.requestWillBeSent" {
            let asked = event["params"]["request"]["url"].as_str().unwrap();
            assert!(asked == url || asked.starts_with("data:"), "{asked}");
            requests += 1;
        }
    }
    assert!(requests > 0, "the browser reported no request, not even for the page");

    for plot in ["relmse-samples", "flip-samples", "relmse-seconds", "spectrum-16spp"] {
        browser.open(&format!("file://{}/{plot}.svg", desk.path("report").display()));
        let last_text = "[...document.querySelectorAll('svg > text')].at(-1).textContent.trim()";
        assert_eq!(browser.evaluate(last_text), SAMPLER);
        assert_eq!(browser.evaluate("document.querySelectorAll('parsererror, img').length"), 0);
    }
}
