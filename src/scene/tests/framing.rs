//! The chosen view, and the studio.

use glam::{Vec2, Vec3};

use super::*;
use crate::scene::{Bvh, Camera, Tracer};

/// A sphere with its faces turned inwards.
fn ball(material: &str, centre: [f64; 3], radius: f64) -> String {
    let point = |ring: u32, step: u32| {
        let (polar, azimuth) = (f64::from(ring * 15).to_radians(), f64::from(step % 24 * 15));
        let (sin, cos) = azimuth.to_radians().sin_cos();
        let direction = DVec3::new(polar.sin() * sin, polar.cos(), polar.sin() * cos);
        DVec3::from(centre) + (direction * 1e6).round() / 1e6 * radius
    };
    let quads = (0..12).flat_map(|ring| (0..24).map(move |step| (ring, step)));
    let quads = quads.map(|(r, s)| [(r, s), (r, s + 1), (r + 1, s + 1), (r + 1, s)]);
    quads.map(|quad| polygon(material, &quad.map(|(r, s)| point(r, s).into()))).collect()
}

fn polygon(material: &str, corners: &[[f64; 3]]) -> String {
    let vertices: String = corners.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
    let indices: String = (1..=corners.len()).rev().map(|back| format!(" -{back}")).collect();
    format!("usemtl {material}\n{vertices}f{indices}\n")
}

/// Four walls and a ceiling round [`OBJ`], less the wall at the given quarter turn from +Z.
fn room(open_side: Option<usize>) -> String {
    let plan = [[-2.0, 2.0], [2.0, 2.0], [2.0, -2.0], [-2.0, -2.0]];
    let walls = (0..4).filter(|&side| Some(side) != open_side).map(|side| {
        let ([ax, az], [bx, bz]) = (plan[side], plan[(side + 1) % 4]);
        polygon("floor", &[[ax, 0.0, az], [bx, 0.0, bz], [bx, 2.5, bz], [ax, 2.5, az]])
    });
    let ceiling = polygon("floor", &plan.map(|[x, z]| [x, 2.5, z]));
    let furniture = ball("thing", [-0.9, 0.5, 0.3], 0.5) + &ball("thing", [1.0, 0.4, -0.8], 0.4);
    format!("{OBJ}{}{ceiling}{furniture}", walls.collect::<String>())
}

fn scene(obj: &str) -> Scene {
    load_obj(obj, format!("{MTL}newmtl thing\nKd 0.7\n")).unwrap()
}

/// The part of the image that shows materials whose names start with `prefix`.
fn coverage(scene: &Scene, camera: &Camera, aspect: f64, prefix: &str) -> f64 {
    let bvh = Bvh::new(&scene.triangles);
    let (tracer, rays) = (Tracer::new(&scene.triangles, &bvh), camera.rays(scene.origin, aspect));
    let films = (0..1600).map(|i| Vec2::new((i % 40) as f32 + 0.5, (i / 40) as f32 + 0.5) / 40.0);
    let hits = films.filter_map(|film| tracer.closest_hit(rays.unwrap().ray(film)));
    let names = hits.map(|hit| &material_of(scene, &scene.triangles[hit.triangle]).name);
    names.filter(|name| name.starts_with(prefix)).count() as f64 / 1600.0
}

#[test]
fn a_closed_room_is_seen_from_inside() {
    let scene = scene(&room(None));
    let camera = scene.find_camera(1.5);
    let [x, y, z] = camera.eye;
    assert!(x.abs() < 2.0 && z.abs() < 2.0 && (0.0..2.5).contains(&y), "{camera:?}");
    assert!(coverage(&scene, &camera, 1.5, "thing") > 0.03);
}

#[test]
fn a_hull_is_seen_from_outside_and_a_room_with_the_same_skin_from_inside() {
    let inside_out = DAffine3::from_scale(DVec3::NEG_ONE);
    // A window that shines both ways takes the place of some of the skin.
    let skin: String = transformed(&ball("floor", [0.0; 3], 3.0), inside_out);
    let faces = skin.split_inclusive("-1\n").enumerate().map(|(index, face)| match index {
        48..72 => face.replace("floor", "lamp") + "f -1 -2 -3 -4\n",
        _ => face.to_owned(),
    });
    let hull = format!("mtllib scene.mtl\n{}", faces.collect::<String>());
    let furniture = transformed(&ball("thing", [0.0, 1.4, 0.0], 1.5), inside_out);
    for (obj, is_room) in [(hull.clone(), false), (hull + &furniture, true)] {
        let eye = DVec3::from(scene(&obj).find_camera(1.0).eye);
        assert_eq!(eye.length() < 3.0, is_room, "{eye}");
    }
}

