//! `sheet.png`: a column for each method, with its image, an enlarged crop and its error maps.

use image::RgbImage;
use image::imageops::{self, FilterType};
use plotters::coord::Shift;
use plotters::prelude::*;

use super::method::Method;
use super::results::Row;
use super::score::{Region, Scorer, picture};
use super::{Report, heat, words};
use crate::{Result, plot};

/// Lengths in pixels.
const MARGIN: i32 = 40;
const GAP: i32 = 12;
const TITLE: i32 = 116;
const WARNING: i32 = 36;
const HEADING: i32 = 118;
const CAPTION: i32 = 52;
const MIN_CELL: u32 = 320;
const MIN_WIDTH: i32 = 1280;
/// More columns than this go on in another block below.
const MAX_COLUMNS: usize = 6;

const MUTED: RGBColor = RGBColor(0x4a, 0x52, 0x60);
const WARNING_INK: RGBColor = RGBColor(0xa0, 0x3c, 0x00);
const CROP_MARK: RGBColor = RGBColor(0xff, 0xff, 0xff);

type Area<'a> = DrawingArea<BitMapBackend<'a>, Shift>;

struct Column {
    name: String,
    figures: [String; 2],
    colour: RGBColor,
    picture: RgbImage,
    /// Of the relative error and of FLIP. The reference has the colour scale in their place.
    error_maps: Option<[RgbImage; 2]>,
}

struct Layout {
    /// The width of a column.
    cell: i32,
    /// The size at which pictures are shown.
    shown: [u32; 2],
    region: Region,
}

pub fn draw(report: &Report) -> Result<Vec<u8>> {
    let settings = &report.results.settings;
    let (columns, layout) = (columns(report), Layout::new(settings.size, report.noisiest_region()));
    let blocks = columns.len().div_ceil(MAX_COLUMNS);
    let across = columns.len().div_ceil(blocks);
    let block_height = HEADING + 4 * layout.row_height() + MARGIN - CAPTION;
    let width = (2 * MARGIN + across as i32 * (layout.cell + GAP) - GAP).max(MIN_WIDTH);
    let warnings =
        report.results.warnings.iter().cloned().chain(Method::namesakes(&report.methods));
    let warnings = Vec::from_iter(warnings.flat_map(|text| wrapped(&text, width - 2 * MARGIN)));
    let header = MARGIN + TITLE + warnings.len() as i32 * WARNING;
    let height = header + blocks as i32 * block_height;

    plot::png((width as u32, height as u32), 1, |area| {
        let (spp, room) = (report.featured_spp(), width - 2 * MARGIN);
        let verdict = words::verdict(&report.results, spp);
        label(area, &verdict[0], [MARGIN, MARGIN], 48.0, room, plot::INK)?;
        let ([w, h], lighting) = (settings.size, words::lighting(settings.bounces));
        let (scene, seeds) = (&settings.scene, settings.seeds);
        let about = format!(
            "{scene}, {w}×{h}, {lighting}. relMSE is the relative mean squared error, and FLIP the \
             error to the eye, over {seeds} seeds: lower is better."
        );
        label(area, &about, [MARGIN, MARGIN + 58], 28.0, room, MUTED)?;
        for (index, line) in (0..).zip(&warnings) {
            label(
                area,
                line,
                [MARGIN, MARGIN + TITLE - 18 + index * WARNING],
                28.0,
                room,
                WARNING_INK,
            )?;
        }

        for (block, columns) in columns.chunks(across).enumerate() {
            let top = header + block as i32 * block_height;
            for (index, column) in columns.iter().enumerate() {
                layout.column(area, column, [MARGIN + index as i32 * (layout.cell + GAP), top])?;
            }
            let captions = [
                "The noisiest region, enlarged",
                "Each pixel's relative error",
                "Each pixel's FLIP",
            ];
            for (row, caption) in (1..).zip(captions) {
                let y = top + HEADING + row * layout.row_height() - 36;
                label(area, caption, [MARGIN, y], 28.0, room, MUTED)?;
            }
        }
        Ok(())
    })
}

fn columns(report: &Report) -> Vec<Column> {
    let (results, exposure) = (&report.results, report.results.settings.exposure);
    let rows = results.rows_at(report.featured_spp());
    let standing = |row: &Row, measure: fn(&Row) -> (f64, usize)| {
        let least = rows.clone().map(|row| measure(row).0).fold(f64::INFINITY, f64::min);
        match measure(row) {
            _ if row.biased => ", biased".into(),
            (_, 1) if rows.clone().filter(|row| measure(row).1 == 1).count() > 1 => {
                ", tied best".into()
            }
            (_, 1) => ", best".into(),
            (error, _) => {
                words::ratio(error, least).map_or(String::new(), |r| format!(", {r} the best"))
            }
        }
    };
    let mut columns = Vec::new();
    for ((trial, row), colour) in
        report.featured_trials().zip(rows.clone()).zip(super::plots::colours(&report.methods))
    {
        columns.push(Column {
            name: row.sampler.clone(),
            figures: [
                format!("relMSE {:.2e}{}", row.relmse, standing(row, |row| (row.relmse, row.rank))),
                format!("FLIP {:.4}{}", row.flip, standing(row, |row| (row.flip, row.flip_rank))),
            ],
            colour,
            picture: picture(&trial.image, exposure),
            error_maps: Some(
                [Scorer::error_map, Scorer::flip_map].map(|map| map(&report.scorer, &trial.image)),
            ),
        });
    }
    columns.push(Column {
        name: "reference".into(),
        figures: [
            results.reference.spp.map_or(results.reference.image.clone(), words::samples),
            String::new(),
        ],
        colour: plot::INK,
        picture: picture(report.scorer.reference(), exposure),
        error_maps: None,
    });
    columns
}

