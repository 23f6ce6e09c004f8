//! The text at the top of a PLY file, which lays out the records after it.

use std::path::Path;

use crate::scene::SceneError;
use crate::scene::error::{Result, malformed, quote};
use crate::scene::formats::text;

#[derive(Default)]
pub struct Header {
    pub encoding: Option<Encoding>,
    pub elements: Vec<Element>,
    /// The number of the header's last line.
    pub last_line: u64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub struct Property {
    pub name: String,
    /// For a list, the type of its length.
    pub length: Option<Scalar>,
    pub value: Scalar,
}

#[derive(Clone, Copy)]
pub enum Scalar {
    /// With its size in bytes.
    Signed(usize),
    Unsigned(usize),
    F32,
    F64,
}

impl Header {
    /// Returns the header, and the bytes after it.
    pub fn parse<'a>(path: &Path, bytes: &'a [u8]) -> Result<(Self, &'a [u8]), SceneError> {
        let (head, body) = split(bytes).ok_or_else(|| {
            malformed("this is not a PLY file: it has no `end_header` line").in_file(path)
        })?;
        let mut header = Self::default();
        text::for_each_line(path, head, |number, line| {
            header.last_line = number;
            header.statement(&line.to_ascii_lowercase())
        })?;
        Ok((header, body))
    }

    fn statement(&mut self, line: &str) -> Result<()> {
        let not_understood = || malformed(format!("{} is not understood", quote(line)));
        match Vec::from_iter(line.split_whitespace())[..] {
            ["format", "ascii", ..] => self.encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", ..] => self.encoding = Some(Encoding::LittleEndian),
            ["format", "binary_big_endian", ..] => self.encoding = Some(Encoding::BigEndian),
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| not_understood())?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            ["property", ref rest @ ..] => {
                let (length, value, name) = match *rest {
                    ["list", length, value, name, ..] => (Some(length), value, name),
                    [value, name, ..] => (None, value, name),
                    _ => return Err(not_understood()),
                };
                let length = length.map(Scalar::parse).transpose()?;
                let property = Property { name: name.into(), length, value: Scalar::parse(value)? };
                self.elements.last_mut().ok_or_else(not_understood)?.properties.push(property);
            }
            ["format" | "element", ..] => return Err(not_understood()),
            // Comments, marked as such or not.
            _ => {}
        }
        Ok(())
    }
}

/// Cuts the file after its `end_header` line.
fn split(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let mut end = 0;
    bytes.split_inclusive(is_line_end).find(|line| {
        end += line.len();
        line.trim_ascii().eq_ignore_ascii_case(b"end_header")
    })?;
    let (head, body) = bytes.split_at(end);
    // Where lines end in CR alone, an LF here is the first byte of the data.
    let is_crlf = head.ends_with(b"\r") && head.contains(&b'\n');
    Some((head, body.strip_prefix(b"\n").filter(|_| is_crlf).unwrap_or(body)))
}

impl Element {
    pub fn position(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name == name)
    }
}

impl Scalar {
    fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => return Err(malformed(format!("{} is not a PLY type", quote(name)))),
        })
    }

    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}
