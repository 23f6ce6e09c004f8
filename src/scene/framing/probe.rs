//! A thumbnail render in direct light, which tells how good a view is. The sky plays no part.

use std::f32::consts::{PI, TAU};

use glam::{DVec3, Mat3, Vec2, Vec3};

use super::Bounds;
use crate::sampler::{sqrt_inverse, vdc, vdc_scrambled};
use crate::scene::{Bvh, Camera, CameraRays, Hit, Material, Ray, Scene, Tracer, Triangle};

const THUMBNAIL_SIDE: usize = 14;
const LIGHT_POINTS: usize = 48;
const LIGHT_POINTS_PER_PIXEL: usize = 3;
/// More radiance than this makes a pixel no better.
const BRIGHT: f32 = 0.25;
/// What a pixel is worth beside one on a lit part of the subject.
const BACKDROP_WORTH: f32 = 0.5;
const LIGHT_WORTH: f32 = 0.3;
/// What a crease or an outline between two lit pixels is worth, in the same unit.
const EDGE_WORTH: f32 = 4.0;
/// How much better a view is for having all the lights' shining sides in it.
const LIGHTS_IN_VIEW_BONUS: f32 = 0.5;
const RAYS_PER_LIGHT_POINT: u32 = 16;
const RAYS_FROM_EYE: u32 = 192;
/// The share of the light that must escape for a model to be worth seeing from outside.
const OUTWARD_SHARE: f32 = 0.1;
/// A surface this near, in radii of the subject, leaves no room to stand back.
const CRAMPED: f64 = 0.2;
/// A face slopes if it is more than this many radians from both level and upright.
const LEAST_SLOPE: f32 = 0.05;

pub struct Probe<'a> {
    scene: &'a Scene,
    tracer: Tracer<'a>,
    lights: Vec<LightPoint>,
}

/// Stands for an equal share of the scene's emitted power.
struct LightPoint {
    position: Vec3,
    normal: Vec3,
    both_sides: bool,
    /// Radiance times area.
    intensity: f32,
}

/// How good a view is.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    /// How much lit detail it shows.
    pub lit: f64,
    /// How many creases and outlines it has within the model, lit or not.
    pub edges: f64,
    /// How many of its pixels show the subject.
    pub covered: u32,
    /// How many of those show the front of a sloping face.
    pub sloping: u32,
}

impl Score {
    /// Whether `lit` is at least that of a plain wall that fills the picture, at a quarter of [`BRIGHT`].
    pub fn is_well_lit(&self) -> bool {
        self.lit > 0.5 * THUMBNAIL_SIDE.pow(2) as f64
    }
}

#[derive(Clone, Copy, Default)]
struct Pixel {
    worth: f32,
    /// On the viewer's side.
    normal: Vec3,
    shows_subject: bool,
    shows_front: bool,
}

impl<'a> Probe<'a> {
    pub fn new(scene: &'a Scene, bvh: &'a Bvh) -> Self {
        let tracer = Tracer::new(scene.under_sky(), bvh).with_materials(&scene.materials);
        Self { scene, tracer, lights: light_points(scene) }
    }

    /// Whether the scene has no light of its own. Thumbnails are then lit from the camera.
    pub fn is_dark(&self) -> bool {
        self.lights.is_empty() && self.scene.punctual_lights.is_empty()
    }

    /// Rays that leave the lights as their light does, each with what it meets.
    fn light_rays(&self) -> impl Iterator<Item = (Ray, Option<Hit>)> {
        self.lights.iter().zip(0..).flat_map(move |(light, seed)| {
            (0..RAYS_PER_LIGHT_POINT).map(move |index| {
                let side = if light.both_sides && index % 2 == 1 { -1.0 } else { 1.0 };
                let direction = cosine_direction(light.normal * side, vdc_scrambled(index, seed));
                let origin = light.position + direction * (1e-4 * light.position.length());
                let ray = Ray { origin, direction };
                (ray, self.first_opaque(ray))
            })
        })
    }

    fn first_opaque(&self, ray: Ray) -> Option<Hit> {
        self.tracer.next_hit(ray, f32::INFINITY..f32::INFINITY)
    }

    /// Whether a good part of the light leaves the scene, as that of a model's accents does.
    pub fn glows_outwards(&self) -> bool {
        let escaped = self.light_rays().filter(|(_, hit)| hit.is_none()).count();
        escaped as f32 > OUTWARD_SHARE * (LIGHT_POINTS as u32 * RAYS_PER_LIGHT_POINT) as f32
    }

    /// Whether `eye` is within the body of a model. It then sees mostly the backs of faces, as it
    /// also may in a room, but a room has both space and things in it.
    pub fn is_in_hull(&self, eye: DVec3, subject: &Bounds) -> bool {
        let hits = (0..RAYS_FROM_EYE).filter_map(|index| {
            let axis =
                [Vec3::AXES, Vec3::AXES.map(|axis| -axis)].as_flattened()[index as usize % 6];
            let direction = cosine_direction(axis, vdc_scrambled(index / 6, index % 6));
            let hit = self.first_opaque(Ray { origin: eye.as_vec3(), direction })?;
            let is_back =
                self.scene.triangles[hit.triangle].vector_area().dot(direction.into()) > 0.0;
            Some(
                [is_back, f64::from(hit.distance) < CRAMPED * subject.radius(), true]
                    .map(f32::from),
            )
        });
        let [backs, near, all] = hits.map(Vec3::from).sum::<Vec3>().to_array();
        backs == all || backs.min(near) > all / 2.0
    }

