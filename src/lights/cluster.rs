//! What the light tree knows about a group of lights.

use glam::DVec3;

use super::patch::Emission;
use super::piece::Piece;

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
    /// Whether any light emits from its back too.
    pub emits_both_sides: bool,
}

impl Cluster {
    pub fn of<'a>(lights: impl Iterator<Item = (&'a Piece, &'a Emission)> + Clone) -> Self {
        let mut cluster = Self::default();
        for (piece, emission) in lights.clone() {
            let power = piece.area() * emission.intensity();
            cluster.centre += power * piece.centroid();
            cluster.normal += power * piece.normal();
            cluster.power += power;
            cluster.emits_both_sides |= emission.both_sides;
        }
        cluster.centre /= cluster.power;
        cluster.normal /= cluster.power;
        for (piece, _) in lights {
            let normal = piece.normal();
            let distances = piece.corners().map(|corner| corner.distance(cluster.centre));
            cluster.radius = distances.into_iter().fold(cluster.radius, f64::max);
            cluster.spread = cluster.spread.max(normal.distance(cluster.normal));
            cluster.thickness =
                cluster.thickness.max(normal.dot(cluster.centre - piece.corner).abs());
        }
        cluster
    }
}
