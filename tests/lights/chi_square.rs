//! Pearson's test of where samples fall against the density that the sampler reports.

use glam::Vec3;
use triqmc::lights::LightTriangle;
use triqmc::sampler::{Sampler, combine, unit_float};

use crate::host::{Host, Query};
use crate::truth::corners;

const SAMPLES: u32 = 30_000;
/// Each triangle is so many bins a side, in the square of the square-root map.
const SIDE: usize = 5;
/// The density is integrated at about so many points in all.
const NODES: usize = 200_000;

/// How many standard deviations the statistic is above its mean, for samples drawn for one receiver
/// and the density reported for another. `instances` has each one's triangles, in the world.
pub fn excess(host: &Host, instances: &[Vec<LightTriangle>], drawn: Query, reported: Query) -> f64 {
    let mut names = Vec::new();
    for (instance, mesh) in (0..).zip(instances) {
        names.extend((0..mesh.len() as u32).map(|triangle| (instance, triangle)));
    }
    let bin = |name: (u32, u32), weights: Vec3| {
        let s = 1.0 - weights.x;
        let [i, j] = [s * s, weights.z / s].map(|x| ((x * SIDE as f32) as usize).min(SIDE - 1));
        (names.binary_search(&name).unwrap() * SIDE + i) * SIDE + j
    };
    // The last bin is for samples that find no light.
    let mut counts = vec![[0.0; 2]; names.len() * SIDE * SIDE + 1];
    let missed = counts.len() - 1;

    let random = |index| Query { u: [0, 1, 2, 3].map(|k| unit_float(combine(index, k))), ..drawn };
    for sample in host.sample((0..SAMPLES).map(random)) {
        let name = (sample.instance, sample.triangle);
        counts[if sample.pdf_area > 0.0 { bin(name, sample.weights) } else { missed }][0] += 1.0;
    }
    let each = (NODES / names.len()) as u32;
    let nodes = names.iter().flat_map(|&(instance, triangle)| {
        let weights = move |index| Sampler::Golden.point(index, each, triangle).into();
        (0..each).map(move |index| Query {
            instance,
            triangle,
            weights: weights(index),
            ..reported
        })
    });
    for node in host.evaluate(nodes) {
        let [a, b, c] = corners(&instances[node.instance as usize][node.triangle as usize]);
        let area = (b - a).cross(c - a).length() / 2.0 / f64::from(each);
        counts[bin((node.instance, node.triangle), node.weights)][1] +=
            f64::from(SAMPLES) * f64::from(node.pdf_area) * area;
    }
    // The statistic needs bins that expect a few samples, so the others join the last.
    let (bins, _): (Vec<_>, Vec<_>) = counts[..missed].iter().partition(|bin| bin[1] >= 10.0);
    let rest =
        [0, 1].map(|k| f64::from(SAMPLES) - bins.iter().map(|bin: &&[f64; 2]| bin[k]).sum::<f64>());
    // Its expected count is a difference, with the error of all the quadrature in it.
    let of_rest = (rest[0] - rest[1]).powi(2) / rest[1].max(100.0);
    let statistic: f64 = bins.iter().map(|bin| (bin[0] - bin[1]).powi(2) / bin[1]).sum();
    let freedom = bins.len() as f64;
    assert!(freedom >= 8.0, "too few bins to tell anything");
    (statistic + of_rest - freedom) / (2.0 * freedom).sqrt()
}
