//! Headless Chromium, driven through its DevTools protocol.
//!
//! Include it with `#[path = "../common/chromium.rs"] mod chromium;`.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};
use tempfile::TempDir;

/// Only a hung browser is silent for this long.
const PATIENCE: Duration = Duration::from_secs(180);
const FLAGS: [&str; 9] = [
    "--headless",
    "--remote-debugging-pipe",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-quic",
    "--disable-sync",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
];

/// A browser with one tab and an empty profile. Every failure is a panic that says what failed.
pub struct Chromium {
    /// Every protocol event so far, such as `Runtime.consoleAPICalled`, `Runtime.exceptionThrown`,
    /// `Log.entryAdded` and `Network.requestWillBeSent`.
    pub events: Vec<Value>,
    process: Child,
    messages: Receiver<Value>,
    session: Option<Value>,
    last_id: u64,
    profile: TempDir,
}

impl Chromium {
    /// Starts the browser in `$CHROMIUM` or on the `PATH`, with these extra flags.
    pub fn launch(flags: &[&str]) -> Self {
        let profile = TempDir::new().unwrap();
        // Chromium refuses to run as root with its sandbox on.
        let is_root = profile.path().metadata().unwrap().uid() == 0;
        // The protocol runs over descriptors 3 and 4, which only a shell can set up without `unsafe`.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec "$0" "$@" 3<&0 4>&1 </dev/null >&2"#])
            .arg(executable())
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(fs::File::create(profile.path().join("log")).unwrap())
            .spawn()
            .unwrap();

        let (sender, messages) = mpsc::channel();
        let replies = BufReader::new(process.stdout.take().unwrap()).split(0).map_while(Result::ok);
        thread::spawn(move || {
            let mut replies = replies.map_while(|reply| serde_json::from_slice(&reply).ok());
            replies.try_for_each(|reply| sender.send(reply))
        });

        let mut browser =
            Self { events: Vec::new(), process, messages, session: None, last_id: 0, profile };
        let tab = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": tab["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        browser
    }

    /// Loads a page, and waits for its `load` event.
    pub fn open(&mut self, url: &str) {
        let earlier = self.events.len();
        let result = self.call("Page.navigate", json!({ "url": url }));
        assert!(result["errorText"].is_null(), "cannot open {url}: {result}");
        while !self.events[earlier..].iter().any(|event| event["method"] == "Page.loadEventFired") {
            let event = self.receive();
            self.events.push(event);
        }
    }

    /// The value of a JavaScript expression, awaited if it is a promise.
    pub fn evaluate(&mut self, expression: &str) -> Value {
        let request =
            json!({ "expression": expression, "awaitPromise": true, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(
            reply["exceptionDetails"].is_null(),
            "the page threw {}",
            reply["exceptionDetails"]
        );
        reply["result"]["value"].take()
    }

    /// Calls any protocol method on the tab, and returns its result.
    pub fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters).unwrap_or_else(|error| self.fail(&error));
        loop {
            let mut message = self.receive();
            if message["id"] == self.last_id {
                assert!(message["error"].is_null(), "{method} failed: {}", message["error"]);
                return message["result"].take();
            }
            self.events.push(message);
        }
    }

    fn send(&mut self, method: &str, parameters: Value) -> std::io::Result<()> {
        self.last_id += 1;
        let mut request = json!({ "id": self.last_id, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{request}\0").as_bytes())
    }

    fn receive(&self) -> Value {
        self.messages.recv_timeout(PATIENCE).unwrap_or_else(|error| self.fail(&error))
    }

    fn fail(&self, error: &dyn std::error::Error) -> ! {
        let log = fs::read_to_string(self.profile.path().join("log")).unwrap_or_default();
        panic!("Chromium does not answer: {error}\n{log}");
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        // Asked first, so that its helper processes end too, and before the profile is removed.
        self.session = None;
        if self.send("Browser.close", json!({})).is_ok() {
            while self.messages.recv_timeout(Duration::from_secs(5)).is_ok() {}
        }
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

fn executable() -> PathBuf {
    let on_path = |name| {
        let folders = env::var_os("PATH")?;
        env::split_paths(&folders).map(|folder| folder.join(name)).find(|path| path.is_file())
    };
    env::var_os("CHROMIUM")
        .map(PathBuf::from)
        .or_else(|| ["chromium", "chromium-browser", "google-chrome"].into_iter().find_map(on_path))
        .expect("this test needs Chromium: put `chromium` on the PATH, or its path in CHROMIUM")
}
