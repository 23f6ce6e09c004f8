//! Stanford PLY, ASCII and binary: positions, normals, colours, faces and triangle strips.
//!
//! The reader is our own so that memory follows the bytes present, never the header's counts.

mod header;

use std::path::Path;

use glam::{DVec3, Vec3};

use super::text;
use crate::scene::build::{Builder, Corner, default_material, files, vertex_color};
use crate::scene::error::{Result, malformed, quote};
use crate::scene::{Detail, SceneError, limits};
use header::{Element, Encoding, Header, Scalar};

pub fn read(path: &Path, builder: &mut Builder) -> Result<(), SceneError> {
    let bytes = files::read(path).map_err(|kind| kind.in_file(path))?;
    let bytes = text::narrow_file(&bytes);
    let (header, rest) = Header::parse(path, &bytes)?;
    let encoding =
        header.encoding.ok_or_else(|| malformed("the header has no `format`").in_file(path))?;
    let mut body = Body { rest, encoding, line: header.last_line + 1 };
    let mut mesh = Mesh::default();
    let vertices = header.elements.iter().filter(|element| element.name == "vertex");
    mesh.vertex_count = vertices.fold(0, |sum, element| element.count.saturating_add(sum));
    for element in &header.elements {
        body.check_room(element).map_err(|kind| kind.in_file(path))?;
        mesh.read(element, &mut body, builder).map_err(|kind| match encoding {
            Encoding::Ascii => kind.at_line(path, body.line),
            _ => kind.in_file(path),
        })?;
    }
    mesh.add_faces(builder).map_err(|kind| kind.in_file(path))
}

/// The values that are still to be read.
struct Body<'a> {
    rest: &'a [u8],
    encoding: Encoding,
    line: u64,
}

impl Body<'_> {
    fn check_room(&self, element: &Element) -> Result<()> {
        let sizes = element.properties.iter().map(|property| match self.encoding {
            Encoding::Ascii => 1,
            _ => property.length.unwrap_or(property.value).size() as u64,
        });
        if element.count.saturating_mul(sizes.sum()) > self.rest.len() as u64 {
            let (count, name) = (element.count, quote(&element.name));
            return Err(malformed(format!("the file is too short for its {count} {name} records")));
        }
        Ok(())
    }

    fn next(&mut self, scalar: Scalar) -> Result<f64> {
        let cut_short = || malformed("the file ends before all that its header lists");
        if self.encoding == Encoding::Ascii {
            return text::number(&text::decode(self.next_word().ok_or_else(cut_short)?));
        }
        let bytes = self.rest.split_off(..scalar.size()).ok_or_else(cut_short)?;
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.iter().fold(0, append),
            _ => bytes.iter().rfold(0, append),
        };
        Ok(match scalar {
            Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Scalar::Unsigned(_) => bits as f64,
            Scalar::F32 => f32::from_bits(bits as u32).into(),
            Scalar::F64 => f64::from_bits(bits),
        })
    }

    fn next_word(&mut self) -> Option<&[u8]> {
        while let [byte @ ..=b' ', rest @ ..] = self.rest {
            self.line += u64::from(*byte == b'\n' || *byte == b'\r' && !rest.starts_with(b"\n"));
            self.rest = rest;
        }
        let length = self.rest.iter().take_while(|&&byte| byte > b' ').count();
        self.rest.split_off(..length).filter(|word| !word.is_empty())
    }

    /// Calls `visit` with each of one record's values, and the position of its property.
    fn record(
        &mut self,
        element: &Element,
        mut visit: impl FnMut(usize, f64) -> Result<()>,
    ) -> Result<()> {
        for (position, property) in element.properties.iter().enumerate() {
            let length = property.length.map_or(Ok(1.0), |length| self.next(length))?;
            if length < 0.0 || length.fract() != 0.0 {
                return Err(malformed(format!("{length} is not the length of a list")));
            }
            for _ in 0..length as u64 {
                visit(position, self.next(property.value)?)?;
            }
        }
        Ok(())
    }
}

/// Faces wait here, because they may come before the vertices.
#[derive(Default)]
struct Mesh {
    vertex_count: u64,
    normals: Vec<Vec3>,
    /// The colours of the vertices and of the faces, as the builder's details. Empty for none.
    vertex_details: Vec<u32>,
    face_details: Vec<u32>,
    indices: Vec<u32>,
    /// How many of the indices each face takes.
    face_sizes: Vec<u32>,
}

impl Mesh {
    fn read(&mut self, element: &Element, body: &mut Body, builder: &mut Builder) -> Result<()> {
        match &*element.name {
            _ if element.count == 0 => Ok(()),
            "vertex" => self.read_vertices(element, body, builder),
            "face" => self.read_faces(element, body, builder),
            "tristrips" => self.read_strips(element, body),
            _ if element.properties.is_empty() => Ok(()),
            _ => (0..element.count).try_for_each(|_| body.record(element, |_, _| Ok(()))),
        }
    }

