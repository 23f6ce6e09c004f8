//! The tree over the instances, which is edited in place.
//!
//! An instance that moves a little is refitted. One that moves far is taken out and put in again by
//! the surface area heuristic, with the rotations of Kopta and others, "Fast, effective BVH updates
//! for animated scenes" (2012), on the way back to the root.

use glam::Vec3A;

use super::bounds::Bounds;
use super::build::{Branch, Leaves, build};
use super::instance::INSTANCE_RECORDS;
use super::node::{Link, NODE_RECORDS, Node};
use crate::store::Arena;

/// Nodes are numbered as by [`build`], so a node's sibling differs in the lowest bit.
const ROOT: usize = 1;

#[derive(Clone, Debug)]
pub(super) struct InstanceTree {
    /// By number. A link to a pair holds the first child's number, and not yet its address.
    nodes: Vec<Node>,
    /// For each pair.
    parents: Vec<usize>,
    free_pairs: Vec<usize>,
    /// For each instance.
    leaves: Vec<Option<Leaf>>,
    /// The numbers of the nodes that the table has yet to get.
    changed: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
struct Leaf {
    number: usize,
    /// While the instance stays in this box, it keeps its place in the tree.
    home: Bounds,
}

impl Leaf {
    fn new(number: usize, bounds: Bounds) -> Self {
        Self { number, home: bounds.grown(Vec3A::splat(bounds.size().max_element() / 2.0)) }
    }
}

/// The leaf of the instance with this index.
pub(super) fn leaf_node(index: usize, bounds: Bounds, stack_need: u32) -> Node {
    Node { bounds, link: Link::leaf(index * INSTANCE_RECORDS, 1), stack_need }
}

fn instance_of(leaf: Node) -> usize {
    leaf.link.address() / INSTANCE_RECORDS
}

impl InstanceTree {
    pub fn new() -> Self {
        let (nodes, parents) = (vec![Node::EMPTY; 2], vec![0]);
        Self { nodes, parents, free_pairs: Vec::new(), leaves: Vec::new(), changed: Vec::new() }
    }

    /// Applies edits to instances whose indices are below `end`. Each is an index, and its new leaf
    /// or none.
    pub fn update(&mut self, end: usize, edits: &[(usize, Option<Node>)]) {
        self.leaves.resize(end, None);
        let mut arrivals = Vec::new();
        for &(index, node) in edits {
            match (self.leaves[index], node) {
                (Some(leaf), Some(node)) if leaf.home.contains(node.bounds) => {
                    self.put(leaf.number, node);
                    self.refit_above(leaf.number);
                }
                (leaf, node) => {
                    if let Some(leaf) = leaf {
                        self.leaves[index] = None;
                        self.remove(leaf.number);
                    }
                    arrivals.extend(node);
                }
            }
        }
        // A new tree is a better one, and for so many its cost is in proportion too.
        if 4 * arrivals.len() > end {
            arrivals.extend(self.leaves.iter().flatten().map(|leaf| self.nodes[leaf.number]));
            self.rebuild(&arrivals);
        } else {
            arrivals.into_iter().for_each(|node| self.insert(node));
        }
    }

    fn rebuild(&mut self, leaves: &[Node]) {
        *self = Self { leaves: std::mem::take(&mut self.leaves), ..Self::new() };
        let boxes = Vec::from_iter(leaves.iter().map(|leaf| leaf.bounds));
        build(&boxes, Leaves { most_boxes: 1, pair_cost: 0.0 }, |number, branch| match branch {
            Branch::Pair(_) => {
                let link = Link::pair(self.new_pair());
                self.put(number, Node { link, ..Node::EMPTY });
            }
            Branch::Leaf(members) => self.settle(number, leaves[members[0] as usize]),
        });
        for number in (ROOT..self.nodes.len()).rev() {
            self.refit(number);
        }
    }

    fn insert(&mut self, node: Node) {
        if self.nodes[ROOT].link == Link::NONE {
            return self.settle(ROOT, node);
        }
        let (sibling, pair) = (self.best_sibling(node.bounds), self.new_pair());
        self.put(pair, self.nodes[sibling]);
        self.settle(pair + 1, node);
        self.put(sibling, Node::above(Link::pair(pair), self.nodes[pair], node));
        let mut number = sibling;
        while number != ROOT {
            number = self.parents[number / 2];
            self.rotate(number);
            self.refit(number);
        }
    }

