//! The numbers that one sample of a pixel uses: the twin of `shaders/render/samples.wgsl`.

use glam::Vec2;

use crate::render::RenderOptions;
use crate::render::pass::Pass;
use crate::sampler::sobol::sobol_square;
use crate::sampler::{combine, hash, owen_scramble, pixel_seed, unit_float};

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub pixel: [u32; 2],
    pub index: u32,
    pub pass: Pass,
    pub options: &'a RenderOptions,
}

impl Sample<'_> {
    /// For everything but the light points.
    fn own_seed(self, bounce: u32) -> u32 {
        pixel_seed(self.pixel, combine(self.pass.seed, bounce).wrapping_add(1))
    }

    fn light_seed(self, bounce: u32) -> u32 {
        if self.options.blue_noise {
            combine(self.pass.seed, bounce)
        } else {
            !self.own_seed(bounce)
        }
    }

    fn strided_index(self) -> u32 {
        self.index * self.pass.sample_stride % self.pass.samples
    }

    pub fn light_point(self, bounce: u32) -> Vec2 {
        let (index, seed) = (self.strided_index(), self.light_seed(bounce));
        self.options.sampler.pixel_point(self.pixel, index, self.pass.samples, seed).into()
    }

    pub fn film_point(self) -> Vec2 {
        let (index, seed) = (self.strided_index(), self.light_seed(0));
        let place = self.options.sampler.pixel_place(self.pixel, index, self.pass.samples, seed);
        let shift = [self.own_seed(0), hash(self.own_seed(0))];
        let bits =
            |axis: usize| place.wrapping_mul(self.pass.film_step[axis]).wrapping_add(shift[axis]);
        Vec2::new(unit_float(bits(0)), unit_float(bits(1)))
    }

    pub fn material_point(self, bounce: u32) -> Vec2 {
        let seed = |offset| self.own_seed(bounce).wrapping_add(offset);
        sobol_square(owen_scramble(self.index, seed(1)), seed(2)).into()
    }

    pub fn roulette_number(self, bounce: u32) -> f32 {
        unit_float(combine(self.own_seed(bounce).wrapping_add(3), self.index))
    }
}
