//! `KHR_lights_punctual`.

use std::f32::consts::FRAC_PI_4;

use glam::{DAffine3, DVec3};

use super::document::{Document, get};
use super::extensions;
use super::values::{color, scalar};
use crate::scene::PunctualLight;
use crate::scene::build::Builder;
use crate::scene::error::{Result, malformed};

/// Adds light `index`, placed by `world`.
pub fn read(
    document: &Document,
    (index, world): (usize, DAffine3),
    builder: &mut Builder,
) -> Result<()> {
    let extension =
        document.root.extensions.as_ref().and_then(|all| all.others.get(extensions::LIGHTS));
    let lights = extension.and_then(|extension| extension["lights"].as_array());
    let json = get(lights.map_or(&[][..], Vec::as_slice), index, "light")?;
    let mut light = PunctualLight {
        position: None,
        axis: (-world.z_axis).normalize_or(DVec3::NEG_Z).as_vec3(),
        intensity: color(&json["color"]) * scalar(&json["intensity"]).unwrap_or(1.0),
        cone: [0.0, 1.0],
        inverse_range: scalar(&json["range"]).filter(|&range| range > 0.0).map_or(0.0, f32::recip),
    };
    match json["type"].as_str() {
        Some("directional") => return builder.add_light(None, light),
        Some("point") => {}
        // The falloff that the extension recommends.
        Some("spot") => {
            let inner = scalar(&json["spot"]["innerConeAngle"]).unwrap_or(0.0).cos();
            let outer = scalar(&json["spot"]["outerConeAngle"]).unwrap_or(FRAC_PI_4).cos();
            let scale = 1.0 / (inner - outer).max(1e-3);
            light.cone = [scale, -outer * scale];
        }
        _ => {
            return Err(malformed(format!(
                "light {index} is not a point, spot or directional light"
            )));
        }
    }
    builder.add_light(Some(world.translation), light)
}
