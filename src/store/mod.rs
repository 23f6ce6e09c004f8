//! What a set needs to keep a table that hosts copy: room in it, and keys for what is there.

mod arena;
mod slots;

pub(crate) use arena::Arena;
pub(crate) use slots::{Key, Slots};

use glam::Vec3;

/// One entry of a table. An *address* is the index of one.
pub(crate) type Record = [u32; 4];

pub(crate) fn floats_and_word(xyz: Vec3, w: u32) -> Record {
    [xyz.x.to_bits(), xyz.y.to_bits(), xyz.z.to_bits(), w]
}
