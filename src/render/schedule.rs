//! Cuts a render into slices that each take a few tens of milliseconds.
//!
//! A render is a series of passes, each with a point set of its own. A pass is a series of sweeps
//! over the image, each of which adds some samples to every pixel. A sweep is a series of slices.
//! The cuts depend on timing, and the image does not depend on the cuts.

use std::ops::Range;
use std::time::Duration;

use super::RenderOptions;
use super::pace::Pace;
use super::pass::{Pass, scattering_stride};

/// The side of a tile in pixels, which is also the shader's workgroup size.
pub(super) const TILE: u32 = 8;
/// The most tiles in a band: within the limits on a dispatch's width and on a storage binding.
const MAX_BAND_TILES: u32 = 65_535;
/// The fewest tiles worth a slice, since a tile is the unit of parallel work.
const LEAST_TILES: u32 = 16;
/// Enough samples of a pixel at a time for a processor to hide the cost of loading and storing it.
const SOFTWARE_SWEEP: u32 = 64;

/// How a device likes its work cut.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grain {
    /// How many samples of a pixel are best taken together.
    pub packet: u32,
    /// Software is quickest with many samples of a few tiles, and hardware the other way round.
    pub is_software: bool,
}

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
    grain: Grain,
    /// One for each band, since one may be empty and the next crowded.
    paces: Vec<Pace>,
    pass: Pass,
    /// The samples of each pixel in finished passes.
    finished: u32,
    /// Within the pass.
    sweep: Range<u32>,
    band: usize,
    tile: u32,
}

impl Schedule {
    pub fn new(options: &RenderOptions, grain: Grain) -> Self {
        let bands = Band::cover(options.size);
        let mut schedule = Self {
            options: *options,
            paces: vec![Pace::new(LEAST_TILES * grain.packet); bands.len()],
            bands,
            grain,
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
        let affordable = self.paces[self.band].budget() / self.sweep.len() as u32;
        let tiles = self.tile..band.tiles.min(self.tile + affordable.max(LEAST_TILES));
        Slice { pass: self.pass, band, tiles, goal: self.sweep.end }
    }

    /// Moves on from `slice`, which took `time`.
    pub fn finish(&mut self, slice: &Slice, time: Duration) {
        let work = slice.tiles.len() * self.sweep.len();
        self.paces[self.band].learn(work as u32, time.as_secs_f64());
        self.tile = slice.tiles.end;
        if self.tile == slice.band.tiles {
            (self.band, self.tile) = (self.band + 1, 0);
        }
        if self.band == self.bands.len() {
            self.begin_sweep();
        }
    }

    fn begin_sweep(&mut self) {
        let mut start = self.sweep.end;
        if start == self.pass.samples && self.finished + start < self.options.spp {
            (self.finished, start) = (self.finished + start, 0);
            self.pass = Pass::new(&self.options, self.pass.index + 1);
        }
        let Grain { packet, is_software } = self.grain;
        let affordable = |(band, pace): (&Band, &Pace)| {
            let of_a_few = (pace.budget() / LEAST_TILES).min(SOFTWARE_SWEEP);
            (pace.budget() / band.tiles).max(if is_software { of_a_few } else { 0 })
        };
        // Sweeps at most double, so that a first image comes soon.
        let samples = self.bands.iter().zip(&self.paces).map(affordable);
        let samples = (samples.fold(self.finished + start, u32::min) / packet).max(1) * packet;
        self.sweep = start..(start + samples).min(self.pass.samples);
        self.band = 0;
    }
}

fn tile_count(bands: &[Band]) -> u32 {
    bands.iter().map(|band| band.tiles).sum()
}

#[cfg(test)]
mod tests {
    use std::cmp::Reverse;
    use std::collections::BinaryHeap;

    use super::*;
    use crate::render::Render;