    /// +Y, unless light falls on a floor that faces +Z and on hardly any that faces +Y. Many files
    /// come from programs in which +Z is up, whatever their format prescribes.
    pub fn guess_up(&self) -> DVec3 {
        let normals = Vec::from_iter(self.light_rays().filter_map(|(ray, hit)| {
            let triangle = &self.scene.triangles[hit?.triangle];
            let normal = triangle.vector_area().normalize();
            let is_light = self.scene.materials[triangle.material as usize].is_emissive();
            (!is_light).then(|| normal * -normal.dot(ray.direction.into()).signum())
        }));
        // Rough ground counts for +Y, and only a true plane for +Z.
        let y = normals.iter().filter(|normal| normal.y > 0.9).count();
        let z = normals.iter().filter(|normal| normal.z > 0.999).count();
        if z > normals.len() / 30 && z > 4 * y { DVec3::Z } else { DVec3::Y }
    }

    /// The first face along a unit direction: its distance, its front's normal and its material.
    pub fn cast(&self, from: DVec3, direction: DVec3) -> Option<(f64, DVec3, &'a Material)> {
        let ray = Ray { origin: from.as_vec3(), direction: direction.as_vec3() };
        let hit = self.tracer.closest_hit(ray)?;
        let triangle = &self.scene.triangles[hit.triangle];
        let material = &self.scene.materials[triangle.material as usize];
        Some((hit.distance.into(), triangle.vector_area().normalize(), material))
    }

    /// The camera is relative to the scene's origin.
    pub fn score(&self, camera: &Camera, aspect: f64, subject: &Bounds) -> Score {
        let Ok(rays) = camera.rays(DVec3::ZERO, aspect) else { return Score::default() };
        let pixels = Vec::from_iter((0..THUMBNAIL_SIDE.pow(2)).map(|index| {
            let cell = Vec2::new((index % THUMBNAIL_SIDE) as f32, (index / THUMBNAIL_SIDE) as f32);
            // Off centre, so that rays do not run along the edges of a symmetric scene.
            let ray = rays.ray((cell + Vec2::new(0.483, 0.529)) / THUMBNAIL_SIDE as f32);
            let hit = self.first_opaque(ray).or_else(|| self.tracer.closest_hit(ray));
            hit.map_or_else(Pixel::default, |hit| self.shade(index, ray, hit, subject))
        }));
        let across = pixels.chunks(THUMBNAIL_SIDE).flat_map(|row| row.iter().zip(&row[1..]));
        let down = pixels.iter().zip(&pixels[THUMBNAIL_SIDE..]);
        let pairs =
            across.chain(down).filter(|(a, b)| a.normal != Vec3::ZERO && b.normal != Vec3::ZERO);
        let edges =
            pairs.map(|(a, b)| (1.0 - a.normal.dot(b.normal).max(0.0), a.worth.min(b.worth)));
        let lit_edges = edges.clone().map(|(edge, worth)| EDGE_WORTH * worth * edge);
        let detail: f32 = pixels.iter().map(|pixel| pixel.worth).chain(lit_edges).sum();
        let in_view = self.lights.iter().filter(|light| self.sees(&rays, light)).count();
        let bonus = LIGHTS_IN_VIEW_BONUS * in_view as f32 / LIGHT_POINTS as f32;
        let covered = pixels.iter().filter(|pixel| pixel.shows_subject);
        let slopes = |pixel: &&Pixel| {
            let rise = pixel.normal.dot(DVec3::from(camera.up).as_vec3()).abs();
            pixel.shows_front && (LEAST_SLOPE.sin()..LEAST_SLOPE.cos()).contains(&rise)
        };
        Score {
            lit: (detail * (1.0 + bonus)).into(),
            edges: edges.map(|e| f64::from(e.0)).sum(),
            covered: covered.clone().count() as u32,
            sloping: covered.filter(slopes).count() as u32,
        }
    }

    /// For a perspective camera.
    fn sees(&self, rays: &CameraRays, light: &LightPoint) -> bool {
        let (eye, [corner, across, down]) = (rays.origin[0], rays.direction);
        let film = Mat3::from_cols(across, down, corner).inverse() * (light.position - eye);
        let is_framed = film.min_element() > 0.0 && film.z >= film.max_element();
        is_framed && light.facing(eye) > 0.0 && self.reaches(eye, light.position)
    }

    fn reaches(&self, position: Vec3, light: Vec3) -> bool {
        !self.tracer.is_blocked(position, position.lerp(light, 0.999))
    }

