//! What a light tree knows about a group of lights.

use glam::DVec3;

use super::emitter::Emission;
use super::piece::Piece;

/// A receiver inside a closed lamp gets nearly all its light from within so many of its depths.
const DEPTHS: f32 = 1.5;

/// The twin of `TriqmcDetailCluster`. The radius, spread and thickness are bounds.
///
/// The lights' normals are at most one long. They are shorter where an uneven scale has shrunk a
/// light more than its neighbours, which stands for the power that it has lost.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cluster {
    /// The centre of power.
    pub centre: DVec3,
    /// Of a sphere around the centre that holds every light.
    pub radius: f64,
    /// The mean of the normals, weighted by power.
    pub normal: DVec3,
    /// The largest distance of a normal from that mean.
    pub spread: f64,
    /// The largest distance of the centre from a light's plane: zero for a flat cluster.
    pub thickness: f64,
    /// Emitted from the fronts. Zero for lights that are switched off.
    pub power: f64,
    /// From how far beyond the radius a back that emits is likely to be seen. It is zero if none
    /// emits, and without end unless all that do are the insides of closed lamps.
    pub back_reach: f64,
}

impl Cluster {
    pub fn of(piece: &Piece, emission: &Emission) -> Self {
        let centre = piece.centroid();
        let back_reach = emission.depth.map_or(f32::INFINITY, |depth| DEPTHS * depth.abs());
        Self {
            centre,
            radius: piece.reach_squared(centre).sqrt(),
            // A closed lamp emits from both sides, so its outside may as well count as its front.
            normal: piece.normal() * f64::from(emission.depth.map_or(1.0, f32::signum)),
            power: piece.area() * emission.intensity(),
            back_reach: if emission.both_sides { back_reach.into() } else { 0.0 },
            ..Self::default()
        }
    }

    pub fn around(parts: &[Self]) -> Self {
        if let [only] = parts {
            return *only;
        }
        let mut all = Self::default();
        for part in parts {
            all.centre += part.power * part.centre;
            all.normal += part.power * part.normal;
            all.power += part.power;
        }
        if all.power == 0.0 {
            return all;
        }
        all.centre /= all.power;
        all.normal /= all.power;
        // `f64::max` minds NaN, which there is none of, and this loop is most of a refit.
        let raise = |bound: &mut f64, to: f64| *bound = if to > *bound { to } else { *bound };
        for part in parts.iter().filter(|part| part.power > 0.0) {
            let offset = all.centre - part.centre;
            let distance = offset.length();
            let height = part.normal.dot(offset).abs() + part.spread * distance;
            raise(&mut all.radius, distance + part.radius);
            raise(&mut all.spread, part.normal.distance(all.normal) + part.spread);
            raise(&mut all.thickness, height + part.thickness);
            raise(&mut all.back_reach, part.back_reach);
        }
        all.spread = all.spread.min(1.0 + all.normal.length());
        all
    }
}
