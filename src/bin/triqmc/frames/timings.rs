//! `--timings`: a table in Markdown, to paste into a report.

use std::time::Duration;

use triqmc::realtime::RealtimePlan;

/// The times of every frame so far.
#[derive(Default)]
pub struct Timings {
    steps: Vec<(&'static str, Vec<Duration>)>,
    /// By the clock, from the start of a frame until it was done.
    frames: Vec<Duration>,
}

impl Timings {
    pub fn add(&mut self, steps: Vec<(&'static str, Duration)>, frame: Duration) {
        self.steps.resize(steps.len(), Default::default());
        for (all, (name, time)) in self.steps.iter_mut().zip(steps) {
            all.0 = name;
            all.1.push(time);
        }
        self.frames.push(frame);
    }

    pub fn report(mut self, adapter: &str, plan: &RealtimePlan) -> String {
        let ([width, height], count, bytes) =
            (plan.size(), self.frames.len(), plan.memory() as f64);
        let (mib, per_pixel) = (bytes / f64::from(1 << 20), bytes / f64::from(width * height));
        let mut text = format!(
            "\n{adapter}, {width}x{height}, the median of {count} frames\n\
             The pass takes {mib:.1} MiB, or {per_pixel:.0} bytes a pixel.\n"
        );
        if self.steps.is_empty() {
            text += "This adapter has no timestamp queries, so only the whole frame is timed.\n";
        }
        text += "\n| Step | ms |\n|---|--:|";
        let whole = ("the whole frame, by the clock", std::mem::take(&mut self.frames));
        for (name, mut times) in self.steps.into_iter().chain([whole]) {
            times.sort();
            text += &format!("\n| {name} | {:.3} |", 1e3 * times[count / 2].as_secs_f64());
        }
        text
    }
}
