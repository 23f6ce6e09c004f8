//! Traces the albedo, the normal, the depth and the emission of what each pixel shows. They take a few
//! rays and no light, so the CPU does that for either device.

use std::collections::BTreeMap;

use glam::{UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::path::{is_mirror, pass_probability};
use super::shadow::MAX_CROSSINGS;
use super::surface::{GlassState, Segment, Surface};
use crate::render::schedule::{TILE_PIXELS, TileGrid};
use crate::render::{Aov, Aovs, Image, RenderError, RenderOptions};
use crate::sampler::golden::golden_square;
use crate::sampler::sobol::sobol_square;
use crate::sampler::{combine, owen_scramble, pixel_seed};
use crate::scene::{Bvh, CameraRays, Media, Scene, TMin, Tracer};

/// For each pixel.
const MOST_RAYS: u32 = 16;
/// Where rough glass blurs a surface over so many pixels, the albedo is half the glass's own.
const HALF_BLUR: f32 = 2.0;

/// All zero where a ray meets nothing.
#[derive(Clone, Copy, Default)]
struct Seen {
    albedo: Vec3,
    normal: Vec3,
    depth: f32,
    emission: Vec3,
    /// Whether the ray made an unlikely choice, such as a reflection off glass. Too few rays do for a
    /// clean mean of their emission.
    is_stray: bool,
}

struct AovTracer<'a> {
    scene: &'a Scene,
    tracer: Tracer<'a>,
    rays: CameraRays,
    media: Media,
}

pub(in crate::render) fn trace_aovs(
    scene: &Scene,
    bvh: &Bvh,
    rays: CameraRays,
    near: f32,
    options: &RenderOptions,
) -> Result<Aovs, RenderError> {
    let tracer = Tracer::new(&scene.triangles, bvh).with_materials(&scene.materials);
    let tracer = AovTracer { scene, tracer, rays, media: scene.media_around(&rays) };
    let size @ [width, height] = options.size;
    let mut pixels = vec![Seen::default(); (width * height) as usize];
    for grid in TileGrid::cover(size) {
        let tiles = grid.part(options.part);
        let places = (tiles.start * TILE_PIXELS..tiles.end * TILE_PIXELS).into_par_iter();
        let own = places.map(|at| grid.pixel(at / TILE_PIXELS, at % TILE_PIXELS));
        let own = own.filter(|&[x, y]| x < width && y < height);
        for ([x, y], seen) in own.map(|at| (at, tracer.pixel(at, options))).collect::<Vec<_>>() {
            pixels[(y * width + x) as usize] = seen;
        }
    }
    let image = |aov| {
        let value = |seen: &Seen| match aov {
            Aov::Albedo => seen.albedo.into(),
            Aov::Normal => seen.normal.into(),
            Aov::Emission => seen.emission.into(),
            Aov::Depth => [if seen.depth > 0.0 { near + seen.depth } else { 0.0 }; 3],
        };
        let image = Image::new(size, pixels.iter().map(value).collect());
        Ok((aov, image.map_err(|_| RenderError::Overflow)?))
    };
    Aov::each().map(image).collect::<Result<BTreeMap<_, _>, _>>()
}

