//! The page's SVG pictures: error against cost, and points on a triangle.

use std::ops::Range;

use plotters::prelude::*;
use triqmc::sampler::Sampler;

use super::Report;
use super::method::Method;
use super::results::Row;
use crate::{Result, plot};

/// More dots than this run together.
pub const MAX_DOTS: u32 = 1024;
/// Plots are drawn this many times as large as they are shown.
const SCALE: u32 = 4;

/// A plain sampler has its own colour. Other methods take those that are left, and then any.
pub fn colours(methods: &[Method]) -> Vec<RGBColor> {
    let is_taken =
        |sampler: &&Sampler| methods.iter().any(|m| m.is_plain() && m.sampler == **sampler);
    let left = Sampler::ALL.iter().rev().filter(|s| !is_taken(s)).map(|&s| plot::colour(s));
    let any = Palette99::COLORS.iter().cycle().map(|&(r, g, b)| RGBColor(r, g, b));
    let mut spare = left.chain(any);
    let colour = |method: &Method| match method.is_plain() {
        true => plot::colour(method.sampler),
        false => spare.next().unwrap_or(plot::INK),
    };
    methods.iter().map(colour).collect()
}

/// A log axis that holds the positive values with room to spare.
fn span(values: impl Iterator<Item = f64>, room: f64) -> Range<f64> {
    let ends = values.filter(|&value| value > 0.0).map(|value| (value, value));
    let (low, high) = ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((1.0, 1.0));
    low / room..high * room
}

/// Round values within `span`: powers of ten, with 2 and 5 times them on a short axis.
fn ticks(span: &Range<f64>) -> Vec<f64> {
    let steps: &[f64] = if span.end / span.start > 500.0 { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let decades = span.start.log10().floor() as i32..=span.end.log10().ceil() as i32;
    let values = decades.flat_map(|decade| steps.iter().map(move |s| s * 10_f64.powi(decade)));
    values.filter(|value| span.contains(value)).collect()
}

pub fn against_samples(report: &Report) -> Result<String> {
    let counts = report.results.settings.spp.iter().map(|&spp| f64::from(spp)).collect();
    convergence(report, "samples per pixel", |row| row.spp.into(), Some(counts))
}

pub fn against_seconds(report: &Report) -> Result<String> {
    convergence(report, "seconds", |row| row.seconds, None)
}

/// Each method's relMSE against `cost`, on log-log axes.
fn convergence(
    report: &Report,
    cost_name: &str,
    cost: fn(&Row) -> f64,
    cost_ticks: Option<Vec<f64>>,
) -> Result<String> {
    let rows = &report.results.rows;
    let (costs, errors) =
        (span(rows.iter().map(cost), 1.4), span(rows.iter().map(|r| r.relmse), 1.8));
    let (cost_ticks, error_ticks) = (cost_ticks.unwrap_or_else(|| ticks(&costs)), ticks(&errors));
    plot::svg((520, 380), SCALE, |area| {
        let text = plot::text(f64::from(16 * SCALE));
        let mut chart = ChartBuilder::on(area)
            .margin(8 * SCALE)
            .x_label_area_size(42 * SCALE)
            .y_label_area_size(60 * SCALE)
            .build_cartesian_2d(
                costs.log_scale().with_key_points(cost_ticks),
                errors.clone().log_scale().with_key_points(error_ticks),
            )?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(plot::FAINT.stroke_width(SCALE))
            .axis_style(plot::FAINT.stroke_width(SCALE))
            .set_all_tick_mark_size(4 * SCALE)
            .label_style(text)
            .x_label_formatter(&|&cost| (cost as f32).to_string())
            .y_label_formatter(&|error| format!("{error:.0e}"))
            .x_desc(cost_name)
            .y_desc("relMSE")
            .draw()?;
        for (index, colour) in colours(&report.methods).into_iter().enumerate() {
            let rows = rows[index..].iter().step_by(report.methods.len());
            let rows = rows.filter(|row| row.relmse > 0.0);
            let point = |row: &Row| (cost(row), row.relmse);
            let spread = |row: &Row| {
                let ends = [row.relmse - row.relmse_spread, row.relmse + row.relmse_spread];
                let ends = ends.map(|end| (cost(row), end.clamp(errors.start, errors.end)));
                PathElement::new(ends, colour.stroke_width(SCALE))
            };
            let line = colour.stroke_width(2 * SCALE);
            chart.draw_series(LineSeries::new(rows.clone().map(point), line))?;
            chart.draw_series(rows.clone().map(spread))?;
            chart
                .draw_series(rows.map(|row| Circle::new(point(row), 3 * SCALE, colour.filled())))?;
        }
        Ok(())
    })
}

pub fn points(sampler: Sampler, count: u32, colour: RGBColor) -> Result<String> {
    let points: Vec<_> = sampler.points(count.min(MAX_DOTS), Some(0))?.collect();
    plot::svg((220, 200), SCALE, |area| plot::draw_points(area, &points, colour))
}