    #[test]
    fn slices_give_every_tile_every_sample_whatever_the_timing() {
        for (size, spp, slice_time) in
            [([1, 1], 40_000, 1), ([37, 21], 77, 500), ([32_768, 200], 3, 1), ([64, 64], 1, 40)]
        {
            let options = RenderOptions { size, spp, ..Default::default() };
            let mut schedule = Schedule::new(&options, Grain { packet: 8, is_software: true });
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

    /// A device that runs `width` tiles at once, each as soon as there is room.
    #[derive(Clone, Copy, Debug)]
    struct Model {
        grain: Grain,
        width: usize,
        /// In microseconds: for a sample of the tile with this corner, and for a dispatch.
        cost: fn([u32; 2]) -> u64,
        overhead: u64,
    }

    impl Model {
        fn time(&self, slice: &Slice, samples: u32) -> u64 {
            let mut ends = BinaryHeap::from(vec![Reverse(0); self.width]);
            for turn in slice.tiles.clone() {
                ends.peek_mut().unwrap().0 += (self.cost)(slice.band.tile_corner(turn));
            }
            ends.iter().map(|end| end.0).max().unwrap() * u64::from(samples) + self.overhead
        }

        /// The render's time over the ideal, and its longest dispatch in milliseconds. The ideal
        /// is each band at once, and the overhead once in 200 ms.
        fn run(&self, size: [u32; 2], spp: u32) -> (f64, u64) {
            let options = RenderOptions { size, spp, ..Default::default() };
            let mut schedule = Schedule::new(&options, self.grain);
            let whole = |&band: &Band| Slice { band, tiles: 0..band.tiles, ..schedule.slice() };
            let busy: u64 = schedule.bands.iter().map(|band| self.time(&whole(band), spp)).sum();
            let ideal = busy as f64 * 200_000.0 / (200_000 - self.overhead) as f64;
            let (mut total, mut longest) = (0, 0);
            while !schedule.is_done() {
                let slice = schedule.slice();
                let time = self.time(&slice, schedule.sweep.len() as u32);
                schedule.finish(&slice, Duration::from_micros(time));
                (total, longest) = (total + time, longest.max(time));
            }
            (total as f64 / ideal, longest / 1000)
        }
    }

    #[test]
    fn every_kind_of_device_is_kept_busy_with_short_dispatches() {
        let hardware = |packet, width, cost| Model {
            grain: Grain { packet, is_software: false },
            width,
            cost,
            overhead: 100,
        };
        let software = |width, cost, overhead| Model {
            grain: Grain { packet: 4, is_software: true },
            width,
            cost,
            overhead,
        };
        let empty_top = |[_, y]: [u32; 2]| if y < 1088 { 5 } else { 1300 };
        let heavy_spot = |[x, y]: [u32; 2]| if x < 96 && y < 96 { 50_000 } else { 500 };
        let cases = [
            (hardware(1, 640, |_| 1300), [1280, 720], 256),
            (hardware(4, 640, |_| 1300), [1280, 720], 256),
            (hardware(1, 640, |_| 1300), [128, 128], 4096),
            (hardware(1, 640, empty_top), [3840, 2160], 32),
            (hardware(1, 4000, |_| 20_000), [1920, 1080], 64),
            (hardware(1, 1000, |_| 45_000), [1280, 720], 32),
            (hardware(1, 640, |_| 70_000), [1280, 720], 32),
            (hardware(1, 40, |_| 3000), [640, 480], 32),
            (hardware(1, 640, heavy_spot), [1280, 720], 128),
            (software(2, |_| 20, 200), [640, 480], 64),
            (software(2, |_| 20, 45_000), [640, 480], 256),
        ];
        for (model, size, spp) in cases {
            let (slowness, longest) = model.run(size, spp);
            assert!(slowness < 1.3 && longest <= 200, "{model:?}: {slowness}, {longest} ms");
        }
    }

    #[test]
    fn a_sample_that_alone_takes_too_long_still_fills_the_device() {
        let grain = Grain { packet: 1, is_software: false };
        let model = Model { grain, width: 640, cost: |_| 300_000, overhead: 100 };
        let (slowness, longest) = model.run([1280, 720], 32);
        assert!(slowness < 1.3 && longest <= 600, "{slowness}, {longest} ms");
    }
}
