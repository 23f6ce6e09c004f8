//! The specular layer, against the formulas of glTF's extensions.

use glam::Vec3;
use serde_json::json;

use crate::model::{Model, assert_radiance, cube, lamp, square};

#[test]
fn a_smooth_black_dielectric_reflects_as_its_extensions_say() {
    for (ior, level, tint, degrees) in [
        (1.5, 1.0, Vec3::ONE, 80.0_f32),
        (1.5, 0.5, Vec3::ONE, 80.0),
        (1.5, 0.1, Vec3::ONE, 70.0),
        (0.0, 1.0, Vec3::new(1.0, 0.7, 0.3), 0.0),
        (1.0, 1.0, Vec3::ONE, 0.0),
    ] {
        let mut model = Model::new();
        let material = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0},
            "extensions": {
                "KHR_materials_ior": {"ior": ior},
                "KHR_materials_specular": {"specularFactor": level, "specularColorFactor": tint.to_array()},
            },
        });
        model.mesh(&square(Vec3::ZERO, Vec3::X, Vec3::Y), material);
        model.mesh(&cube(Vec3::ZERO, -3.0), lamp(1.0));
        let (sin, cos) = degrees.to_radians().sin_cos();
        let at_normal = tint * ((1.0_f32 - ior) / (1.0 + ior)).powi(2);
        let exact = level * at_normal.lerp(Vec3::ONE, (1.0 - cos).powi(5));
        assert_radiance(model.load(), [Vec3::new(sin, 0.0, cos), Vec3::ZERO], 0, exact);
    }
}
