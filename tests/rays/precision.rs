//! No cracks, no acne, no leaks and no notched terminator.

use glam::{Mat4, Vec3};
use triqmc::rays::RayMaterial;

use crate::probe::{NONE, Probe, Query};
use crate::world::{Random, Shape};

/// Puts `shape` at each scale: turned or not, near the origin and far from it, and by its instance
/// or by its vertices. `check` gets the way from the shape's space to the world.
fn at_every_scale(shape: &Shape, mut check: impl FnMut(&mut Probe, Mat4, &mut Random)) {
    let mut random = Random(3);
    for scale in [1e-3, 1.0, 1e3] {
        for (is_turned, distance, is_baked) in [
            (false, 0.0, false),
            (true, 0.0, false),
            (true, 0.0, true),
            (true, 100.0, false),
            (true, 100.0, true),
        ] {
            let turn = if is_turned { random.rotation() } else { Mat4::IDENTITY };
            let shift = Mat4::from_translation(distance * random.direction());
            let transform = Mat4::from_scale(Vec3::splat(scale)) * shift * turn;
            let (mut probe, plain) = (Probe::new(), RayMaterial::default());
            match is_baked {
                true => shape.moved(transform).place(&mut probe, Mat4::IDENTITY, plain),
                false => shape.place(&mut probe, transform, plain),
            };
            println!("scale {scale}, turned {is_turned}, distance {distance}, baked {is_baked}");
            check(&mut probe, transform, &mut random);
        }
    }
}

#[test]
fn no_ray_leaves_a_closed_mesh_by_an_edge_or_a_vertex() {
    let ball = Shape::ball(24);
    at_every_scale(&ball, |probe, transform, random| {
        let mut queries = Vec::new();
        for triangle in 0..ball.triangles.len() {
            let [a, b, c] = ball.corners(triangle, transform);
            for target in [a, a.lerp(b, random.unit().into()), b.midpoint(c), a.midpoint(c)] {
                for inside in [Vec3::ZERO, 0.5 * random.point()] {
                    let origin = transform.transform_point3(inside);
                    queries.push(Query::ray(origin, target.as_vec3() - origin));
                }
            }
        }
        let answers = probe.trace(&queries);
        let leaks = answers.iter().filter(|hit| hit.instance == NONE || hit.transmittance.x > 0.0);
        assert_eq!(leaks.count(), 0);
    });
}

/// Rays leave a convex shape from points that the host has computed, and from hits.
#[test]
fn no_surface_shadows_itself() {
    let needles = Shape::grid([1, 500], |at| ((2.0 * at - 1.0).extend(0.0), Vec3::ZERO));
    // Its coordinates are far larger than those of the points near its middle.
    let vast = Shape::square().moved(
        Mat4::from_translation(Vec3::new(-50.0, -50.0, 0.0)) * Mat4::from_scale(Vec3::splat(100.0)),
    );
    for shape in [needles, vast] {
        at_every_scale(&shape, |probe, transform, random| {
            let normal = transform.transform_vector3(Vec3::Z).normalize();
            let mut leaving = |position: Vec3| {
                let way = random.direction().with_z(0.02 + random.unit().powi(2));
                Query::shadow(position, normal, position + transform.transform_vector3(way))
            };
            let places = (0..2000).map(|k| Random(7 * k).point().with_z(0.0) * 0.9);
            let places = Vec::from_iter(places.map(|place| transform.transform_point3(place)));
            let queries = Vec::from_iter(places.iter().map(|&place| leaving(place)));
            assert_eq!(probe.trace(&queries).iter().filter(|a| a.transmittance.x < 1.0).count(), 0);

            // From a far eye, as the error of a hit must not grow with the ray.
            let eye = transform.transform_point3(Vec3::new(300.0, 0.0, 1000.0));
            let seen = Vec::from_iter(places.iter().map(|&place| Query::ray(eye, place - eye)));
            let hits = probe.trace(&seen);
            assert!(hits.iter().all(|hit| hit.instance == 0));
            let bounces = hits.iter().map(|hit| leaving(hit.position + hit.margin * hit.normal));
            let answers = probe.trace(&Vec::from_iter(bounces));
            assert_eq!(answers.iter().filter(|answer| answer.instance != NONE).count(), 0);
        });
    }
}

#[test]
fn a_sheet_just_above_a_surface_shadows_it() {
    let sheet = Shape::grid([3, 3], |at| ((2.0 * at - 1.0).extend(0.0), Vec3::Z));
    at_every_scale(&sheet, |probe, transform, random| {
        let normal = transform.transform_vector3(Vec3::Z).normalize();
        // A few dozen units in the last place of the coordinates.
        let gap = 4e-6 * (1.0 + transform.w_axis.truncate().length() / transform.z_axis.length());
        let queries = Vec::from_iter((0..1000).map(|_| {
            let [from, to] = [-gap, 1.0].map(|z| (0.5 * random.point()).with_z(z));
            Query::shadow(transform.transform_point3(from), normal, transform.transform_point3(to))
        }));
        assert_eq!(probe.trace(&queries).iter().filter(|a| a.transmittance.x > 0.0).count(), 0);
    });
}

