//! Turns a host's triangles into one block of the table, in the mesh's own space.
//!
//! | Entries | Content |
//! |---|---|
//! | a tree | its header also has the entry of the triangle map, and the number of triangles |
//! | 4 a leaf | the pieces |
//! | 1 for 4 triangles | the triangle map: the entry of each one's locator, or zero if it is dark |
//! | the rest | locators, and the corners of triangles, which come just before their locator's root |
//!
//! A triangle's locator gives the route to the piece under a point: the piece's entry, its top and
//! the turns from there. A merged patch's locator gives the triangle under a point.

use glam::{DVec3, Vec3};

use super::bounds::Bounds;
use super::cluster::Cluster;
use super::emitter::Emitter;
use super::error::LightError;
use super::options::LightOptions;
use super::pack::{self, Entry, PIECE_ENTRIES};
use super::patch::{self, Patch};
use super::split::Light;
use super::texture::{self, EmissionMap};
use super::tree::Tree;
use super::triangle::LightTriangle;
use super::{locator, shell};

/// The flags in a piece's owner, over a triangle's index or the entry of a patch's locator.
const OWNER_IS_CELL: u32 = 1 << 30;
const OWNER_IS_PATCH: u32 = 1 << 31;
/// The owner on a merged patch that has no locator.
const MERGED: u32 = u32::MAX;

/// What is needed of a mesh to place an instance of it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Summary {
    pub cluster: Cluster,
    pub bounds: Bounds,
    /// Around the normals that the cluster bounds.
    pub normals: Bounds,
    /// The mean over the lit area, and the largest in each channel.
    pub mean_radiance: DVec3,
    pub peak_radiance: Vec3,
    pub tops: usize,
    pub pieces: usize,
    pub has_cells: bool,
}

/// With `named`, every sample can name its triangle, and be found again by that name.
pub(super) fn build(
    triangles: impl IntoIterator<Item = LightTriangle>,
    maps: &[EmissionMap],
    options: LightOptions,
    named: bool,
) -> Result<(Vec<Entry>, Summary), LightError> {
    let mut emitters = Vec::new();
    let mut count = 0;
    for triangle in triangles {
        triangle.validate(count, maps.len())?;
        emitters.extend(Emitter::new(count as u32, &triangle));
        count += 1;
        if count >= OWNER_IS_CELL as usize {
            return Err(LightError::TooLarge);
        }
    }
    shell::mark(&mut emitters);
    let mut patches = patch::find(&emitters, options.merge_patches);
    patches.append(&mut texture::patches(&emitters, maps, options.follow_textures)?);
    let tree = Tree::new(&Vec::from_iter(patches.iter().map(light)), options.spatial_order);

    let mut block = Block::new(&emitters, &patches, &tree, count);
    let summary = block.write_nodes();
    block.write_pieces(named);
    block.write_triangles(named);
    Ok((block.entries, summary))
}

fn light(patch: &Patch) -> Light {
    let clusters = patch.pieces.iter().map(|piece| Cluster::of(piece, &patch.emission));
    let Cluster { centre, power, .. } = Cluster::around(&Vec::from_iter(clusters));
    let bounds = Bounds::of(patch.pieces.iter().flat_map(|piece| piece.corners()));
    let (area, parts) = (power / patch.emission.intensity(), patch.pieces.len());
    let (radiance, colour) = (patch.emission.radiance, patch.colour);
    Light { centre, bounds, power, area, radiance, colour, parts }
}

struct Block<'a> {
    emitters: &'a [Emitter],
    patches: &'a [Patch],
    tree: &'a Tree,
    /// For each patch. The leaves of its other pieces follow.
    first_leaves: Vec<usize>,
    entries: Vec<Entry>,
}

impl<'a> Block<'a> {
    fn new(emitters: &'a [Emitter], patches: &'a [Patch], tree: &'a Tree, count: usize) -> Self {
        let mut first_leaves = vec![0; patches.len()];
        for (index, leaf) in tree.leaves.iter().enumerate() {
            first_leaves[leaf.light] = index - leaf.part;
        }
        let map = piece_entry(tree, tree.leaves.len());
        let mut entries = vec![Entry::default(); map + count.div_ceil(4)];
        entries[0] = [tree.tops.len() as u32, map as u32, count as u32, 0];
        Self { emitters, patches, tree, first_leaves, entries }
    }

