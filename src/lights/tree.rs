//! Builds the light tree: which lights are siblings, and which sample coordinate chooses between
//! them.

use std::ops::Range;

use glam::DVec3;

use super::cluster::Cluster;
use super::patch::Patch;

/// The turns to a piece must fit in a u32.
const MAX_DEPTH: u32 = 32;
const BINS: usize = 16;

pub(super) struct Tree {
    /// The root comes first, and siblings are adjacent.
    pub nodes: Vec<Node>,
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub cluster: Cluster,
    pub kind: Kind,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Fork { first_child: usize, splits_y: bool },
    Leaf { patch: usize, piece: usize, trail: u32 },
}

/// A patch, summarised for sorting.
struct Item {
    patch: usize,
    centre: DVec3,
    bin: Bin,
}

/// The lights below a node. The pieces of a patch stay together, so that they stay in order.
enum Lights<'a> {
    Patches(&'a mut [Item]),
    Pieces(usize, Range<usize>),
}

/// The way from the root to a node.
#[derive(Clone, Copy, Default)]
struct Path {
    depth: u32,
    trail: u32,
    /// The axis of space that each sample coordinate last split.
    axes: [Option<usize>; 2],
}

impl Tree {
    pub fn new(patches: &[Patch], spatial_order: bool) -> Self {
        let item = |(index, patch): (usize, &Patch)| {
            let cluster = Cluster::of(patch.pieces.iter().map(|piece| (piece, &patch.emission)));
            let corners = || patch.pieces.iter().flat_map(|piece| piece.corners());
            let bin = Bin {
                min: corners().fold(DVec3::INFINITY, DVec3::min),
                max: corners().fold(DVec3::NEG_INFINITY, DVec3::max),
                power: cluster.power,
            };
            Item { patch: index, centre: cluster.centre, bin }
        };
        let mut items: Vec<_> = patches.iter().enumerate().map(item).collect();
        let mut builder = Builder { patches, spatial_order, nodes: vec![None] };
        builder.build(0, Lights::Patches(&mut items), Path::default());
        Self { nodes: builder.nodes.into_iter().flatten().collect() }
    }
}

struct Builder<'a> {
    patches: &'a [Patch],
    spatial_order: bool,
    nodes: Vec<Option<Node>>,
}

impl Builder<'_> {
    fn build(&mut self, node: usize, lights: Lights, mut path: Path) {
        let (cluster, splits_y, children) = match lights {
            Lights::Patches([only]) => {
                let pieces = 0..self.patches[only.patch].pieces.len();
                return self.build(node, Lights::Pieces(only.patch, pieces), path);
            }
            Lights::Patches(items) => {
                let patches = items.iter().map(|item| &self.patches[item.patch]);
                let cluster = Cluster::of(
                    patches.flat_map(|patch| patch.pieces.iter().map(|p| (p, &patch.emission))),
                );
                let (count, splits_y) = self.split(items, &mut path);
                let (first, second) = items.split_at_mut(count);
                (cluster, splits_y, [first, second].map(Lights::Patches))
            }
            Lights::Pieces(patch, range) => {
                let Patch { pieces, emission, .. } = &self.patches[patch];
                let cluster = Cluster::of(pieces[range.clone()].iter().map(|p| (p, emission)));
                if range.len() == 1 {
                    let kind = Kind::Leaf { patch, piece: range.start, trail: path.trail };
                    self.nodes[node] = Some(Node { cluster, kind });
                    return;
                }
                // Along x, which is also the coordinate that sweeps each piece: the map from the
                // square to the polygon has no seams.
                let middle = range.start.midpoint(range.end);
                let halves = [range.start..middle, middle..range.end];
                (cluster, false, halves.map(|half| Lights::Pieces(patch, half)))
            }
        };
        let first_child = self.nodes.len();
        self.nodes.extend([None, None]);
        self.nodes[node] = Some(Node { cluster, kind: Kind::Fork { first_child, splits_y } });
        for (turn, child) in (0..).zip(children) {
            let trail = path.trail | turn << path.depth;
            self.build(
                first_child + turn as usize,
                child,
                Path { depth: path.depth + 1, trail, ..path },
            );
        }
    }

    /// Reorders the items. Returns how many go to the first child, and whether y chooses.
    fn split(&self, items: &mut [Item], path: &mut Path) -> (usize, bool) {
        let middle = items.len() / 2;
        if !self.spatial_order {
            return (middle, false);
        }
        let bounds = items.iter().fold(Bin::EMPTY, |all, item| all.union(item.bin));
        let extent = bounds.max - bounds.min;
        // An uneven split is allowed while even ones from there on would still end in time.
        let most_pieces = items.iter().map(|item| self.patches[item.patch].pieces.len()).max();
        let levels = |count: usize| count.next_power_of_two().ilog2();
        let room = path.depth + levels(items.len()) + levels(most_pieces.unwrap_or(1)) < MAX_DEPTH;
        let (axis, count) = room
            .then(|| cheapest_split(items))
            .flatten()
            .unwrap_or((extent.max_position(), middle));
        items.select_nth_unstable_by(count, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
        (count, path.coordinate_for(axis, extent) == 1)
    }
}

impl Path {
    /// Keeps each sample coordinate on its own axis of space, as in a plain grid. When a surface
    /// bends into a third axis, that one takes over from the axis along which it is now thinnest.
    fn coordinate_for(&mut self, axis: usize, extent: DVec3) -> usize {
        let spans = self.axes.map(|last| last.map_or(-1.0, |last| extent[last]));
        let same = self.axes.iter().position(|&last| last == Some(axis));
        let coordinate = same.unwrap_or(usize::from(spans[1] < spans[0]));
        self.axes[coordinate] = Some(axis);
        coordinate
    }
}

#[derive(Clone, Copy)]
struct Bin {
    min: DVec3,
    max: DVec3,
    power: f64,
}

impl Bin {
    const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY, power: 0.0 };

    fn union(self, other: Self) -> Self {
        let power = self.power + other.power;
        Self { min: self.min.min(other.min), max: self.max.max(other.max), power }
    }

    /// Treating a cluster as one point goes wrong by its power times the square of its size.
    fn cost(self) -> f64 {
        self.power * self.min.distance_squared(self.max)
    }
}

/// The axis to sort along and the size of the first part, or `None` if all centres coincide.
fn cheapest_split(items: &[Item]) -> Option<(usize, usize)> {
    let centres = || items.iter().map(|item| item.centre);
    let low = centres().fold(DVec3::INFINITY, DVec3::min);
    let extent = centres().fold(DVec3::NEG_INFINITY, DVec3::max) - low;
    let mut best: Option<(f64, usize, usize)> = None;
    for axis in (0..3).filter(|&axis| extent[axis] > 0.0) {
        let mut bins = [(Bin::EMPTY, 0); BINS];
        for item in items {
            let position = (item.centre[axis] - low[axis]) / extent[axis] * BINS as f64;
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
                best = Some((cost, axis, count));
            }
        }
    }
    best.map(|(_, axis, count)| (axis, count))
}