    /// Goes down for as long as a child may be a cheaper sibling than its parent.
    fn best_sibling(&self, bounds: Bounds) -> usize {
        let joined = |number: usize| self.nodes[number].bounds.union(bounds).half_area();
        let growth = |number: usize| joined(number) - self.nodes[number].bounds.half_area();
        let least_cost = |number: usize| match self.children(number) {
            Some(_) => growth(number) + bounds.half_area(),
            None => joined(number),
        };
        let mut number = ROOT;
        while let Some([left, right]) = self.children(number) {
            let is_left = (least_cost(left), joined(left)) < (least_cost(right), joined(right));
            let child = if is_left { left } else { right };
            if growth(number) + least_cost(child) >= joined(number) {
                break;
            }
            number = child;
        }
        number
    }

    /// Swaps a child with one of its sibling's children, if that makes the sibling smaller.
    fn rotate(&mut self, number: usize) {
        let mut best = (0.0, None);
        for child in self.children(number).into_iter().flatten() {
            for nephew in self.children(child ^ 1).into_iter().flatten() {
                let after = self.nodes[child].bounds.union(self.nodes[nephew ^ 1].bounds);
                let gain = self.nodes[child ^ 1].bounds.half_area() - after.half_area();
                if gain > best.0 {
                    best = (gain, Some((child, nephew)));
                }
            }
        }
        if let Some((child, nephew)) = best.1 {
            let (down, up) = (self.nodes[child], self.nodes[nephew]);
            self.put(child, up);
            self.put(nephew, down);
            self.refit(child ^ 1);
        }
    }

    /// The leaf's sibling takes their parent's place.
    fn remove(&mut self, number: usize) {
        if number == ROOT {
            self.nodes[ROOT] = Node::EMPTY;
        } else {
            let parent = self.parents[number / 2];
            self.put(parent, self.nodes[number ^ 1]);
            self.free_pairs.push(number & !1);
            self.refit_above(parent);
        }
    }

    fn refit_above(&mut self, mut number: usize) {
        while number != ROOT && self.refit(self.parents[number / 2]) {
            number = self.parents[number / 2];
        }
    }

    /// Returns whether the node has changed.
    fn refit(&mut self, number: usize) -> bool {
        let Some([left, right]) = self.children(number) else { return false };
        let node = Node::above(self.nodes[number].link, self.nodes[left], self.nodes[right]);
        let has_changed = node != self.nodes[number];
        if has_changed {
            self.put(number, node);
        }
        has_changed
    }

    fn children(&self, number: usize) -> Option<[usize; 2]> {
        let link = self.nodes[number].link;
        (link.count() == 0).then(|| [link.address(), link.address() + 1])
    }

    /// The number of its first node.
    fn new_pair(&mut self) -> usize {
        self.free_pairs.pop().unwrap_or_else(|| {
            self.nodes.extend([Node::EMPTY; 2]);
            self.parents.push(0);
            self.nodes.len() - 2
        })
    }

    /// Puts a leaf in a place that was chosen for it.
    fn settle(&mut self, number: usize, leaf: Node) {
        self.leaves[instance_of(leaf)] = Some(Leaf::new(number, leaf.bounds));
        self.put(number, leaf);
    }

    /// Stores a node, and tells what is below it where it is.
    fn put(&mut self, number: usize, node: Node) {
        self.nodes[number] = node;
        self.changed.push(number);
        match self.children(number) {
            Some([left, _]) => self.parents[left / 2] = number,
            None => self.leaves[instance_of(node)].iter_mut().for_each(|leaf| leaf.number = number),
        }
    }

    /// Makes the next [`write`](Self::write) a whole one, for a block that has moved.
    pub fn touch_all(&mut self) {
        self.changed.extend(ROOT..self.nodes.len());
    }

    /// Writes the changed nodes, from the address `first` in the block at `base`, and the table's
    /// first record. They take at most one pair for each instance.
    pub fn write(&mut self, arena: &mut Arena, base: usize, first: usize) {
        let address = |number: usize| first + NODE_RECORDS * number;
        let linked = |node: Node| match node.link.count() {
            0 => Node { link: Link::pair(address(node.link.address())), ..node },
            _ => node,
        };
        for number in self.changed.drain(..).filter(|&number| number != ROOT) {
            arena.write(base + address(number), &linked(self.nodes[number]).records());
        }
        arena.write(0, &[[base as u32, linked(self.nodes[ROOT]).link.0, 0, 0]]);
    }
}
