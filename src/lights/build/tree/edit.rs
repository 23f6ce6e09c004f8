//! Inserts and removes leaves, in time that goes with the depth of the tree.
//!
//! A new leaf goes where it adds least to the cost (Goldsmith and Salmon, 1987). That alone would
//! wear the tree down, so the small subtree around each edit is then built anew. So is any subtree
//! whose leaves have doubled or halved in number, much as in a scapegoat tree (Galperin and Rivest,
//! 1993).

use super::{Kind, Leaf, Light, MAX_DEPTH, Node, ROOT, Split, Tree};

/// The most leaves of a small subtree.
const SMALL: u32 = 16;
/// Of the square of a subtree's diagonal, by a new leaf in it. One lamp outside a hall would otherwise
/// blur the importance of half of those inside.
const MOST_GROWTH: f64 = 1.25;
/// A leaf has strayed when the sphere around it and its neighbours has grown or shrunk by this factor.
const STRAYED: f32 = 1.5;

impl Tree {
    pub fn contains(&self, leaf: usize) -> bool {
        self.leaf_node(leaf).is_some()
    }

    /// Whether a leaf no longer belongs with its neighbours, as of the last refit. Those are the
    /// leaves of the small subtree that it is in, or at least those under its parent.
    pub fn has_strayed(&self, leaf: usize) -> bool {
        let ancestors =
            self.leaf_node(leaf).into_iter().flat_map(|node| self.lineage(node).skip(1));
        let ancestors = ancestors.map(|node| &self.nodes[node]).enumerate();
        let around = ancestors.take_while(|(step, node)| *step == 0 || node.leaves <= SMALL).last();
        around.is_some_and(|(_, node)| {
            let (size, built) = (node.all.sphere.radius, node.built_size.unwrap_or_default());
            size > STRAYED * built || built > STRAYED * size
        })
    }

    /// Removes some leaves and then inserts others. `light` describes any leaf that is in the tree
    /// after that, and `levels` is as for `refit`.
    ///
    /// Returns the leaves whose routes may have changed, or `None` if the tree has become too deep
    /// and must be built anew. At least one leaf must stay.
    pub fn edit(
        &mut self,
        removed: &[usize],
        inserted: &[usize],
        levels: u32,
        light: impl Fn(usize) -> Option<(Light, Leaf)>,
    ) -> Option<Vec<usize>> {
        let mut rerouted = Vec::new();
        // A leaf at the place of each edit.
        let mut places = Vec::from(inserted);
        for &leaf in removed {
            let sibling = self.remove(leaf)?;
            self.list_leaves(sibling, &mut rerouted);
            places.extend(rerouted.last());
        }
        for &leaf in inserted {
            self.refit(levels);
            let parent = self.insert(leaf, light(leaf)?.1);
            self.list_leaves(parent, &mut rerouted);
        }
        for place in places {
            self.refit(levels);
            let highest = self
                .leaf_node(place)
                .and_then(|node| self.lineage(node).filter(|&n| self.is_due(n)).last());
            if let Some(node) = highest {
                rerouted.append(&mut self.rebuild(node, &light)?);
            }
        }
        let cut = self.find_cut();
        if cut != self.cut {
            self.cut = cut;
            self.list_leaves(ROOT, &mut rerouted);
        }
        let mut nodes = rerouted.iter().filter_map(|&leaf| self.leaf_node(leaf));
        nodes.all(|node| self.lineage(node).count() as u32 <= MAX_DEPTH + 1).then_some(rerouted)
    }

    /// Its sibling takes the place of their parent, which is returned.
    fn remove(&mut self, leaf: usize) -> Option<usize> {
        let node = self.leaf_nodes[leaf].take()? as usize;
        let parent = self.marks[node].parent as usize;
        let [first, second] = self.children(parent)?;
        self.place(parent, self.nodes[first + second - node]);
        self.free_pairs.push(first);
        self.touch(parent);
        Some(parent)
    }

    /// Returns its parent.
    fn insert(&mut self, leaf: usize, all: Leaf) -> usize {
        // Boxes, as the spheres of siblings overlap too much to tell them apart.
        let bounds =
            |of: &Leaf| if of.cluster.power > 0.0 { of.cluster.core } else { of.sphere.bounds() };
        let size_with = |other: &Leaf| bounds(other).union(bounds(&all)).extent().length_squared();
        let size = |other: &Leaf| bounds(other).extent().length_squared();
        let added_cost = |other: &Leaf| {
            (other.lit_power + all.lit_power) * size_with(other) - other.lit_power * size(other)
        };
        let mut node = ROOT;
        while let Some(children) = self.children(node) {
            // It becomes the sibling of a subtree that it outshines, or that it would widen much.
            let here = &self.nodes[node].all;
            if all.lit_power > here.lit_power || size_with(here) > MOST_GROWTH * size(here) {
                break;
            }
            let [first, second] = children.map(|child| added_cost(&self.nodes[child].all));
            node = children[usize::from(second < first)];
        }
        let (first_child, sibling) = (self.new_pair(), self.nodes[node]);
        self.place(first_child, sibling);
        self.place(first_child + 1, Node { all, ..Node::new(Kind::Leaf(leaf as u32), 1) });
        let kind = Kind::Interior { first_child: first_child as u32, split: Split::Separate };
        self.place(node, Node::new(kind, sibling.leaves + 1));
        self.touch(node);
        node
    }

    fn is_due(&self, node: usize) -> bool {
        let Node { leaves, built_leaves, .. } = self.nodes[node];
        leaves <= SMALL || leaves > 2 * built_leaves || 2 * leaves < built_leaves
    }

    /// Returns the subtree's leaves.
    fn rebuild(
        &mut self,
        node: usize,
        light: impl Fn(usize) -> Option<(Light, Leaf)>,
    ) -> Option<Vec<usize>> {
        let (mut leaves, mut pairs) = (Vec::new(), Vec::new());
        self.visit(node, &mut |below| match below.kind {
            Kind::Leaf(leaf) => leaves.push(leaf as usize),
            Kind::Interior { first_child, .. } => pairs.push(first_child as usize),
        });
        let (lights, fits): (Vec<_>, Vec<_>) =
            leaves.iter().map(|&leaf| light(leaf)).collect::<Option<_>>()?;
        self.free_pairs.append(&mut pairs);
        self.grow_at(node, &lights);
        self.touch(node);
        leaves.iter().zip(fits).for_each(|(&leaf, all)| self.set_leaf(leaf, all));
        Some(leaves)
    }

    fn list_leaves(&self, node: usize, leaves: &mut Vec<usize>) {
        self.visit(node, &mut |below| {
            if let Kind::Leaf(leaf) = below.kind {
                leaves.push(leaf as usize);
            }
        });
    }

    /// Visits a node and all below it.
    fn visit(&self, node: usize, visitor: &mut impl FnMut(&Node)) {
        visitor(&self.nodes[node]);
        self.children(node).into_iter().flatten().for_each(|child| self.visit(child, visitor));
    }
}
