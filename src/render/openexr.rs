//! OpenEXR files: our own, and the picture in another renderer's, which may hold many layers.

use std::collections::BTreeMap;
use std::io::Cursor;

use exr::meta::header::Header;
use exr::prelude::{
    AttributeValue, Encoding, ReadChannels, ReadLayers, ReadSpecificChannel, SpecificChannels,
    Text, Vec2, WritableImage,
};

use super::RenderOptions;

/// A width and a height, and the pixels row by row from the top.
type Picture = ([u32; 2], Vec<[f32; 3]>);

/// In ZIP scanlines from the top, which every reader takes. Some fail on tiles, or on another order.
pub(super) fn write(
    size: [u32; 2],
    pixels: &[[f32; 3]],
    attributes: &BTreeMap<String, String>,
) -> exr::error::Result<Vec<u8>> {
    let [width, height] = size.map(|side| side as usize);
    let channels =
        SpecificChannels::rgb(|Vec2(x, y)| <(f32, f32, f32)>::from(pixels[y * width + x]));
    let mut image = exr::prelude::Image::from_encoded_channels(
        (width, height),
        Encoding::SMALL_LOSSLESS,
        channels,
    );
    let text = |text: &str| {
        Text::new_or_none(text).ok_or(exr::error::Error::Invalid("text that is not Latin-1".into()))
    };
    for (name, value) in attributes {
        image.layer_data.attributes.other.insert(text(name)?, AttributeValue::Text(text(value)?));
    }
    let mut file = Cursor::new(Vec::new());
    image.write().to_buffered(&mut file)?;
    Ok(file.into_inner())
}

pub(super) fn attributes(bytes: &[u8]) -> exr::error::Result<BTreeMap<String, String>> {
    let file = exr::block::read(Cursor::new(bytes), false)?;
    let all = file.headers().iter().flat_map(|header| &header.own_attributes.other);
    let texts = all.filter_map(|(name, value)| match value {
        AttributeValue::Text(text) => Some((name.to_string(), text.to_string())),
        _ => None,
    });
    Ok(texts.collect())
}

pub(super) fn read(bytes: &[u8]) -> Result<Picture, String> {
    let file = exr::block::read(Cursor::new(bytes), false).map_err(|error| error.to_string())?;
    let (header, prefix) = picture_layer(file.headers())?;
    let (window, layer) =
        (header.shared_attributes.display_window, header.own_attributes.layer_position);
    let Vec2(width, height) = window.size;
    if [window.size, header.layer_size]
        .iter()
        .any(|size| size.area() > RenderOptions::MAX_PIXELS as usize)
    {
        let limit = RenderOptions::MAX_PIXELS;
        return Err(format!("it has more than the limit of {limit} pixels"));
    }

    // The layer may be a crop of the picture, or reach beyond it.
    let [left, top] = [(layer.0, window.position.0), (layer.1, window.position.1)]
        .map(|(layer, window)| layer as isize - window as isize);
    let put = move |pixels: &mut Vec<[f32; 3]>, Vec2(x, y): Vec2<usize>, color: (f32, f32, f32)| {
        let x = x.checked_add_signed(left).filter(|&x| x < width);
        let y = y.checked_add_signed(top).filter(|&y| y < height);
        if let (Some(x), Some(y)) = (x, y) {
            pixels[y * width + x] = color.into();
        }
    };
    let [red, green, blue] = ["R", "G", "B"].map(|channel| format!("{prefix}{channel}"));
    let image = exr::prelude::read()
        .no_deep_data()
        .largest_resolution_level()
        .specific_channels()
        .required(red.as_str())
        .required(green.as_str())
        .required(blue.as_str())
        .collect_pixels(move |_, _| vec![[0.0; 3]; width * height], put)
        .first_valid_layer()
        .all_attributes()
        .from_chunks(file)
        .map_err(|error| error.to_string())?;
    Ok(([width as u32, height as u32], image.layer_data.channel_data.pixels))
}

