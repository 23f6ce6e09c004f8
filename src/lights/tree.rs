//! Builds the light tree: which lights are siblings, and which sample coordinate chooses between
//! them.

use std::ops::Range;

use glam::DVec3;

use super::cluster::Cluster;
use super::patch::Patch;
use super::split::{self, Item};

/// The turns to a piece must fit in a u32.
const MAX_DEPTH: u32 = 32;
pub(super) const MAX_TOPS: usize = 8;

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
    Fork { first_child: usize, split: Split },
    Leaf { patch: usize, piece: usize, trail: u32 },
}

#[derive(Clone, Copy)]
pub(super) enum Split {
    /// Two parts of one surface, and the sample coordinate that chooses between them.
    AlongX,
    AlongY,
    /// Two separate lights, chosen by x.
    Separate,
}

/// A node where the shader's walk can start, and the way to it from the root.
pub(super) struct Top {
    pub node: usize,
    pub depth: u32,
    trail: u32,
}

impl Top {
    pub fn is_on(&self, trail: u32) -> bool {
        trail & ((1 << self.depth) - 1) == self.trail
    }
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
        let mut items = split::items(patches);
        let mut builder = Builder { patches, spatial_order, nodes: vec![None] };
        builder.build(0, Lights::Patches(&mut items), Path::default());
        Self { nodes: builder.nodes.into_iter().flatten().collect() }
    }

    /// The largest separate lights, in order. The shader weighs these one by one, because a
    /// cluster of a few unlike lights is a poor guide to the light of any of them.
    pub fn tops(&self) -> Vec<Top> {
        let mut tops = vec![Top { node: 0, depth: 0, trail: 0 }];
        while tops.len() < MAX_TOPS {
            let divisible = |(at, top): (usize, &Top)| match self.nodes[top.node].kind {
                Kind::Fork { first_child, split: Split::Separate } => {
                    Some((top.depth, at, first_child))
                }
                _ => None,
            };
            let Some((depth, at, first_child)) =
                tops.iter().enumerate().filter_map(divisible).min()
            else {
                break;
            };
            let trail = tops[at].trail;
            let child = |turn: u32| Top {
                node: first_child + turn as usize,
                depth: depth + 1,
                trail: trail | turn << depth,
            };
            tops.splice(at..=at, [0, 1].map(child));
        }
        tops
    }
}

struct Builder<'a> {
    patches: &'a [Patch],
    spatial_order: bool,
    nodes: Vec<Option<Node>>,
}

impl Builder<'_> {
    fn build(&mut self, node: usize, lights: Lights, mut path: Path) {
        let (cluster, split, children) = match lights {
            Lights::Patches([only]) => {
                let pieces = 0..self.patches[only.patch].pieces.len();
                return self.build(node, Lights::Pieces(only.patch, pieces), path);
            }
            Lights::Patches(items) => {
                let patches = items.iter().map(|item| &self.patches[item.patch]);
                let cluster = Cluster::of(
                    patches.flat_map(|patch| patch.pieces.iter().map(|p| (p, &patch.emission))),
                );
                let (count, split) = self.split(items, &mut path);
                let (first, second) = items.split_at_mut(count);
                (cluster, split, [first, second].map(Lights::Patches))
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
                (cluster, Split::AlongX, halves.map(|half| Lights::Pieces(patch, half)))
            }
        };
        let first_child = self.nodes.len();
        self.nodes.extend([None, None]);
        self.nodes[node] = Some(Node { cluster, kind: Kind::Fork { first_child, split } });
        for (turn, child) in (0..).zip(children) {
            let trail = path.trail | turn << path.depth;
            self.build(
                first_child + turn as usize,
                child,
                Path { depth: path.depth + 1, trail, ..path },
            );
        }
    }

    /// Reorders the items. Returns how many go to the first child, and how a sample chooses.
    fn split(&self, items: &mut [Item], path: &mut Path) -> (usize, Split) {
        if !self.spatial_order {
            return (items.len() / 2, Split::AlongX);
        }
        // An uneven split is allowed while even ones from there on would still end in time.
        let most_pieces = items.iter().map(|item| self.patches[item.patch].pieces.len()).max();
        let levels = |count: usize| count.next_power_of_two().ilog2();
        let room = path.depth + levels(items.len()) + levels(most_pieces.unwrap_or(1)) < MAX_DEPTH;
        let (count, axis) = split::partition(items, !room);
        let Some(axis) = axis else {
            // Separate lights share no shadow edge to keep whole. What matters is that each gets
            // its share of the samples, and that is most exact when one coordinate decides it all.
            path.axes = [None; 2];
            return (count, Split::Separate);
        };
        (count, [Split::AlongX, Split::AlongY][path.coordinate_for(axis, split::extent(items))])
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lights::LightTriangle;
    use crate::lights::emitter::Emitter;
    use crate::lights::patch;

    #[test]
    fn every_trail_leads_to_its_leaf_however_uneven_the_lights() {
        // Each is so much larger than the last that every split would peel off just one.
        let step = |n: u32| {
            let size = 3f32.powi(n as i32 - 25);
            let corners = [[size, 0.0, 0.0], [2.0 * size, 0.0, 0.0], [size, size, 0.0]];
            Emitter::new(n, &LightTriangle::new(corners, [1.0; 3]))
        };
        let tree = Tree::new(&patch::find(&Vec::from_iter((0..50).filter_map(step)), true), true);
        let mut deepest = 0;
        for (leaf, node) in tree.nodes.iter().enumerate() {
            let Kind::Leaf { trail, .. } = node.kind else { continue };
            let (mut index, mut depth) = (0, 0);
            while let Kind::Fork { first_child, .. } = tree.nodes[index].kind {
                (index, depth) = (first_child + (trail >> depth & 1) as usize, depth + 1);
            }
            assert_eq!(index, leaf);
            deepest = deepest.max(depth);
        }
        assert_eq!((tree.nodes.len(), deepest), (99, MAX_DEPTH));
    }
}