#[test]
fn an_open_box_is_seen_through_its_open_side() {
    for (side, outwards) in [DVec3::Z, DVec3::X, DVec3::NEG_Z].into_iter().enumerate() {
        let scene = scene(&room(Some(side)));
        let camera = scene.find_camera(1.0);
        let eye = DVec3::from(camera.eye);
        assert!(eye.dot(outwards) > 2.0 && eye.normalize().dot(outwards) > 0.8, "{camera:?}");
        assert!(coverage(&scene, &camera, 1.0, "thing") > 0.01);
    }
}

#[test]
fn a_sky_or_a_huge_floor_is_not_the_subject() {
    let thing = ball("thing", [7.0, 0.5, 0.0], 0.5);
    let lit = transformed(OBJ, DAffine3::from_translation(DVec3::X * 7.0)) + &thing;
    let floor =
        polygon("floor", &[[-900.0, -0.1, 500.0], [900.0, -0.1, 500.0], [0.0, -0.1, -900.0]]);
    for obj in [
        format!("mtllib scene.mtl\n{thing}{}", ball("lamp", [0.0; 3], 100.0)),
        format!("{lit}{}", ball("floor", [0.0; 3], 100.0)),
        format!("{lit}{floor}"),
    ] {
        let scene = scene(&obj);
        assert!(coverage(&scene, &scene.find_camera(1.0), 1.0, "thing") > 0.05);
    }
}

#[test]
fn the_vertical_is_z_where_the_lit_floor_faces_that_way() {
    let turned =
        transformed(&room(Some(0)), DAffine3::from_rotation_x(std::f64::consts::FRAC_PI_2));
    let camera = scene(&turned).find_camera(1.0);
    assert!(camera.up == [0.0, 0.0, 1.0] && camera.eye[1] < -2.0, "{camera:?}");
    assert_eq!(scene(&room(Some(0))).find_camera(1.0).up, [0.0, 1.0, 0.0]);
}

#[test]
fn a_lone_light_is_seen_from_the_side_that_shines() {
    let scene = scene(&OBJ.replace("f 1 2 3 4", ""));
    assert!(scene.find_camera(1.0).eye[1] < 1.5);
}

#[test]
fn the_view_moves_and_scales_with_the_scene() {
    for obj in [OBJ.to_owned(), room(None), room(Some(0))] {
        let plain = scene(&obj).find_camera(1.5);
        for (scale, shift) in [(1e3, 0.0), (1e-3, 0.0), (1.0, 1e4)] {
            let transform = DAffine3::from_translation(DVec3::splat(shift))
                * DAffine3::from_scale(DVec3::splat(scale));
            let moved = scene(&transformed(&obj, transform)).find_camera(1.5);
            for (plain, moved) in [(plain.eye, moved.eye), (plain.look_at, moved.look_at)] {
                let back = transform.inverse().transform_point3(moved.into());
                assert!(back.abs_diff_eq(plain.into(), 2e-4), "{scale} {shift}: {back} {plain:?}");
            }
        }
    }
}

#[test]
fn a_studio_shows_any_mesh_whole_and_well_exposed() {
    let squares = [0, 1, 2].map(|axis| {
        let mut corners = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 0.0, 1.0]];
        corners.iter_mut().for_each(|corner| corner.rotate_right(axis));
        polygon("thing", &corners)
    });
    let balls = [1e-3, 1e3].map(|radius| ball("thing", [1e4, 0.0, 0.0], radius));
    for (obj, up) in squares.iter().chain(&balls).flat_map(|o| [(o, DVec3::Y), (o, DVec3::Z)]) {
        let options = LoadOptions { up: Some(up.into()), ..studio() };
        let scene = load_with(&[("a.obj", obj.as_bytes())], &options).unwrap();
        let height = |corner: Vec3| corner.as_dvec3().dot(up);
        let lowest =
            |name| faces(&scene, name).flat_map(|t| t.corners).map(height).reduce(f64::min);
        assert!(lowest("studio floor") < lowest("thing"));

        for aspect in [0.5, 2.0] {
            let camera = scene.find_camera(aspect);
            let thing = coverage(&scene, &camera, aspect, "thing");
            assert!((0.05..0.5).contains(&thing), "{thing} {camera:?}");
            assert_eq!(thing + coverage(&scene, &camera, aspect, "studio floor"), 1.0);
        }
        // What a white surface that faces up would show, with each lamp taken as a point.
        let centre = DVec3::from(scene.find_camera(1.0).look_at) - scene.origin;
        let brightness = scene.triangles.iter().map(|lamp| {
            let (to_lamp, distance) = (lamp.corners.iter().sum::<Vec3>().as_dvec3() / 3.0 - centre)
                .normalize_and_length();
            let solid_angle = -lamp.vector_area().dot(to_lamp) / distance.powi(2);
            let radiance = f64::from(material_of(&scene, lamp).emission.y);
            if radiance > 0.0 { radiance * solid_angle * to_lamp.dot(up) } else { 0.0 }
        });
        assert!((0.8..1.3).contains(&(brightness.sum::<f64>() / std::f64::consts::PI)));
    }
}
