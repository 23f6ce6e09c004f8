//! How a surface reflects and emits light.

use glam::Vec3;

/// A Lambertian base under a GGX specular layer, as in glTF's metallic-roughness model.
///
/// Colours are linear. A texture is an index into the scene's textures, and multiplies the factor
/// of the same name. With `metallic` and `grazing` both zero the material is exactly Lambertian.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Material {
    pub name: String,
    /// In [0, 1].
    pub base_color: Vec3,
    /// In [0, 1].
    pub metallic: f32,
    /// Perceptual roughness in [0, 1]: GGX's alpha is its square.
    pub roughness: f32,
    /// What the non-metallic part's specular layer reflects at normal incidence, in [0, 1].
    pub specular: Vec3,
    /// What it reflects at grazing incidence, from the largest part of `specular` to 1.
    pub grazing: f32,
    /// Radiance.
    pub emission: Vec3,
    /// Whether the back of a face emits too. Both sides always reflect.
    pub emits_both_sides: bool,
    /// sRGB.
    pub base_color_texture: Option<u32>,
    /// sRGB.
    pub emission_texture: Option<u32>,
    /// Linear: roughness in green, metallic in blue.
    pub metallic_roughness_texture: Option<u32>,
}

impl Material {
    pub fn lambertian(name: impl Into<String>, base_color: Vec3) -> Self {
        Self {
            name: name.into(),
            base_color,
            metallic: 0.0,
            roughness: 1.0,
            specular: Vec3::ZERO,
            grazing: 0.0,
            emission: Vec3::ZERO,
            emits_both_sides: false,
            base_color_texture: None,
            emission_texture: None,
            metallic_roughness_texture: None,
        }
    }

    /// For a format that gives no grazing reflectance. It is 1 for any real material, and below 2%
    /// at normal incidence, which is less than any of those, the layer fades out altogether.
    pub fn set_specular(&mut self, specular: Vec3) {
        (self.specular, self.grazing) = (specular, (50.0 * specular.max_element()).clamp(0.0, 1.0));
    }

    pub fn is_emissive(&self) -> bool {
        self.emission.max_element() > 0.0
    }

    pub fn is_lambertian(&self) -> bool {
        self.metallic == 0.0 && self.grazing == 0.0
    }
}
