//! Which triangle a ray hits, and what the hit says.

use glam::{Mat4, Vec3};
use triqmc::rays::{RayMaterial, RayMesh, RayVertex};

use crate::probe::{NONE, Probe, Query};
use crate::world::{Random, Shape, assert_traces_truly, material};

#[test]
fn random_rays_hit_what_they_truly_hit() {
    let (mut probe, mut random) = (Probe::new(), Random(0));
    let shapes =
        [Shape::soup(300, &mut random), Shape::soup(1, &mut random), Shape::torus([12, 8])];
    let meshes = shapes.each_ref().map(|shape| shape.add_to(&mut probe));
    let instances = Vec::from_iter((0..24).map(|k| {
        let transform = random.transform(4.0);
        let columns = transform.to_cols_array_2d();
        let id = probe.set.add_instance(meshes[k % 3], columns, RayMaterial::default());
        (id.unwrap(), &shapes[k % 3], transform)
    }));
    let mut queries = random.rays(2000, 4.0);
    // A direction with zeros in it has no reciprocal.
    for (k, query) in queries.iter_mut().take(300).enumerate() {
        query.direction *= Vec3::AXES[k % 3];
    }
    let hits = assert_traces_truly(&mut probe, instances, &queries);
    assert!((500..1500).contains(&hits), "{hits}");
}

#[test]
fn specks_at_the_limit_of_precision_hide_nothing() {
    let (mut probe, mut random) = (Probe::new(), Random(10));
    let mut dust = Shape::soup(400, &mut random);
    for corners in dust.vertices.chunks_mut(3) {
        let centre = random.point();
        corners.fill_with(|| (centre + 1e-7 * random.point()).to_array().into());
    }
    // Its leaves are large, so many rays are tested against each speck.
    let mesh = RayMesh::dynamic(dust.vertices.clone(), dust.triangles.clone()).unwrap();
    let mesh = probe.set.add_mesh(&mesh).unwrap();
    let id = probe.set.add_instance(mesh, Mat4::IDENTITY.to_cols_array_2d(), Default::default());
    let instances = [(id.unwrap(), &dust, Mat4::IDENTITY)];
    assert_eq!(assert_traces_truly(&mut probe, instances, &random.rays(2000, 1.0)), 0);
}

/// Each sheet is larger than all before it, so the tree is a chain. A ray from the small end enters
/// both children of each node, and the deeper one is the nearer.
#[test]
fn a_tree_may_be_deeper_than_the_stack() {
    let sizes = (0..60).map(|k| 1e-9 * 2f32.powi(k));
    // Each leaves the z axis open, and has it in its box.
    let sheet = |size: f32| {
        [[-1.0, 1.5, 1.0], [1.5, -1.0, 1.0], [1.5, 1.5, 1.0]].map(|c| c.map(|x| size * x))
    };
    let vertices = Vec::from_iter(sizes.flat_map(sheet).map(RayVertex::from));
    let triangles = (0..60).map(|k| [3 * k, 3 * k + 1, 3 * k + 2]).collect();
    let mut shape = Shape { vertices, triangles };
    for target in [2, 20, 40, 59] {
        let (mut probe, whole) = (Probe::new(), shape.clone());
        // This one alone covers the axis, with the same box.
        shape.vertices[3 * target + 2].position = {
            let size = shape.vertices[3 * target].position[2];
            [-size, -size, size]
        };
        let id = shape.place(&mut probe, Mat4::IDENTITY, RayMaterial::default());
        let query = Query::ray(Vec3::ZERO, Vec3::Z);
        assert_eq!(assert_traces_truly(&mut probe, [(id, &shape, Mat4::IDENTITY)], &[query]), 1);
        shape = whole;
    }
}

#[test]
fn a_hit_on_an_ellipsoid_has_its_normal() {
    let (mut probe, mut random) = (Probe::new(), Random(1));
    let transform = random.rotation() * Mat4::from_scale(Vec3::new(2.0, -1.0, 0.7));
    Shape::ball(48).place(&mut probe, transform, RayMaterial::default());
    let inwards = |direction: Vec3| Query::ray(5.0 * direction, -direction);
    let outside = Vec::from_iter((0..200).map(|_| inwards(random.direction())));
    let inside = Vec::from_iter((0..200).map(|_| Query::ray(Vec3::ZERO, random.direction())));
    for (queries, side) in [(outside, 1.0), (inside, -1.0)] {
        for hit in probe.trace(&queries) {
            let inverse = transform.inverse();
            let gradient = (inverse.transpose() * inverse).transform_vector3(hit.position);
            let truth = side * gradient.normalize();
            assert!(hit.shading_normal.distance(truth) < 0.02, "{hit:?}");
            assert!(hit.normal.distance(truth) < 0.25 && hit.normal.is_normalized(), "{hit:?}");
            assert_eq!(hit.is_front == 1, side > 0.0);
        }
    }
}

