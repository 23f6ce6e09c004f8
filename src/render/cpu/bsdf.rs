//! A Lambertian base under a GGX layer: the twin of `shaders/render/bsdf.wgsl`, which explains it.

use std::f32::consts::{PI, TAU};

use glam::{FloatExt, Vec2, Vec3};

const MEAN_GRAZING_SHARE: f32 = 1.0 / 21.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Bsdf {
    pub normal: Vec3,
    pub to_viewer: Vec3,
    pub diffuse: Vec3,
    /// The layer's reflectance at normal and at grazing incidence: zero for a Lambertian surface.
    pub specular: Vec3,
    pub grazing: f32,
    /// The same two for its non-metallic part, which is what shades the base.
    pub coat: [f32; 2],
    pub alpha: f32,
}

pub(super) struct Scattering {
    /// The BSDF times the cosine of the incoming light.
    pub value: Vec3,
    pub pdf_solid_angle: f32,
}

fn grazing_share(cosine: f32) -> f32 {
    (1.0 - cosine).clamp(0.0, 1.0).powi(5)
}

impl Bsdf {
    pub fn is_glossy(&self) -> bool {
        self.grazing > 0.0
    }

    fn fresnel(&self, grazing_share: f32) -> Vec3 {
        self.specular.lerp(Vec3::splat(self.grazing), grazing_share)
    }

    fn passes_coat(&self, grazing_share: f32) -> f32 {
        let share = grazing_share / (1.0 + self.alpha * (2.0 + 20.0 * self.alpha));
        1.0 - self.coat[0].lerp(self.coat[1], share)
    }

    fn masking_root(&self, cosine: f32) -> f32 {
        (cosine * cosine).lerp(1.0, self.alpha * self.alpha).sqrt()
    }

    fn specular_probability(&self) -> f32 {
        let share = grazing_share(self.normal.dot(self.to_viewer));
        let layer = self.fresnel(share).max_element();
        let base = self.diffuse.max_element() * self.passes_coat(share);
        if self.is_glossy() { (layer / (layer + base).max(1e-20)).max(0.25) } else { 0.0 }
    }

    pub fn evaluate(&self, to_light: Vec3) -> Scattering {
        let cos_light = self.normal.dot(to_light).max(0.0);
        let lambert = cos_light / PI;
        if !self.is_glossy() || cos_light == 0.0 {
            return Scattering { value: self.diffuse * lambert, pdf_solid_angle: lambert };
        }
        let cos_viewer = self.normal.dot(self.to_viewer).max(1e-6);
        let halfway = (self.to_viewer + to_light).normalize();
        let alpha_squared = self.alpha * self.alpha;
        let spread = alpha_squared.lerp(1.0, self.normal.cross(halfway).length_squared());
        let distribution = alpha_squared / (PI * spread * spread);
        let root_viewer = self.masking_root(cos_viewer);
        let visibility =
            0.5 / (cos_light * root_viewer + cos_viewer * self.masking_root(cos_light));
        let reflectance = self.fresnel(grazing_share(halfway.dot(to_light)));

        let passes = self.passes_coat(grazing_share(cos_viewer))
            * self.passes_coat(grazing_share(cos_light))
            / self.passes_coat(MEAN_GRAZING_SHARE).max(1e-6);
        let layer_pdf = distribution / (2.0 * (cos_viewer + root_viewer));
        Scattering {
            value: reflectance * distribution * visibility * cos_light
                + self.diffuse * passes * lambert,
            pdf_solid_angle: lambert.lerp(layer_pdf, self.specular_probability()),
        }
    }

    /// A direction with the density that [`evaluate`](Self::evaluate) reports, or one below the
    /// horizon.
    pub fn sample(&self, u: Vec2) -> Vec3 {
        let probability = self.specular_probability();
        if u.x < probability {
            let viewer = self.stretch(self.to_viewer);
            let cap = self.sample_cap(-viewer.dot(self.normal), u.with_x(u.x / probability));
            return (-self.to_viewer).reflect(self.stretch(viewer + cap));
        }
        let rest = u.with_x((u.x - probability) / (1.0 - probability));
        (self.normal + self.sample_cap(-0.999_999, rest)).normalize()
    }