    fn shade(&self, index: usize, ray: Ray, hit: Hit, subject: &Bounds) -> Pixel {
        let triangle = &self.scene.triangles[hit.triangle];
        let material = &self.scene.materials[triangle.material as usize];
        let front = triangle.vector_area().normalize().as_vec3();
        let sees_front = front.dot(ray.direction) < 0.0;
        let normal = if sees_front { front } else { -front };
        let position = ray.origin + ray.direction * hit.distance;
        let shows_subject = subject.contains(position.into());
        let (radiance, worth) = match material.is_emissive() {
            true if sees_front || material.emits_both_sides => {
                (material.emission.max_element(), LIGHT_WORTH)
            }
            _ => {
                let lifted = position + normal * (1e-4 * (hit.distance + position.length()));
                let reflect = |to_light| reflectance(material, normal, -ray.direction, to_light);
                let radiance = match material.is_unlit {
                    true => material.base_color.max_element(),
                    false if self.is_dark() => BRIGHT * -normal.dot(ray.direction),
                    false => self.reflected(index, lifted, reflect),
                };
                (radiance, if shows_subject { 1.0 } else { BACKDROP_WORTH })
            }
        };
        // Whatever is right in front of the lens is in the way.
        let clearance = (2.0 * hit.distance / subject.radius() as f32).min(1.0);
        let worth = worth * clearance * (radiance / BRIGHT).min(1.0).sqrt();
        Pixel { worth, normal, shows_subject, shows_front: sees_front }
    }

    fn reflected(&self, pixel: usize, position: Vec3, reflect: impl Fn(Vec3) -> f32) -> f32 {
        let stride = LIGHT_POINTS / LIGHT_POINTS_PER_PIXEL;
        let lights = self.lights.iter().skip(pixel * 7 % stride).step_by(stride);
        let contributions = lights.map(|light| {
            let (direction, distance) = (light.position - position).normalize_and_length();
            let weight = light.facing(position) * reflect(direction);
            match weight > 0.0 && self.reaches(position, light.position) {
                true => light.intensity * weight / distance / distance,
                false => 0.0,
            }
        });
        let punctual = self.scene.punctual_lights.iter().take(LIGHT_POINTS).map(|light| {
            let (at, irradiance) = light.seen_from(position);
            let light = irradiance.max_element() * reflect((at - position).normalize_or_zero());
            if light > 0.0 && self.reaches(position, at) { light } else { 0.0 }
        });
        contributions.sum::<f32>() * stride as f32 + punctual.sum::<f32>()
    }
}

impl LightPoint {
    /// The cosine at the light of the way to `position`, or zero where it does not shine.
    fn facing(&self, position: Vec3) -> f32 {
        let cosine = self.normal.dot((position - self.position).normalize_or_zero());
        if self.both_sides { cosine.abs() } else { cosine.max(0.0) }
    }
}

/// Maps a uniform point of a triangle to a direction whose density follows the cosine to `normal`.
fn cosine_direction(normal: Vec3, weights: [f32; 3]) -> Vec3 {
    let [u, turn] = sqrt_inverse(weights);
    let across = normal.any_orthonormal_vector().rotate_axis(normal, TAU * turn);
    across * u.sqrt() + normal * (1.0 - u).max(0.0).sqrt()
}

/// A rough BRDF times the cosine. Its Blinn-Phong highlight is broad, so that a thumbnail finds it.
fn reflectance(material: &Material, normal: Vec3, to_eye: Vec3, to_light: Vec3) -> f32 {
    const EXPONENT: i32 = 40;
    let diffuse = material.base_color.max_element() * (1.0 - material.metallic);
    let specular = material.specular.lerp(material.base_color, material.metallic).max_element();
    let alignment = normal.dot((to_eye + to_light).normalize_or_zero()).max(0.0);
    let highlight = (EXPONENT + 8) as f32 / 8.0 * alignment.powi(EXPONENT);
    (diffuse + specular * highlight) * normal.dot(to_light).max(0.0) / PI
}

fn light_points(scene: &Scene) -> Vec<LightPoint> {
    let material = |triangle: &Triangle| &scene.materials[triangle.material as usize];
    let intensity =
        |t: &Triangle| f64::from(material(t).emission.max_element()) * t.vector_area().length();
    let lights = || scene.under_sky().iter().filter(|triangle| material(triangle).is_emissive());
    let share = lights().map(intensity).sum::<f64>() / LIGHT_POINTS as f64;

    let mut points = Vec::new();
    let mut so_far = 0.0;
    for triangle in lights() {
        so_far += intensity(triangle);
        while (points.len() as f64 + 0.4871) * share < so_far && points.len() < LIGHT_POINTS {
            let weights = vdc(points.len() as u32);
            let [a, b, c] = triangle.corners;
            points.push(LightPoint {
                position: a * weights[0] + b * weights[1] + c * weights[2],
                normal: triangle.vector_area().normalize().as_vec3(),
                both_sides: material(triangle).emits_both_sides,
                intensity: share as f32,
            });
        }
    }
    points
}
