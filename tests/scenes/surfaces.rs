//! Vertex colours, the placement of textures, normal maps, bright maps and smooth shading.

use std::f32::consts::PI;

use glam::Vec3;
use image::{Rgb, Rgb32FImage};
use serde_json::json;
use triqmc::scene::{Camera, Projection};

use crate::model::*;

/// Makes a white surface show the cosine of its normal with `from`.
fn add_sun(model: &mut Model, from: Vec3) {
    model.light(json!({"type": "directional", "intensity": PI}), Vec3::ZERO, -from);
}

#[test]
fn vertex_colours_are_interpolated_and_multiply_the_base_colour() {
    let mut model = Model::new();
    let colors = model.accessor(&floor().map(|corner| [0.5 + corner.x / 8.0, 1.0, 0.2]));
    model.mesh(&floor(), matte(0.5))["COLOR_0"] = colors.into();
    add_sun(&mut model, Vec3::Y);
    let spot = 2.0 * Vec3::X;
    assert_radiance(model.load(), [spot + Vec3::Y, spot], 0, 0.5 * Vec3::new(0.75, 1.0, 0.2));
}

#[test]
fn each_texture_has_its_own_coordinates_and_transform() {
    let mut model = Model::new();
    let stripes =
        model.texture(&[[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0, 0, 0, 255]]);
    let placed = |set: u32, shift: f32| json!({"index": stripes["index"], "texCoord": set, "extensions": {"KHR_texture_transform": {"offset": [shift, 0]}}});
    // The lamp's map is green, and the floor's is blue for its glow and red for its colour.
    let mut above = lamp(1.0);
    above["emissiveTexture"] = placed(1, 0.5);
    let uvs = model.accessor(&ceiling(1.0, 0.5).map(|corner| [corner.x / 5.0 - 0.125, corner.z]));
    model.textured_square(ceiling(1.0, 0.5), above)["TEXCOORD_1"] = uvs.into();
    let mut below = matte(1.0);
    below["emissiveFactor"] = json!([1, 1, 1]);
    below["emissiveTexture"] = placed(3, 0.5);
    below["pbrMetallicRoughness"]["baseColorTexture"] = placed(0, -0.125);
    let uvs = model.accessor(&[[0.125, 0.0]; 6]);
    model.textured_square(floor(), below)["TEXCOORD_3"] = uvs.into();
    assert_radiance(model.load(), AT_FLOOR, 0, Vec3::Z + Vec3::Y * under_square(1.0, 0.5));
}

#[test]
fn a_normal_map_tilts_the_shading_with_or_without_tangents() {
    // To the texture's right and to its top, which are +X and -Z on the floor.
    let code = [189, 201, 212, 255];
    let [right, up, out] = [0, 1, 2].map(|k| 2.0 * f32::from(code[k]) / 255.0 - 1.0);
    let sun = Vec3::new(0.2, 0.6, -0.7).normalize();
    for (has_tangents, mirror, side) in
        [(true, 1.0, 1.0), (false, 1.0, 1.0), (true, -1.0, 1.0), (false, -1.0, -1.0)]
    {
        let mut model = Model::new();
        let mut material = matte(1.0);
        material["normalTexture"] = model.texture(&[code]);
        material["normalTexture"]["scale"] = 0.5.into();
        let (normals, tangents) =
            (model.accessor(&[[0.0, 1.0, 0.0]; 6]), model.accessor(&[[1.0, 0.0, 0.0, 1.0]; 6]));
        let attributes = model.textured_square(floor(), material);
        if has_tangents {
            (attributes["NORMAL"], attributes["TANGENT"]) = (normals.into(), tangents.into());
        }
        model.json["nodes"][0]["scale"] = json!([mirror, 1, 1]);
        add_sun(&mut model, side * sun);
        let normal = Vec3::new(0.5 * right * mirror, out, -0.5 * up).normalize();
        assert_radiance(
            model.load(),
            [side * Vec3::Y, Vec3::ZERO],
            0,
            Vec3::splat(normal.dot(sun)),
        );
    }
}

#[test]
fn an_emission_map_of_floats_keeps_its_values_above_one() {
    let radiance = Vec3::new(300.0, 40.0, 8.0);
    for name in ["glow.exr", "glow.hdr"] {
        let mut model = Model::new();
        let mut material = lamp(0.5);
        material["emissiveTexture"] = model.texture(&[[0; 4]]);
        model.json["images"][0]["uri"] = name.into();
        Rgb32FImage::from_pixel(2, 2, Rgb(radiance.into()))
            .save(model.save().with_file_name(name))
            .unwrap();
        model.textured_square(ceiling(1.0, 0.5), material);
        model.mesh(&floor(), matte(1.0));
        assert_radiance(model.load(), AT_FLOOR, 0, 0.5 * radiance * under_square(1.0, 0.5));
    }
}

#[test]
fn a_coarse_smooth_ball_has_the_shadow_edge_of_a_sphere() {
    let mut model = Model::new();
    model.smooth_ball(6, matte(1.0));
    let sun = Vec3::new(0.9, 0.4, 0.1).normalize();
    add_sun(&mut model, sun);
    let mut camera = Camera::new([0.0, 0.0, 3.0], [0.0; 3]);
    camera.projection = Projection::Orthographic { height: 1.2 };
    for image in images(model.load(), &camera, &options([32, 32], 16, 0)) {
        for (index, pixel) in image.pixels().iter().enumerate() {
            let [x, down] =
                [index % 32, index / 32].map(|at| 1.2 * ((at as f32 + 0.5) / 32.0 - 0.5));
            let exact = Vec3::new(x, -down, (1.0 - x * x - down * down).sqrt()).dot(sun).max(0.0);
            assert!((pixel[0] - exact).abs() < 0.05, "{pixel:?}, not {exact}, at {x}, {down}");
        }
    }
}
