//! Packs trees and pieces into the entries that `shaders/lights/table.wgsl` reads.
//!
//! A tree starts a block of the table, and its links count from there.
//!
//! | Entries | Content |
//! |---|---|
//! | 4 | the number of tops, and three words for the block's owner; padding |
//! | 16 | copies of the tops: the nodes where a walk starts |
//! | 2 a node, but the root | centre, radius; mean normal and spread, power, link |
//!
//! A piece is four entries: corner, first width; side, last width; direction, margin and clearance;
//! radiance, owner. A walk reads only sibling nodes and pieces, each one aligned 64-byte line.
//!
//! A negative power or margin means that the backs emit too. The power is the top half of a float.
//! The byte below it is the ratio of the backs' range to the radius, as a float from 1 up with three
//! bits of fraction. The lowest is the square root of the thickness over the radius, in 255ths.

use glam::{DVec3, Vec3};

use super::cluster::Cluster;
use super::patch::Patch;
use super::piece::Piece;
use super::tree::{MAX_TOPS, Split, Tree};
use super::triangle::Clearance;

pub(super) type Entry = [u32; 4];

const HEADER_ENTRIES: usize = 4;
const NODE_ENTRIES: usize = 2;
pub(super) const PIECE_ENTRIES: usize = 4;
const LINK_IS_FORK: u32 = 1;
const LINK_SPLITS_Y: u32 = 2;
const LINK_SEPARATES: u32 = 4;
const LINK_BITS: u32 = 3;
/// The rounding of a point on a piece, and of a ray test against it, relative to its coordinates.
pub(super) const ROUNDING: f64 = 32.0 * f32::EPSILON as f64;

/// The entries that a tree of so many leaves takes.
pub(super) fn tree_entries(leaves: usize) -> usize {
    node_entry(2 * leaves.max(1) - 1)
}

fn node_entry(node: usize) -> usize {
    HEADER_ENTRIES + (MAX_TOPS + node - 1) * NODE_ENTRIES
}

/// A node's entries, and the one or two places where they go. Its power is stored as a share of
/// `unit_power`. `target` gives what a leaf links to.
pub(super) fn node(
    tree: &Tree,
    index: usize,
    cluster: &Cluster,
    unit_power: f64,
    target: impl Fn(usize) -> usize,
) -> ([Entry; NODE_ENTRIES], impl Iterator<Item = usize>) {
    let node = &tree.nodes[index];
    let link = match node.fork {
        None => (target(node.leaves.start) as u32) << LINK_BITS,
        Some(fork) => {
            let flags = match fork.split {
                Split::AlongX => 0,
                Split::AlongY => LINK_SPLITS_Y,
                Split::Separate => LINK_SEPARATES,
            };
            (node_entry(fork.first_child) as u32) << LINK_BITS | flags | LINK_IS_FORK
        }
    };
    let as_child = (index > 0).then(|| node_entry(index));
    let as_top = tree.tops.iter().position(|top| top.node == index);
    let as_top = as_top.map(|top| HEADER_ENTRIES + top * NODE_ENTRIES);
    (pack_cluster(cluster, unit_power, link), as_child.into_iter().chain(as_top))
}

fn pack_cluster(cluster: &Cluster, unit_power: f64, link: u32) -> [Entry; NODE_ENTRIES] {
    if cluster.power == 0.0 {
        // Any size and spread but zero keep the shader from dividing by it.
        return [floats(DVec3::ZERO, 1.0), [0, 1 << 16, 0, link]];
    }
    let snorm = |x: f64| u32::from((x * 32767.0 + 0.5_f64.copysign(x)) as i16 as u16);
    let pair = |low: f64, high: f64| snorm(low) | snorm(high) << 16;
    // The bounds grow by what rounding can take from them.
    let rounding = ROUNDING * cluster.centre.abs().max_element();
    let (radius, spread) = (cluster.radius + rounding, cluster.spread + 1e-4);
    let thickness = (((cluster.thickness + rounding) / radius).sqrt() * 255.0 + 1.0) as u8;
    let power = signed((cluster.power / unit_power).max(1e-30), cluster.back_reach > 0.0) as f32;
    let DVec3 { x, y, z } = cluster.normal;
    let back_range = (1.0 + cluster.back_reach / radius) as f32;
    let back_range = (back_range.to_bits() - 1_f32.to_bits()).div_ceil(1 << 20).min(255);
    let bytes = (power.to_bits() + 0x8000) & 0xffff_0000 | back_range << 8 | u32::from(thickness);
    let rest = [pair(x, y), pair(z, spread / 2.0), bytes, link];
    [floats(cluster.centre, radius), rest]
}

pub(super) fn piece(piece: &Piece, patch: &Patch, owner: u32) -> [Entry; PIECE_ENTRIES] {
    let reach = piece.corners().into_iter().fold(DVec3::ZERO, |reach, c| reach.max(c.abs()));
    let rounding = ROUNDING * (reach.dot(piece.normal().abs()) + reach.max_element() / 8.0);
    let margin = signed(patch.deviation + rounding, patch.emission.both_sides) as f32;
    // The top half of the margin's float, rounded up.
    let halves = (margin.to_bits() + 0xffff) & 0xffff_0000 | pack_clearance(patch.clearance);
    [
        floats(piece.corner, piece.widths[0]),
        floats(piece.side, piece.widths[1]),
        floats_and_word(piece.direction.as_vec3(), halves),
        floats_and_word(patch.emission.radiance, owner),
    ]
}

/// The top 12 bits of the distance's float, less its sign, and the cosine in sixteenths. Both are
/// rounded towards promising less.
fn pack_clearance(Clearance { distance, least_cosine }: Clearance) -> u32 {
    match (16.0 * least_cosine).ceil() as u32 {
        sixteenths @ 0..16 => distance.abs().to_bits() >> 19 << 4 | sixteenths,
        _ => 0,
    }
}

pub(super) fn floats(xyz: DVec3, w: f64) -> Entry {
    xyz.extend(w).as_vec4().to_array().map(f32::to_bits)
}

pub(super) fn floats_and_word(xyz: Vec3, w: u32) -> Entry {
    [xyz.x.to_bits(), xyz.y.to_bits(), xyz.z.to_bits(), w]
}

fn signed(value: f64, negative: bool) -> f64 {
    if negative { -value } else { value }
}
