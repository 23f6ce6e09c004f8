//! What an instance does to the rays that meet it.

use super::error::RayError;

/// The look of an instance, in glTF's terms. The default is opaque, white and dark.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RayMaterial {
    /// Linear red, green and blue.
    pub base_colour: [f32; 3],
    /// From 0 to 1. It only counts with `alpha_cutoff` or `is_blended`.
    pub alpha: f32,
    /// The host's own number for a texture that multiplies the base colour and the alpha.
    pub base_colour_map: Option<u32>,
    /// There is a hole wherever the alpha is below this. Zero by default.
    pub alpha_cutoff: f32,
    /// Whether it stops only the share of the rays that its alpha gives.
    pub is_blended: bool,
    /// From 0 to 1: the share of the light that goes straight through each face, tinted by the base
    /// colour.
    pub transmission: f32,
    /// The radiance that it emits.
    pub emission: [f32; 3],
    /// The host's own number for a texture that multiplies the emission.
    pub emission_map: Option<u32>,
    /// Whether the front emits, and whether the back does. Only the front, by default.
    pub emitting_sides: [bool; 2],
    /// The index of the same instance in a `LightSet`, if it is in one.
    pub emitter: Option<u32>,
    /// If false, it blocks only the shadow rays that go to its own `emitter`.
    pub casts_shadow: bool,
}

impl Default for RayMaterial {
    fn default() -> Self {
        Self {
            base_colour: [1.0; 3],
            alpha: 1.0,
            base_colour_map: None,
            alpha_cutoff: 0.0,
            is_blended: false,
            transmission: 0.0,
            emission: [0.0; 3],
            emission_map: None,
            emitting_sides: [true, false],
            emitter: None,
            casts_shadow: true,
        }
    }
}

impl RayMaterial {
    pub(super) fn check(&self, allows_maps: bool) -> Result<(), RayError> {
        let fields: [(_, &[f32], _); 5] = [
            ("base colour", &self.base_colour, f32::MAX),
            ("alpha", &[self.alpha], 1.0),
            ("alpha cutoff", &[self.alpha_cutoff], f32::MAX),
            ("transmission", &[self.transmission], 1.0),
            ("emission", &self.emission, f32::MAX),
        ];
        for (field, values, most) in fields {
            if !values.iter().all(|value| (0.0..=most).contains(value)) {
                return Err(RayError::Material { field });
            }
        }
        let has_map = self.base_colour_map.or(self.emission_map).is_some();
        if has_map && !allows_maps { Err(RayError::NoMaps) } else { Ok(()) }
    }

    /// As in `shaders/rays/table.wgsl`.
    pub(super) fn flags(&self) -> u32 {
        let has_holes = self.is_blended || self.alpha_cutoff > 0.0;
        let [front, back] = self.emitting_sides;
        let flags = [self.casts_shadow, has_holes, self.is_blended, front, back];
        flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u32::from(flag))
    }
}
