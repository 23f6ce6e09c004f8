//! Surfaces that let light through. The alpha of the probe's maps is u.

use glam::{Mat4, Vec3};

use crate::probe::{NONE, Probe, Query};
use crate::world::{Random, Shape, material};

fn down_through(x: f32, y: f32) -> Query {
    Query::ray(Vec3::new(x, y, 9.0), -Vec3::Z)
}

#[test]
fn a_cut_out_has_holes_where_its_alpha_is_low() {
    let mut probe = Probe::new();
    let leaf = material(|leaf| {
        (leaf.alpha, leaf.alpha_cutoff, leaf.base_colour_map) = (0.5, 0.2, Some(1))
    });
    Shape::square().place(&mut probe, Mat4::IDENTITY, leaf);
    let answers = probe.trace(&[0.1, 0.39, 0.41, 0.9].map(|x| down_through(x, 0.7)));
    let found = answers.iter().map(|answer| (answer.instance, answer.transmittance));
    let (open, shut) = ((NONE, Vec3::ONE), (0, Vec3::ZERO));
    assert_eq!(Vec::from_iter(found), [open, open, shut, shut]);
}

#[test]
fn layers_multiply_what_they_let_through() {
    let mut probe = Probe::new();
    let at = |z: f32| Mat4::from_translation(z * Vec3::Z);
    let veil = material(|veil| (veil.is_blended, veil.base_colour_map) = (true, Some(1)));
    let glass = material(|glass| (glass.transmission, glass.base_colour) = (0.8, [1.0, 0.5, 0.0]));
    let faint = material(|faint| (faint.is_blended, faint.alpha) = (true, 0.1));
    let layers = [veil, glass].into_iter().chain([faint; 20]);
    for (k, layer) in layers.enumerate() {
        Shape::square().place(&mut probe, at(0.1 * k as f32), layer);
    }
    // The second goes through the edge between each layer's triangles.
    for answer in probe.trace(&[down_through(0.25, 0.6), down_through(0.25, 0.25)]) {
        let truth = 0.75 * 0.9f32.powi(20) * Vec3::new(0.8, 0.4, 0.0);
        assert!(answer.transmittance.abs_diff_eq(truth, 1e-5), "{answer:?}");
    }
}

#[test]
fn a_blended_surface_is_hit_as_often_as_its_alpha_says() {
    let (mut probe, mut random) = (Probe::new(), Random(2));
    for (z, alpha) in [(2.0, 0.25), (1.0, 0.5)] {
        let veil = material(|veil| (veil.is_blended, veil.alpha) = (true, alpha));
        Shape::square().place(&mut probe, Mat4::from_translation(z * Vec3::Z), veil);
    }
    let queries = Vec::from_iter((0..20_000).map(|_| down_through(random.unit(), random.unit())));
    let answers = probe.trace(&queries);
    for (instance, truth) in [(0, 0.25), (1, 0.375), (NONE, 0.375)] {
        let share = answers.iter().filter(|hit| hit.instance == instance).count() as f32 / 2e4;
        // Four standard errors.
        assert!((share - truth).abs() < 0.014, "{instance}: {share}");
    }
}
