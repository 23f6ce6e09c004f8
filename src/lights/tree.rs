//! Builds a light tree: which lights are siblings, and which sample coordinate chooses between
//! them. One such tree is over the pieces of each mesh, and one over the instances.

use std::ops::Range;

use glam::DVec3;

use super::split::{self, Item, Light};

/// The turns to a leaf must fit in a u32.
const MAX_DEPTH: u32 = 32;
pub(super) const MAX_TOPS: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    /// The root comes first, siblings are adjacent, and children follow their parents.
    pub nodes: Vec<Node>,
    pub leaves: Vec<Leaf>,
    /// The largest separate lights, in order. The shader weighs these one by one, because a
    /// cluster of a few unlike lights is a poor guide to the light of any of them.
    pub tops: Vec<Top>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub leaves: Range<usize>,
    pub fork: Option<Fork>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fork {
    pub first_child: usize,
    pub split: Split,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Split {
    /// Two parts of one surface, and the sample coordinate that chooses between them.
    AlongX,
    AlongY,
    /// Two separate lights, chosen by x.
    Separate,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Leaf {
    pub light: usize,
    pub part: usize,
    /// The turns from the root, the first in the lowest bit.
    trail: u32,
}

/// A node where the shader's walk can start.
#[derive(Clone, Copy, Debug)]
pub(super) struct Top {
    pub node: usize,
    depth: u32,
}

/// The lights below a node. The parts of a light stay together, so that they stay in order.
enum Group<'a> {
    Lights(&'a mut [Item]),
    Parts(usize, Range<usize>),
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
    pub fn new(lights: &[Light], spatial_order: bool) -> Self {
        let mut builder = Builder { spatial_order, tree: Self::default() };
        if !lights.is_empty() {
            builder.tree.nodes.push(Node::default());
            builder.build(0, Group::Lights(&mut split::items(lights)), Path::default());
            builder.tree.find_tops();
        }
        builder.tree
    }

    /// The top that a leaf is under, and the turns from there.
    pub fn route(&self, leaf: usize) -> [u32; 2] {
        let top = self.tops.partition_point(|top| self.nodes[top.node].leaves.end <= leaf);
        [top as u32, self.leaves[leaf].trail >> self.tops[top].depth]
    }

    fn find_tops(&mut self) {
        self.tops.push(Top { node: 0, depth: 0 });
        while self.tops.len() < MAX_TOPS {
            let divisible = |(at, top): (usize, &Top)| {
                let fork = self.nodes[top.node].fork?;
                (fork.split == Split::Separate).then_some((top.depth, at, fork.first_child))
            };
            let Some((depth, at, first)) = self.tops.iter().enumerate().filter_map(divisible).min()
            else {
                break;
            };
            let children = [first, first + 1].map(|node| Top { node, depth: depth + 1 });
            self.tops.splice(at..=at, children);
        }
    }
}

struct Builder {
    spatial_order: bool,
    tree: Tree,
}

impl Builder {
    fn build(&mut self, node: usize, group: Group, mut path: Path) {
        let first_leaf = self.tree.leaves.len();
        let (split, children) = match group {
            Group::Lights([only]) => {
                return self.build(node, Group::Parts(only.light, 0..only.parts), path);
            }
            Group::Lights(items) => {
                let (count, split) = self.split(items, &mut path);
                let (first, second) = items.split_at_mut(count);
                (split, [first, second].map(Group::Lights))
            }
            Group::Parts(light, parts) if parts.len() == 1 => {
                self.tree.leaves.push(Leaf { light, part: parts.start, trail: path.trail });
                self.tree.nodes[node].leaves = first_leaf..first_leaf + 1;
                return;
            }
            Group::Parts(light, parts) => {
                // Along x, which is also the coordinate that sweeps each piece: the map from the
                // square to the polygon has no seams.
                let middle = parts.start.midpoint(parts.end);
                let halves = [parts.start..middle, middle..parts.end];
                (Split::AlongX, halves.map(|half| Group::Parts(light, half)))
            }
        };
        let first_child = self.tree.nodes.len();
        self.tree.nodes.resize(first_child + 2, Node::default());
        for (turn, child) in (0..).zip(children) {
            let trail = path.trail | turn << path.depth;
            let path = Path { depth: path.depth + 1, trail, ..path };
            self.build(first_child + turn as usize, child, path);
        }
        let leaves = first_leaf..self.tree.leaves.len();
        self.tree.nodes[node] = Node { leaves, fork: Some(Fork { first_child, split }) };
    }

    /// Reorders the items. Returns how many go to the first child, and how a sample chooses.
    fn split(&self, items: &mut [Item], path: &mut Path) -> (usize, Split) {
        if !self.spatial_order {
            return (items.len() / 2, Split::AlongX);
        }
        // An uneven split is allowed while even ones from there on would still end in time.
        let most_parts = items.iter().map(|item| item.parts).max();
        let levels = |count: usize| count.next_power_of_two().ilog2();
        let room = path.depth + levels(items.len()) + levels(most_parts.unwrap_or(1)) < MAX_DEPTH;
        let (count, axis) = split::partition(items, !room);
        let Some(axis) = axis else {
            // Separate lights share no shadow edge to keep whole. What matters is that each gets
            // its share of the samples, and that is most exact when one coordinate decides it all.
            path.axes = [None; 2];
            return (count, Split::Separate);
        };
        let coordinate = path.coordinate_for(axis, split::bounds(items).extent());
        (count, [Split::AlongX, Split::AlongY][coordinate])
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
    use glam::Vec3;

    use super::*;
    use crate::lights::bounds::Bounds;

    #[test]
    fn every_trail_leads_to_its_leaf_however_uneven_the_lights() {
        // Each is so much larger than the last that every split would peel off just one.
        let step = |n: i32| {
            let size = 3f64.powi(n - 25);
            let bounds = Bounds::of([DVec3::X * size, DVec3::new(2.0, 1.0, 0.0) * size]);
            let centre = bounds.min.midpoint(bounds.max);
            let (area, white) = (size * size, Vec3::ONE);
            Light { centre, bounds, power: area, area, radiance: white, colour: white, parts: 1 }
        };
        let tree = Tree::new(&Vec::from_iter((0..50).map(step)), true);
        let mut deepest = 0;
        for leaf in 0..tree.leaves.len() {
            let [top, mut turns] = tree.route(leaf);
            let Top { mut node, mut depth } = tree.tops[top as usize];
            while let Some(Fork { first_child, .. }) = tree.nodes[node].fork {
                (node, depth, turns) = (first_child + (turns & 1) as usize, depth + 1, turns >> 1);
            }
            assert_eq!(tree.nodes[node].leaves, leaf..leaf + 1);
            deepest = deepest.max(depth);
        }
        assert_eq!((tree.nodes.len(), deepest), (99, MAX_DEPTH));
    }
}
