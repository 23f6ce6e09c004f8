//! The frame and the clipping planes of a file's camera.

use glam::Vec3;
use serde_json::json;

use crate::model::{Model, assert_means, images, lamp, matte, options, square};
use crate::render;

fn wall(depth: f32, half_width: f32, half_height: f32) -> [Vec3; 6] {
    square(depth * Vec3::NEG_Z, half_width * Vec3::X, half_height * Vec3::Y)
}

#[test]
fn a_cameras_frame_is_never_cropped() {
    let yfov = 2.0 * 0.25_f64.atan();
    for (kind, projection) in [
        ("perspective", json!({"yfov": yfov, "aspectRatio": 2, "znear": 0.5})),
        ("orthographic", json!({"xmag": 2, "ymag": 1, "znear": 0.5, "zfar": 9})),
    ] {
        // The lamp fills the frame exactly.
        let mut model = Model::new();
        model.mesh(&wall(4.0, 2.0, 1.0), lamp(1.0));
        model.camera(kind, projection);
        let camera = model.load().camera().unwrap();
        for (size, share) in [([16, 8], 1.0), ([8, 8], 0.5), ([8, 16], 0.25), ([32, 8], 0.5)] {
            assert_means(&images(model.load(), &camera, &options(size, 4, 0)), Vec3::splat(share));
        }
    }
}

#[test]
fn clipping_planes_are_flat_and_hide_nothing_from_the_light() {
    let clipped = |near: f32, far: f32| {
        let mut model = Model::new();
        model.mesh(&wall(1.0, 50.0, 50.0), matte(0.5));
        model.mesh(&wall(2.0, 50.0, 50.0), lamp(3.0));
        model.mesh(&wall(0.5, -50.0, 50.0), lamp(1.0));
        model.camera("perspective", json!({"yfov": 2, "znear": near, "zfar": far}));
        model
    };
    for (near, far, radiance) in [(0.51, 1.01, 0.5), (0.51, 0.99, 0.0), (1.01, 2.01, 3.0)] {
        let scene = clipped(near, far).load();
        let camera = scene.camera().unwrap();
        assert_means(&images(scene, &camera, &options([8, 8], 4096, 1)), Vec3::splat(radiance));
    }
    let model = clipped(1.5, 3.0);
    assert_eq!(render(model.save(), "").lit_share(), 1.0);
    assert_eq!(render(model.save(), "--eye 0,0,0").lit_share(), 0.0);
    assert_eq!(render(model.save(), "--eye 0,0,0 --clip 1.5,inf").lit_share(), 1.0);
    render(model.save(), "--clip 2,1").assert_refused(2, &["from 2 to 1"]);
}
