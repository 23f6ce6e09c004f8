//! Bounds a piece, or a group of clusters, by one cluster.

use glam::{DVec3, Vec3A};

use super::emitter::Emission;
use crate::lights::table::{Cluster, Piece};

/// A receiver inside a closed lamp gets nearly all its light from within so many of its depths.
const DEPTHS: f32 = 1.5;
/// A part with less than this share of the mean power is left out of the core.
const FAINT: f64 = 1.0 / 16.0;

impl Cluster {
    #[inline(always)]
    pub(super) fn of(piece: &Piece, emission: &Emission) -> Self {
        let (centre, [a, b, c, d]) = (piece.centroid.as_vec3a(), piece.corners());
        let square = |corner: DVec3| corner.as_vec3a().distance_squared(centre);
        let back_distance = emission.depth.map_or(f32::INFINITY, |depth| DEPTHS * depth.abs());
        Self {
            centre,
            // A closed lamp emits from both sides, so its outside may as well count as its front.
            normal: piece.normal.as_vec3a() * emission.depth.map_or(1.0, f32::signum),
            core: piece.bounds(),
            power: piece.area * emission.intensity(),
            radius: larger(larger(square(a), square(b)), larger(square(c), square(d))).sqrt(),
            back_distance: if emission.both_sides { back_distance } else { 0.0 },
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(super) fn around<'a>(parts: impl ExactSizeIterator<Item = &'a Self> + Clone) -> Self {
        let mut all = Self { power: parts.clone().map(|part| part.power).sum(), ..Self::default() };
        let (faint, per_power) = (FAINT * all.power / parts.len() as f64, all.power.recip());
        let Some(first) = parts.clone().find(|part| part.power > 0.0) else { return all };
        // About the first, so that a long sum far from the origin loses no digits.
        let (mut offset, mut turn) = (Vec3A::ZERO, Vec3A::ZERO);
        for part in parts.clone().filter(|part| part.power > 0.0) {
            let share = (part.power * per_power) as f32;
            offset += share * (part.centre - first.centre);
            turn += share * (part.normal - first.normal);
            if part.power < faint {
                all.outside += larger(share, 1e-30);
            } else {
                all.core = all.core.union(part.core);
                all.outside = larger(all.outside + share * part.outside, part.outside.min(1e-30));
            }
        }
        (all.centre, all.normal) = (first.centre + offset, first.normal + turn);
        all.concavity = f32::NEG_INFINITY;
        for part in parts.filter(|part| part.power > 0.0) {
            let offset = all.centre - part.centre;
            let distance = offset.length();
            let height = part.normal.dot(offset);
            let height = if part.back_distance > 0.0 { height.abs() } else { height };
            all.radius = larger(all.radius, distance + part.radius);
            all.spread = larger(all.spread, part.normal.distance(all.normal) + part.spread);
            all.concavity = larger(all.concavity, height + part.spread * distance + part.concavity);
            all.back_distance = larger(all.back_distance, part.back_distance);
        }
        all.spread = all.spread.min(1.0 + all.normal.length());
        if all.outside == 0.0 {
            all.radius = all.radius.min(all.core.farthest(all.centre).length());
        }
        all
    }
}

/// `f32::max` minds NaN, which there is none of, and this is much of a refit.
fn larger(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}
