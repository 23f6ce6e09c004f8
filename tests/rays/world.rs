//! Shapes, random numbers, and the truth: every triangle, tested in 64-bit floats.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, Mat4, Quat, Vec2, Vec3};
use triqmc::rays::{InstanceId, MeshId, RayMaterial, RayMesh, RayVertex};
use triqmc::sampler::{hash, unit_float};

use crate::probe::{NONE, Probe, Query};

pub struct Random(pub u32);

impl Random {
    pub fn unit(&mut self) -> f32 {
        self.0 += 1;
        unit_float(hash(hash(self.0)))
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.unit() * end as f32) as usize
    }

    /// In the cube from -1 to 1.
    pub fn point(&mut self) -> Vec3 {
        2.0 * Vec3::new(self.unit(), self.unit(), self.unit()) - 1.0
    }

    pub fn direction(&mut self) -> Vec3 {
        self.point().normalize()
    }

    pub fn rotation(&mut self) -> Mat4 {
        Mat4::from_quat(Quat::from_axis_angle(self.direction(), TAU * self.unit()))
    }

    /// It shears, and mirrors half of the time.
    pub fn transform(&mut self, reach: f32) -> Mat4 {
        let scale = self.point().map(|x| x.signum() * (0.3 + x.abs()));
        let linear = self.rotation() * Mat4::from_scale(scale) * self.rotation();
        Mat4::from_translation(reach * self.point()) * linear
    }

    pub fn rays(&mut self, count: usize, reach: f32) -> Vec<Query> {
        let ray = |_| {
            let (from, to) = (reach * self.point(), reach * self.point());
            Query::ray(from, to - from).until(if self.unit() < 0.5 { 1.0 } else { 1e30 })
        };
        (0..count).map(ray).collect()
    }
}

