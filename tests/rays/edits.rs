//! Moving, hiding, adding, removing and bending.

use glam::{Mat4, Vec3};
use triqmc::rays::{InstanceId, RayMaterial, RayMesh, RayVertex, Rig};

use crate::probe::{Probe, Query};
use crate::world::{Random, Shape, assert_traces_truly};

struct Placed {
    id: InstanceId,
    shape: usize,
    transform: Mat4,
    is_visible: bool,
}

#[test]
fn rays_stay_true_through_random_edits() {
    let (mut probe, mut random) = (Probe::new(), Random(7));
    let mut shapes = [1, 5, 30].map(|count| Shape::soup(count, &mut random));
    let meshes = shapes.each_ref().map(|shape| shape.add_to(&mut probe));
    let (mut placed, mut hits) = (Vec::<Placed>::new(), 0);
    for round in 0..120 {
        // The set grows, empties and grows again.
        let adding = if (50..80).contains(&round) { 0 } else { 4 };
        for _ in 0..[1, 2, 5, 40][random.below(4)] {
            let (kind, which, set) =
                (random.below(6 + adding), random.below(placed.len()), &mut probe.set);
            match (kind, placed.get_mut(which)) {
                (0 | 1, Some(one)) => {
                    let nudged = Mat4::from_translation(0.3 * random.point()) * one.transform;
                    one.transform = if kind == 0 { nudged } else { random.transform(4.0) };
                    set.set_transform(one.id, one.transform.to_cols_array_2d()).unwrap();
                }
                (2, Some(one)) => {
                    one.is_visible ^= true;
                    set.set_visible(one.id, one.is_visible).unwrap();
                }
                (3 | 4, Some(_)) => set.remove_instance(placed.swap_remove(which).id).unwrap(),
                (5, _) => {
                    let shape = random.below(3);
                    shapes[shape] = Shape::soup(shapes[shape].triangles.len() as u32, &mut random);
                    set.update_mesh(meshes[shape], shapes[shape].vertices.clone()).unwrap();
                }
                (6.., _) => {
                    let (shape, transform) = (random.below(3), random.transform(4.0));
                    let columns = transform.to_cols_array_2d();
                    let id = set.add_instance(meshes[shape], columns, RayMaterial::default());
                    placed.push(Placed { id: id.unwrap(), shape, transform, is_visible: true });
                }
                _ => {}
            }
        }
        let visible = placed.iter().filter(|one| one.is_visible);
        let instances = visible.map(|one| (one.id, &shapes[one.shape], one.transform));
        hits += assert_traces_truly(&mut probe, instances, &random.rays(200, 4.0));
    }
    assert!(hits > 2000, "{hits}");
}

/// A row that grows at one end is what makes a tree without rotations a chain.
#[test]
fn an_edit_uploads_little_however_many_instances_there_are() {
    let (mut probe, mut random) = (Probe::new(), Random(8));
    let mesh = Shape::ball(8).add_to(&mut probe);
    let at = |x: usize| Mat4::from_translation(3.0 * x as f32 * Vec3::X).to_cols_array_2d();
    let ids = Vec::from_iter((0..6000).map(|x| {
        let id = probe.set.add_instance(mesh, at(x), RayMaterial::default()).unwrap();
        probe.commit();
        id
    }));
    let mut most = 0;
    for _ in 0..100 {
        let id = ids[random.below(ids.len())];
        probe.set.set_transform(id, at(random.below(9000))).unwrap();
        most = most.max(probe.commit());
        for is_visible in [false, true] {
            probe.set.set_visible(id, is_visible).unwrap();
            most = most.max(probe.commit());
        }
        probe.set.add_instance(mesh, at(random.below(9000)), RayMaterial::default()).unwrap();
        most = most.max(probe.commit());
    }
    println!("at most {most} records of {}", probe.set.table().len());
    assert!(most < 600);
    assert_eq!(probe.commit(), 0);
}

#[test]
fn a_removed_meshs_room_is_used_again() {
    let (mut probe, ball) = (Probe::new(), Shape::ball(16));
    let lengths = [0; 5].map(|_| {
        let mesh = ball.add_to(&mut probe);
        probe.set.remove_mesh(mesh).unwrap();
        probe.set.table().len()
    });
    assert_eq!(lengths, [lengths[0]; 5]);
}

#[test]
fn a_mesh_that_is_scrambled_gets_a_new_tree() {
    let (mut probe, mut random) = (Probe::new(), Random(9));
    let specks = |random: &mut Random| {
        let mut soup = Shape::soup(2000, random);
        for corners in soup.vertices.chunks_mut(3) {
            let centre = random.point();
            corners.fill_with(|| (centre + 0.03 * random.point()).to_array().into());
        }
        soup
    };
    let (before, after) = (specks(&mut random), specks(&mut random));
    let mesh = RayMesh::dynamic(before.vertices.clone(), before.triangles.clone());
    let mesh = probe.set.add_mesh(&mesh.unwrap()).unwrap();
    let id = probe.set.add_instance(mesh, Mat4::IDENTITY.to_cols_array_2d(), Default::default());
    let length = probe.set.table().len();
    probe.set.update_mesh(mesh, before.moved(random.transform(1.0)).vertices).unwrap();
    assert_eq!(probe.set.table().len(), length, "a refit needs no room");
    probe.set.update_mesh(mesh, after.vertices.clone()).unwrap();
    assert!(probe.set.table().len() > length);
    let instances = [(id.unwrap(), &after, Mat4::IDENTITY)];
    assert!(assert_traces_truly(&mut probe, instances, &random.rays(500, 1.0)) > 20);
}

#[test]
fn a_rig_morphs_and_then_skins() {
    let mut probe = Probe::new();
    let square = Shape::grid([1, 1], |at| (at.extend(0.0), Vec3::Z));
    let mesh = square.add_to(&mut probe);
    probe.set.add_instance(mesh, Mat4::IDENTITY.to_cols_array_2d(), Default::default()).unwrap();
    let mut rig = Rig::new(square.vertices);
    rig.set_skin([([1, 2, 999, 0], [0.25, 0.75, 0.0, 0.0]); 4]).unwrap();
    rig.add_morph_target([[9.0; 3]; 4]).unwrap();
    rig.add_morph_target([RayVertex::new([0.0, 0.0, 4.0], [0.0, 2.0, 0.0], [0.0; 2]); 4]).unwrap();

    // Both joints turn z to x. The morph target adds 2 to that, and the second joint 3/4 of 4.
    let turn = Mat4::from_rotation_y(std::f32::consts::FRAC_PI_2);
    let joints = [Mat4::ZERO, turn, Mat4::from_translation(4.0 * Vec3::X) * turn];
    let pose = rig.pose(&joints.map(|joint| joint.to_cols_array_2d()), &[0.0, 0.5]).unwrap();
    probe.set.update_mesh(mesh, pose).unwrap();
    let hit = probe.trace(&[Query::ray(Vec3::new(9.0, 0.3, -0.6), -Vec3::X)])[0];
    assert!(hit.position.abs_diff_eq(Vec3::new(5.0, 0.3, -0.6), 1e-5), "{hit:?}");
    assert!(hit.shading_normal.abs_diff_eq(Vec3::new(1.0, 1.0, 0.0).normalize(), 2e-3), "{hit:?}");
}
