//! An instance: a mesh under an affine transform and a tint.

use glam::{DMat3, DVec3, Mat4, Vec3, Vec3A, Vec4};

use super::tree::{Leaf, Light};
use crate::lights::bounds::Bounds;
use crate::lights::error::LightError;
use crate::lights::table::{self, Cluster, ROUNDING};
use crate::lights::triangle::MAX_COORDINATE;

/// A scale below this, or below this share of the largest, counts as zero.
const THINNEST: f64 = 1e-12;

/// What is needed of a mesh to place an instance of it, and to specialise the shader.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub cluster: Cluster,
    /// That of its tree.
    pub unit_power: f64,
    pub bounds: Bounds,
    /// Around the normals that the cluster bounds.
    pub normals: Bounds,
    /// The mean over the lit area, and the largest in each channel.
    pub mean_radiance: DVec3,
    pub peak_radiance: Vec3,
    pub has_root_cut: bool,
    pub has_interior_nodes: bool,
    pub has_cells: bool,
}

/// A transform and a tint, as the host gave them.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    transform: Mat4,
    tint: Vec3,
}

impl Setting {
    pub fn new(transform: [[f32; 4]; 4], tint: [f32; 3]) -> Self {
        Self { transform: Mat4::from_cols_array_2d(&transform), tint: tint.into() }
    }

    /// Whether it is valid for a mesh within these bounds and this radiance.
    pub fn check(&self, bounds: Bounds, peak_radiance: Vec3) -> Result<(), LightError> {
        let Self { transform, tint } = *self;
        if !(tint.cmpge(Vec3::ZERO).all() && (tint * peak_radiance).is_finite()) {
            return Err(LightError::Tint);
        }
        let (matrix, translation) = self.parts();
        let is_valid = transform.is_finite()
            && transform.row(3).abs_diff_eq(Vec4::W, 1e-5)
            && norm(matrix).max(largest_coordinate(matrix, translation, bounds))
                < f64::from(MAX_COORDINATE);
        is_valid.then_some(()).ok_or(LightError::Transform)
    }

    fn parts(&self) -> (DMat3, DVec3) {
        (DMat3::from_mat4(self.transform.as_dmat4()), self.transform.w_axis.truncate().as_dvec3())
    }
}

fn largest_coordinate(matrix: DMat3, translation: DVec3, bounds: Bounds) -> f64 {
    (matrix.abs() * bounds.farthest(Vec3A::ZERO).as_dvec3() + translation.abs()).max_element()
}

/// A mesh under a setting.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    /// In the world, as are the bounds.
    pub cluster: Cluster,
    bounds: Bounds,
    /// The mean radiance and the power, as if the instance were switched on.
    lit: (Vec3, f64),
    pub stored: table::Instance,
}

impl Placement {
    /// `base` is where the mesh starts in the table. The setting must have been checked.
    pub fn new(mesh: &Summary, base: usize, setting: &Setting) -> Self {
        let (matrix, translation) = setting.parts();
        // A lamp with no area left is a speck that is switched off, and keeps its place in the tree.
        let (linear, tint) = match Linear::leaves_area(matrix, mesh) {
            true => (Linear::new(matrix), setting.tint),
            false => (Linear::new(DMat3::IDENTITY * 1e-6), Vec3::ZERO),
        };
        let matrix = linear.matrix;
        let rounding =
            f64::from(ROUNDING / 4.0) * largest_coordinate(matrix, translation, mesh.bounds);
        let place = |Bounds { min, max }| {
            let [min, max] = [min, max].map(|corner| corner.as_dvec3());
            let (middle, half) =
                (matrix * min.midpoint(max) + translation, matrix.abs() * (max - min) / 2.0);
            Bounds::of([middle - half - rounding, middle + half + rounding])
        };

        let (mut cluster, scale) = linear.cluster(mesh);
        cluster.centre = (matrix * mesh.cluster.centre.as_dvec3() + translation).as_vec3a();
        cluster.core = place(mesh.cluster.core);
        cluster.radius += rounding as f32;
        cluster.concavity += rounding as f32;
        let total = mesh.mean_radiance.element_sum().max(f64::MIN_POSITIVE);
        let passed = mesh.mean_radiance.dot(tint.as_dvec3()) / total;
        let (lit_tint, lit_share) = if passed > 0.0 { (tint, passed) } else { (Vec3::ONE, 1.0) };
        let lit =
            ((mesh.mean_radiance.as_vec3() * lit_tint).min(Vec3::MAX), cluster.power * lit_share);
        cluster.power *= passed;

        let stored = table::Instance {
            base,
            linear: matrix,
            translation,
            inverse: linear.cofactors.transpose() * linear.volume.recip(),
            scale: scale * linear.handedness,
            rounding,
            even_scale: linear.even_scale(),
            tint,
            power: mesh.unit_power * passed * linear.volume / scale.powi(3),
        };
        Self { cluster, bounds: place(mesh.bounds), lit, stored }
    }

