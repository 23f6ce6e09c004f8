//! The light before the filter.

use std::f64::consts::PI;

use glam::DVec3;
use triqmc::rays::RayMaterial;
use triqmc::realtime::RealtimeHits;

use crate::stage::{
    Lamp, Stage, TWO_LAMPS, average, error, floor_and_blind, lamp, mean, options, ray_set, read,
};

/// Six bright lamps above the roof take most of the samples, unless the pass learns that they are hidden.
fn mostly_hidden() -> Vec<Lamp> {
    let hidden = (0..6).map(|k| lamp([k as f32 - 2.5, 0.0, 3.0], 0.5, [150.0; 3]));
    hidden.chain(TWO_LAMPS).collect()
}

#[test]
fn raw_frames_converge_to_lamberts_formula() {
    let mut stage = Stage::new(options(|o| o.filter = false), &mostly_hidden());
    let truth = stage.truth();
    let width = stage.pass.size()[0] as usize;
    let batches = Vec::from_iter((0..24).map(|_| average(24, || stage.run(1))));
    // The whole image, and then the penumbra and the light beside it, column by column.
    for (first, step) in [(0, 1)].into_iter().chain((0..width).map(|x| (x, width))) {
        let part =
            |image: &[DVec3]| mean(&Vec::from_iter(image[first..].iter().copied().step_by(step)));
        let misses = Vec::from_iter(batches.iter().map(|batch| part(batch) - part(&truth)));
        let bias = misses.iter().sum::<f64>() / 24.0;
        let standard_error =
            (misses.iter().map(|miss| (miss - bias).powi(2)).sum::<f64>() / (24.0 * 23.0)).sqrt();
        assert!(
            bias.abs() <= 4.0 * standard_error + 1e-4,
            "{first}, {step}: {bias} ± {standard_error}"
        );
        assert!(step > 1 || standard_error < 0.003 * mean(&truth), "{standard_error}");
    }
}

#[test]
fn learning_takes_rays_from_hidden_lamps() {
    let [learnt, plain] = [true, false].map(|learning| {
        let options = options(|o| (o.filter, o.learning) = (false, learning));
        let mut stage = Stage::new(options, &mostly_hidden());
        error(&stage.run(16), &stage.truth())
    });
    assert!(learnt < plain / 2.0, "{learnt} and {plain}");
}

#[test]
fn a_host_needs_no_shadows_and_may_have_emission_maps() {
    let options = options(|o| (o.shadows, o.emission_maps) = (false, true));
    let mut stage = Stage::with_functions(options, &TWO_LAMPS, include_str!("map.wgsl"));
    let image = stage.run(32);
    stage.settings.blind_edge = -100.0;
    stage.lamps[1].radiance *= 0.25;
    let error = error(&image, &stage.truth());
    assert!(error < 5e-4, "{error}");
}

/// GGX with Smith's height-correlated masking, times the cosine, as seen along the normal.
fn lobe(to_light: DVec3, alpha: f64) -> f64 {
    let tangent_squared = |v: DVec3| 1.0 / (v.z * v.z) - 1.0;
    let half = (to_light + DVec3::Z).normalize();
    let spread = alpha * half.z * half.z * (1.0 + tangent_squared(half) / (alpha * alpha));
    let lambda = ((1.0 + alpha * alpha * tangent_squared(to_light)).sqrt() - 1.0) / 2.0;
    1.0 / (PI * spread * spread) / (1.0 + lambda) / 4.0
}

/// The specular light, by the midpoint rule with so many cells along a lamp's side.
fn specular_truth(stage: &Stage, cells: u32) -> Vec<DVec3> {
    let alpha = f64::from(stage.settings.roughness).powi(2);
    let from_lamp = |lamp: &Lamp, position| {
        let [corner, _, opposite, _] = stage.visible_part(lamp, position);
        let cell = (opposite - corner) / f64::from(cells);
        let at = |k: u32| {
            let place = DVec3::new(f64::from(k % cells) + 0.5, f64::from(k / cells) + 0.5, 0.0);
            let way = corner + cell * place - position;
            lobe(way.normalize(), alpha) * cell.x * cell.y * way.z / way.length().powi(3)
        };
        (0..cells * cells).map(at).sum::<f64>() * DVec3::from(lamp.radiance)
    };
    let light = |position| stage.lamps.iter().map(|lamp| from_lamp(lamp, position)).sum();
    stage.positions().map(light).collect()
}

#[test]
fn specular_light_is_the_integral_of_ggx() {
    let mut stage = Stage::new(options(|o| o.specular = true), &TWO_LAMPS);
    stage.settings.roughness = 0.4;
    let diffuse = stage.run(48);
    let (truth, specular) = (specular_truth(&stage, 16), read(stage.pass.specular()));
    let errors = [error(&specular, &truth), error(&diffuse, &stage.truth())];
    assert!(errors.iter().all(|&error| error < 2e-3), "{errors:?}");
    assert!((mean(&specular) / mean(&truth) - 1.0).abs() < 0.02);
}

#[test]
fn lobe_samples_keep_that_integral_and_have_less_noise() {
    let rays = ray_set(&floor_and_blind(), &TWO_LAMPS, RayMaterial::default());
    let mut truth = None;
    let [with, without] = [RealtimeHits::RaySet, RealtimeHits::None].map(|hits| {
        let options = options(|o| (o.specular, o.filter, o.hits) = (true, false, hits));
        let mut stage = Stage::with_rays(options, &TWO_LAMPS, &rays, "");
        stage.settings.roughness = 0.14;
        let truth = truth.get_or_insert_with(|| specular_truth(&stage, 40));
        let image = average(64, || {
            stage.run(1);
            read(stage.pass.specular())
        });
        let bias = mean(&image) / mean(truth) - 1.0;
        assert!(bias.abs() < 0.015, "{hits:?}: {bias}");
        // Not relative, since it is the highlights that gain.
        mean(&Vec::from_iter(image.iter().zip(truth).map(|(x, truth)| (x - *truth).powf(2.0))))
    });
    assert!(with < 0.5 * without, "{with} and {without}");
}

#[test]
fn the_guides_shadow_ray_finds_the_blind() {
    let rays = ray_set(&floor_and_blind(), &[], RayMaterial::default());
    let mut stage = Stage::with_rays(options(|_| ()), &TWO_LAMPS, &rays, "");
    let error = error(&stage.run(32), &stage.truth());
    // It is from 1.0e-3 to 1.3e-3, by the seed.
    assert!(error < 2e-3, "{error}");
}
