//! Finds the flat convex patches of a mesh, so that one point set can cover each of them whole.

use glam::DVec3;

use super::Clearance;
use super::emitter::{Emission, Emitter, Neighbours};
use super::piece::Piece;
use super::polygon::Polygon;

/// Neighbours whose normals have at least this cosine are candidates for one patch. It allows for
/// coordinates printed to six digits; whether they are really flat is checked afterwards.
const FLAT_COSINE: f64 = 1.0 - 1e-5;

/// One triangle, or several that tile a flat convex polygon.
pub(super) struct Patch {
    /// The host's indices.
    pub triangles: Vec<u32>,
    /// In sweep order.
    pub pieces: Vec<Piece>,
    pub emission: Emission,
    /// How far the pieces may be from the triangles.
    pub deviation: f64,
    /// What all the triangles have.
    pub clearance: Clearance,
}

impl Patch {
    fn single(emitter: &Emitter) -> Self {
        Self {
            triangles: vec![emitter.index],
            pieces: vec![Piece::triangle(emitter.corners())],
            emission: emitter.emission,
            deviation: 0.0,
            clearance: emitter.clearance,
        }
    }
}

fn may_share_a_patch(a: &Emitter, b: &Emitter) -> bool {
    a.emission == b.emission
        && a.emission.texture_mean.is_none()
        && a.normal.dot(b.normal) >= FLAT_COSINE
}

/// Puts each emitter in exactly one patch.
pub(super) fn find(emitters: &[Emitter], merge: bool) -> Vec<Patch> {
    if !merge {
        return emitters.iter().map(Patch::single).collect();
    }
    let mesh = Mesh { emitters, neighbours: Neighbours::new(emitters, may_share_a_patch) };
    let mut patches = Vec::new();
    let mut paired = vec![false; emitters.len()];
    for region in mesh.neighbours.regions(|a, b| may_share_a_patch(&emitters[a], &emitters[b])) {
        if let Some(patch) = mesh.merge(&region) {
            patches.push(patch);
            continue;
        }
        // Not convex, or not quite flat: its quads at least are sampled whole.
        for &member in &region {
            if !std::mem::replace(&mut paired[member], true) {
                let quad = mesh.neighbours.of(member).into_iter().flatten().find_map(|other| {
                    let free = !paired[other] && region.binary_search(&other).is_ok();
                    let pair = [member.min(other), member.max(other)];
                    let quad = free.then(|| mesh.merge(&pair))??;
                    (quad.pieces.len() == 1).then_some((other, quad))
                });
                patches.push(match quad {
                    Some((other, quad)) => {
                        paired[other] = true;
                        quad
                    }
                    None => Patch::single(&emitters[member]),
                });
            }
        }
    }
    patches
}

struct Mesh<'a> {
    emitters: &'a [Emitter],
    neighbours: Neighbours,
}

impl Mesh<'_> {
    /// The patch of `members`, in increasing order, if they tile a flat convex polygon.
    fn merge(&self, members: &[usize]) -> Option<Patch> {
        if let [only] = members {
            return Some(Patch::single(&self.emitters[*only]));
        }
        let emitters = || members.iter().map(|&member| &self.emitters[member]);
        let mut perimeter = 0.0;
        for &member in members {
            for (k, neighbour) in self.neighbours.of(member).into_iter().enumerate() {
                if neighbour.is_none_or(|other| members.binary_search(&other).is_err()) {
                    perimeter += self.emitters[member].edge_length(k);
                }
            }
        }
        let area: f64 = emitters().map(|emitter| emitter.area).sum();
        let normal = emitters().map(|emitter| emitter.normal * emitter.area).sum::<DVec3>();
        let corners: Vec<_> = emitters().flat_map(Emitter::corners).collect();
        let polygon = Polygon::hull(&corners, normal.normalize())?;

        // An outline as short as its hull is that hull; with the same area, it is covered once.
        let pieces = polygon.pieces();
        let covered: f64 = pieces.iter().map(Piece::area).sum();
        let same = |a: f64, b: f64| (a - b).abs() <= 1e-4 * b;
        let first = &self.emitters[members[0]];
        (same(polygon.perimeter(), perimeter) && same(covered, area)).then(|| Patch {
            triangles: emitters().map(|emitter| emitter.index).collect(),
            pieces,
            emission: first.emission,
            deviation: polygon.deviation,
            clearance: emitters()
                .map(|emitter| emitter.clearance)
                .fold(first.clearance, Clearance::common),
        })
    }
}
