//! The numbers that one sample of a pixel uses: the twin of `shaders/render/samples.wgsl`.

use glam::Vec2;

use crate::render::RenderOptions;
use crate::render::schedule::Pass;
use crate::sampler::sobol::sobol_square;
use crate::sampler::{combine, owen_scramble, pixel_seed, unit_float};

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub pixel: [u32; 2],
    pub index: u32,
    pub pass: Pass,
    pub options: &'a RenderOptions,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose {
    Film,
    Light,
    Material,
    Roulette,
}

impl Sample<'_> {
    fn seed_for(self, purpose: Purpose, bounce: u32) -> u32 {
        combine(self.pass.seed, 4 * bounce + purpose as u32)
    }

    pub fn shuffled_point(self, purpose: Purpose, bounce: u32) -> Vec2 {
        let seed = pixel_seed(self.pixel, self.seed_for(purpose, bounce));
        sobol_square(owen_scramble(self.index, !seed), seed).into()
    }

    pub fn light_point(self, bounce: u32) -> Vec2 {
        let Pass { samples, sample_stride, .. } = self.pass;
        let index = self.index * sample_stride % samples;
        let (sampler, seed) = (self.options.sampler, self.seed_for(Purpose::Light, bounce));
        Vec2::from(if self.options.blue_noise {
            sampler.pixel_point(self.pixel, index, samples, seed)
        } else {
            sampler.square_point(index, samples, pixel_seed(self.pixel, seed))
        })
    }

    pub fn roulette_number(self, bounce: u32) -> f32 {
        let seed = pixel_seed(self.pixel, self.seed_for(Purpose::Roulette, bounce));
        unit_float(combine(seed, self.index))
    }
}
