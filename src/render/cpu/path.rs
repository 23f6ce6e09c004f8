//! Follows one path from the camera: the twin of `shaders/render/path.wgsl`.

use glam::{UVec2, Vec3};

use super::lights::Lights;
use super::samples::Sample;
use super::surface::Surface;
use crate::render::RenderOptions;
use crate::scene::{CameraRays, Ray, Scene, Tracer};

/// Paths this long go on only with the probability of their throughput.
const ROULETTE_FROM_BOUNCE: u32 = 3;

pub(super) struct Integrator<'a> {
    pub scene: &'a Scene,
    pub tracer: Tracer<'a>,
    pub lights: &'a Lights,
    pub camera: CameraRays,
    pub options: &'a RenderOptions,
}

/// Veach's power heuristic.
fn mis_weight(pdf: f32, other_pdf: f32) -> f32 {
    1.0 / (1.0 + (other_pdf / pdf).powi(2))
}

impl Integrator<'_> {
    pub fn radiance(&self, sample: Sample, shadow_rays: &mut u64) -> Vec3 {
        let options = self.options;
        let film = UVec2::from(sample.pixel).as_vec2() + sample.film_point();
        let film = film / UVec2::from(options.size).as_vec2();
        let (mut ray, far_plane) = (self.camera.ray(film), self.camera.reach(film));
        let (mut radiance, mut throughput) = (Vec3::ZERO, Vec3::ONE);
        let mut material_pdf = 0.0;
        for bounce in 0.. {
            let hit = self.tracer.closest_hit(ray);
            let Some(hit) = hit.filter(|hit| bounce > 0 || hit.distance < far_plane) else { break };
            let surface = Surface::new(self.scene, hit.triangle, hit.weights, ray.origin);
            if bounce == 0 || !options.samples_lights() {
                radiance += throughput * surface.emission;
            } else if options.samples_materials() && surface.emission != Vec3::ZERO {
                let weight = mis_weight(material_pdf, self.light_pdf(&surface, ray.origin));
                radiance += throughput * surface.emission * weight;
            }
            if bounce > options.bounces {
                break;
            }

            // Unlike the shaders, also from a Lambertian surface at the end of a longer path: sampling
            // by area alone has no finite variance where such a path ends right beside a light.
            let seeks_lights = options.samples_materials()
                && (!options.samples_lights() || surface.bsdf.is_glossy() || bounce > 0);
            let scatters = bounce < options.bounces || seeks_lights;
            if options.samples_lights() {
                let with_mis = scatters && options.samples_materials();
                let (light, unshadowed) = self.sample_light(&surface, sample, bounce, with_mis);
                if unshadowed.max_element() > 0.0 {
                    *shadow_rays += 1;
                    if !self.tracer.is_blocked(surface.origin, light) {
                        radiance += throughput * unshadowed;
                    }
                }
            }
            if !scatters {
                break;
            }

            let direction = surface.bsdf.sample(sample.material_point(bounce));
            let scattering = surface.bsdf.evaluate(direction);
            throughput *= scattering.value / scattering.pdf_solid_angle.max(1e-20);
            let strongest = throughput.max_element();
            let survival = if bounce < ROULETTE_FROM_BOUNCE { 1.0 } else { strongest.min(1.0) };
            let goes_on = direction.dot(surface.face_normal) > 0.0 && strongest > 0.0;
            if !goes_on || sample.roulette_number(bounce) >= survival {
                break;
            }
            throughput /= survival;
            material_pdf = scattering.pdf_solid_angle;
            ray = Ray { origin: surface.origin, direction };
        }
        radiance
    }

    /// The end of a shadow ray, and what it adds if it gets through.
    fn sample_light(
        &self,
        surface: &Surface,
        sample: Sample,
        bounce: u32,
        with_mis: bool,
    ) -> (Vec3, Vec3) {
        let low_distortion_map = self.options.light_options().low_distortion_map;
        let (triangle, weights) =
            self.lights.sample(sample.light_point(bounce), low_distortion_map);
        let light = Surface::new(self.scene, triangle, weights, surface.origin);
        let to_light = -light.bsdf.to_viewer;
        let pdf = self.light_pdf(&light, surface.origin);
        if to_light.dot(surface.face_normal) <= 0.0 || !pdf.is_normal() {
            return (light.origin, Vec3::ZERO);
        }
        let scattering = surface.bsdf.evaluate(to_light);
        let weight = if with_mis { mis_weight(pdf, scattering.pdf_solid_angle) } else { 1.0 };
        (light.origin, scattering.value * light.emission * (weight / pdf))
    }

    /// Per steradian, as seen from `receiver`.
    fn light_pdf(&self, light: &Surface, receiver: Vec3) -> f32 {
        let distance_squared = f64::from(light.position.distance_squared(receiver));
        let cosine = light.face_normal.dot(light.bsdf.to_viewer).abs();
        (self.lights.pdf_area(light.material) * distance_squared) as f32 / cosine
    }
}
