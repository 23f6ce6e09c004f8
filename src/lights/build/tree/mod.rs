//! A light tree (Conty Estevez and Kulla, 2018). One is over the pieces of each mesh, and one over
//! the instances. Its owner numbers the leaves.
//!
//! `grow` builds it, `edit` inserts and removes leaves, and `refit` brings its clusters and the
//! table up to date.

mod edit;
mod grow;
mod refit;
mod split;

pub(super) use refit::Leaf;
pub(super) use split::Light;

use crate::lights::table::{self, MAX_CUT};
use refit::Drift;

/// A leaf's route must fit in a u32.
const MAX_DEPTH: u32 = u32::BITS - MAX_CUT.ilog2();
const ROOT: usize = 0;

#[derive(Clone, Debug, Default)]
pub(super) struct Tree {
    /// The root comes first, and then pairs of siblings.
    nodes: Vec<Node>,
    /// For each node. They are apart from the rest so that marking a leaf's ancestors stays in cache.
    marks: Vec<Mark>,
    /// The first nodes of the pairs that are not in use.
    free_pairs: Vec<usize>,
    /// For each leaf's number, its node.
    leaf_nodes: Vec<Option<u32>>,
    /// The root cut, in order: the largest separate lights. A walk starts by weighing them all,
    /// because a cluster of a few unlike lights is a poor guide to the light of any of them.
    cut: Vec<usize>,
    /// Powers are stored as shares of this.
    unit_power: f64,
    spatial_order: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// All the leaves below, taken as one.
    all: Leaf,
    kind: Kind,
    /// The leaves below, now and when the node was built.
    leaves: u32,
    built_leaves: u32,
    /// The radius of the sphere when it was first fitted.
    built_size: Option<f32>,
    drift: Drift,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    parent: u32,
    /// Whether the node is yet to be fitted, and yet to be written. If so, its parent is too.
    is_unfitted: bool,
    is_unwritten: bool,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Leaf(u32),
    Interior { first_child: u32, split: Split },
}

impl Default for Kind {
    fn default() -> Self {
        Self::Leaf(0)
    }
}

/// The values are a link's flags.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
enum Split {
    /// Two parts of one surface, and the sample coordinate that chooses between them.
    AlongX = 0,
    AlongY = table::LINK_SPLITS_Y,
    /// Two separate lights, chosen by x.
    Separate = table::LINK_SEPARATES,
}

impl Tree {
    pub fn len(&self) -> usize {
        self.nodes.first().map_or(0, |root| root.leaves as usize)
    }

    pub fn cut_size(&self) -> usize {
        self.cut.len()
    }

    /// Which node of the root cut a leaf is under, and the bit trail from there: the child choices,
    /// the first in the lowest bit.
    pub fn route(&self, leaf: usize) -> Option<[u32; 2]> {
        let mut bit_trail = 0_u32;
        for node in self.lineage(self.leaf_node(leaf)?) {
            if let Some(cut_index) = self.cut.iter().position(|&member| member == node) {
                return Some([cut_index as u32, bit_trail]);
            }
            // A second child has an even index.
            bit_trail = bit_trail << 1 | u32::from(node.is_multiple_of(2));
        }
        None
    }

    fn leaf_node(&self, leaf: usize) -> Option<usize> {
        Some((*self.leaf_nodes.get(leaf)?)? as usize)
    }

    fn children(&self, node: usize) -> Option<[usize; 2]> {
        let Kind::Interior { first_child, .. } = self.nodes[node].kind else { return None };
        Some([first_child as usize, first_child as usize + 1])
    }

    /// A node, and then its ancestors.
    fn lineage(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| {
            (node != ROOT).then(|| self.marks[node].parent as usize)
        })
    }

    /// Puts `content` at `index`, whose parent stays, and points what is below it there.
    fn place(&mut self, index: usize, content: Node) {
        self.nodes[index] = content;
        (self.marks[index].is_unfitted, self.marks[index].is_unwritten) = (true, true);
        match content.kind {
            Kind::Leaf(leaf) => {
                self.leaf_nodes.resize(self.leaf_nodes.len().max(leaf as usize + 1), None);
                self.leaf_nodes[leaf as usize] = Some(index as u32);
            }
            Kind::Interior { first_child, .. } => {
                self.marks[first_child as usize..][..2]
                    .iter_mut()
                    .for_each(|child| child.parent = index as u32);
            }
        }
    }

    /// The first of two nodes.
    fn new_pair(&mut self) -> usize {
        self.free_pairs.pop().unwrap_or_else(|| {
            self.nodes.resize(self.nodes.len() + 2, Node::default());
            self.marks.resize(self.nodes.len(), Mark::default());
            self.nodes.len() - 2
        })
    }

    /// Opens the shallowest nodes that part separate lights, until the cut is full.
    fn find_cut(&self) -> Vec<usize> {
        let mut cut = Vec::from_iter(self.nodes.first().map(|_| ROOT));
        while cut.len() < MAX_CUT {
            let is_separate = |at: &usize| {
                matches!(self.nodes[cut[*at]].kind, Kind::Interior { split: Split::Separate, .. })
            };
            let shallowest =
                (0..cut.len()).filter(is_separate).min_by_key(|&at| self.lineage(cut[at]).count());
            let Some(at) = shallowest else { break };
            cut.splice(at..=at, self.children(cut[at]).into_iter().flatten());
        }
        cut
    }
}

impl Node {
    fn new(kind: Kind, leaves: u32) -> Self {
        Self { kind, leaves, built_leaves: leaves, ..Self::default() }
    }
}