    fn write_nodes(&mut self) -> Summary {
        let (tree, patches) = (self.tree, self.patches);
        let leaves = || {
            let patches = tree.leaves.iter().map(|leaf| (&patches[leaf.light], leaf.part));
            patches.map(|(patch, part)| (&patch.pieces[part], &patch.emission))
        };
        let clusters = Vec::from_iter(leaves().map(|(piece, light)| Cluster::of(piece, light)));
        let pieces = Vec::from_iter(leaves().map(|(piece, _)| piece));
        let mut root = Cluster::default();
        for (index, node) in tree.nodes.iter().enumerate() {
            let mut cluster = Cluster::around(&clusters[node.leaves.clone()]);
            // Corners give a tighter bound than the pieces' spheres.
            let reaches =
                pieces[node.leaves.clone()].iter().map(|p| p.reach_squared(cluster.centre));
            cluster.radius = reaches.fold(0.0, f64::max).sqrt();
            if index == 0 {
                root = cluster;
            }
            let (packed, places) =
                pack::node(tree, index, &cluster, root.power, |leaf| piece_entry(tree, leaf));
            places.for_each(|at| self.entries[at..][..packed.len()].copy_from_slice(&packed));
        }

        let area: f64 = pieces.iter().map(|piece| piece.area()).sum();
        let flux = leaves().map(|(piece, emission)| piece.area() * emission.mean_radiance());
        Summary {
            cluster: root,
            bounds: Bounds::of(pieces.iter().flat_map(|piece| piece.corners())),
            normals: Bounds::of(clusters.iter().map(|cluster| cluster.normal)),
            mean_radiance: flux.sum::<DVec3>() / area.max(f64::MIN_POSITIVE),
            peak_radiance: leaves().map(|(_, light)| light.radiance).fold(Vec3::ZERO, Vec3::max),
            tops: tree.tops.len(),
            pieces: pieces.len(),
            has_cells: patches.iter().any(|patch| patch.is_cell),
        }
    }

    fn write_pieces(&mut self, named: bool) {
        for (patch, &first_leaf) in self.patches.iter().zip(&self.first_leaves) {
            let members = patch.emitters.iter().map(|&member| &self.emitters[member]);
            let first = &self.emitters[patch.emitters[0]];
            let owner = match patch.emitters.len() {
                1 if patch.is_cell => first.index | OWNER_IS_CELL,
                1 => first.index,
                _ if named => {
                    let regions = members.map(|member| (member.corners(), [member.index, 0, 0]));
                    let root = locator::build(&mut self.entries, first.normal, regions);
                    self.entries.push(root);
                    (self.entries.len() - 1) as u32 | OWNER_IS_PATCH
                }
                _ => MERGED,
            };
            for (leaf, piece) in (first_leaf..).zip(&patch.pieces) {
                self.entries[piece_entry(self.tree, leaf)..][..PIECE_ENTRIES]
                    .copy_from_slice(&pack::piece(piece, patch, owner));
            }
        }
    }

    fn write_triangles(&mut self, named: bool) {
        let map = self.entries[0][1] as usize;
        let mut first_leaves = self.first_leaves.iter();
        // The cells of one triangle are adjacent.
        for group in self.patches.chunk_by(|a, b| a.emitters[0] == b.emitters[0]) {
            let mut regions = Vec::new();
            for (patch, &first_leaf) in group.iter().zip(&mut first_leaves) {
                regions.extend((first_leaf..).zip(&patch.pieces).map(|(leaf, piece)| {
                    let [top, turns] = self.tree.route(leaf);
                    (piece.corners(), [piece_entry(self.tree, leaf) as u32, top, turns])
                }));
            }
            let normal = self.emitters[group[0].emitters[0]].normal;
            let root = locator::build(&mut self.entries, normal, regions.into_iter());
            for emitter in group[0].emitters.iter().map(|&member| &self.emitters[member]) {
                if named || group[0].is_cell {
                    self.entries.extend(emitter.corners().map(|corner| pack::floats(corner, 0.0)));
                }
                let entry = self.entries.len() as u32;
                self.entries.push(root);
                self.entries[map..].as_flattened_mut()[emitter.index as usize] = entry;
            }
        }
    }
}

fn piece_entry(tree: &Tree, leaf: usize) -> usize {
    pack::tree_entries(tree.leaves.len()) + leaf * PIECE_ENTRIES
}
