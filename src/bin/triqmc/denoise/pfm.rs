//! Portable float maps, which `oidnDenoise` reads and writes.

use triqmc::render::Image;

/// Rows run from the bottom, and a negative scale means little-endian.
pub fn encode(image: &Image) -> Vec<u8> {
    let [width, height] = image.size();
    let mut file = format!("PF\n{width} {height}\n-1.0\n").into_bytes();
    let values = image.pixels().rchunks(width as usize).flatten().flatten();
    file.extend(values.flat_map(|value| value.to_le_bytes()));
    file
}

/// `None` unless it is of this size, little-endian and finite.
pub fn decode(file: &[u8], size @ [width, height]: [u32; 2]) -> Option<Image> {
    let row_bytes = width as usize * size_of::<[f32; 3]>();
    let (header, data) = file.split_at(file.len().checked_sub(row_bytes * height as usize)?);
    let words = Vec::from_iter(str::from_utf8(header).ok()?.split_whitespace());
    let ["PF", columns, rows, scale] = words[..] else { return None };
    if [columns.parse(), rows.parse()] != size.map(Ok) || scale.parse() != Ok(-1.0) {
        return None;
    }
    let pixels = data.rchunks(row_bytes).flat_map(|row| row.as_chunks::<4>().0.as_chunks::<3>().0);
    Image::new(size, pixels.map(|pixel| pixel.map(f32::from_le_bytes)).collect()).ok()
}
