//! What the light tree knows about a group of lights.

use glam::DVec3;

use super::emitter::Emission;
use super::piece::Piece;

/// A receiver inside a closed lamp gets nearly all its light from within so many of its depths.
const DEPTHS: f32 = 1.5;

/// The twin of `TriqmcDetailCluster`. The radius, spread and thickness are bounds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cluster {
    /// The centre of power.
    pub centre: DVec3,
    /// Of a sphere around the centre that holds every light.
    pub radius: f64,
    /// The mean of the unit normals, weighted by power.
    pub normal: DVec3,
    /// The largest distance of a unit normal from that mean.
    pub spread: f64,
    /// The largest distance of the centre from a light's plane: zero for a flat cluster.
    pub thickness: f64,
    /// Emitted from the fronts.
    pub power: f64,
    /// From how far beyond the radius a back that emits is likely to be seen. It is zero if none
    /// emits, and without end unless all that do are the insides of closed lamps.
    pub back_reach: f64,
}

impl Cluster {
    pub fn of<'a>(lights: impl Iterator<Item = (&'a Piece, &'a Emission)> + Clone) -> Self {
        // A closed lamp emits from both sides, so its outside may as well count as its front.
        let front = |piece: &Piece, emission: &Emission| {
            piece.normal() * f64::from(emission.depth.map_or(1.0, f32::signum))
        };
        let mut cluster = Self::default();
        for (piece, emission) in lights.clone() {
            let power = piece.area() * emission.intensity();
            cluster.centre += power * piece.centroid();
            cluster.normal += power * front(piece, emission);
            cluster.power += power;
            if emission.both_sides {
                let reach = emission.depth.map_or(f32::INFINITY, |depth| DEPTHS * depth.abs());
                cluster.back_reach = cluster.back_reach.max(reach.into());
            }
        }
        cluster.centre /= cluster.power;
        cluster.normal /= cluster.power;
        for (piece, emission) in lights {
            let normal = front(piece, emission);
            let distances = piece.corners().map(|corner| corner.distance(cluster.centre));
            cluster.radius = distances.into_iter().fold(cluster.radius, f64::max);
            cluster.spread = cluster.spread.max(normal.distance(cluster.normal));
            cluster.thickness =
                cluster.thickness.max(normal.dot(cluster.centre - piece.corner).abs());
        }
        cluster
    }
}
