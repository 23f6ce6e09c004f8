//! Cuts a render into slices that each take a few tens of milliseconds.
//!
//! A render is a series of passes, each with a point set of its own. A pass is a series of sweeps
//! over the image, each of which adds some samples to every pixel. A sweep is a series of slices.
//! The cuts depend on timing, and the image does not depend on the cuts.

use std::ops::Range;
use std::time::Duration;

use super::RenderOptions;
use super::pass::{Pass, scattering_stride};

/// The side of a tile in pixels, which is also the shader's workgroup size.
pub(super) const TILE: u32 = 8;
/// Short enough that no driver takes a dispatch for a hang, and that a window stays responsive.
const SLICE_TIME: Duration = Duration::from_millis(40);
/// The most tiles in a band: within the limits on a dispatch's width and on a storage binding.
const MAX_BAND_TILES: u32 = 65_535;
/// The samples of a slice: at first, and at most.
const BUDGET: Range<f64> = 16_384.0..268_435_456.0;
/// Enough samples of a pixel at a time to hide the cost of loading and storing it.
const SWEEP_SAMPLES: u32 = 64;

/// Rows of tiles that share a buffer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Band {
    pub index: usize,
    /// In pixels.
    pub top: u32,
    pub tiles_across: u32,
    pub tiles: u32,
    /// Tiles are taken in steps of this, so that each slice is a fair sample of the image's cost.
    pub tile_stride: u32,
}

/// The work of bringing some tiles up to `goal` samples.
#[derive(Clone, Debug)]
pub(super) struct Slice {
    pub pass: Pass,
    pub band: Band,
    pub tiles: Range<u32>,
    pub goal: u32,
}

impl Band {
    pub fn cover([width, height]: [u32; 2]) -> Vec<Self> {
        let (tiles_across, rows) = (width.div_ceil(TILE), height.div_ceil(TILE));
        let band_rows = MAX_BAND_TILES / tiles_across;
        let band = |(index, row): (usize, u32)| {
            let tiles = tiles_across * band_rows.min(rows - row);
            Self {
                index,
                top: row * TILE,
                tiles_across,
                tiles,
                tile_stride: scattering_stride(tiles),
            }
        };
        (0..rows).step_by(band_rows as usize).enumerate().map(band).collect()
    }

    /// The top left pixel of the tile that is taken as number `turn`.
    pub fn tile_corner(&self, turn: u32) -> [u32; 2] {
        let tile = turn * self.tile_stride % self.tiles;
        [tile % self.tiles_across * TILE, self.top + tile / self.tiles_across * TILE]
    }
}

pub(super) struct Schedule {
    options: RenderOptions,
    bands: Vec<Band>,
    /// Sweeps add a multiple of this many samples.
    packet: u32,
    /// The samples in a slice, adapted to [`SLICE_TIME`].
    budget: f64,
    pass: Pass,
    /// The samples of each pixel in finished passes.
    finished: u32,
    /// Within the pass.
    sweep: Range<u32>,
    band: usize,
    tile: u32,
}

impl Schedule {
    pub fn new(options: &RenderOptions, packet: u32) -> Self {
        let mut schedule = Self {
            options: *options,
            bands: Band::cover(options.size),
            packet,
            budget: BUDGET.start,
            pass: Pass::new(options, 0),
            finished: 0,
            sweep: 0..0,
            band: 0,
            tile: 0,
        };
        schedule.begin_sweep();
        schedule
    }

    /// The samples that every pixel has.
    pub fn samples(&self) -> u32 {
        self.finished + self.sweep.start
    }

    pub fn is_done(&self) -> bool {
        self.samples() == self.options.spp
    }

    pub fn progress(&self) -> f64 {
        let swept = f64::from(tile_count(&self.bands[..self.band]) + self.tile);
        let partial = self.sweep.len() as f64 * swept / f64::from(tile_count(&self.bands));
        (f64::from(self.samples()) + partial) / f64::from(self.options.spp)
    }

    /// Whether the next slice is the first of a pass, but not of the render.
    pub fn is_between_passes(&self) -> bool {
        self.pass.index > 0 && (self.sweep.start, self.band, self.tile) == (0, 0, 0)
    }

    pub fn slice(&self) -> Slice {
        let band = self.bands[self.band];
        let tiles =
            (self.budget / self.tile_samples()).clamp(1.0, f64::from(band.tiles - self.tile));
        let tiles = self.tile..self.tile + tiles as u32;
        Slice { pass: self.pass, band, tiles, goal: self.sweep.end }
    }

    /// Moves on from `slice`, which took `time`.
    pub fn finish(&mut self, slice: &Slice, time: Duration) {
        let rate = slice.tiles.len() as f64 * self.tile_samples() / time.as_secs_f64().max(1e-6);
        let budget = (rate * SLICE_TIME.as_secs_f64()).clamp(self.budget / 4.0, self.budget * 4.0);
        self.budget = budget.clamp(f64::from(TILE * TILE), BUDGET.end);

        self.tile = slice.tiles.end;
        if self.tile == slice.band.tiles {
            (self.band, self.tile) = (self.band + 1, 0);
        }
        if self.band == self.bands.len() {
            self.begin_sweep();
        }
    }

    fn tile_samples(&self) -> f64 {
        f64::from(TILE * TILE) * self.sweep.len() as f64
    }

    fn begin_sweep(&mut self) {
        let mut start = self.sweep.end;
        if start == self.pass.samples && self.finished + start < self.options.spp {
            (self.finished, start) = (self.finished + start, 0);
            self.pass = Pass::new(&self.options, self.pass.index + 1);
        }
        // Sweeps double, so that a first image comes soon. They stay short enough for a slice to
        // hold many tiles, since a tile is the unit of parallel work.
        let tiles = tile_count(&self.bands);
        let affordable = |tiles: u32| (self.budget / f64::from(tiles * TILE * TILE)) as u32;
        let wanted = affordable(tiles).max(affordable(tiles.min(16)).min(SWEEP_SAMPLES));
        let samples = wanted.min(self.finished + start).max(1).next_multiple_of(self.packet);
        self.sweep = start..(start + samples).min(self.pass.samples);
        self.band = 0;
    }
}

fn tile_count(bands: &[Band]) -> u32 {
    bands.iter().map(|band| band.tiles).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::Render;

    #[test]
    fn slices_give_every_tile_every_sample_whatever_the_timing() {
        for (size, spp, slice_time) in
            [([1, 1], 40_000, 1), ([37, 21], 77, 500), ([32_768, 200], 3, 1), ([64, 64], 1, 40)]
        {
            let options = RenderOptions { size, spp, ..Default::default() };
            let mut schedule = Schedule::new(&options, 8);
            let mut goals = std::collections::HashMap::new();
            let mut progress = 0.0;
            while !schedule.is_done() {
                let slice = schedule.slice();
                for turn in slice.tiles.clone() {
                    let tile = (slice.band.tile_corner(turn), slice.pass.seed);
                    assert!(goals.insert(tile, slice.goal) < Some(slice.goal));
                }
                schedule.finish(&slice, Duration::from_millis(slice_time));
                assert!(schedule.progress() > progress);
                progress = schedule.progress();
            }
            let tiles = size[0].div_ceil(TILE) * size[1].div_ceil(TILE);
            assert_eq!(goals.len() as u32, tiles * spp.div_ceil(Render::PASS_SAMPLES));
            assert_eq!(goals.values().sum::<u32>(), tiles * spp);
            assert_eq!(progress, 1.0);
        }
    }
}