    fn read_vertices(
        &mut self,
        element: &Element,
        body: &mut Body,
        into: &mut Builder,
    ) -> Result<()> {
        limits::VERTICES.check(element.count)?;
        let [Some(x), Some(y), Some(z)] = ["x", "y", "z"].map(|name| element.position(name)) else {
            return Err(malformed("the vertices have no `x`, `y` and `z` properties"));
        };
        let normal = ["nx", "ny", "nz"].map(|name| element.position(name));
        let channels = Channels::of(element);
        let mut values = vec![0.0; element.properties.len()];
        for _ in 0..element.count {
            body.record(element, |position, value| {
                values[position] = value;
                Ok(())
            })?;
            let vertex = into.add_vertex(DVec3::new(values[x], values[y], values[z]))?;
            if let Some(channels) = &channels {
                self.vertex_details.resize(vertex as usize, 0);
                self.vertex_details.push(into.add_detail(channels.detail(&values))?);
            }
            self.normals.push(normal.map(|at| at.map_or(0.0, |at| values[at] as f32)).into());
        }
        Ok(())
    }

    fn read_faces(&mut self, element: &Element, body: &mut Body, into: &mut Builder) -> Result<()> {
        limits::TRIANGLES.check(element.count)?;
        let (list, channels) = (index_list(element)?, Channels::of(element));
        let mut values = vec![0.0; element.properties.len()];
        for _ in 0..element.count {
            let start = self.indices.len();
            body.record(element, |position, value| {
                values[position] = value;
                if position == list {
                    limits::POLYGON_CORNERS.check(self.indices.len() - start + 1)?;
                    self.indices.push(self.index(value)?);
                }
                Ok(())
            })?;
            if let Some(channels) = &channels {
                self.face_details.resize(self.face_sizes.len(), 0);
                self.face_details.push(into.add_detail(channels.detail(&values))?);
            }
            self.face_sizes.push((self.indices.len() - start) as u32);
        }
        Ok(())
    }

    /// An index of -1 starts a new strip.
    fn read_strips(&mut self, element: &Element, body: &mut Body) -> Result<()> {
        let list = index_list(element)?;
        for _ in 0..element.count {
            let (mut window, mut length) = ([0; 3], 0);
            body.record(element, |position, value| {
                if position == list && value == -1.0 {
                    length = 0;
                } else if position == list {
                    let [_, a, b] = window;
                    let c = self.index(value)?;
                    (window, length) = ([a, b, c], length + 1_u64);
                    if length >= 3 {
                        limits::TRIANGLES.check(self.face_sizes.len() + 1)?;
                        self.indices.extend(if length % 2 == 1 { [a, b, c] } else { [b, a, c] });
                        self.face_sizes.push(3);
                    }
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn index(&self, value: f64) -> Result<u32> {
        let count = self.vertex_count;
        if value.fract() != 0.0 || !(0.0..count as f64).contains(&value) {
            return Err(malformed(format!(
                "index {value} is out of range: there are {count} vertices"
            )));
        }
        Ok(value as u32)
    }

    fn add_faces(&self, builder: &mut Builder) -> Result<()> {
        let has_colors = !(self.vertex_details.is_empty() && self.face_details.is_empty());
        let material = builder.add_material(default_material(has_colors))?;
        let mut indices = self.indices.iter();
        let mut corners = Vec::new();
        for (face, &size) in self.face_sizes.iter().enumerate() {
            corners.clear();
            corners.extend(indices.by_ref().take(size as usize).map(|&vertex| {
                Corner {
                    vertex,
                    normal: self.normals[vertex as usize],
                    detail: *self
                        .vertex_details
                        .get(vertex as usize)
                        .or(self.face_details.get(face))
                        .unwrap_or(&0),
                    ..Corner::default()
                }
            }));
            builder.add_face(&corners, material)?;
        }
        Ok(())
    }
}

/// Where an element has its red, green and blue, each with the value that stands for 1.
struct Channels([(usize, f64); 3]);

impl Channels {
    fn of(element: &Element) -> Option<Self> {
        let channel = |name: &str| {
            let names = [name, &format!("diffuse_{name}"), &name[..1]];
            let position = names.iter().find_map(|name| element.position(name))?;
            let full = match element.properties[position].value {
                Scalar::F32 | Scalar::F64 => 1.0,
                Scalar::Unsigned(2) => 65_535.0,
                _ => 255.0,
            };
            Some((position, full))
        };
        Some(Self([channel("red")?, channel("green")?, channel("blue")?]))
    }

    fn detail(&self, values: &[f64]) -> Detail {
        vertex_color(self.0.map(|(position, full)| (values[position] / full) as f32).into())
    }
}

fn index_list(element: &Element) -> Result<usize> {
    let list = element.position("vertex_indices").or_else(|| element.position("vertex_index"));
    list.ok_or_else(|| malformed("the faces have no `vertex_indices` property"))
}
