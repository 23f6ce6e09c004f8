//! A mesh with its tree, as one block of records.
//!
//! | Records | Content |
//! |---|---|
//! | 4 | The root node, the [`Header`] and padding |
//! | 1 a vertex | Its position and its normal |
//! | 1 for 2 vertices | Their texture coordinates, unless all are zero |
//! | 1 a triangle | The indices of its vertices, and its own, leaf by leaf |
//! | 4 a pair | The other nodes, each after its parent |

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::bounds::Bounds;
use super::build::{Branch, Leaves, build};
use super::error::RayError;
use super::node::{Link, NODE_RECORDS, Node, PAIR_RECORDS, point};
use super::vertex::{RayVertex, checked_bounds};
use crate::store::Record;

const FIRST_VERTEX: usize = 4;
const STILL_LEAVES: Leaves = Leaves { most_boxes: 4, pair_cost: 1.5 };
/// The nodes of a mesh that bends are also refitted and uploaded in each frame.
pub(super) const DYNAMIC_LEAVES: Leaves = Leaves { most_boxes: 8, pair_cost: 8.0 };
/// A tree is built anew when refitting has made its rays cost this many times as much.
const WORST_DECAY: f32 = 3.0;

/// Triangles with their bounding volume hierarchy, ready for a [`RaySet`](super::RaySet).
///
/// Building one is the slow part of adding a mesh. It needs no set, so it can run on any thread.
#[derive(Clone, Debug)]
pub struct RayMesh {
    records: Vec<Record>,
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub(super) struct Header {
    pub vertices: u32,
    pub triangles: u32,
    /// The number of records that the texture coordinates take.
    coordinates: u32,
    /// What [`refit`] returned for the new tree.
    built_cost: f32,
}

impl Header {
    pub fn read(block: &[Record]) -> Self {
        bytemuck::cast(block[NODE_RECORDS])
    }

    pub fn vertices(self) -> Range<usize> {
        FIRST_VERTEX..FIRST_VERTEX + self.vertices as usize
    }

    pub fn coordinates(self) -> Range<usize> {
        self.vertices().end..self.vertices().end + self.coordinates as usize
    }

    fn triangles(self) -> Range<usize> {
        self.coordinates().end..self.coordinates().end + self.triangles as usize
    }

    pub fn first_pair(self) -> usize {
        self.triangles().end.next_multiple_of(PAIR_RECORDS)
    }

    pub fn has_decayed(self, cost: f32) -> bool {
        cost > WORST_DECAY * self.built_cost.max(1.0)
    }
}

impl RayMesh {
    /// Builds a mesh. Each triangle is the indices of three vertices, counter-clockwise from its
    /// front, and shaders know it by its position in `triangles`.
    pub fn new(
        vertices: impl IntoIterator<Item = impl Into<RayVertex>>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) -> Result<Self, RayError> {
        Ok(Self::with_new_tree(Self::without_tree(vertices, triangles)?, STILL_LEAVES))
    }

    /// Like [`new`](Self::new), for a mesh that will often be updated. Its tree has a third of the
    /// nodes, which makes updates quicker and rays a little slower.
    pub fn dynamic(
        vertices: impl IntoIterator<Item = impl Into<RayVertex>>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) -> Result<Self, RayError> {
        Ok(Self::with_new_tree(Self::without_tree(vertices, triangles)?, DYNAMIC_LEAVES))
    }

