//! A node's two records, which `shaders/lights/table.wgsl` reads. Each word's top bits come first:
//!
//! | Words | Content |
//! |---|---|
//! | 3 | The centre |
//! | 1 | The top half of the radius's float; the backs' range, as a float from 1 up with 5 bits of exponent and 3 of fraction; the concavity over the radius, as a root in 7 bits and a sign, in two's complement |
//! | 1 | The mean normal's y and x, in 16 bits each |
//! | 1 | The top half of the power's float, negative if backs emit too; the normal's z |
//! | 1 | The spread over 2, as a root in 8 bits; 6 bits of exponent for the share outside the core; the core's half extents in z, y and x over the radius, as roots in 6 bits |
//! | 1 | The link |
//!
//! A root in n bits is the square root of a share, rounded up to a multiple of 1 / (2ⁿ - 1).

use glam::{UVec3, Vec3A};

use super::{ROUNDING, Record, floats_and_word};
use crate::lights::bounds::Bounds;

pub const NODE_RECORDS: usize = 2;
/// The most nodes in a root cut, and where their copies start.
pub const MAX_CUT: usize = 8;
pub const CUT_ADDRESS: usize = 4;

/// The low bits of a link, as in `table.wgsl`.
pub const LINK_IS_INTERIOR: u32 = 1;
pub const LINK_SPLITS_Y: u32 = 2;
pub const LINK_SEPARATES: u32 = 4;
pub const LINK_TO_CUT: u32 = 2;
pub const LINK_BITS: u32 = 3;

/// What a node knows of the lights below it. The radius, spread and concavity are bounds.
///
/// The lights' normals are at most one long. They are shorter where an uneven scale has shrunk a
/// light more than its neighbours, which stands for the power that it has lost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cluster {
    /// The centre of power.
    pub centre: Vec3A,
    /// The mean of the normals, weighted by power.
    pub normal: Vec3A,
    /// A box around the lights that have nearly all the power.
    pub core: Bounds,
    /// Emitted from the fronts. Zero for lights that are switched off.
    pub power: f64,
    /// The share of the power that may be outside the core.
    pub outside: f32,
    /// Of a sphere around the centre that holds every light.
    pub radius: f32,
    /// The largest distance of a normal from the mean.
    pub spread: f32,
    /// How far the centre is in front of any side that emits, at most. It is zero for a flat cluster,
    /// and negative for a convex one.
    pub concavity: f32,
    /// From how far beyond the radius a back that emits is likely to be seen. It is zero if none
    /// emits, and infinite unless all that do are the insides of closed lamps.
    pub back_distance: f32,
}

/// The records that a tree of so many leaves takes.
pub fn tree_records(leaves: usize) -> usize {
    node_address(2 * leaves.max(1) - 1)
}

/// For any node but the root.
pub fn node_address(node: usize) -> usize {
    CUT_ADDRESS + (MAX_CUT + node - 1) * NODE_RECORDS
}

/// Its power is stored as a share of `unit_power`.
#[inline(always)]
pub fn node_records(cluster: &Cluster, unit_power: f64, link: u32) -> [Record; NODE_RECORDS] {
    if cluster.power == 0.0 {
        // Any radius and spread but zero keep the shader from dividing by them.
        return [[0, 0, 0, 1_f32.to_bits()], [0, 0, 1 << 24, link]];
    }
    // The bounds grow by what rounding can take from them.
    let rounding = ROUNDING * (cluster.centre.abs().max_element() + cluster.radius);
    let radius = ((cluster.radius + rounding).to_bits() + 0xffff) & 0xffff_0000;
    let per_radius = f32::from_bits(radius).recip();
    let shares =
        Vec3A::new((cluster.spread + 1e-4) / 2.0, (cluster.concavity + rounding) * per_radius, 0.0);
    let UVec3 { x: spread, y: concavity, .. } = roots(shares, Vec3A::new(255.0, 127.0, 0.0));

    let normal = rounded(cluster.normal * 32767.0) & 0xffff;
    let power = ((cluster.power / unit_power) as f32).max(1e-30).to_bits();
    let power = (power + 0x8000) & 0xffff_0000 | u32::from(cluster.back_distance > 0.0) << 31;

    let back_range = 1.0 + cluster.back_distance * per_radius;
    let back_range = (back_range.to_bits() - 1_f32.to_bits()).div_ceil(1 << 20).min(255);
    let outside = match cluster.outside {
        0.0 => 0,
        share => share.to_bits().div_ceil(1 << 23).clamp(65, 127) - 64,
    };
    let half =
        roots((cluster.core.farthest(cluster.centre) + rounding) * per_radius, Vec3A::splat(63.0));
    let core = half.z << 12 | half.y << 6 | half.x;
    [
        floats_and_word(cluster.centre.into(), radius | back_range << 8 | concavity),
        [normal.y << 16 | normal.x, power | normal.z, spread << 24 | outside << 18 | core, link],
    ]
}

/// With the shares' signs. Never below the true root, nor zero for a share that is not negative.
#[inline]
fn roots(shares: Vec3A, most: Vec3A) -> UVec3 {
    rounded((shares.abs().sqrt().copysign(shares) * most + 0.501).clamp(-most, most)) & 0xff
}

/// The low bits are each number's nearest integer, in two's complement. Adding 1.5 × 2²³ shifts the
/// fraction out of a float, and is much quicker than `as`.
#[inline]
fn rounded(numbers: Vec3A) -> UVec3 {
    let shifted = numbers + 12_582_912.0;
    UVec3::new(shifted.x.to_bits(), shifted.y.to_bits(), shifted.z.to_bits())
}
