//! Finds the flat convex patches of a mesh, so that one point set can cover each of them whole.

use std::collections::HashMap;

use glam::{DVec3, Vec3};

use super::piece::Piece;
use super::polygon::Polygon;
use super::{Clearance, LightTriangle};

/// Neighbours whose normals have at least this cosine are candidates for one patch. It allows for
/// coordinates printed to six digits; whether they are really flat is checked afterwards.
const FLAT_COSINE: f64 = 1.0 - 1e-5;

/// A triangle that has radiance and area.
pub(super) struct Emitter {
    index: u32,
    corners: [Vec3; 3],
    normal: DVec3,
    area: f64,
    clearance: Clearance,
    emission: Emission,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Emission {
    pub radiance: Vec3,
    pub both_sides: bool,
    pub texture_mean: Option<f32>,
}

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

impl Emission {
    /// In proportion to the power that a unit of area emits from one side.
    pub fn intensity(&self) -> f64 {
        self.radiance.as_dvec3().element_sum() * f64::from(self.texture_mean.unwrap_or(1.0))
    }
}

impl Emitter {
    pub fn new(index: u32, triangle: &LightTriangle) -> Option<Self> {
        let emission = Emission {
            radiance: triangle.radiance.into(),
            both_sides: triangle.emits_both_sides,
            texture_mean: triangle.texture_mean,
        };
        let corners = triangle.corners.map(Vec3::from);
        let [a, b, c] = corners.map(|corner| corner.as_dvec3());
        let (normal, twice_area) = (b - a).cross(c - a).normalize_and_length();
        let emitter = Self {
            index,
            corners,
            normal,
            area: twice_area / 2.0,
            clearance: triangle.clearance,
            emission,
        };
        (emitter.area * emission.intensity() > 0.0).then_some(emitter)
    }

    /// Edge `k` runs from corner `k` to the next.
    fn edge(&self, k: usize) -> [Vec3; 2] {
        [self.corners[k], self.corners[(k + 1) % 3]]
    }

    fn edge_length(&self, k: usize) -> f64 {
        let [from, to] = self.edge(k);
        from.as_dvec3().distance(to.as_dvec3())
    }

    fn continues(&self, other: &Self) -> bool {
        self.emission == other.emission
            && self.emission.texture_mean.is_none()
            && self.normal.dot(other.normal) >= FLAT_COSINE
    }

    fn alone(&self) -> Patch {
        Patch {
            triangles: vec![self.index],
            pieces: vec![Piece::triangle(self.corners.map(|corner| corner.as_dvec3()))],
            emission: self.emission,
            deviation: 0.0,
            clearance: self.clearance,
        }
    }
}

/// Puts each emitter in exactly one patch.
pub(super) fn find(emitters: &[Emitter], merge: bool) -> Vec<Patch> {
    if !merge {
        return emitters.iter().map(Emitter::alone).collect();
    }
    let mesh = Mesh::new(emitters);
    let mut patches = Vec::new();
    let mut reached = vec![false; emitters.len()];
    let mut paired = vec![false; emitters.len()];
    for seed in 0..emitters.len() {
        if reached[seed] {
            continue;
        }
        let region = mesh.flat_region(seed, &mut reached);
        if let Some(patch) = mesh.merge(&region) {
            patches.push(patch);
            continue;
        }
        // Not convex, or not quite flat: its quads at least are sampled whole.
        for &member in &region {
            if !std::mem::replace(&mut paired[member], true) {
                let quad = mesh.neighbours[member].into_iter().flatten().find_map(|other| {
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
                    None => emitters[member].alone(),
                });
            }
        }
    }
    patches
}

struct Mesh<'a> {
    emitters: &'a [Emitter],
    /// Across each edge, the emitter that has the same edge in reverse and continues the surface.
    neighbours: Vec<[Option<usize>; 3]>,
}

impl<'a> Mesh<'a> {
    fn new(emitters: &'a [Emitter]) -> Self {
        // Adding zero turns -0 into 0.
        let key = |edge: [Vec3; 2]| edge.map(|end| (end + 0.0).to_array().map(f32::to_bits));
        let mut neighbours = vec![[None; 3]; emitters.len()];
        let mut open_edges = HashMap::<_, (usize, usize)>::new();
        for (index, emitter) in emitters.iter().enumerate() {
            for k in 0..3 {
                let [from, to] = key(emitter.edge(k));
                match open_edges.get(&[to, from]) {
                    Some(&(other, j)) if emitter.continues(&emitters[other]) => {
                        open_edges.remove(&[to, from]);
                        neighbours[index][k] = Some(other);
                        neighbours[other][j] = Some(index);
                    }
                    _ => drop(open_edges.insert([from, to], (index, k))),
                }
            }
        }
        Self { emitters, neighbours }
    }

    /// The emitters connected to `seed` that face as it does, in increasing order.
    fn flat_region(&self, seed: usize, reached: &mut [bool]) -> Vec<usize> {
        reached[seed] = true;
        let mut region = vec![seed];
        let mut next = 0;
        while let Some(&member) = region.get(next) {
            for other in self.neighbours[member].into_iter().flatten() {
                if !reached[other] && self.emitters[other].continues(&self.emitters[seed]) {
                    reached[other] = true;
                    region.push(other);
                }
            }
            next += 1;
        }
        region.sort_unstable();
        region
    }

    /// The patch of `members`, in increasing order, if they tile a flat convex polygon.
    fn merge(&self, members: &[usize]) -> Option<Patch> {
        if let [only] = members {
            return Some(self.emitters[*only].alone());
        }
        let emitters = || members.iter().map(|&member| &self.emitters[member]);
        let mut perimeter = 0.0;
        for &member in members {
            for (k, neighbour) in self.neighbours[member].into_iter().enumerate() {
                if neighbour.is_none_or(|other| members.binary_search(&other).is_err()) {
                    perimeter += self.emitters[member].edge_length(k);
                }
            }
        }
        let area: f64 = emitters().map(|emitter| emitter.area).sum();
        let normal = emitters().map(|emitter| emitter.normal * emitter.area).sum::<DVec3>();
        let corners: Vec<_> = emitters().flat_map(|e| e.corners.map(|c| c.as_dvec3())).collect();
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
