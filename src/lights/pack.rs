//! Writes the light table that `shaders/lights/table.wgsl` reads.
//!
//! | Entries | Content |
//! |---|---|
//! | 4 | the number of tops, the entry of the triangle map, the number of triangles; padding |
//! | 16 | copies of the tops: the nodes where a walk starts |
//! | 2 a node, but the root | centre, radius; mean normal and spread, power, link |
//! | 4 a piece | corner, first width; side, last width; direction, margin and clearance; radiance, triangle |
//! | 1 a piece | its entry, the turns to it from its top, the number of pieces in its patch, its top |
//! | 1 for 4 triangles | the entry in the list above of the first piece of each triangle's patch, or zero |
//!
//! Sampling reads only sibling nodes and pieces, and each such read is one aligned 64-byte line.
//!
//! A negative power or margin means that the backs emit too. The power is the top half of a float.
//! The byte below it is the ratio of the backs' range to the radius, as a float from 1 up with three
//! bits of fraction. The lowest is the square root of the thickness over the radius, in 255ths.

use glam::{DVec3, Vec3};

use super::Clearance;
use super::cluster::Cluster;
use super::patch::Patch;
use super::piece::Piece;
use super::tree::{Kind, MAX_TOPS, Split, Tree};

type Entry = [u32; 4];

const HEADER_ENTRIES: usize = 4;
const NODE_ENTRIES: usize = 2;
const PIECE_ENTRIES: usize = 4;
const LINK_IS_PIECE: u32 = 1;
const LINK_SPLITS_Y: u32 = 2;
const LINK_SEPARATES: u32 = 4;
const LINK_BITS: u32 = 3;
const MERGED: u32 = u32::MAX;
/// The rounding of a point on a piece, and of a ray test against it, relative to its coordinates.
const ROUNDING: f64 = 32.0 * f32::EPSILON as f64;

pub(super) fn entries(tree: &Tree, patches: &[Patch], triangle_count: usize) -> Vec<Entry> {
    let node_entry = |node: usize| HEADER_ENTRIES + (MAX_TOPS + node - 1) * NODE_ENTRIES;
    let mut piece_count = 0;
    let mut first_pieces = Vec::with_capacity(patches.len());
    for patch in patches {
        first_pieces.push(piece_count);
        piece_count += patch.pieces.len();
    }
    let piece_entry = |piece: usize| node_entry(tree.nodes.len()) + piece * PIECE_ENTRIES;
    let route_entry = |piece: usize| piece_entry(piece_count) + piece;
    let end = route_entry(piece_count);
    let mut entries = vec![Entry::default(); end + triangle_count.div_ceil(4)];

    let tops = tree.tops();
    entries[0] = [tops.len() as u32, end as u32, triangle_count as u32, 0];
    let total_power = tree.nodes[0].cluster.power;
    for (index, node) in tree.nodes.iter().enumerate() {
        let link = match node.kind {
            Kind::Fork { first_child, split } => {
                let flags = match split {
                    Split::AlongX => 0,
                    Split::AlongY => LINK_SPLITS_Y,
                    Split::Separate => LINK_SEPARATES,
                };
                (node_entry(first_child) as u32) << LINK_BITS | flags
            }
            Kind::Leaf { patch, piece, trail } => {
                let (number, patch) = (first_pieces[patch] + piece, &patches[patch]);
                let entry = piece_entry(number);
                entries[entry..][..PIECE_ENTRIES]
                    .copy_from_slice(&pack_piece(&patch.pieces[piece], patch));
                let top = tops
                    .iter()
                    .position(|top| top.is_on(trail))
                    .expect("every leaf is under a top");
                entries[route_entry(number)] =
                    [entry as u32, trail >> tops[top].depth, patch.pieces.len() as u32, top as u32];
                (entry as u32) << LINK_BITS | LINK_IS_PIECE
            }
        };
        let packed = pack_cluster(&node.cluster, total_power, link);
        let as_child = (index > 0).then(|| node_entry(index));
        let as_top = tops
            .iter()
            .position(|top| top.node == index)
            .map(|top| HEADER_ENTRIES + top * NODE_ENTRIES);
        for entry in as_child.into_iter().chain(as_top) {
            entries[entry..][..NODE_ENTRIES].copy_from_slice(&packed);
        }
    }

    let triangle_map = entries[end..].as_flattened_mut();
    for (patch, first_piece) in patches.iter().zip(first_pieces) {
        for &triangle in &patch.triangles {
            triangle_map[triangle as usize] = route_entry(first_piece) as u32;
        }
    }
    entries
}

fn pack_cluster(cluster: &Cluster, total_power: f64, link: u32) -> [Entry; NODE_ENTRIES] {
    let snorm = |x: f64| u32::from((x * 32767.0).round() as i16 as u16);
    let pair = |low: f64, high: f64| snorm(low) | snorm(high) << 16;
    // The bounds grow by what rounding can take from them.
    let rounding = ROUNDING * cluster.centre.abs().max_element();
    let (radius, spread) = (cluster.radius + rounding, cluster.spread + 1e-4);
    let thickness = (((cluster.thickness + rounding) / radius).sqrt() * 255.0).ceil() as u8;
    let power = signed((cluster.power / total_power).max(1e-30), cluster.back_reach > 0.0) as f32;
    let DVec3 { x, y, z } = cluster.normal;
    let back_range = (1.0 + cluster.back_reach / radius) as f32;
    let back_range = (back_range.to_bits() - 1_f32.to_bits()).div_ceil(1 << 20).min(255);
    let bytes = (power.to_bits() + 0x8000) & 0xffff_0000 | back_range << 8 | u32::from(thickness);
    let rest = [pair(x, y), pair(z, spread / 2.0), bytes, link];
    [floats(cluster.centre, radius), rest]
}

fn pack_piece(piece: &Piece, patch: &Patch) -> [Entry; PIECE_ENTRIES] {
    let reach = piece.corners().into_iter().fold(DVec3::ZERO, |reach, c| reach.max(c.abs()));
    let rounding = ROUNDING * (reach.dot(piece.normal().abs()) + reach.max_element() / 8.0);
    let margin = signed(patch.deviation + rounding, patch.emission.both_sides) as f32;
    // The top half of the margin's float, rounded up.
    let halves = (margin.to_bits() + 0xffff) & 0xffff_0000 | pack_clearance(patch.clearance);
    let Vec3 { x, y, z } = patch.emission.radiance;
    let triangle = if let [only] = patch.triangles[..] { only } else { MERGED };
    [
        floats(piece.corner, piece.widths[0]),
        floats(piece.side, piece.widths[1]),
        floats(piece.direction, f32::from_bits(halves).into()),
        [x.to_bits(), y.to_bits(), z.to_bits(), triangle],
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

fn floats(xyz: DVec3, w: f64) -> Entry {
    xyz.extend(w).as_vec4().to_array().map(f32::to_bits)
}

fn signed(value: f64, negative: bool) -> f64 {
    if negative { -value } else { value }
}
