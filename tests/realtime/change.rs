//! The filtered light, while the view, the lamps and the shadows change.

use glam::{DVec3, Vec2, Vec3};

use crate::stage::{SIZE, Stage, TWO_LAMPS, error, mean, options, read};

/// After enough frames for the longest history.
fn settled() -> Stage {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    stage.run(70);
    stage
}

/// The mean error over the last half of 24 frames, each after a `change`, over that of first frames.
fn error_over_a_first_frames(mut change: impl FnMut(&mut Stage)) -> f64 {
    let mut stage = settled();
    let mut frame = |stage: &mut Stage| {
        change(stage);
        error(&stage.run(1), &stage.truth())
    };
    let following: f64 = Vec::from_iter((0..24).map(|_| frame(&mut stage)))[12..].iter().sum();
    let first = |_| {
        stage.pass.reset();
        error(&stage.run(1), &stage.truth())
    };
    following / (0..12).map(first).sum::<f64>()
}

#[test]
fn the_history_follows_the_camera() {
    let ratio = error_over_a_first_frames(|stage| stage.settings.pan += Vec2::new(0.04, -0.023));
    assert!(ratio < 0.2, "{ratio}");
}

#[test]
fn no_speed_of_the_camera_leaves_the_lattices_pattern() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    let mut error_at = |step: Vec2| {
        let step = step * stage.settings.pixel_width;
        stage.pass.reset();
        for frames_left in (1..16).rev() {
            stage.settings.pan = frames_left as f32 * step;
            stage.run(1);
        }
        stage.settings.pan = Vec2::ZERO;
        error(&stage.run(1), &stage.truth())
    };
    // In pixels a frame. Whole ones have no resampling to blur a pattern.
    let steps = (-2..=2).flat_map(|x| (-2..=2).map(move |y| Vec2::new(x as f32, y as f32)));
    let mut errors = Vec::from_iter(steps.map(&mut error_at));
    errors.sort_by(f64::total_cmp);
    // With one shift of the lattice throughout, the worst has 19 times the median.
    assert!(errors[24] < 6.0 * errors[12], "{errors:.4?}");
}

#[test]
fn the_noise_of_a_moving_surface_has_no_slanted_stripes() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    stage.settings.blind_edge = -100.0;
    let mut clip = || {
        stage.pass.reset();
        let mut image = Vec::new();
        for frames_left in (0..16).rev() {
            stage.settings.pan = frames_left as f32 * stage.settings.pixel_width * Vec2::X;
            image = stage.run(1);
        }
        image
    };
    // Two clips differ by their noise alone.
    let relative = |(a, b): (DVec3, DVec3)| (a - b).element_sum() / (a + b).element_sum();
    let mut noise = || Vec::from_iter(clip().into_iter().zip(clip()).map(relative));
    let noises = [(); 8].map(|()| noise());
    let [width, height] = SIZE.map(|side| side as i32);
    let covariance = |across: i32, down: i32| -> f64 {
        let pixels = (0..height - 4).flat_map(|y| (4..width - 4).map(move |x| y * width + x));
        let pairs = pixels.map(|at| [at, at + down * width + across].map(|at| at as usize));
        pairs.map(|[a, b]| noises.iter().map(|noise| noise[a] * noise[b]).sum::<f64>()).sum()
    };
    let offsets = (1..=4).flat_map(|x| (1..=4).map(move |y| (x, y)));
    let slants = offsets.map(|(x, y)| (covariance(x, y) - covariance(-x, y)).abs());
    let slant = slants.fold(0.0, f64::max) / covariance(0, 0);
    // With one orientation of the lattice throughout, it is 0.42.
    assert!(slant < 0.15, "{slant}");
}

#[test]
fn the_debug_view_shows_the_historys_length_and_why_it_was_dropped() {
    let mut stage = Stage::new(options(|o| o.show_history = true), &TWO_LAMPS);
    stage.settings.blind_edge = -100.0;
    let middle = |image: Vec<DVec3>| image[image.len() / 2 + 10];
    assert_eq!(middle(stage.run(1)), DVec3::X);
    assert!(middle(stage.run(15)).abs_diff_eq(DVec3::splat(0.25), 0.01));
    stage.lamps.iter_mut().for_each(|lamp| lamp.radiance *= 4.0);
    let lagging = middle(stage.run(1));
    assert!(lagging.z > 0.5 && lagging.x < 0.1, "{lagging}");
    stage.settings.step_height = 0.5;
    assert_eq!(middle(stage.run(1)), DVec3::X);
}

#[test]
fn a_moving_camera_keeps_a_shadow_sharp_and_all_the_light() {
    // The longest history is the one that resampling could blur most, or make ripple.
    let mut stage = Stage::new(options(|o| o.history = 255), &TWO_LAMPS);
    stage.settings.blind_height = 0.05;
    let mut image = Vec::new();
    for frame in 0..240 {
        // To and fro, by 0.4 of a pixel along each axis.
        let pixels = if frame / 8 % 2 == 0 { 0.4 } else { -0.4 };
        stage.settings.pan += pixels * stage.settings.pixel_width;
        image = stage.run(1);
    }
    let truth = stage.truth();
    let (error, bias) = (error(&image, &truth), mean(&image) / mean(&truth) - 1.0);
    // The edge is half a pixel wide, so no resampling can be exact. Catmull and Rom's spline leaves 0.4.
    assert!(error < 0.1 && bias.abs() < 0.005, "{error}, {bias}");
}

