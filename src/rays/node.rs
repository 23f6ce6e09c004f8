//! A node of either level's tree, as `shaders/rays/traverse.wgsl` reads it.

use glam::{BVec4A, Vec3A, Vec4};

use super::bounds::Bounds;
use crate::store::{Record, floats_and_word};

pub(super) const NODE_RECORDS: usize = 2;
/// Siblings are side by side, in one 64-byte cache line.
pub(super) const PAIR_RECORDS: usize = 2 * NODE_RECORDS;
/// Links keep their low bits for a count.
pub(super) const MAX_RECORDS: usize = 1 << (32 - COUNT_BITS);
const COUNT_BITS: u32 = 4;

/// The address of a pair of nodes, or of a leaf's primitives with their number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Link(pub u32);

impl Link {
    /// The root of an empty tree.
    pub const NONE: Self = Self(u32::MAX);

    pub fn pair(address: usize) -> Self {
        Self::leaf(address, 0)
    }

    pub fn leaf(address: usize, count: usize) -> Self {
        Self((address as u32) << COUNT_BITS | count as u32)
    }

    #[inline]
    pub fn address(self) -> usize {
        (self.0 >> COUNT_BITS) as usize
    }

    /// Zero for a pair.
    #[inline]
    pub fn count(self) -> usize {
        (self.0 & ((1 << COUNT_BITS) - 1)) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Node {
    pub bounds: Bounds,
    pub link: Link,
    /// The entries of the shader's stack that suffice for this subtree, if the less needy child is
    /// always visited first: its Strahler number, less one. The shader falls back on that order when
    /// its stack is nearly full. A need of n takes 2ⁿ triangles, however deep the tree is.
    pub stack_need: u32,
}

impl Node {
    pub const EMPTY: Self = Self { bounds: Bounds::EMPTY, link: Link::NONE, stack_need: 0 };

    /// The parent of the pair at `link`.
    #[inline]
    pub fn above(link: Link, left: Self, right: Self) -> Self {
        let is_tie = left.stack_need == right.stack_need;
        let stack_need = left.stack_need.max(right.stack_need) + u32::from(is_tie);
        Self { bounds: left.bounds.union(right.bounds), link, stack_need }
    }

    #[inline]
    pub fn read(records: &[Record]) -> Self {
        let (low, high) = (records[0], records[1]);
        let bounds = Bounds { min: point(low), max: point(high) };
        Self { bounds, link: Link(low[3]), stack_need: high[3] }
    }

    #[inline]
    pub fn records(self) -> [Record; NODE_RECORDS] {
        let Bounds { min, max } = self.bounds;
        [floats_and_word(min.into(), self.link.0), floats_and_word(max.into(), self.stack_need)]
    }
}

/// The first three words of a record, as floats.
#[inline]
pub(super) fn point(record: Record) -> Vec3A {
    // The fourth might read as a subnormal number, which is slow to compute with.
    let first_three = BVec4A::new(true, true, true, false);
    Vec3A::from_vec4(Vec4::select(first_three, bytemuck::cast(record), Vec4::ZERO))
}
