//! Reads a mesh from the floats that `package/mesh.js` writes.

use triqmc::lights::{EmissionMap, Filter, LightTexture, LightTriangle, Wrap};

use crate::rows;

const TRIANGLE_FLOATS: usize = 24;
const MAP_HEADER_FLOATS: usize = 6;

/// The floats are `count` triangles, and then any number of maps. Returns the maps' sizes too.
pub fn read(
    floats: &[f32],
    count: usize,
) -> (impl Iterator<Item = LightTriangle> + Clone, Vec<EmissionMap<'_>>, Vec<[u32; 2]>) {
    let (triangles, maps) = floats.split_at(count * TRIANGLE_FLOATS);
    let (maps, sizes) = read_maps(maps);
    (triangles.as_chunks().0.iter().map(triangle), maps, sizes)
}

/// Three corners, their texture coordinates, the radiance, and then the six numbers below.
fn triangle(floats: &[f32; TRIANGLE_FLOATS]) -> LightTriangle {
    let [.., both_sides, see_through, map, texture_mean, clearance, clearance_cosine] = *floats;
    let mut light = LightTriangle::new(rows(floats), rows::<3, 1>(&floats[15..])[0]);
    light.emits_both_sides = both_sides != 0.0;
    light.see_through = see_through != 0.0;
    light.texture = (map >= 0.0).then(|| LightTexture::new(map as usize, rows(&floats[9..])));
    light.texture_mean = (!texture_mean.is_nan()).then_some(texture_mean);
    (light.clearance.distance, light.clearance.least_cosine) = (clearance, clearance_cosine);
    light
}

/// Each map is a header and its RGBA texels. A wrap is 0 to repeat, 1 to clamp or 2 to mirror.
fn read_maps(mut floats: &[f32]) -> (Vec<EmissionMap<'_>>, Vec<[u32; 2]>) {
    let (mut maps, mut sizes) = (Vec::new(), Vec::new());
    while let Some((header, rest)) = floats.split_first_chunk::<MAP_HEADER_FLOATS>() {
        let [index, width, height, wrap_u, wrap_v, nearest] = header.map(|number| number as usize);
        let texels;
        (texels, floats) = rest.split_at(4 * width * height);
        let mut map = EmissionMap::new([width as u32, height as u32], move |x, y| {
            let [red, green, blue, _] = texels.as_chunks().0[y as usize * width + x as usize];
            [red, green, blue]
        });
        map.wrap = [wrap_u, wrap_v].map(|mode| [Wrap::Repeat, Wrap::Clamp, Wrap::Mirror][mode]);
        map.filter = [Filter::Bilinear, Filter::Nearest][nearest];
        // The gaps are maps that no triangle is on, which are never read.
        maps.resize_with(maps.len().max(index + 1), || EmissionMap::new([1; 2], |_, _| [0.0; 3]));
        sizes.resize(maps.len(), [1; 2]);
        (maps[index], sizes[index]) = (map, [width as u32, height as u32]);
    }
    (maps, sizes)
}
