//! STL, binary and ASCII. The stored normals are often zero or stale, and are not used.

use std::path::Path;

use glam::Vec3;

use super::text;
use crate::scene::build::{Builder, Corner, default_material, files};
use crate::scene::error::{Result, malformed};
use crate::scene::{SceneError, limits};

/// 80 bytes of free text, then the number of facets.
const HEADER_BYTES: usize = 84;
/// A normal and three corners in f32, then two spare bytes.
const FACET_BYTES: usize = 50;

pub fn read(path: &Path, builder: &mut Builder) -> Result<(), SceneError> {
    let bytes = files::read(path).map_err(|kind| kind.in_file(path))?;
    let material =
        builder.add_material(default_material(false)).map_err(|kind| kind.in_file(path))?;
    match is_ascii(&bytes) {
        true => read_ascii(path, &bytes, material, builder),
        false => read_binary(&bytes, material, builder).map_err(|kind| kind.in_file(path)),
    }
}

/// The number of facets that a binary file claims, and the bytes after its header.
fn split_header(bytes: &[u8]) -> Option<(u64, &[u8])> {
    let (&[.., a, b, c, d], body) = bytes.split_first_chunk::<HEADER_BYTES>()?;
    Some((u32::from_le_bytes([a, b, c, d]).into(), body))
}

/// A binary file's header may hold any word, `solid` and `vertex` too. But zero bytes follow it, in
/// the count and in the numbers, and no word follows those.
fn is_ascii(bytes: &[u8]) -> bool {
    let fits = |(count, body): (u64, &[u8])| count * FACET_BYTES as u64 == body.len() as u64;
    let head = text::decode_file(&bytes[..bytes.len().min(1024)]).to_lowercase();
    let text = head.trim_end_matches(|c| c <= ' ').rsplit('\0').next().unwrap_or_default();
    !split_header(bytes).is_some_and(fits) && (text.contains("vertex") || text.contains("endsolid"))
}

fn read_binary(bytes: &[u8], material: u32, builder: &mut Builder) -> Result<()> {
    let (count, body) = split_header(bytes)
        .ok_or_else(|| malformed("the file has no `vertex` line, and is too short to be binary"))?;
    let (facets, _) = body.as_chunks::<FACET_BYTES>();
    if count > facets.len() as u64 {
        let room = facets.len();
        return Err(malformed(format!("the file claims {count} triangles, but holds {room}")));
    }
    limits::TRIANGLES.check(count)?;
    for facet in &facets[..count as usize] {
        let mut corners = [Corner::default(); 3];
        for (corner, point) in corners.iter_mut().zip(&facet.as_chunks::<12>().0[1..]) {
            let coordinate = |axis: usize| f32::from_le_bytes(point.as_chunks().0[axis]);
            corner.vertex = builder.add_vertex(Vec3::from([0, 1, 2].map(coordinate)).into())?;
        }
        builder.add_face(&corners, material)?;
    }
    Ok(())
}

fn read_ascii(
    path: &Path,
    bytes: &[u8],
    material: u32,
    builder: &mut Builder,
) -> Result<(), SceneError> {
    let mut corners = Vec::new();
    text::for_each_line(path, bytes, |_, line| {
        // A solid's name is free text, unless the whole file is on this line.
        let is_title = matches!(&*text::keyword(line).0, "solid" | "endsolid");
        if is_title && !line.to_ascii_lowercase().contains("endfacet") {
            return Ok(());
        }
        let mut words = text::words(line);
        while let Some(word) = words.next() {
            let is = |keyword: &str| word.eq_ignore_ascii_case(keyword);
            if is("vertex") {
                let vertex = builder.add_vertex(text::point(&mut words)?)?;
                corners.push(Corner { vertex, ..Corner::default() });
            } else if (is("endloop") || is("endfacet") || is("facet")) && !corners.is_empty() {
                if corners.len() < 3 {
                    return Err(malformed("a facet needs three vertices"));
                }
                builder.add_face(&corners, material)?;
                corners.clear();
            }
        }
        Ok(())
    })?;
    match corners.is_empty() {
        true => Ok(()),
        false => Err(malformed("the file ends in the middle of a facet").in_file(path)),
    }
}
