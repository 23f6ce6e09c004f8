//! The filter in the room of `room.wgsl`. The truth there is the mean of many unfiltered frames, which
//! `sampling.rs` holds to closed forms.

use std::sync::LazyLock;

use glam::{DVec3, Vec2};
use triqmc::realtime::RealtimeOptions;

use crate::stage::{Lamp, Stage, average, error, lamp, mean, options, read};

const SIZE: [u32; 2] = [96, 64];
/// A small one for sharp shadows, and a large one of another colour.
const LAMPS: [Lamp; 2] = [
    lamp([-1.0, -0.5, 2.2], 0.15, [300.0, 250.0, 200.0]),
    lamp([1.2, -1.0, 2.4], 1.0, [1.0, 2.0, 4.0]),
];

/// A part of the picture: its name, and its left, top, right and bottom.
const PARTS: [(&str, [usize; 4]); 5] = [
    ("the whole", [0, 0, 96, 64]),
    ("the crease", [0, 16, 96, 30]),
    ("the rods' shadows", [8, 27, 46, 40]),
    ("the ball", [54, 16, 78, 40]),
    ("the bumps", [0, 46, 96, 64]),
];

fn room(change: impl FnOnce(&mut RealtimeOptions)) -> Stage {
    let host = concat!(include_str!("settings.wgsl"), include_str!("room.wgsl"));
    let mut options = options(|o| o.specular = true);
    change(&mut options);
    Stage::with_host(options, &LAMPS, host, SIZE)
}

/// The diffuse light of the next frame, and then its specular light.
fn next_frame(stage: &mut Stage) -> Vec<DVec3> {
    [stage.run(1), read(stage.pass.specular())].concat()
}

/// The means of one unfiltered frame, of 32, and of so many that they are the truth.
static RAW: LazyLock<[Vec<DVec3>; 3]> = LazyLock::new(|| {
    let mut raw = room(|o| (o.filter, o.seed) = (false, 7));
    [1, 32, 768].map(|frames| average(frames, || next_frame(&mut raw)))
});

/// Checks each part in each signal: its error over that of `rival`, and the error of its mean.
///
/// The rods' shadows have a bound of their own. They are a pixel wide, not antialiased and nearly free of
/// noise, so any blur of them counts as error, and resampling blurs them.
#[track_caller]
fn assert_better(image: &[DVec3], rival: &[DVec3], rods_bound: f64, most_bias: f64) {
    let mut failures = Vec::new();
    for (signal, start) in [("diffuse", 0), ("specular", image.len() / 2)] {
        for (name, [left, top, right, bottom]) in PARTS {
            let rows = (top..bottom).map(|y| start + y * SIZE[0] as usize);
            let [image, rival, truth] = [image, rival, &RAW[2]].map(|whole| {
                Vec::from_iter(rows.clone().flat_map(|row| whole[row + left..row + right].to_vec()))
            });
            let ratio = error(&image, &truth) / error(&rival, &truth);
            let bias = mean(&image) / mean(&truth) - 1.0;
            println!("{signal} light of {name}: {ratio:.2}, {bias:+.3}");
            let bound = if name == "the rods' shadows" { rods_bound } else { 1.0 };
            if !(ratio < bound && bias.abs() < most_bias) {
                failures.push((signal, name, ratio, bias));
            }
        }
    }
    assert_eq!(failures, []);
}

#[test]
fn every_part_of_a_still_picture_beats_the_mean_of_its_frames() {
    let mut stage = room(|_| ());
    stage.run(31);
    assert_better(&next_frame(&mut stage), &RAW[1], 2.2, 0.03);
}

#[test]
fn after_a_step_or_a_turn_every_part_beats_an_unfiltered_frame() {
    let mut stage = room(|_| ());
    for step in [Vec2::new(0.02, 0.0), Vec2::new(0.0, 0.012)] {
        stage.pass.reset();
        for frames_left in (1..32).rev() {
            stage.settings.pan = frames_left as f32 * step;
            stage.run(1);
        }
        stage.settings.pan = Vec2::ZERO;
        assert_better(&next_frame(&mut stage), &RAW[0], 8.0, 0.06);
    }
}

#[test]
fn under_jitter_a_normal_map_is_never_taken_for_a_new_surface() {
    let mut stage = room(|o| o.show_history = true);
    stage.run(1);
    for jitter in [0.45, -0.45, 0.2, -0.3] {
        stage.settings.lean = jitter;
        // The bumps reach the picture's sides and its bottom. Red is disocclusion.
        let image = stage.run(1);
        let lost = image[46 * SIZE[0] as usize..].iter().filter(|&&colour| colour == DVec3::X);
        assert_eq!(lost.count(), 0, "{jitter}");
    }
}
