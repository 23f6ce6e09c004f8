//! Takes the lights and the sky out of an image. They have no noise to remove, and a denoiser would
//! blur their detail.

use glam::Vec3;
use triqmc::render::Image;

/// The reflected light at a light's edge is taken to be within this factor of the median around it.
const MOST_CONTRAST: f32 = 3.0;

/// The light that surfaces reflect: about `image` less `emission`, and never negative.
///
/// The two come from different rays, so at a light's edge their difference has errors in proportion
/// to the light. Those are left out, and so count as emission.
pub fn reflected_light(image: &Image, emission: &Image) -> Vec<[f32; 3]> {
    let [width, height] = image.size().map(|side| side as usize);
    let emitted = |at: usize| Vec3::from(emission.pixels()[at]);
    let difference = |at: usize| Vec3::from(image.pixels()[at]) - emitted(at);
    let around = |at: usize, radius: usize| {
        let span = move |at: usize, end: usize| at.saturating_sub(radius)..end.min(at + radius + 1);
        span(at / width, height)
            .flat_map(move |y| span(at % width, width).map(move |x| y * width + x))
    };
    let pixel = |at: usize| {
        let most_error = around(at, 1).map(emitted).fold(Vec3::ZERO, Vec3::max);
        if most_error == Vec3::ZERO {
            return image.pixels()[at];
        }
        let mut others = Vec::from_iter(around(at, 2).map(difference));
        let median = Vec3::from([0, 1, 2].map(|k| {
            let middle = others.len() / 2;
            others.select_nth_unstable_by(middle, |a, b| a[k].total_cmp(&b[k])).1[k].max(0.0)
        }));
        let plausible = difference(at).clamp(median / MOST_CONTRAST, median * MOST_CONTRAST);
        let error = (difference(at) - plausible).clamp(-most_error, most_error);
        (difference(at) - error).max(Vec3::ZERO).into()
    };
    (0..width * height).map(pixel).collect()
}
