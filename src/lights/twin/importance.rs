//! Estimates how much light a receiver gets from a cluster.

use glam::{Mat3, Vec3};

use super::gloss::{Receiver, Reception};
use super::instance::Instance;
use super::table::Cluster;
use super::{Twin, inverse_sqrt, mix, saturate};

const HIDDEN_WEIGHT: f32 = 1.0 / 128.0;
const FAR_SIZE: f32 = 0.1;
const FAR_SIZE_OF_CELLS: f32 = 0.25;

/// One tree as a receiver sees it.
pub(super) struct Tree {
    pub base: u32,
    pub root: u32,
    has_cells: bool,
    position: Vec3,
    up: Vec3,
    /// `to_world` and `origin`, where the shader has `is_mapped`.
    map: Option<(Mat3, Vec3)>,
    height_stretch: f32,
}

impl Twin<'_> {
    pub(super) fn instance_tree(self, receiver: &Receiver) -> Tree {
        let [base, root, ..] = self.record(0);
        Tree {
            base,
            root,
            has_cells: false,
            position: receiver.position,
            up: receiver.normal,
            map: None,
            height_stretch: 1.0,
        }
    }

    pub(super) fn mesh_tree(self, instance: &Instance, receiver: &Receiver) -> Tree {
        let shrink = instance.scale.abs().recip();
        let to_world = instance.linear * shrink;
        let up = to_world.transpose() * receiver.normal;
        let [root, .., has_cells] = self.record(instance.base);
        Tree {
            base: instance.base,
            root,
            has_cells: has_cells != 0,
            position: self.to_mesh(instance, receiver.position),
            up,
            map: Some((to_world, (instance.translation - receiver.position) * shrink)),
            height_stretch: up.length(),
        }
    }
}

fn mean_cosine(mean: f32, width: f32) -> f32 {
    let positive = saturate(0.5 + 0.5 * (mean / width));
    mean.max(width * positive * positive)
}

/// The receiver as a cluster's lights see it.
pub(super) struct Outlook {
    nearness: f32,
    direction: Vec3,
    parallax: f32,
    back_weight: f32,
}

impl Outlook {
    pub fn new(cluster: &Cluster, tree: &Tree) -> Self {
        let way = tree.position - cluster.centre;
        let nearness = inverse_sqrt(way.length_squared() + 0.5 * cluster.radius * cluster.radius);
        let is_near = cluster.radius * nearness * cluster.back_range > 1.0;
        let back_weight = if is_near { 1.0 } else { HIDDEN_WEIGHT };
        Self {
            nearness,
            direction: way * nearness,
            parallax: cluster.concavity * nearness,
            back_weight,
        }
    }

    fn intensity(&self, cluster: &Cluster, shift: f32) -> f32 {
        let facing = cluster.normal.dot(self.direction) + shift;
        let mut cosine = mean_cosine(facing, cluster.spread + self.parallax.max(0.0));
        if cluster.emits_both_sides {
            cosine += self.back_weight * (cosine - facing);
        }
        cluster.power * cosine
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub light: f32,
    pub is_far: bool,
}

fn shrinkage(cluster: &Cluster, to_world: Mat3) -> f32 {
    let stretches = Vec3::from([0, 1, 2].map(|axis| to_world.col(axis).length_squared()));
    let squares = cluster.core * cluster.core + 1e-36;
    (squares.dot(stretches) / squares.element_sum()).sqrt()
}

fn light_from(cluster: &Cluster, tree: &Tree, receiver: &Receiver) -> Estimate {
    let outlook = Outlook::new(cluster, tree);
    let mut intensity = outlook.intensity(cluster, 0.0);
    let (mut offset, mut nearness) = (cluster.centre - tree.position, outlook.nearness);
    if let Some((to_world, origin)) = tree.map {
        offset = to_world * cluster.centre + origin;
        nearness = inverse_sqrt(offset.length_squared() + 0.5 * cluster.radius * cluster.radius);
        intensity *= nearness / outlook.nearness;
    }
    let size = cluster.radius * nearness;
    let width = size * tree.height_stretch + 1e-6;
    let cosine = match receiver.normal == Vec3::ZERO {
        true => 1.0,
        false => mean_cosine(receiver.normal.dot(offset) * nearness, width),
    };
    let reception = match receiver.lobe {
        Some(lobe) => {
            let share = tree.map.map_or(1.0, |(to_world, _)| shrinkage(cluster, to_world));
            lobe.reception(receiver.normal, offset, share * size, cosine)
        }
        None => Reception { weight: cosine, scale_squared: 1.0 },
    };
    let is_core_above = receiver.normal.dot(offset) + tree.up.abs().dot(cluster.core) >= 0.0;
    let share = if is_core_above { 1.0 } else { cluster.outside };

    let is_flat = cluster.spread < FAR_SIZE_OF_CELLS * cluster.normal.dot(outlook.direction).abs();
    let excess = size / if tree.has_cells && is_flat { FAR_SIZE_OF_CELLS } else { FAR_SIZE };
    let is_far = excess < 2.0 * cosine && excess * excess < reception.scale_squared.min(1.0);
    Estimate { light: share * intensity * reception.weight * nearness * nearness, is_far }
}

fn emitted_power(cluster: &Cluster) -> f32 {
    cluster.power * if cluster.emits_both_sides { 2.0 } else { 1.0 }
}

impl Twin<'_> {
    pub(super) fn importance(
        self,
        cluster: &Cluster,
        tree: &Tree,
        receiver: &Receiver,
    ) -> Estimate {
        match self.options.weigh_lights {
            true => light_from(cluster, tree, receiver),
            false => Estimate { light: emitted_power(cluster), is_far: true },
        }
    }

    pub(super) fn far_importance(self, cluster: &Cluster, outlook: &Outlook) -> f32 {
        if self.options.weigh_lights {
            outlook.intensity(cluster, outlook.parallax.min(0.0))
        } else {
            emitted_power(cluster)
        }
    }

    pub(super) fn defensive_share(self, receiver: &Receiver) -> f32 {
        let share = mix(1.0 / 64.0, 1.0 / 256.0, receiver.lobe.map_or(0.0, |lobe| lobe.share));
        if self.options.weigh_lights { share } else { 0.0 }
    }

    pub(super) fn tempered(self, importance: f32) -> f32 {
        let root = importance.sqrt();
        if self.options.weigh_lights { root * root.sqrt() } else { importance }
    }
}