#[test]
fn resampling_by_half_a_pixel_for_long_makes_no_ripples() {
    let mut stage = Stage::new(options(|_| ()), &TWO_LAMPS);
    let mut errors = Vec::new();
    for frame in 0..400 {
        stage.settings.pan = Vec2::splat((frame % 2) as f32 * 0.5 * stage.settings.pixel_width);
        let image = stage.run(1);
        if frame == 39 || frame == 399 {
            errors.push(error(&image, &stage.truth()));
        }
    }
    assert!(errors[1] < 1.5 * errors[0], "{errors:?}");
}

/// The errors of the specular light after the viewer has leant over, without the last camera and with it.
fn errors_of_highlights(roughness: f32, blind_edge: f32) -> [f64; 2] {
    let mut stage = Stage::new(options(|o| o.specular = true), &TWO_LAMPS);
    (stage.settings.roughness, stage.settings.blind_edge) = (roughness, blind_edge);
    stage.settings.blind_height = 0.05;
    stage.run(64);
    let settled = read(stage.pass.specular());
    [0, 1].map(|gives_last_camera| {
        stage.pass.reset();
        for frames_left in (0..24).rev() {
            stage.settings.lean = 0.01 * frames_left as f32;
            stage.settings.gives_last_camera = gives_last_camera;
            stage.run(1);
        }
        error(&read(stage.pass.specular()), &settled)
    })
}

#[test]
fn highlights_follow_the_lamps_mirror_images() {
    let [without, with] = errors_of_highlights(0.12, -100.0);
    assert!(with < 0.5 * without, "{with} and {without}");
}

#[test]
fn a_rough_highlight_moves_and_the_shadow_in_it_stays() {
    let [without, with] = errors_of_highlights(0.4, -0.5);
    assert!(with < 0.6 * without, "{with} and {without}");
}

#[test]
fn a_moving_shadow_leaves_no_ghost() {
    let ratios = [0.002, 0.01, 0.04]
        .map(|speed| error_over_a_first_frames(|stage| stage.settings.blind_edge -= speed));
    assert!(ratios[0] < 0.2 && ratios[1] < 0.3 && ratios[2] < 0.45, "{ratios:?}");
}

#[test]
fn a_moving_lamp_leaves_no_trail() {
    let ratios = [0.01, 0.06]
        .map(|speed| error_over_a_first_frames(|stage| stage.lamps[0].centre.x += speed));
    assert!(ratios[0] < 0.2 && ratios[1] < 0.35, "{ratios:?}");
}

#[test]
fn nine_tenths_of_a_lamps_light_is_gone_in_four_frames() {
    for off in [&[0][..], &[1], &[0, 1]] {
        let mut stage = settled();
        let before = mean(&stage.truth());
        off.iter().for_each(|&lamp| stage.lamps[lamp].radiance = Vec3::ZERO);
        let (image, after) = (stage.run(4), mean(&stage.truth()));
        let left = (mean(&image) - after) / (before - after);
        assert!(left.abs() < 0.1, "{off:?}: {left}");
    }
}

#[test]
fn a_reset_and_a_resize_keep_nothing() {
    let mut stage = settled();
    // Too slight for one frame to show.
    stage.lamps.iter_mut().for_each(|lamp| lamp.radiance *= 0.95);
    stage.pass.reset();
    let bias = mean(&stage.run(1)) / mean(&stage.truth()) - 1.0;
    assert!(bias.abs() < 0.015, "{bias}");

    for size in [[1, 1], [97, 3], [80, 70]] {
        stage.pass.resize(size).unwrap();
        (stage.settings.pixel_width, stage.settings.blind_edge) = (4.0 / size[0] as f32, -0.5);
        let (image, truth) = (stage.run(32), stage.truth());
        assert_eq!(image.len() as u32, size[0] * size[1]);
        assert!(error(&image, &truth) < 0.01, "{size:?}: {}", error(&image, &truth));
    }
}

#[test]
fn a_surface_that_is_uncovered_takes_no_light_from_the_one_that_covered_it() {
    let mut stage = settled();
    // Above the lamps.
    stage.settings.step_height = 2.2;
    let image = stage.run(1);
    assert!(stage.positions().zip(image).all(|(at, light)| at.z == 0.0 || light.length() == 0.0));
}

#[test]
fn a_bad_number_spoils_no_other_pixel_and_no_later_frame() {
    let [mut stage, mut sound] =
        [(); 2].map(|()| Stage::new(options(|o| o.specular = true), &TWO_LAMPS));
    (stage.settings.roughness, sound.settings.roughness) = (0.5, 0.5);
    stage.settings.gives_last_camera = 1;
    let (truth, width) = (stage.truth(), stage.pass.size()[0] as usize);
    let error_of_others = |mut image: Vec<DVec3>| {
        let bad = (0..image.len()).filter(|k| k % width % 8 == 3 && k / width % 8 == 3);
        bad.for_each(|k| image[k] = truth[k]);
        error(&image, &truth)
    };
    let inputs = (1..=7).chain([9]);
    let inputs = inputs.flat_map(|input| [f32::NAN, f32::INFINITY].map(|value| (input, value)));
    for (input, value) in inputs.chain([(8, f32::NAN)]) {
        for (bad_input, frames) in [(input, 2), (0, 1), (0, 7)] {
            (stage.settings.bad_input, stage.settings.bad_value) = (bad_input, value);
            let (image, specular) = (stage.run(frames), read(stage.pass.specular()));
            let is_sane = |light: &DVec3| light.is_finite() && light.max_element() < 100.0;
            assert!(image.iter().chain(&specular).all(is_sane), "{value} in input {input}");
            // The neighbours miss a pixel's samples, and so are a little noisier.
            let errors = [image, sound.run(frames)].map(error_of_others);
            assert!(errors[0] < 2.0 * errors[1] + 1e-3, "{value} in input {input}: {errors:?}");
        }
    }
}
