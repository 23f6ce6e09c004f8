//! The library in a browser, where Tint compiles it and SwiftShader runs it.

use serde_json::json;

use crate::chromium::Chromium;
use crate::probe::{self, Call, assert_matches_rust};
use crate::server::serve;
use crate::twins::every_function;

#[test]
fn chromium_gives_the_points_of_the_cpu() {
    let mut calls = every_function(500);
    calls.extend((0..4096).map(Call::VdcNumerators));
    let words: Vec<u32> = calls.iter().flat_map(|call| call.encode()).collect();

    let mut browser =
        Chromium::launch(&["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]);
    browser.open(&serve(|_| Some(include_bytes!("webgpu.html").into())));
    let outputs = browser.evaluate(&format!("probe({}, {})", json!(probe::shader()), json!(words)));
    let outputs: Vec<u32> = serde_json::from_value(outputs).unwrap();
    assert_matches_rust(&calls, outputs.as_chunks().0);
}