    fn stretch(&self, v: Vec3) -> Vec3 {
        v.project_onto_normalized(self.normal).lerp(v, self.alpha).normalize_or(self.normal)
    }

    fn sample_cap(&self, lowest: f32, u: Vec2) -> Vec3 {
        let (tangent, bitangent) = self.normal.any_orthonormal_pair();
        let height = 1.0.lerp(lowest, u.x);
        let around = Vec2::from_angle(TAU * u.y) * (1.0 - height * height).max(0.0).sqrt();
        height * self.normal + around.x * tangent + around.y * bitangent
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::sobol::sobol_square;

    const POINTS: u32 = 1 << 16;

    fn mean(f: impl Fn(Vec2) -> f32) -> f32 {
        let sum: f64 = (0..POINTS).map(|i| f64::from(f(sobol_square(i, 1).into()))).sum();
        (sum / f64::from(POINTS)) as f32
    }

    fn white_materials() -> impl Iterator<Item = Bsdf> {
        let kinds: [(f32, f32, f32); 4] =
            [(1.0, 0.0, 0.0), (1.0, 0.04, 0.04), (0.0, 1.0, 0.04), (1.0, 0.8, 0.8)];
        kinds.into_iter().flat_map(|(diffuse, specular, coat)| {
            [(0.1, 0.9), (0.5, 0.5), (1.0, 0.2), (0.2, 0.1)].map(|(alpha, cosine): (f32, f32)| {
                Bsdf {
                    normal: Vec3::Z,
                    to_viewer: Vec3::new((1.0 - cosine * cosine).sqrt(), 0.0, cosine),
                    diffuse: Vec3::splat(diffuse),
                    specular: Vec3::splat(specular),
                    grazing: specular.ceil(),
                    coat: [coat, coat.ceil()],
                    alpha,
                }
            })
        })
    }

    #[test]
    fn sampling_and_quadrature_give_one_albedo_of_at_most_one() {
        for bsdf in white_materials() {
            let by_quadrature = mean(|u| TAU * bsdf.evaluate(bsdf.sample_cap(0.0, u)).value.x);
            let by_sampling = mean(|u| {
                let scattering = bsdf.evaluate(bsdf.sample(u));
                scattering.value.x / scattering.pdf_solid_angle.max(1e-20)
            });
            assert!(
                (by_sampling - by_quadrature).abs() < 3e-3,
                "{by_sampling}, {by_quadrature}: {bsdf:?}"
            );
            assert!(by_sampling < 1.02, "{by_sampling}: {bsdf:?}");
        }
    }

    #[test]
    fn a_white_dielectric_reflects_nearly_all_light_at_any_roughness() {
        for plastic in white_materials().filter(|bsdf| bsdf.specular.x == 0.04) {
            for degrees in [0.0_f32, 45.0, 70.0, 80.0] {
                let (sin, cos) = degrees.to_radians().sin_cos();
                let bsdf = Bsdf { to_viewer: Vec3::new(sin, 0.0, cos), ..plastic };
                let albedo = mean(|u| TAU * bsdf.evaluate(bsdf.sample_cap(0.0, u)).value.x);
                assert!((0.94..1.02).contains(&albedo), "{albedo}: {bsdf:?}");
            }
        }
    }

    #[test]
    fn swapping_light_and_viewer_changes_nothing() {
        let to_light = Vec3::new(-0.48, 0.6, 0.64);
        for bsdf in white_materials() {
            let forward = bsdf.evaluate(to_light).value.x / to_light.z;
            let swapped = Bsdf { to_viewer: to_light, ..bsdf };
            let backward = swapped.evaluate(bsdf.to_viewer).value.x / bsdf.to_viewer.z;
            assert!((forward / backward - 1.0).abs() < 1e-5, "{bsdf:?}");
        }
    }
}
