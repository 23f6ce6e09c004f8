//! Each refusal names its cause, and leaves the set as it was.

use glam::{Mat4, Vec3};
use triqmc::rays::{RayError, RayMaterial, RayMesh, RayOptions, RaySet, RayVertex, Rig};

use crate::world::{Shape, material};

const CORNERS: [[f32; 3]; 3] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];

fn scaled(scale: Vec3) -> [[f32; 4]; 4] {
    Mat4::from_scale(scale).to_cols_array_2d()
}

fn ball(segments: u32) -> RayMesh {
    let Shape { vertices, triangles } = Shape::ball(segments);
    RayMesh::new(vertices, triangles).unwrap()
}

#[test]
fn a_bad_mesh_or_rig_is_refused() {
    let error = RayMesh::new(CORNERS, [[0, 1, 2], [0, 3, 1]]).unwrap_err();
    assert_eq!(error.to_string(), "triangle 1 has the index 3, and there are 3 vertices");
    for bad in [f32::NAN, f32::INFINITY, -1e13] {
        let error = RayMesh::new([[0.0; 3], [0.0, bad, 0.0]], []).unwrap_err();
        assert_eq!(error, RayError::Vertex { vertex: 1 });
    }
    let vertex = RayVertex::new([0.0; 3], [0.0; 3], [0.0, f32::NAN]);
    assert_eq!(RayMesh::new([vertex], []).unwrap_err(), RayError::Vertex { vertex: 0 });

    let mut rig = Rig::new(CORNERS);
    let two_of_three = Err(RayError::VertexCount { expected: 3, given: 2 });
    assert_eq!(rig.set_skin([([0; 4], [0.25; 4]); 2]), two_of_three);
    assert_eq!(rig.add_morph_target([[0.0; 3]; 2]), two_of_three);
    assert_eq!(rig.pose(&[], &[1.0]).err(), Some(RayError::MorphCount { expected: 0, given: 1 }));
    rig.set_skin([([0, 1, 0, 0], [0.25; 4]); 3]).unwrap();
    let error = rig.pose(&[scaled(Vec3::ONE)], &[]).err();
    assert_eq!(error, Some(RayError::JointCount { expected: 2, given: 1 }));
}

#[test]
fn a_bad_edit_changes_nothing() {
    let mut options = RayOptions::default();
    options.max_bytes = 8192;
    let (mut set, mut other, plain) =
        (RaySet::new(options), RaySet::new(options), RayMaterial::default());
    let triangle = RayMesh::new(CORNERS, [[0, 1, 2]]).unwrap();
    let (mesh, foreign) = (set.add_mesh(&triangle).unwrap(), other.add_mesh(&triangle).unwrap());
    let [id, gone] =
        [0; 2].map(|_| set.add_instance(mesh, scaled(Vec3::splat(1e6)), plain).unwrap());
    set.remove_instance(gone).unwrap();
    set.commit();
    let unmoved = scaled(Vec3::ONE);
    (1..16).for_each(|_| _ = set.add_instance(mesh, unmoved, plain).unwrap());
    set.commit();
    let table = set.table().to_vec();

    let projective = [[1.0, 0.0, 0.0, 0.5], unmoved[1], unmoved[2], unmoved[3]];
    let flat = Mat4::from_rotation_x(1.0)
        * Mat4::from_scale(Vec3::new(1.0, 0.0, 1.0))
        * Mat4::from_rotation_z(1.0);
    for (transform, error) in [
        (scaled(Vec3::new(1.0, f32::NAN, 1.0)), RayError::Transform),
        (scaled(Vec3::splat(1e13)), RayError::Transform),
        (projective, RayError::Transform),
        (scaled(Vec3::ZERO), RayError::Singular),
        (scaled(Vec3::splat(1e-30)), RayError::Singular),
        (flat.to_cols_array_2d(), RayError::Singular),
    ] {
        assert_eq!(set.add_instance(mesh, transform, plain), Err(error.clone()));
        assert_eq!(set.set_transform(id, transform), Err(error));
    }
    for (bad, error) in [
        (material(|m| m.alpha = 1.5), RayError::Material { field: "alpha" }),
        (material(|m| m.emission[1] = f32::NAN), RayError::Material { field: "emission" }),
        (material(|m| m.base_colour[2] = -1.0), RayError::Material { field: "base colour" }),
        (material(|m| m.emission_map = Some(0)), RayError::NoMaps),
    ] {
        assert_eq!(set.add_instance(mesh, unmoved, bad), Err(error.clone()));
        assert_eq!(set.set_material(id, bad), Err(error));
    }
    let lost = [[1.0; 3], [2.0; 3], [f32::NAN; 3]];
    assert_eq!(set.update_mesh(mesh, lost), Err(RayError::Vertex { vertex: 2 }));
    let one_of_three = Err(RayError::VertexCount { expected: 3, given: 1 });
    assert_eq!(set.update_mesh(mesh, [[1.0; 3]]), one_of_three);
    assert_eq!(set.update_mesh(mesh, [[1e7; 3]; 3]), Err(RayError::Transform));
    assert_eq!(set.update_mesh(foreign, CORNERS), Err(RayError::UnknownMesh));
    assert_eq!(set.add_instance(foreign, unmoved, plain), Err(RayError::UnknownMesh));
    assert_eq!(set.remove_mesh(mesh), Err(RayError::MeshInUse { instances: 16 }));
    assert_eq!(set.set_visible(gone, false), Err(RayError::UnknownInstance));
    assert_eq!(set.remove_instance(gone), Err(RayError::UnknownInstance));
    for error in [set.add_mesh(&ball(16)).err(), set.add_instance(mesh, unmoved, plain).err()] {
        assert!(matches!(error, Some(RayError::TooLarge { limit: 8192, needed: 8193.. })));
    }
    assert_eq!((set.commit(), set.table()), (vec![], &table[..]));
}

#[test]
fn four_billion_triangles_are_refused() {
    let mut set = RaySet::new(RayOptions::default());
    let mesh = set.add_mesh(&ball(256)).unwrap();
    let mut add = || set.add_instance(mesh, scaled(Vec3::ONE), RayMaterial::default());
    assert!((1..1 << 16).all(|_| add().is_ok()));
    assert_eq!(add(), Err(RayError::TooManyTriangles));
}
