//! Numbers and transforms from the JSON that the typed document lacks, or rounds to f32.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4, Vec3};
use gltf::json::Value;

/// A node's own transform. Fields of the wrong shape are left for the typed document to refuse.
pub fn transform(node: &Value) -> DAffine3 {
    if let Some(matrix) = numbers(&node["matrix"]) {
        return DAffine3::from_mat4(DMat4::from_cols_array(&matrix));
    }
    compose(
        numbers(&node["translation"]).map(DVec3::from),
        numbers(&node["rotation"]).map(DVec4::from),
        numbers(&node["scale"]).map(DVec3::from),
    )
}

pub fn numbers<const N: usize>(array: &Value) -> Option<[f64; N]> {
    array.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub fn scalar(value: &Value) -> Option<f32> {
    value.as_f64().map(|value| value as f32)
}

/// From three numbers or four. White where it is left out.
pub fn color(value: &Value) -> Vec3 {
    let rgba = numbers(value).map(|rgba| DVec4::from(rgba).truncate());
    rgba.or(numbers(value).map(DVec3::from)).map_or(Vec3::ONE, |color| color.as_vec3())
}

pub fn compose(
    translation: Option<DVec3>,
    rotation: Option<DVec4>,
    scale: Option<DVec3>,
) -> DAffine3 {
    let rotation = DQuat::from_vec4(rotation.and_then(DVec4::try_normalize).unwrap_or(DVec4::W));
    let (scale, translation) = (scale.unwrap_or(DVec3::ONE), translation.unwrap_or_default());
    DAffine3::from_scale_rotation_translation(scale, rotation, translation)
}