#[test]
fn a_hit_has_its_material_with_its_maps() {
    let mut probe = Probe::new();
    let lamp = material(|lamp| {
        (lamp.base_colour, lamp.base_colour_map) = ([0.5, 1.0, 0.25], Some(2));
        (lamp.emission, lamp.emission_map) = ([4.0, 8.0, 1.0], Some(3));
        (lamp.transmission, lamp.emitter) = (0.5, Some(7));
    });
    let id = Shape::square().place(&mut probe, Mat4::IDENTITY, lamp);
    let queries = [1.0, -1.0].map(|side| Query::ray(Vec3::new(0.25, 0.75, side), -side * Vec3::Z));
    let [front, back] = probe.trace(&queries)[..] else { panic!() };
    assert!(front.base_colour.abs_diff_eq(Vec3::new(0.125, 0.75, 0.5), 1e-6), "{front:?}");
    assert!(front.emission.abs_diff_eq(Vec3::new(1.0, 6.0, 3.0), 1e-5), "{front:?}");
    assert_eq!((front.transmission, front.emitter, front.shading_normal), (0.5, 7, Vec3::Z));
    assert_eq!((back.emission, back.normal), (Vec3::ZERO, -Vec3::Z));

    let back_lit =
        material(|lamp| (lamp.emission, lamp.emitting_sides) = ([2.0; 3], [false, true]));
    probe.set.set_material(id, back_lit).unwrap();
    let [front, back] = probe.trace(&queries)[..] else { panic!() };
    assert_eq!((front.emission, back.emission), (Vec3::ZERO, Vec3::splat(2.0)));
    assert_eq!((front.base_colour, front.emitter), (Vec3::ONE, NONE));
}

#[test]
fn what_casts_no_shadow_blocks_only_its_own_light() {
    let mut probe = Probe::new();
    let ray = Query::ray(Vec3::new(0.3, 0.6, 1.0), -Vec3::Z);
    let id = Shape::square().place(&mut probe, Mat4::IDENTITY, RayMaterial::default());
    for (emitter, shares) in [(Some(4), [1.0, 1.0, 0.0]), (None, [1.0; 3])] {
        let shy = material(|shy| (shy.casts_shadow, shy.emitter) = (false, emitter));
        probe.set.set_material(id, shy).unwrap();
        let answers = probe.trace(&[NONE, 3, 4].map(|emitter| ray.with_emitter(emitter)));
        assert_eq!(Vec::from_iter(answers.iter().map(|answer| answer.transmittance.x)), shares);
        assert!(answers.iter().all(|answer| answer.t == 1.0));
    }
}

#[test]
fn nothing_is_hit_where_there_is_no_area_or_no_ray() {
    let mut probe = Probe::new();
    let along_x = Query::ray(Vec3::new(-1.0, 0.0, 0.0), Vec3::X);
    let mut queries =
        vec![along_x, Query::ray(Vec3::Z, -Vec3::Z), Query::ray(Vec3::ONE, -Vec3::ONE)];
    let assert_all_miss = |probe: &mut Probe, queries: &[Query]| {
        for answer in probe.trace(queries) {
            assert_eq!((answer.instance, answer.transmittance), (NONE, Vec3::ONE), "{answer:?}");
        }
    };
    assert_all_miss(&mut probe, &queries);

    // So many equal boxes would take a clustering builder minutes.
    let line = [[0.0; 3], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0]];
    for triangles in [vec![], vec![[0, 1, 2]], vec![[0; 3]; 50_000]] {
        let mesh = probe.set.add_mesh(&RayMesh::new(line, triangles).unwrap()).unwrap();
        probe
            .set
            .add_instance(mesh, Mat4::IDENTITY.to_cols_array_2d(), Default::default())
            .unwrap();
    }
    queries.iter_mut().for_each(|query| query.origin.x += 1.0);
    assert_all_miss(&mut probe, &queries[1..]);

    Shape::ball(8).place(&mut probe, Mat4::IDENTITY, RayMaterial::default());
    let mut bad =
        vec![Query::ray(Vec3::ZERO, Vec3::ZERO), along_x.until(-1.0), along_x.until(f32::NAN)];
    for number in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY] {
        let vector = Vec3::new(0.1, number, 0.1);
        bad.extend([Query::ray(vector, Vec3::Y), Query::ray(Vec3::ZERO, vector)]);
    }
    assert_all_miss(&mut probe, &bad);
}
