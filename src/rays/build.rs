//! Chooses the shape of a tree, with obvhs: the clustering of Meister and Bittner, "Parallel
//! locally-ordered clustering for bounding volume hierarchy construction" (2018), then reinsertion.

use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::bvh2::leaf_collapser::collapse;
use obvhs::bvh2::reinsertion::ReinsertionOptimizer;
use obvhs::ploc::PlocBuilder;

use super::bounds::Bounds;
use crate::sampler::{hash, unit_float};

/// When boxes are merged into one leaf.
#[derive(Clone, Copy)]
pub(super) struct Leaves {
    pub most_boxes: u32,
    /// The cost of a pair of nodes, in tests of a leaf's primitive.
    pub pair_cost: f32,
}

pub(super) enum Branch<'a> {
    /// The numbers of its children are twice this, and one more.
    Pair(usize),
    /// The indices of its boxes.
    Leaf(&'a [u32]),
}

/// Calls `visit` with each node of a tree over `boxes`, depth first, and its number. The root's
/// number is 1, and children have higher numbers than their parents.
pub(super) fn build(boxes: &[Bounds], leaves: Leaves, mut visit: impl FnMut(usize, Branch)) {
    if boxes.is_empty() {
        return;
    }
    // obvhs's own `build_bvh2` does the same, but reads a clock, which WebAssembly lacks.
    let params = BvhBuildParams::medium_build();
    let mut tree = PlocBuilder::with_capacity(boxes.len()).build(
        params.ploc_search_distance,
        &jittered(boxes),
        (0..boxes.len() as u32).collect(),
        params.sort_precision,
        params.search_depth_threshold,
    );
    ReinsertionOptimizer::default().run(&mut tree, params.reinsertion_batch_ratio, None);
    collapse(&mut tree, leaves.most_boxes, leaves.pair_cost);

    let (mut pending, mut pairs) = (vec![(0, 1)], 0);
    while let Some((index, number)) = pending.pop() {
        let node = &tree.nodes[index];
        let first = node.first_index as usize;
        if node.is_leaf() {
            visit(
                number,
                Branch::Leaf(&tree.primitive_indices[first..][..node.prim_count as usize]),
            );
        } else {
            pairs += 1;
            visit(number, Branch::Pair(pairs));
            pending.extend([(first + 1, 2 * pairs + 1), (first, 2 * pairs)]);
        }
    }
}

/// The builder merges mutually nearest boxes, and takes quadratic time where each box is nearest to
/// the next, as in a fan, a stack or a heap of points. Growing them at random breaks such chains.
fn jittered(boxes: &[Bounds]) -> Vec<Aabb> {
    let jitter = |(index, bounds): (u32, &Bounds)| {
        let size = bounds.size() + 1e-3 * bounds.extents().max_element() + 1e-12;
        let Bounds { min, max } = bounds.grown(size * 0.02 * unit_float(hash(index)));
        // Through arrays, as obvhs may have been given another version of glam.
        Aabb::new(min.to_array().into(), max.to_array().into())
    };
    (0..).zip(boxes).map(jitter).collect()
}