#[derive(Clone)]
pub struct Shape {
    pub vertices: Vec<RayVertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Shape {
    /// A grid over the unit square of texture coordinates. `surface` gives a position and a normal.
    pub fn grid([across, up]: [u32; 2], surface: impl Fn(Vec2) -> (Vec3, Vec3)) -> Self {
        let vertex = |k: u32| {
            let (x, y) = (k % (across + 1), k / (across + 1));
            let at = Vec2::new(x as f32 / across as f32, y as f32 / up as f32);
            let (position, normal) = surface(at);
            RayVertex::new(position.into(), normal.into(), at.into())
        };
        let cells = (0..across * up).map(|cell| cell + cell / across);
        let halves = |k| [[k, k + 1, k + across + 2], [k, k + across + 2, k + across + 1]];
        let vertices = (0..(across + 1) * (up + 1)).map(vertex).collect();
        Self { vertices, triangles: cells.flat_map(halves).collect() }
    }

    /// From 0 to 1 in x and y, with its front towards +z.
    pub fn square() -> Self {
        Self::grid([1, 1], |at| (at.extend(0.0), Vec3::ZERO))
    }

    /// Of radius 1, and closed to the last bit.
    pub fn ball(segments: u32) -> Self {
        Self::grid([segments, segments / 2], |at| {
            let radius = if at.y.fract() == 0.0 { 0.0 } else { (PI * at.y).sin() };
            let point = (radius * Vec2::from_angle(TAU * at.x.fract())).extend(-(PI * at.y).cos());
            (point, point)
        })
    }

    pub fn torus(segments: [u32; 2]) -> Self {
        Self::grid(segments, |at| {
            let [around, tube] = at.fract().to_array().map(|turns| Vec2::from_angle(TAU * turns));
            let normal = (tube.x * around).extend(tube.y);
            (around.extend(0.0) + 0.4 * normal, normal)
        })
    }

    /// Loose triangles of many sizes.
    pub fn soup(count: u32, random: &mut Random) -> Self {
        let corners = |_| {
            let (centre, size) = (random.point(), random.unit().powi(3));
            [0; 3].map(|_| RayVertex::from((centre + size * random.point()).to_array()))
        };
        let vertices = (0..count).flat_map(corners).collect();
        Self { vertices, triangles: (0..count).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect() }
    }

    /// The same shape with its positions moved, and no normals.
    pub fn moved(&self, transform: Mat4) -> Self {
        let moved = |vertex: &RayVertex| transform.transform_point3(vertex.position.into());
        let vertices = self.vertices.iter().map(|vertex| moved(vertex).to_array().into()).collect();
        Self { vertices, triangles: self.triangles.clone() }
    }

    pub fn corners(&self, triangle: usize, transform: Mat4) -> [DVec3; 3] {
        let position = |index: u32| Vec3::from(self.vertices[index as usize].position).as_dvec3();
        self.triangles[triangle].map(|index| transform.as_dmat4().transform_point3(position(index)))
    }

    pub fn add_to(&self, probe: &mut Probe) -> MeshId {
        let mesh = RayMesh::new(self.vertices.clone(), self.triangles.clone());
        probe.set.add_mesh(&mesh.unwrap()).unwrap()
    }

    pub fn place(&self, probe: &mut Probe, transform: Mat4, material: RayMaterial) -> InstanceId {
        let mesh = self.add_to(probe);
        probe.set.add_instance(mesh, transform.to_cols_array_2d(), material).unwrap()
    }
}

pub fn material(change: impl FnOnce(&mut RayMaterial)) -> RayMaterial {
    let mut material = RayMaterial::default();
    change(&mut material);
    material
}

/// Möller and Trumbore's test: the distance, and the corners' weights.
fn intersect([a, b, c]: [DVec3; 3], query: &Query) -> Option<(f64, DVec3)> {
    let (direction, from_a) = (query.direction.as_dvec3(), query.origin.as_dvec3() - a);
    let (p, q) = (direction.cross(c - a), from_a.cross(b - a));
    let solution = DVec3::new(from_a.dot(p), direction.dot(q), (c - a).dot(q)) / (b - a).dot(p);
    let weights = DVec3::new(1.0 - solution.x - solution.y, solution.x, solution.y);
    let is_hit = weights.min_element() >= 0.0 && (0.0..query.t_max.into()).contains(&solution.z);
    is_hit.then_some((solution.z, weights))
}

/// Holds both kinds of ray to the truth for these opaque instances. Returns how many rays hit.
pub fn assert_traces_truly<'a>(
    probe: &mut Probe,
    instances: impl IntoIterator<Item = (InstanceId, &'a Shape, Mat4)>,
    queries: &[Query],
) -> usize {
    let mut triangles = Vec::new();
    for (id, shape, transform) in instances {
        let placed = |k| (id.index(), k as u32, shape.corners(k, transform));
        triangles.extend((0..shape.triangles.len()).map(placed));
    }
    let answers = probe.trace(queries);
    for (query, answer) in queries.iter().zip(&answers) {
        let hits = triangles.iter().filter_map(|one| Some((one, intersect(one.2, query)?)));
        let nearest = hits.min_by(|a, b| a.1.0.total_cmp(&b.1.0));
        assert_eq!(answer.transmittance, Vec3::splat(nearest.is_none().into()), "{query:?}");
        let Some((&(instance, triangle, _), (t, weights))) = nearest else {
            assert_eq!((answer.instance, answer.t), (NONE, query.t_max), "{query:?}");
            continue;
        };
        assert_eq!((answer.instance, answer.triangle), (instance, triangle), "{query:?}");
        let (position, way) = (answer.position.as_dvec3(), t * query.direction.as_dvec3());
        let reach = f64::from(query.origin.length()) + way.length();
        assert!((f64::from(answer.t) / t - 1.0).abs() * way.length() < 1e-4 * reach, "{answer:?}");
        assert!(position.distance(query.origin.as_dvec3() + way) < 1e-4 * reach, "{answer:?}");
        assert!(answer.weights.as_dvec3().distance(weights) < 1e-2, "{answer:?} {weights}");
    }
    answers.iter().filter(|answer| answer.instance != NONE).count()
}
