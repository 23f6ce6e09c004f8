//! Divides a group of lights in two, so that each half can best be taken for a single light.

use std::collections::HashMap;

use glam::{DVec3, DVec4, Vec3};

use super::bounds::Bounds;

const BINS: usize = 16;
/// The sort key after the three axes of space. No plane can part a lamp from the sky around it.
const BY_RADIANCE: usize = 3;
/// Halves this far apart, as a share of their extent, are separate lights.
const GAP: f64 = 0.05;

/// What the tree keeps whole: a patch of a mesh, or an instance.
pub(super) struct Light {
    pub centre: DVec3,
    pub bounds: Bounds,
    pub power: f64,
    pub radiance: Vec3,
    /// How many leaves it makes.
    pub parts: usize,
}

/// A light, summarised for sorting.
pub(super) struct Item {
    pub light: usize,
    pub parts: usize,
    /// Its centre, and the logarithm of its radiance.
    keys: DVec4,
    bin: Bin,
}

#[derive(Clone, Copy)]
struct Bin {
    bounds: Bounds,
    weight: f64,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, weight: 0.0 };

    fn union(self, other: Self) -> Self {
        Self { bounds: self.bounds.union(other.bounds), weight: self.weight + other.weight }
    }

    /// Treating a cluster as one point goes wrong by the square of its size.
    fn cost(self) -> f64 {
        self.weight * self.bounds.extent().length_squared()
    }
}

/// Far from the lights, each matters by its power. Near one, it matters by its radiance, however
/// small it is. So a light weighs its share of the power plus its share of the radiance, where all
/// lights of one colour count as one.
pub(super) fn items(lights: &[Light]) -> Vec<Item> {
    let colour = |light: &Light| light.radiance.to_array().map(f32::to_bits);
    let radiance = |light: &Light| light.radiance.as_dvec3().element_sum().max(f64::MIN_POSITIVE);

    let mut colour_powers = HashMap::new();
    let (mut total_power, mut total_radiance) = (0.0, 0.0);
    for light in lights {
        total_power += light.power;
        *colour_powers.entry(colour(light)).or_insert_with(|| {
            total_radiance += radiance(light);
            0.0
        }) += light.power;
    }

    let item = |(index, light): (usize, &Light)| {
        let of_colour = light.power / colour_powers[&colour(light)];
        let weight = light.power / total_power + of_colour * radiance(light) / total_radiance;
        let (keys, bin) =
            (light.centre.extend(radiance(light).ln()), Bin { bounds: light.bounds, weight });
        Item { light: index, parts: light.parts, keys, bin }
    };
    lights.iter().enumerate().map(item).collect()
}

pub(super) fn bounds(items: &[Item]) -> Bounds {
    items.iter().fold(Bounds::EMPTY, |all, item| all.union(item.bin.bounds))
}

/// Reorders two or more items. Returns how many make the first half, and the axis of space along
/// which the halves adjoin, or `None` if they are separate lights.
pub(super) fn partition(items: &mut [Item], evenly: bool) -> (usize, Option<usize>) {
    let extent = bounds(items).extent();
    let cheapest = if evenly { None } else { cheapest_split(items) };
    let (key, count) = cheapest.unwrap_or((extent.max_position(), items.len() / 2));
    items.select_nth_unstable_by(count, |a, b| a.keys[key].total_cmp(&b.keys[key]));
    let [first, second] = [&items[..count], &items[count..]].map(bounds);
    let radiances = |half: &[Item]| {
        let keys = half.iter().map(|item| item.keys[BY_RADIANCE]);
        keys.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], key| {
            [low.min(key), high.max(key)]
        })
    };
    let [these, those] = [&items[..count], &items[count..]].map(radiances);
    let alike = these[0] <= those[1] && those[0] <= these[1];
    let adjoin =
        alike && key != BY_RADIANCE && second.min[key] - first.max[key] <= GAP * extent[key];
    (count, adjoin.then_some(key))
}

/// The key to sort by and the size of the first half, or `None` if all keys are equal.
fn cheapest_split(items: &[Item]) -> Option<(usize, usize)> {
    let keys = || items.iter().map(|item| item.keys);
    let low = keys().fold(DVec4::INFINITY, DVec4::min);
    let range = keys().fold(DVec4::NEG_INFINITY, DVec4::max) - low;
    let mut best: Option<(f64, usize, usize)> = None;
    for key in (0..=BY_RADIANCE).filter(|&key| range[key] > 0.0) {
        let mut bins = [(Bin::EMPTY, 0); BINS];
        for item in items {
            let position = (item.keys[key] - low[key]) / range[key] * BINS as f64;
            let (bin, count) = &mut bins[(position as usize).min(BINS - 1)];
            (*bin, *count) = (bin.union(item.bin), *count + 1);
        }
        let mut from = [Bin::EMPTY; BINS + 1];
        for index in (0..BINS).rev() {
            from[index] = from[index + 1].union(bins[index].0);
        }
        let (mut before, mut count) = (Bin::EMPTY, 0);
        for (index, bin) in bins[..BINS - 1].iter().enumerate() {
            (before, count) = (before.union(bin.0), count + bin.1);
            let cost = before.cost() + from[index + 1].cost();
            // The margin lets the first of two equal splits win, whatever the rounding.
            if best.is_none_or(|(least, ..)| cost < least * (1.0 - 1e-4)) {
                best = Some((cost, key, count));
            }
        }
    }
    best.map(|(_, key, count)| (key, count))
}