impl AovTracer<'_> {
    /// The means, but the median depth: a mean would lie between two surfaces.
    fn pixel(&self, pixel: [u32; 2], options: &RenderOptions) -> Seen {
        let count = options.spp.min(MOST_RAYS);
        let seed = pixel_seed(pixel, combine(options.seed as u32, (options.seed >> 32) as u32));
        let size = UVec2::from(options.size).as_vec2();
        let mut all = Vec::from_iter((0..count).map(|index| {
            let film = UVec2::from(pixel).as_vec2() + Vec2::from(golden_square(index, count, seed));
            self.follow(film / size, size.y, index, seed)
        }));
        all.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        let mean = |part: fn(&Seen) -> Vec3| all.iter().map(part).sum::<Vec3>() / count as f32;
        let typical = all.iter().filter(|seen| !seen.is_stray).map(|seen| seen.emission);
        Seen {
            albedo: mean(|seen| seen.albedo).min(Vec3::ONE),
            normal: mean(|seen| seen.normal),
            depth: all[all.len() / 2].depth,
            emission: typical.clone().sum::<Vec3>() / typical.count().max(1) as f32,
            is_stray: false,
        }
    }

    /// Goes on through holes, glass and mirrors, as a path of the renderer does. The film is `rows`
    /// pixels high.
    fn follow(&self, film: Vec2, rows: f32, index: u32, seed: u32) -> Seen {
        let ray = self.rays.ray(film);
        let mut segment = Segment { ray, t_min: TMin::default(), t_max: self.rays.t_max(film) };
        let refractive_index = self.scene.refractive_index(self.media.innermost());
        let mut glass = GlassState { in_view: true, media: self.media, refractive_index };
        let (mut tint, mut way) = (Vec3::ONE, 0.0);
        let depth_per_way = self.rays.depth / segment.t_max;
        let pixel_width = |way: f32| {
            (self.rays.origin[2].length() + way * self.rays.direction[2].length()) / rows
        };
        // The first rough glass on the way, and the angle and the width that blur what is beyond.
        let (mut frosted, mut spread, mut blur) = (None::<Seen>, 0.0_f32, 0.0);
        let (mut probability, mut is_stray) = (1.0, false);
        for step in 0..=MAX_CROSSINGS {
            let Some(hit) = self.tracer.hit_after(segment.ray, segment.t_min, segment.t_max) else {
                break;
            };
            let surface = Surface::new(self.scene, hit, segment.ray.direction, glass);
            let seed = combine(seed, step);
            let u = Vec2::from(sobol_square(owen_scramble(index, seed), !seed));
            let passing = pass_probability(&surface, true);
            let chosen = if u.x < passing { passing } else { 1.0 - passing };
            (probability, is_stray) = (probability * chosen, is_stray || chosen < 0.5);
            if u.x < passing {
                segment.t_min = surface.t_min_beyond(segment.t_min);
                (tint, glass) = (tint * surface.transparency / passing, surface.glass_beyond());
                continue;
            }
            (way, blur) = (way + hit.distance, blur + spread * hit.distance);
            let is_sky = surface.point.is_sky();
            let here = Seen {
                albedo: tint * surface.point.base_color().max(surface.emission.min(Vec3::ONE)),
                normal: if is_sky { Vec3::ZERO } else { surface.bsdf.base_normal },
                depth: if is_sky { 0.0 } else { way * depth_per_way },
                emission: probability * tint * surface.emission,
                is_stray,
            };
            let glows = surface.emission != Vec3::ZERO || is_sky;
            let is_frosted = surface.bsdf.has_btdf() && surface.bsdf.diffuse == Vec3::ZERO;
            if glows || !(is_mirror(&surface.bsdf) || is_frosted) {
                return frosted.map_or(here, |glass| glass.showing(here, blur / pixel_width(way)));
            } else if !is_mirror(&surface.bsdf) {
                frosted.get_or_insert(here);
                spread = spread.hypot(2.0 * surface.bsdf.alpha);
            }
            let direction = surface.bsdf.sample(u.with_x((u.x - passing) / (1.0 - passing)));
            let bsdf = surface.bsdf.evaluate(direction);
            tint *=
                bsdf.value * surface.opacity / ((1.0 - passing) * bsdf.pdf_solid_angle).max(1e-20);
            is_stray |= surface.is_glass && direction.dot(surface.face_normal) > 0.0;
            let Some(next) = surface.spawn_ray(direction).filter(|_| tint.max_element() > 0.0)
            else {
                break;
            };
            (segment, glass) = (next, surface.glass_after(direction, true));
        }
        Seen { is_stray, ..frosted.unwrap_or_default() }
    }
}

impl Seen {
    /// This rough glass, which blurs what is `beyond` over so many pixels.
    fn showing(self, beyond: Self, blur: f32) -> Self {
        let sharpness = 1.0 / (1.0 + (blur / HALF_BLUR).powi(2));
        Self {
            albedo: self.albedo.lerp(beyond.albedo, sharpness),
            // It fades out sooner, because its noise would not be removed.
            emission: (2.0 * sharpness - 1.0).max(0.0) * beyond.emission,
            is_stray: beyond.is_stray,
            ..self
        }
    }
}
