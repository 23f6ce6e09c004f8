//! The bounding volume hierarchy, laid out for traversal without a stack.

use std::time::Duration;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3A};
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::{Bvh2, builder::build_bvh2};

use super::Triangle;

/// A leaf's triangle count takes this many low bits of [`BvhNode::leaf`].
const COUNT_BITS: u32 = 4;

/// A box in depth-first order: its first child, if it has one, is the next node.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(crate) struct BvhNode {
    pub min: Vec3,
    /// The node that follows this one's subtree. The node count ends the traversal.
    pub skip: u32,
    pub max: Vec3,
    /// A leaf's range of [`Bvh::order`], packed; zero for an inner node.
    pub leaf: u32,
}

#[derive(Clone, Debug)]
pub(crate) struct Bvh {
    pub nodes: Vec<BvhNode>,
    /// The scene's triangle indices, leaf by leaf.
    pub order: Vec<u32>,
}

impl BvhNode {
    pub fn triangles(&self) -> std::ops::Range<usize> {
        let first = (self.leaf >> COUNT_BITS) as usize;
        first..first + (self.leaf & ((1 << COUNT_BITS) - 1)) as usize
    }
}

impl Bvh {
    pub fn new(triangles: &[Triangle]) -> Self {
        let boxes: Vec<Aabb> =
            triangles.iter().map(|t| Aabb::from_points(&t.corners.map(Vec3A::from))).collect();
        let tree = build_bvh2(&boxes, BvhBuildParams::fast_build(), &mut Duration::default());
        Self { nodes: flatten(&tree), order: tree.primitive_indices }
    }
}

fn flatten(tree: &Bvh2) -> Vec<BvhNode> {
    enum Step {
        Enter(u32),
        Leave(usize),
    }
    let mut nodes: Vec<BvhNode> = Vec::with_capacity(tree.nodes.len());
    let mut steps = Vec::from_iter(tree.nodes.first().map(|_| Step::Enter(0)));
    while let Some(step) = steps.pop() {
        match step {
            Step::Leave(index) => nodes[index].skip = nodes.len() as u32,
            Step::Enter(index) => {
                let node = &tree.nodes[index as usize];
                steps.push(Step::Leave(nodes.len()));
                let mut leaf = 0;
                if node.is_leaf() {
                    leaf = node.first_index << COUNT_BITS | node.prim_count;
                } else {
                    steps.extend([node.first_index + 1, node.first_index].map(Step::Enter));
                }
                nodes.push(BvhNode { min: node.min, skip: 0, max: node.max, leaf });
            }
        }
    }
    nodes
}
