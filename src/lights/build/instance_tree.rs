//! The tree over the instances, and their records. An edit costs what it touches, and the tree is
//! built anew only when much has changed.

use std::ops::Range;

use super::instance::Placement;
use super::tree::Tree;
use crate::lights::table::{self, Arena, INSTANCE_RECORDS};

/// For `Tree::refit` and `Tree::has_decayed`.
const REFIT_LEVELS: u32 = 4;
const MOST_DRIFT: f32 = 0.15;
/// A lamp gets a new place in the tree when its power leaves this range, in what it had when it got
/// the old one. A lamp that is too bright for its place does more harm than one that is too dim.
const POWER_RANGE: Range<f64> = 1e-3..16.0;
/// Inserting or removing a leaf costs as much as building a tree does for so many.
const EDIT_COST: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct InstanceTree {
    tree: Tree,
    /// The indices of the instances that were added, changed or removed since the last update.
    edited: Vec<usize>,
    /// For each index, the power with which it got its place.
    placed_powers: Vec<f64>,
    block: Range<usize>,
    /// The instances for which the block has room.
    capacity: usize,
}

impl InstanceTree {
    /// The records that so many instances may take.
    pub fn records_for(instances: usize) -> usize {
        let capacity = instances.next_power_of_two();
        capacity * INSTANCE_RECORDS + table::tree_records(capacity) + capacity.div_ceil(4)
    }

    pub fn note_edit(&mut self, index: usize) {
        self.edited.push(index);
    }

    /// `placement` gives the instance, if any, of each index below `end`.
    pub fn update<'a>(
        &mut self,
        end: usize,
        placement: impl Fn(usize) -> Option<&'a Placement>,
        spatial_order: bool,
        arena: &mut Arena,
    ) {
        if self.edited.is_empty() {
            return;
        }
        let has_room = end <= self.capacity;
        if !has_room {
            arena.release(self.block.clone());
            (self.capacity, self.block) =
                (end.next_power_of_two(), arena.allocate(Self::records_for(end)));
            self.placed_powers.resize(self.capacity, 0.0);
        }
        let unit_before = self.tree.unit_power();
        let rerouted = if has_room { self.apply_edits(&placement) } else { None };
        if rerouted.is_none() {
            self.rebuild(end, &placement, spatial_order);
        }

        let base = self.block.start + self.capacity * INSTANCE_RECORDS;
        let root =
            self.tree.write(|index| index, |address, node| arena.write(base + address, node));
        let unit_power = self.tree.unit_power();
        if rerouted.is_none() || unit_power != unit_before {
            self.edited = (0..end).collect();
        }
        for index in self.edited.drain(..) {
            let lit = placement(index).filter(|placement| placement.cluster.power > 0.0);
            let records = lit.map(|lit| lit.stored.records(unit_power));
            arena.write(base - (index + 1) * INSTANCE_RECORDS, &records.unwrap_or_default());
        }
        let routes = base + table::tree_records(self.capacity);
        for index in rerouted.unwrap_or_else(|| (0..end).collect()) {
            let mut words = arena.records()[routes + index / 4];
            words[index % 4] = self.tree.route(index).map_or(0, table::route_word);
            arena.write(routes + index / 4, &[words]);
        }
        // Power is summed over the three channels.
        let unit = ((unit_power / 3.0) as f32).clamp(f32::MIN_POSITIVE, f32::MAX);
        arena
            .write(0, &[[base as u32, root, end as u32, unit.to_bits()], [routes as u32, 0, 0, 0]]);
    }

    /// Returns the instances whose routes may have changed, or `None` if the tree is better built
    /// anew.
    fn apply_edits<'a>(
        &mut self,
        placement: &impl Fn(usize) -> Option<&'a Placement>,
    ) -> Option<Vec<usize>> {
        self.edited.sort_unstable();
        self.edited.dedup();
        let light = |index| placement(index)?.light(index);
        let (mut removed, mut inserted, mut strayed) = (Vec::new(), Vec::new(), Vec::new());
        for &index in &self.edited {
            let (leaf, is_placed) = (light(index).map(|(_, leaf)| leaf), self.tree.contains(index));
            let suits = |power: f64| {
                power == 0.0 || POWER_RANGE.contains(&(power / self.placed_powers[index]))
            };
            if let Some(leaf) = leaf.filter(|leaf| is_placed && suits(leaf.cluster.power)) {
                self.tree.set_leaf(index, leaf);
                continue;
            }
            removed.extend(is_placed.then_some(index));
            if let Some(leaf) = leaf {
                inserted.push(index);
                self.placed_powers[index] = leaf.lit_power;
            }
        }
        let is_cheap = |edits: usize| edits * EDIT_COST <= self.tree.len();
        if !is_cheap(removed.len() + inserted.len()) {
            return None;
        }
        // A few lamps that stray get new places. Many wear the tree down, until it is built anew.
        let are_few = is_cheap(2 * self.edited.len());
        if are_few {
            self.tree.refit(REFIT_LEVELS);
            for &index in &self.edited {
                if removed.binary_search(&index).is_err() && self.tree.has_strayed(index) {
                    strayed.push(index);
                    self.placed_powers[index] = light(index)?.1.lit_power;
                }
            }
        }
        removed.extend(&strayed);
        inserted.extend(&strayed);
        let rerouted = self.tree.edit(&removed, &inserted, REFIT_LEVELS, light)?;
        self.tree.refit(REFIT_LEVELS);
        (are_few || !self.tree.has_decayed(MOST_DRIFT)).then_some(rerouted)
    }

    fn rebuild<'a>(
        &mut self,
        end: usize,
        placement: &impl Fn(usize) -> Option<&'a Placement>,
        spatial_order: bool,
    ) {
        let (lights, leaves): (Vec<_>, Vec<_>) =
            (0..end).filter_map(|index| placement(index)?.light(index)).unzip();
        self.tree = Tree::new(&lights, spatial_order);
        for (light, leaf) in lights.iter().zip(leaves) {
            self.tree.set_leaf(light.leaves.start, leaf);
            self.placed_powers[light.leaves.start] = leaf.lit_power;
        }
        self.tree.refit(REFIT_LEVELS);
    }
}