    /// For the tree, which has room for lamps that are switched off. `None` for a mesh that has no
    /// light.
    pub(super) fn light(&self, index: usize) -> Option<(Light, Leaf)> {
        let Self { cluster, bounds, lit: (radiance, power), .. } = *self;
        let (centre, area) = (cluster.centre, power / radiance.as_dvec3().element_sum());
        let light = Light {
            centre,
            bounds,
            power,
            area,
            radiance,
            colour: radiance,
            leaves: index..index + 1,
        };
        (power > 0.0).then_some((light, Leaf { lit_power: power, ..Leaf::lit(cluster) }))
    }
}

/// An invertible linear map.
struct Linear {
    matrix: DMat3,
    /// The map of a front's normal times its area. Mirroring does not turn it round.
    cofactors: DMat3,
    volume: f64,
    handedness: f64,
}

impl Linear {
    /// Whether any of the mesh's lights still has an area under `matrix`.
    fn leaves_area(matrix: DMat3, mesh: &Summary) -> bool {
        let growth =
            Stretch::of(cofactors(matrix)).longest(1.0, mesh.normals.farthest(Vec3A::ZERO));
        growth > (THINNEST * norm(matrix).max(1.0)).powi(2)
    }

    /// A matrix that flattens space onto a plane gets the least thickness that gives it an inverse.
    fn new(mut matrix: DMat3) -> Self {
        let (given, determinant) = (cofactors(matrix), matrix.determinant());
        let terms = (0..3).map(|k| matrix.col(k).abs().dot(given.col(k).abs()));
        let rounding = 2.0 * f64::from(f32::EPSILON) * terms.sum::<f64>();
        let handedness = if determinant < -rounding { -1.0 } else { 1.0 };
        let volume = determinant.abs().max(rounding).max(THINNEST * norm(given) * norm(matrix));
        // The cofactors are the gradient of the determinant.
        matrix += given * ((handedness * volume - determinant) / norm(given).powi(2));
        Self { matrix, cofactors: cofactors(matrix) * handedness, volume, handedness }
    }

    /// The shape of the mesh's cluster under this map, and the ratio of the radii. It takes constant
    /// time, and is exact under an even scale.
    fn cluster(&self, mesh: &Summary) -> (Cluster, f64) {
        let own = mesh.cluster;
        if own.power == 0.0 {
            return (own, 1.0);
        }
        // In radii. A light that is too small for its coordinates has a radius of zero.
        let extent = (mesh.bounds.farthest(own.centre) / own.radius).min(Vec3A::ONE);
        let scale = Stretch::of(self.matrix)
            .longest(1.0, if own.radius > 0.0 { extent } else { Vec3A::ONE });
        let areas = Stretch::of(self.cofactors);
        let normal = self.cofactors * own.normal.as_dvec3();
        let spread = areas.longest(own.spread.into(), mesh.normals.farthest(own.normal));
        // No light's area grows by more than this, so the normals stay within the unit ball.
        let growth =
            areas.longest(1.0, mesh.normals.farthest(Vec3A::ZERO)).min(normal.length() + spread);
        let cluster = Cluster {
            normal: (normal / growth).as_vec3a(),
            power: own.power * growth,
            radius: own.radius * scale as f32,
            spread: (spread / growth).min(1.0 + normal.length() / growth) as f32,
            concavity: own.concavity * (self.volume / growth) as f32,
            back_distance: own.back_distance * scale as f32,
            ..own
        };
        (cluster, scale)
    }

    /// The scale if the map keeps angles, to within rounding. Otherwise zero.
    fn even_scale(&self) -> f64 {
        let squares = self.matrix.transpose() * self.matrix;
        let square = squares.x_axis.x;
        let is_even = squares.abs_diff_eq(DMat3::IDENTITY * square, 2e-6 * square);
        if is_even { square.sqrt() } else { 0.0 }
    }
}

fn cofactors(DMat3 { x_axis: x, y_axis: y, z_axis: z }: DMat3) -> DMat3 {
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}

/// Frobenius's.
fn norm(matrix: DMat3) -> f64 {
    matrix.to_cols_array().iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// The sizes of the dot products of a matrix's columns, which bound what it does to lengths.
struct Stretch(DMat3);

impl Stretch {
    fn of(matrix: DMat3) -> Self {
        Self((matrix.transpose() * matrix).abs())
    }

    /// For the image of a vector no longer than `radius`, nor than `extent` along each axis.
    fn longest(&self, radius: f64, extent: Vec3A) -> f64 {
        let extent = extent.as_dvec3();
        // By Gershgorin's theorem, no eigenvalue is above the largest row sum.
        let of_ball = (self.0 * DVec3::ONE).max_element() * radius * radius;
        of_ball.min(extent.dot(self.0 * extent)).sqrt()
    }
}