impl Layout {
    /// A small image grows by a whole factor, so that its pixels stay square and alike.
    fn new(size: [u32; 2], region: Region) -> Self {
        let longest = size[0].max(size[1]);
        let cell = (longest * MIN_CELL.div_ceil(longest)).min(2 * MIN_CELL);
        Self { cell: cell as i32, shown: size.map(|side| (side * cell).div_ceil(longest)), region }
    }

    fn row_height(&self) -> i32 {
        (self.shown[1] as i32).max(MIN_CELL as i32 / 2) + CAPTION
    }

    fn column(&self, area: &Area, column: &Column, [left, top]: [i32; 2]) -> Result<()> {
        label(area, &column.name, [left, top], 38.0, self.cell, plot::INK)?;
        for (figure, down) in column.figures.iter().zip([42, 72]) {
            label(area, figure, [left, top + down], 27.0, self.cell, MUTED)?;
        }
        let row = |index: i32| [left, top + HEADING + index * self.row_height()];
        let rule = [(left, top + HEADING - 10), (left + self.cell, top + HEADING - 4)];
        area.draw(&Rectangle::new(rule, column.colour.filled()))?;

        self.show(area, &column.picture, row(0))?;
        let Region { corner: [x, y], size: [width, height] } = self.region;
        let on_sheet = |x: u32, y: u32| {
            let scaled = |at: u32| (at * self.shown[0] / column.picture.width()) as i32;
            (left + scaled(x), row(0)[1] + scaled(y))
        };
        let mark = [on_sheet(x, y), on_sheet(x + width, y + height)];
        area.draw(&Rectangle::new(mark, CROP_MARK.stroke_width(2)))?;
        let crop = imageops::crop_imm(&column.picture, x, y, width, height).to_image();
        self.show(area, &crop, row(1))?;
        match &column.error_maps {
            Some(maps) => (2..).zip(maps).try_for_each(|(at, map)| self.show(area, map, row(at))),
            None => self.colour_scale(area, row(2)),
        }
    }

    fn show(&self, area: &Area, picture: &RgbImage, corner: [i32; 2]) -> Result<()> {
        let [width, height] = self.shown;
        let filter =
            if picture.width() > width { FilterType::Triangle } else { FilterType::Nearest };
        let pixels = imageops::resize(picture, width, height, filter).into_raw();
        let bitmap = BitMapElement::with_owned_buffer(corner.into(), (width, height), pixels);
        Ok(area.draw(&bitmap.expect("the buffer has the size that it was made with"))?)
    }

    fn colour_scale(&self, area: &Area, [left, top]: [i32; 2]) -> Result<()> {
        let height = self.row_height() - CAPTION;
        let swatch = |[x, y]: [i32; 2], height: i32, [r, g, b]: [u8; 3]| {
            area.draw(&Rectangle::new([(x, y), (x + 28, y + height)], RGBColor(r, g, b).filled()))
        };
        for step in 0..height {
            swatch([left, top + step], 1, heat::ramp(1.0 - step as f32 / height as f32))?;
        }
        for (index, tick) in (0..).zip(heat::TICKS.iter().rev()) {
            let y = top + index * (height - 26) / (heat::TICKS.len() as i32 - 1);
            label(area, tick, [left + 38, y], 26.0, self.cell, MUTED)?;
        }
        swatch([left + 130, top], 28, heat::UNSCORED)?;
        label(area, "sees a light:", [left + 168, top], 26.0, self.cell - 168, MUTED)?;
        label(area, "not scored", [left + 168, top + 28], 26.0, self.cell - 168, MUTED)
    }
}

/// The lines of a warning, each about as wide as `room` at most.
fn wrapped(text: &str, room: i32) -> Vec<String> {
    const CHARACTER_WIDTH: usize = 12;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if (line.len() + word.len()) * CHARACTER_WIDTH < room as usize => {
                line.extend([" ", word]);
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Text of `size`, or smaller where it would be wider than `room`.
fn label(
    area: &Area,
    text: &str,
    corner: [i32; 2],
    size: f64,
    room: i32,
    colour: RGBColor,
) -> Result<()> {
    let (width, _) = area.estimate_text_size(text, &plot::text(size))?;
    let size = size * (f64::from(room) / f64::from(width)).min(1.0);
    // Twice, a pixel apart, since the font is too light for a sheet that is shown scaled down.
    for x in [corner[0], corner[0] + 1] {
        area.draw_text(text, &plot::text(size).color(&colour), (x, corner[1]))?;
    }
    Ok(())
}