/// The part of the file with the picture, and what comes before R, G and B in its channels' names:
/// nothing if there are such channels, and else Blender's `Combined` pass, or the only colour layer.
fn picture_layer(headers: &[Header]) -> Result<(&Header, String), String> {
    let mut layers = Vec::new();
    for header in headers.iter().filter(|header| !header.deep) {
        let names =
            Vec::from_iter(header.channels.list.iter().map(|channel| channel.name.to_string()));
        let prefixes = names.iter().filter_map(|name| name.strip_suffix('R'));
        let has = |prefix, channel| names.contains(&format!("{prefix}{channel}"));
        let colors =
            prefixes.filter(|&prefix| prefix.is_ascii() && has(prefix, 'G') && has(prefix, 'B'));
        layers.extend(colors.map(|prefix| (header, prefix.to_owned())));
    }
    let choices: [fn(&str) -> bool; 3] =
        [str::is_empty, |prefix| prefix.ends_with("Combined."), |_| true];
    for suits in choices {
        let mut suitable = layers.iter().filter(|(_, prefix)| suits(prefix));
        let Some(first) = suitable.next() else { continue };
        if suitable.all(|(_, prefix)| *prefix == first.1) {
            return Ok(first.clone());
        }
    }
    let names = Vec::from_iter(layers.iter().map(|(_, prefix)| prefix.trim_end_matches('.')));
    Err(match names.is_empty() {
        true => "it has no R, G and B channels".into(),
        false => format!("the picture could be any of the layers {names:?}; save one alone"),
    })
}

#[cfg(test)]
mod tests {
    use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, IntegerBounds};

    use super::*;

    /// A 2x1 file in which each channel holds its place in `names`, and ten more than that.
    fn file(names: &str, display_window: IntegerBounds) -> Vec<u8> {
        let channel = |(place, name): (u8, &str)| {
            AnyChannel::new(name, FlatSamples::F32(vec![place.into(), (place + 10).into()]))
        };
        let channels = AnyChannels::sort((0..).zip(names.split(' ')).map(channel).collect());
        let mut image = exr::prelude::Image::from_channels((2, 1), channels);
        image.attributes.display_window = display_window;
        let mut bytes = Cursor::new(Vec::new());
        image.write().to_buffered(&mut bytes).unwrap();
        bytes.into_inner()
    }

    #[test]
    fn the_picture_is_found_among_the_layers_or_the_doubt_is_named() {
        let first_pixel = |names| {
            let image = read(&file(names, IntegerBounds::from_dimensions((2, 1))));
            image.map(|(_, pixels)| pixels[0])
        };
        for names in [
            "albedo.R albedo.G albedo.B R G B A",
            "L.Emit.R L.Emit.G L.Emit.B L.Combined.R L.Combined.G L.Combined.B",
            "N.X N.Y N.Z beauty.R beauty.G beauty.B",
        ] {
            assert_eq!(first_pixel(names), Ok([3.0, 4.0, 5.0]), "{names}");
        }
        assert!(first_pixel("a.R a.G a.B b.R b.G b.B").unwrap_err().contains(r#"["a", "b"]"#));
        assert!(first_pixel("Y").unwrap_err().contains("no R, G and B"));
    }

    #[test]
    fn a_layer_is_placed_in_its_window_and_a_huge_window_is_refused() {
        let within = |corner, size| read(&file("R G B", IntegerBounds::new(corner, size)));
        assert_eq!(within((1, 0), (2, 1)).unwrap().1, [[10.0, 11.0, 12.0], [0.0; 3]]);
        assert!(within((0, 0), (1 << 20, 1 << 20)).unwrap_err().contains("limit"));
    }

    #[test]
    fn a_damaged_file_never_panics() {
        let whole = file("L.R L.G L.B", IntegerBounds::from_dimensions((2, 1)));
        let mut refused = 0;
        for at in 0..whole.len() {
            assert!(read(&whole[..at]).is_err(), "cut at {at}");
            for byte in [0, 1, 0x7f, 0xff] {
                let mut damaged = whole.clone();
                damaged[at] = byte;
                refused += usize::from(read(&damaged).is_err());
            }
        }
        assert!(refused > whole.len());
    }
}