/// Points of a shape, each with its shading normal, as a G-buffer has them.
fn points_on(shape: &Shape, transform: Mat4, random: &mut Random) -> Vec<(Vec3, Vec3)> {
    let point = |_| {
        let triangle = random.below(shape.triangles.len());
        let weights = Vec3::new(random.unit(), random.unit(), random.unit()) + 0.01;
        let (mut position, mut normal) = (Vec3::ZERO, Vec3::ZERO);
        for (index, weight) in shape.triangles[triangle].into_iter().zip(weights.to_array()) {
            let (vertex, share) = (shape.vertices[index as usize], weight / weights.element_sum());
            position += share * Vec3::from(vertex.position);
            normal += share * Vec3::from(vertex.normal);
        }
        let [a, b, c] = shape.corners(triangle, transform);
        let normal = transform.inverse().transpose().transform_vector3(normal).normalize();
        (a != b && b != c && c != a).then_some((transform.transform_point3(position), normal))
    };
    (0..6000).filter_map(point).collect()
}

/// The share of the rays that are blocked, of those at most 15° above the shading normal's horizon.
fn blocked_share(
    probe: &mut Probe,
    points: &[(Vec3, Vec3)],
    lift: f32,
    random: &mut Random,
) -> f32 {
    let grazing = |&(position, normal): &(Vec3, Vec3)| {
        let along = random.direction().reject_from(normal).normalize();
        let way = along + (0.005 + 0.26 * random.unit()) * normal;
        Query::shadow(position + lift * normal, normal, position + 1e4 * way)
    };
    let answers = probe.trace(&Vec::from_iter(points.iter().map(grazing)));
    answers.iter().filter(|answer| answer.transmittance.x < 1.0).count() as f32
        / points.len() as f32
}

#[test]
fn a_smooth_coarse_mesh_has_no_notched_terminator() {
    let mut random = Random(4);
    let pipe = Shape::grid([8, 1], |at| {
        let around = glam::Vec2::from_angle(std::f32::consts::TAU * at.x.fract());
        (around.extend(6.0 * at.y), around.extend(0.0))
    });
    for shape in [Shape::ball(10), Shape::ball(24), pipe] {
        for (scale, lift) in [(1e-3, 0.0), (1.0, 1e-3), (-1e3, 0.0)] {
            let transform = random.rotation() * Mat4::from_scale(scale * Vec3::new(1.0, 1.2, 1.0));
            let points = points_on(&shape, transform, &mut random);
            let [smooth, faceted] = [&shape, &shape.moved(Mat4::IDENTITY)].map(|shape| {
                let mut probe = Probe::new();
                shape.place(&mut probe, transform, RayMaterial::default());
                blocked_share(&mut probe, &points, lift, &mut random)
            });
            println!("{smooth} with normals, and {faceted} without");
            assert!(faceted > 0.02 && smooth < 0.02 * faceted);
        }
    }
}

#[test]
fn smooth_normals_let_no_light_into_a_closed_mesh() {
    let mut random = Random(5);
    for shape in [Shape::ball(6), Shape::ball(10), Shape::ball(24), Shape::torus([12, 8])] {
        let mut probe = Probe::new();
        shape.place(&mut probe, Mat4::IDENTITY, RayMaterial::default());
        let outside = points_on(&shape, Mat4::IDENTITY, &mut random);
        let inside = Vec::from_iter(outside.iter().map(|&(position, normal)| (position, -normal)));
        for lift in [0.0, 1e-3] {
            assert_eq!(blocked_share(&mut probe, &inside, lift, &mut random), 1.0, "{lift}");
        }
    }
}

#[test]
fn a_normal_map_lets_no_light_through_its_wall() {
    let wall = Shape::grid([1, 1], |at| ((200.0 * at - 100.0).extend(0.0), Vec3::Z));
    at_every_scale(&wall, |probe, transform, random| {
        let tilted = transform.transform_vector3(Vec3::new(1.0, 0.0, 1.0)).normalize();
        let queries = Vec::from_iter((0..1000).map(|_| {
            let position = random.point().with_z(0.0);
            let behind = transform.transform_point3(position + Vec3::new(1.0, 0.0, -0.3));
            Query::shadow(transform.transform_point3(position), tilted, behind)
        }));
        assert_eq!(probe.trace(&queries).iter().filter(|a| a.transmittance.x > 0.0).count(), 0);
    });
}

#[test]
fn a_smooth_mesh_keeps_its_shadow_on_a_floor() {
    let (mut probe, mut random) = (Probe::new(), Random(6));
    let (ball, transform) = (Shape::ball(10), Mat4::from_translation(Vec3::Z));
    let queries = Vec::from_iter((0..20_000).map(|_| {
        let (position, way) = (2.0 * random.point().with_z(0.0), random.direction());
        Query::shadow(position, Vec3::Z, position + 100.0 * way.with_z(way.z.abs()))
    }));
    let id = ball.place(&mut probe, transform, RayMaterial::default());
    let smooth = probe.trace(&queries);
    probe.set.remove_instance(id).unwrap();
    ball.moved(Mat4::IDENTITY).place(&mut probe, transform, RayMaterial::default());
    let faceted = probe.trace(&queries);
    assert!(faceted.iter().filter(|answer| answer.transmittance.x == 0.0).count() > 2000);
    assert!(smooth.iter().zip(faceted).all(|(a, b)| a.transmittance == b.transmittance));
}