    fn without_tree(
        vertices: impl IntoIterator<Item = impl Into<RayVertex>>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) -> Result<Vec<Record>, RayError> {
        let (mut records, mut coordinates) = (vec![Record::default(); FIRST_VERTEX], Vec::new());
        for (index, vertex) in vertices.into_iter().map(Into::into).enumerate() {
            if !vertex.coordinates.iter().all(|coordinate| coordinate.is_finite()) {
                return Err(RayError::Vertex { vertex: index });
            }
            records.push(vertex.record());
            coordinates.extend(vertex.coordinates);
        }
        checked_bounds(&records[FIRST_VERTEX..])?;
        let vertices = records.len() - FIRST_VERTEX;
        if coordinates.iter().any(|&coordinate| coordinate != 0.0) {
            coordinates.resize(coordinates.len().next_multiple_of(4), 0.0);
            records.extend(coordinates.as_chunks::<4>().0.iter().map(|two| two.map(f32::to_bits)));
        }

        let first_triangle = records.len();
        for (triangle, [a, b, c]) in triangles.into_iter().enumerate() {
            match a.max(b).max(c) {
                index if index as usize >= vertices => {
                    return Err(RayError::Index { triangle, index, vertices });
                }
                _ => records.push([a, b, c, triangle as u32]),
            }
        }
        records[NODE_RECORDS] = bytemuck::cast(Header {
            vertices: vertices as u32,
            triangles: (records.len() - first_triangle) as u32,
            coordinates: (first_triangle - FIRST_VERTEX - vertices) as u32,
            built_cost: 0.0,
        });
        Ok(records)
    }

    /// `records` are a block, at least as far as its triangles.
    pub(super) fn with_new_tree(mut records: Vec<Record>, leaves: Leaves) -> Self {
        let header = Header::read(&records);
        let triangles = records[header.triangles()].to_vec();
        let boxes = Vec::from_iter(triangles.chunks(1).map(|one| bounds_of(one, &records)));
        records.resize(header.first_pair(), Record::default());
        records[..NODE_RECORDS].copy_from_slice(&Node::EMPTY.records());

        let address = |number: usize| match number {
            1 => 0,
            _ => header.first_pair() + NODE_RECORDS * (number - 2),
        };
        let mut next_triangle = header.triangles().start;
        build(&boxes, leaves, |number, branch| {
            let link = match branch {
                Branch::Pair(pair) => {
                    records.extend([Record::default(); PAIR_RECORDS]);
                    Link::pair(address(2 * pair))
                }
                Branch::Leaf(members) => {
                    let link = Link::leaf(next_triangle, members.len());
                    for &member in members {
                        records[next_triangle] = triangles[member as usize];
                        next_triangle += 1;
                    }
                    link
                }
            };
            let node = Node { link, ..Node::EMPTY };
            records[address(number)..][..NODE_RECORDS].copy_from_slice(&node.records());
        });
        let built_cost = refit(&mut records);
        records[NODE_RECORDS] = bytemuck::cast(Header { built_cost, ..header });
        Self { records }
    }

    /// For the npm package, which carries meshes from a worker to the page.
    #[doc(hidden)]
    pub fn records(&self) -> &[[u32; 4]] {
        &self.records
    }

    /// The inverse of [`records`](Self::records).
    #[doc(hidden)]
    pub fn from_records(records: Vec<[u32; 4]>) -> Self {
        Self { records }
    }
}

#[inline]
fn bounds_of(triangles: &[Record], block: &[Record]) -> Bounds {
    let corner = |index: u32| point(block[FIRST_VERTEX + index as usize]);
    triangles.iter().fold(Bounds::EMPTY, |bounds, &[a, b, c, _]| {
        bounds.with(corner(a)).with(corner(b)).with(corner(c))
    })
}

/// Fits a block's nodes to its vertices. Returns how many nodes a random ray enters, by the surface
/// area heuristic.
pub(super) fn refit(block: &mut [Record]) -> f32 {
    let (header, end) = (Header::read(block), block.len());
    if header.triangles == 0 {
        return 0.0;
    }
    let mut fit = |address: usize| {
        let link = Link(block[address][3]);
        let below = &block[link.address()..];
        let node = match link.count() {
            0 => Node::above(link, Node::read(below), Node::read(&below[NODE_RECORDS..])),
            count => {
                Node { bounds: bounds_of(&below[..count], block).padded(), link, stack_need: 0 }
            }
        };
        block[address..][..NODE_RECORDS].copy_from_slice(&node.records());
        node.bounds.half_area()
    };
    let areas: f32 = (header.first_pair()..end).step_by(NODE_RECORDS).rev().map(&mut fit).sum();
    areas / fit(0).max(f32::MIN_POSITIVE)
}
