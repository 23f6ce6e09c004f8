//! Maps, densities and spherical triangles, against closed forms.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use triqmc::sampler::{self, Sampler, SamplerError, SphericalTriangle};

use crate::probe::{Call, Corners, RUNNERS, floats, on_gpu};

/// An octant, a typical light, nearly a hemisphere, a sliver and a speck.
const TRIANGLES: [Corners; 5] = [
    [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
    [[-1.0, 0.5, 2.0], [0.3, 3.0, 1.0], [2.0, -1.0, 4.0]],
    [[1.0, 0.0, 0.2], [-0.5, 0.9, 0.2], [-0.5, -0.9, 0.2]],
    [[-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [0.0, 0.01, 1.0]],
    [[0.0, 0.0, 1.0], [1e-3, 0.0, 1.0], [0.0, 1e-3, 1.0]],
];

fn directions(corners: Corners) -> [DVec3; 3] {
    corners.map(|corner| Vec3::from(corner).as_dvec3().normalize())
}

/// Girard's theorem: the sum of the angles, less π.
fn solid_angle(corners: Corners) -> f64 {
    let [a, b, c] = directions(corners);
    let angle = |at: DVec3, p, q| at.cross(p).normalize().dot(at.cross(q).normalize()).acos();
    angle(a, b, c) + angle(b, c, a) + angle(c, a, b) - PI
}

/// Lambert's closed form for the integral of the cosine to the z axis.
fn irradiance(corners: Corners) -> f64 {
    let [a, b, c] = directions(corners);
    let edge = |p: DVec3, q: DVec3| p.dot(q).acos() * p.cross(q).normalize().z;
    0.5 * (edge(a, b) + edge(b, c) + edge(c, a)).abs()
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

#[test]
fn each_map_is_undone_by_its_inverse() {
    for index in 0..4096 {
        let u = Sampler::Sobol.square_point(index, 4096, 1);
        for back in [
            sampler::heitz_inverse(sampler::heitz_map(u)),
            sampler::sqrt_inverse(sampler::sqrt_map(u)),
        ] {
            assert!(
                (back[0] - u[0]).abs() < 3e-7 && (back[1] - u[1]).abs() < 3e-7,
                "{u:?}: {back:?}"
            );
        }
    }
    assert_eq!(sampler::sqrt_inverse([1.0, 0.0, 0.0]), [0.0, 0.0]);
}

#[test]
fn spherical_weights_give_the_solid_angle_and_lamberts_irradiance() {
    for (place, run) in RUNNERS {
        for corners in TRIANGLES {
            let points =
                floats(run, (0..1 << 14).map(|index| Call::Spherical { index, seed: 3, corners }));
            let area = mean(points.iter().map(|point| point[3])) / solid_angle(corners);
            let light = mean(points.iter().map(|point| point[3] * point[2])) / irradiance(corners);
            assert!(
                (area - 1.0).abs() < 1e-3 && (light - 1.0).abs() < 1e-3,
                "{place}, {corners:?}: {area}, {light}"
            );
            let stated = f64::from(SphericalTriangle::new(corners).unwrap().solid_angle());
            assert!((stated / solid_angle(corners) - 1.0).abs() < 1e-5);
        }
    }
}

#[test]
fn one_weighted_spherical_point_is_unbiased_and_an_unweighted_one_is_not() {
    let corners = TRIANGLES[2];
    for (place, run) in RUNNERS {
        let points =
            floats(run, (0..1 << 17).map(|seed| Call::Spherical { index: 2, seed, corners }));
        let weighted = mean(points.iter().map(|point| point[3] * point[2])) / irradiance(corners);
        let unweighted =
            mean(points.iter().map(|point| point[2])) * solid_angle(corners) / irradiance(corners);
        assert!((weighted - 1.0).abs() < 0.015, "{place}: {weighted}");
        assert!((unweighted - 1.0).abs() > 0.1, "{place}: {unweighted}");
    }
}

#[test]
fn spherical_midpoints_are_those_of_the_arcs() {
    let octant = SphericalTriangle::new(TRIANGLES[0]).unwrap();
    assert!(Vec3::from(octant.vdc(0).direction).abs_diff_eq(Vec3::ONE.normalize(), 1e-6));
    // The points whose first digit is 0 weigh as much as the triangle between the midpoints.
    let middle = solid_angle([[0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]]);
    let weights = (0..4096).map(|index| f64::from(octant.vdc(4 * index).weight));
    assert!((mean(weights) / 4.0 - middle).abs() < 1e-4);
}

#[test]
fn area_samples_with_their_density_give_the_solid_angle_at_any_scale() {
    for (place, run) in RUNNERS {
        for (corners, scale) in TRIANGLES.into_iter().zip([1.0, 1e-12, 1e12, 1e3, 1e-3]) {
            let scaled = corners.map(|corner| corner.map(|x| x * scale));
            let calls =
                (0..1 << 14).map(|index| Call::NormalAndPdfSolidAngle(sampler::vdc(index), scaled));
            let area = mean(floats(run, calls).iter().map(|point| 1.0 / point[3]));
            assert!(
                (area / solid_angle(corners) - 1.0).abs() < 1e-3,
                "{place}, {scaled:?}: {area}"
            );
        }
    }
    let point =
        sampler::triangle_point([0.5, 0.25, 0.25], [[0.0; 3], [4.0, 0.0, 0.0], [0.0, 2.0, 0.0]])
            .unwrap();
    assert_eq!(
        (point.position, point.normal, point.pdf_area),
        ([1.0, 0.5, 0.0], [0.0, 0.0, 1.0], 0.25)
    );
    assert_eq!(point.pdf_solid_angle([9.0, 9.0, 0.0]), 0.0);
}

#[test]
fn a_degenerate_triangle_is_an_error_in_rust_and_has_no_density_in_wgsl() {
    let weights = [0.5, 0.25, 0.25];
    for corners in
        [[[0.0; 3]; 3], [[1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [-1.0, 0.0, 0.0]], [[1.0, 2.0, 3.0]; 3]]
    {
        assert_eq!(
            sampler::triangle_point(weights, corners),
            Err(SamplerError::DegenerateTriangle)
        );
        assert_eq!(SphericalTriangle::new(corners), Err(SamplerError::DegenerateTriangle));
        let calls = [
            Call::PositionAndPdfArea(weights, corners),
            Call::NormalAndPdfSolidAngle(weights, corners),
            Call::Spherical { index: 1, seed: 1, corners },
        ];
        for output in floats(on_gpu, calls.into_iter()) {
            assert!(
                output[3] == 0.0 && output.iter().all(|x| x.is_finite()),
                "{corners:?}: {output:?}"
            );
        }
    }
    assert_eq!(SphericalTriangle::new([[f32::NAN; 3]; 3]), Err(SamplerError::NonFiniteCorner));
}
