//! Learns from the time that slices take how much work to put in the next.
//!
//! Time is not in proportion to work. A GPU runs hundreds of tiles at once, so a slice takes as long
//! as its slowest tile until it has that many, and then grows in steps; and a driver may add a fixed
//! time to each. So slices are first brought to a comfortable length, and then lengthened for as
//! long as that gets more done in a second.

/// In seconds, as are all times here. Short enough that a window stays responsive.
const USUAL_TIME: f64 = 0.04;
/// Short enough that no driver takes a dispatch for a hang.
const LONGEST_TIME: f64 = 0.2;
/// A search lengthens slices by this factor, and ends when four steps, a doubling, have not paid.
const STEP: f64 = 1.2;
const MOST_IDLE_STEPS: u32 = 4;
/// A longer slice has to be this much more productive to count as better.
const GAIN: f64 = 1.1;
/// The slices between searches: the device's other load changes.
const STEADY_SLICES: u32 = 64;
/// The samples of 2²⁸ pixels, whose shadow rays a slice can still count.
const MOST_WORK: f64 = 4_194_304.0;

/// One slice's work, in samples of a tile, and the time that it took.
#[derive(Clone, Copy, Debug)]
struct Trial {
    work: f64,
    time: f64,
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    Searching { best: Option<Trial>, idle_steps: u32 },
    Steady { usual_time: f64, slices_left: u32 },
}

const NEW_SEARCH: Phase = Phase::Searching { best: None, idle_steps: 0 };

#[derive(Clone, Debug)]
pub(super) struct Pace {
    budget: f64,
    least_work: f64,
    /// Of the slices that were not too short: what one more wave of tiles may add.
    shortest_time: f64,
    phase: Phase,
}

impl Pace {
    /// Less than `least_work` would be no quicker on any device.
    pub fn new(least_work: u32) -> Self {
        let least_work = f64::from(least_work);
        Self { budget: least_work, least_work, shortest_time: f64::INFINITY, phase: NEW_SEARCH }
    }

    /// The work for the next slice, in samples of a tile.
    pub fn budget(&self) -> u32 {
        self.budget as u32
    }

    pub fn learn(&mut self, work: u32, time: f64) {
        let trial = Trial { work: work.into(), time: time.max(1e-6) };
        // What is left at the end of a sweep says little about a whole slice.
        if trial.work < self.budget / 2.0 && time < LONGEST_TIME {
            return;
        }
        match self.phase {
            Phase::Searching { .. } if time < 0.7 * USUAL_TIME => self.rescale(trial),
            Phase::Searching { best, idle_steps } => self.search(trial, best, idle_steps),
            Phase::Steady { usual_time, .. }
                if time < USUAL_TIME / 2.0 || time > LONGEST_TIME.max(1.5 * usual_time) =>
            {
                self.rescale(trial);
            }
            Phase::Steady { slices_left: 0, .. } => {
                (self.budget, self.phase) = (self.budget / 2.0, NEW_SEARCH);
            }
            Phase::Steady { usual_time, slices_left } => {
                self.phase = Phase::Steady { usual_time, slices_left: slices_left - 1 };
            }
        }
        self.budget = self.budget.clamp(self.least_work, MOST_WORK);
    }

    /// Aims at the usual time as if time were in proportion to work, and searches from there.
    fn rescale(&mut self, trial: Trial) {
        let aim = trial.work * (USUAL_TIME / trial.time).min(4.0);
        self.budget = if trial.time < USUAL_TIME { aim.max(STEP * self.budget) } else { aim };
        (self.shortest_time, self.phase) = (f64::INFINITY, NEW_SEARCH);
    }

    fn search(&mut self, trial: Trial, best: Option<Trial>, idle_steps: u32) {
        self.shortest_time = self.shortest_time.min(trial.time);
        let is_quickest = trial.time <= 1.05 * self.shortest_time;
        let is_better = |best: Trial| {
            trial.work * best.time > GAIN * best.work * trial.time
                && (trial.time <= LONGEST_TIME || is_quickest)
        };
        // More work in the same time: the device is not full yet.
        let has_room = is_quickest && best.is_some_and(is_better);
        let (best, idle_steps) = match best {
            Some(best) if !is_better(best) => (best, idle_steps + 1),
            _ => (trial, 0),
        };
        let is_at_limit = !is_quickest && trial.time + self.shortest_time > LONGEST_TIME;
        if is_at_limit || idle_steps == MOST_IDLE_STEPS {
            self.budget = best.work;
            self.phase = Phase::Steady { usual_time: best.time, slices_left: STEADY_SLICES };
        } else {
            // A doubling may overshoot into a second wave, which only the start of a third shows
            // to be full.
            self.budget *= if has_room && 3.0 * trial.time <= LONGEST_TIME { 2.0 } else { STEP };
            self.phase = Phase::Searching { best: Some(best), idle_steps };
        }
    }
}
