//! The library in a browser, where Tint compiles it and SwiftShader runs it.

use std::io::{BufRead, BufReader, Write};
use std::net::{Ipv4Addr, TcpListener};
use std::thread;

use serde_json::json;

use crate::chromium::Chromium;
use crate::probe::{self, Call, assert_matches_rust};
use crate::twins::every_function;

/// Serves `page` at every path, and returns its address. WebGPU needs a secure origin like this one.
fn serve(page: &'static str) -> String {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = format!("http://localhost:{}/", listener.local_addr().unwrap().port());
    let head =
        format!("HTTP/1.0 200 OK\r\nContent-Type: text/html\r\nContent-Length: {}", page.len());
    thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let response = format!("{head}\r\n\r\n{page}");
            // A thread each, because a browser opens connections that it never uses.
            thread::spawn(move || {
                BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
                stream.write_all(response.as_bytes())
            });
        }
    });
    address
}

#[test]
fn chromium_gives_the_points_of_the_cpu() {
    let mut calls = every_function(500);
    calls.extend((0..4096).map(Call::VdcNumerators));
    let words: Vec<u32> = calls.iter().flat_map(|call| call.encode()).collect();

    let mut browser =
        Chromium::launch(&["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]);
    browser.open(&serve(include_str!("webgpu.html")));
    let outputs = browser.evaluate(&format!("probe({}, {})", json!(probe::shader()), json!(words)));
    let outputs: Vec<u32> = serde_json::from_value(outputs).unwrap();
    assert_matches_rust(&calls, outputs.as_chunks().0);
}
