//! The layout of the light table, which `shaders/lights` and the twin read.
//!
//! The table is an array of 16-byte *records*, and an *address* is an index into it. Record 0 has
//! the address of the instance tree, the link to its root, the number of instances, and the
//! irradiance for which an importance of 1 stands. The instances come just before that tree, last
//! first. Their routes come after it, four to a record, and record 1 has that address.
//!
//! Each mesh is one block, whose addresses count from its start, its *base*:
//!
//! | Records | Content |
//! |---|---|
//! | 4 | The link to the root, the address of the triangle index, the number of triangles, 1 if any is cut into cells; padding |
//! | 16 | Copies of the nodes of the root cut |
//! | 2 a node | The tree's nodes but the root, siblings side by side |
//! | 4 a leaf | The pieces |
//! | 1 for 4 triangles | The triangle index |
//! | the rest | The triangles that may give light, and the nodes of their locators |
//!
//! The instance tree has the first three rows too. A pair of siblings and a piece each fill one
//! aligned 64-byte cache line.

mod instance;
mod node;
mod piece;
mod triangle;

pub(super) use crate::store::{Arena, Record, floats_and_word};
pub(super) use instance::{INSTANCE_RECORDS, Instance, route_word};
pub(super) use node::*;
pub(super) use piece::{OWNER_IS_CELL, OWNER_IS_PATCH, PIECE_RECORDS, Piece, Surface};
pub(super) use triangle::*;

use glam::DVec3;

/// Links keep their low bits for flags.
pub(super) const MAX_RECORDS: usize = 1 << 28;
/// The base of the first mesh of a set.
pub(super) const FIRST_BASE: usize = 4;
/// The rounding of a point on a piece, and of a ray test against it, relative to its coordinates.
pub(super) const ROUNDING: f32 = 32.0 * f32::EPSILON;

/// Where the parts of a mesh's block are.
#[derive(Clone, Copy, Debug)]
pub(super) struct MeshLayout {
    pub pieces: usize,
    pub triangles: usize,
    pub has_cells: bool,
}

impl MeshLayout {
    pub fn header(self, root: u32) -> Record {
        [root, self.index() as u32, self.triangles as u32, self.has_cells.into()]
    }

    pub fn piece(self, piece: usize) -> usize {
        tree_records(self.pieces) + piece * PIECE_RECORDS
    }

    pub fn index(self) -> usize {
        self.piece(self.pieces)
    }

    /// Where the rest starts.
    pub fn end(self) -> usize {
        self.index() + self.triangles.div_ceil(4)
    }
}

#[inline]
fn floats(xyz: DVec3, w: f64) -> Record {
    floats_and_word(xyz.as_vec3(), (w as f32).to_bits())
}
