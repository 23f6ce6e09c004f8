//! The filtered light, while nothing changes.

use glam::DVec3;

use crate::stage::{SIZE, Stage, TWO_LAMPS, average, error, lamp, mean, options, read, write};

#[test]
fn it_beats_the_mean_of_its_frames_and_keeps_the_light() {
    let [mut filtered, mut raw] =
        [true, false].map(|filter| Stage::new(options(|o| o.filter = filter), &TWO_LAMPS));
    let truth = raw.truth();
    for (frames, least_gain) in [(1, 20.0), (32, 5.0)] {
        filtered.pass.reset();
        raw.pass.reset();
        let image = filtered.run(frames);
        let gain = error(&average(frames, || raw.run(1)), &truth) / error(&image, &truth);
        assert!(gain > least_gain, "{frames} frames: {gain}");
        let bias = mean(&image) / mean(&truth) - 1.0;
        // A first frame loses from 0.2% to 0.9%, by the seed.
        assert!(bias.abs() < 0.015, "{frames} frames: {bias}");
    }
}

#[test]
fn a_still_picture_does_not_flicker() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    let mut last = stage.run(64);
    // The root of the mean square of the relative change.
    let flicker = |_| {
        let before = std::mem::replace(&mut last, stage.run(1));
        error(&last, &before).sqrt()
    };
    let mut flickers = Vec::from_iter((0..100).map(flicker));
    flickers.sort_by(f64::total_cmp);
    // Now and then, noise in one block is taken for change.
    assert!(flickers[50] < 0.003 && flickers[99] < 0.01, "{flickers:?}");
}

#[test]
fn a_contact_shadow_stays_sharp() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    stage.settings.blind_height = 0.01;
    let (image, truth) = (stage.run(32), stage.truth());
    for (pixel, (found, exact)) in image.iter().zip(&truth).enumerate() {
        let miss = (found - exact).abs().max_element() / (exact.max_element() + mean(&truth));
        assert!(miss < 0.1, "pixel {pixel}: {found}, not {exact}");
    }
}

#[test]
fn light_does_not_spill_from_one_surface_to_another() {
    // The raised half of the floor is above the lamp.
    let mut stage = Stage::new(options(|_| ()), &[lamp([0.0, 0.0, 2.0], 2.0, [1.0; 3])]);
    (stage.settings.step_height, stage.settings.blind_edge) = (2.2, -0.5);
    let image = stage.run(1);
    let (raised, low): (Vec<_>, Vec<_>) =
        stage.positions().zip(image).partition(|(at, _)| at.z > 0.0);
    assert!(raised.iter().all(|(_, light)| *light == DVec3::ZERO));
    assert!(low.iter().any(|(_, light)| light.x > 0.05));
}

/// The last of so many frames of a host's own light, which `light` gives for a frame and a pixel.
fn filtered(frames: u32, light: impl Fn(u32, u32) -> f32) -> Vec<DVec3> {
    let mut stage = Stage::new(options(|o| o.sampling = false), &TWO_LAMPS);
    let mut image = Vec::new();
    for frame in 0..frames {
        write(stage.pass.diffuse(), |k| light(frame, k));
        image = stage.run(1);
    }
    image
}

fn random(frame: u32, pixel: u32) -> f32 {
    triqmc::sampler::unit_float(triqmc::sampler::combine(frame, pixel))
}

#[test]
fn it_filters_a_hosts_own_diffuse_and_specular_light_in_either_format() {
    for compact in [false, true] {
        let options = options(|o| (o.sampling, o.specular, o.compact) = (false, true, compact));
        let mut stage = Stage::new(options, &TWO_LAMPS);
        (stage.settings.roughness, stage.settings.gives_last_camera) = (0.1, 1);
        for frame in 0..16 {
            let light = |k| if k == 100 { f32::NAN } else { 6.0 * random(frame, k) };
            write(stage.pass.diffuse(), light);
            write(stage.pass.specular(), |k| 10.0 * light(k + 1));
            stage.settings.lean = 0.01 * frame as f32;
            stage.run(1);
        }
        for (result, level) in [(stage.pass.diffuse(), 3.0), (stage.pass.specular(), 30.0)] {
            let image = read(result);
            // One frame has 0.33, and the mean of all of them 0.02.
            let error = error(&image, &vec![DVec3::splat(level); image.len()]);
            assert!(error < 0.01, "{compact}, {level}: {error}");
        }
    }
}

#[test]
fn a_fireflys_light_is_spread_and_kept() {
    let image =
        filtered(16, |frame, k| if (frame, k) == (12, 20 * SIZE[0] + 20) { 1601.0 } else { 1.0 });
    let extra = Vec::from_iter(image.iter().map(|pixel| pixel.x - 1.0));
    let (sum, peak) = (extra.iter().sum::<f64>(), extra.iter().copied().fold(0.0, f64::max));
    // The plain mean of the frames has 100 more in one pixel.
    assert!((sum - 100.0).abs() < 20.0 && peak < 15.0, "{sum}, {peak}");
}

#[test]
fn light_that_few_samples_find_is_kept() {
    for share in [0.01, 0.05, 0.2] {
        let light = |frame, k| if random(frame, k) < share { 1.0 / share } else { 0.0 };
        let level = mean(&filtered(64, light));
        assert!((level - 1.0).abs() < 0.05, "{share}: {level}");
    }
}

#[test]
fn a_lamp_that_few_rays_reach_keeps_its_hue_beside_one_in_the_open() {
    let grating = include_str!("grating.wgsl");
    let lamps = [
        lamp([-0.6, 0.0, 2.0], 1.0, [5.0, 0.0, 0.0]),
        lamp([0.8, 0.0, 2.0], 1.0, [0.0, 0.0, 200.0]),
    ];
    let mut stage = Stage::with_functions(options(|_| ()), &lamps, grating);
    let found: DVec3 = stage.run(32).into_iter().sum();
    stage.settings.blind_edge = -100.0;
    let share = found / (stage.truth().into_iter().sum::<DVec3>() * DVec3::new(1.0, 1.0, 0.02));
    assert!((share.x - 1.0).abs() < 0.01 && (share.z - 1.0).abs() < 0.05, "{share}");
}

#[test]
fn a_few_pixels_with_fireflies_do_not_hide_a_change_around_them() {
    // The light falls from 1.3 to 1, six frames from the end, or is 1 throughout. One pixel in 144 has
    // fireflies all along, whose light is spread over the others.
    let [fallen, steady] = [1.3, 1.0].map(|before| {
        filtered(38, |frame, k| {
            let is_wild = k % SIZE[0] % 12 == 5 && k / SIZE[0] % 12 == 5;
            let level = if frame < 32 { before } else { 1.0 };
            if is_wild && random(!frame, k) < 0.2 { 100.0 } else { level * 2.0 * random(frame, k) }
        })
    });
    let mut left = Vec::from_iter(fallen.iter().zip(steady).map(|(a, b)| a.x - b.x));
    left.sort_by(f64::total_cmp);
    // The plain mean of the frames keeps 0.25.
    let median = left[left.len() / 2];
    assert!(median < 0.1, "{median}");
}

#[test]
fn the_units_of_light_do_not_matter() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    for scale in [1e-11, 1.0, 1e13] {
        (0..2).for_each(|k| stage.lamps[k].radiance = scale * TWO_LAMPS[k].radiance);
        stage.pass.reset();
        let error = error(&stage.run(16), &stage.truth());
        assert!(error < 2e-3, "{scale}: {error}");
    }
}
