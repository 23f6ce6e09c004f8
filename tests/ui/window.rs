//! A running `triqmc view` on an Xvfb screen of its own, driven by xdotool.

use std::cell::RefCell;
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use image::RgbImage;

use super::{Desk, desktop};

/// Only a hung viewer takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// Ends with the test, however that ends.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        if let Ok(None) = self.0.try_wait() {
            // Not `Child::kill`, after which Xvfb would leave its socket behind.
            Command::new("sh").arg("-c").arg(format!("kill {}", self.0.id())).status().ok();
            self.0.wait().ok();
        }
    }
}

/// With no window manager, the window is at the screen's top left corner.
pub struct Window<'a> {
    desk: &'a Desk,
    display: String,
    id: String,
    viewer: RefCell<Process>,
    _server: Process,
}

impl<'a> Window<'a> {
    pub fn open(desk: &'a Desk, call: &str) -> Self {
        Self::start(desk, desk.command(call))
    }

    pub fn start(desk: &'a Desk, mut viewer: Command) -> Self {
        let server = Command::new("Xvfb")
            .args("-displayfd 1 -nolisten tcp -noreset -screen 0 800x600x24".split(' '))
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn();
        let mut server = Process(server.expect("this test needs Xvfb"));
        let number = BufReader::new(server.0.stdout.take().unwrap()).lines().next();
        let display = format!(":{}", number.expect("Xvfb did not start").unwrap());
        let viewer = viewer
            .env("DISPLAY", &display)
            .env("WINIT_X11_SCALE_FACTOR", "1")
            .stdout(fs::File::create(desk.path("stdout")).unwrap())
            .stderr(fs::File::create(desk.path("stderr")).unwrap())
            .spawn();
        let viewer = RefCell::new(Process(viewer.unwrap()));
        let mut window = Self { desk, display, id: String::new(), viewer, _server: server };
        window.id = window.wait_for("a window", |window| {
            Some(window.input("search --onlyvisible --name triqmc")).filter(|id| !id.is_empty())
        });
        window.input("windowfocus --sync WINDOW");
        window
    }

    /// Runs xdotool, and returns what it prints. `WINDOW` stands for the viewer's.
    pub fn input(&self, commands: &str) -> String {
        let output = Command::new("xdotool")
            .args(commands.replace("WINDOW", &self.id).split(' '))
            .env("DISPLAY", &self.display)
            .output()
            .expect("this test needs xdotool");
        String::from_utf8_lossy(&output.stdout).trim().to_owned()
    }

    /// So quick that it may begin and end within one frame.
    pub fn drag(&self, button: u8, [x, y]: [u32; 2], [to_x, to_y]: [u32; 2]) {
        let moves = format!("mousemove {x} {y} mousedown {button} mousemove {to_x} {to_y}");
        self.input(&format!("{moves} mouseup {button}"));
    }

    pub fn drop_file(&self, name: &str) {
        desktop::drop_file(&self.display, self.id.parse().unwrap(), &self.desk.path(name)).unwrap();
    }

    pub fn close(self) -> ExitStatus {
        desktop::close(&self.display, self.id.parse().unwrap()).unwrap();
        self.wait_for_exit()
    }

    pub fn wait_for_exit(&self) -> ExitStatus {
        self.viewer.borrow_mut().0.wait().unwrap()
    }

    /// The lines that the viewer has written to `stdout` or `stderr`.
    pub fn lines(&self, stream: &str) -> Vec<String> {
        fs::read_to_string(self.desk.path(stream)).unwrap().lines().map(String::from).collect()
    }

    /// Presses keys that make the viewer print a line, and returns the line.
    pub fn ask(&self, keys: &str) -> String {
        let earlier = self.lines("stdout").len();
        self.input(&format!("key {keys}"));
        self.wait_for(keys, |window| window.lines("stdout").into_iter().nth(earlier))
    }

    pub fn wait_for_title(&self, part: &str) {
        self.wait_for(part, |window| {
            window.input("getwindowname WINDOW").contains(part).then_some(())
        });
    }

    pub fn wait_for<T>(&self, what: &str, check: impl Fn(&Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(value) = check(self) {
                return value;
            }
            let is_running = self.viewer.borrow_mut().0.try_wait().unwrap().is_none();
            assert!(
                is_running && start.elapsed() < PATIENCE,
                "waited in vain for {what}; the title is {:?} and stderr {:?}",
                self.input("getwindowname WINDOW"),
                self.lines("stderr"),
            );
            sleep(Duration::from_millis(100));
        }
    }

    pub fn screenshot(&self) -> RgbImage {
        let output = Command::new("import")
            .args(["-silent", "-window", "root", "-depth", "8", "bmp:-"])
            .env("DISPLAY", &self.display)
            .output()
            .expect("this test needs ImageMagick's import");
        image::load_from_memory(&output.stdout).unwrap().into_rgb8()
    }

    /// The viewer's user and system time so far, in clock ticks.
    pub fn processor_time(&self) -> u64 {
        let stat =
            fs::read_to_string(format!("/proc/{}/stat", self.viewer.borrow().0.id())).unwrap();
        stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
    }
}
