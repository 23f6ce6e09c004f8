//! The one colour scale of every error map, in the report and in the viewer.

use plotters::style::colors::colormaps::ViridisRGB;

/// The relative errors at the two ends of the scale, which is logarithmic.
pub const RANGE: [f32; 2] = [0.001, 1.0];
/// Evenly spaced along the scale.
pub const TICKS: [&str; 4] = ["0.1%", "1%", "10%", "100%"];
/// The colour of pixels that are not scored.
pub const UNSCORED: [u8; 3] = [0x9a; 3];

/// The sRGB colour at `position`, from 0 to 1, along the scale.
pub fn ramp(position: f32) -> [u8; 3] {
    let colour = ViridisRGB::get_color(position.clamp(0.0, 1.0));
    [colour.0, colour.1, colour.2]
}

pub fn colour(relative_error: f32) -> [u8; 3] {
    let [low, high] = RANGE;
    ramp((relative_error.max(low) / low).ln() / (high / low).ln())
}
