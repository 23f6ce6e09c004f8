//! glTF 2.0 and GLB.
//!
//! The `gltf` crate gives the document's types. Its readers trust indices and lengths, and panic
//! where they are wrong, so the data is read here, with every reference checked as it is followed.

mod accessor;
mod document;
mod extensions;
mod material;
mod nodes;
mod values;

use std::path::Path;

use glam::{DAffine3, DMat3, DVec3};
use gltf::json::mesh::{Mode, Primitive, Semantic};
use gltf::json::validation::Checked::{Invalid, Valid};

use crate::scene::build::{Builder, Corner, files};
use crate::scene::error::{Result, malformed};
use crate::scene::limits;
use accessor::Accessor;
use document::{Document, get};
use material::Materials;

pub fn read(path: &Path, builder: &mut Builder) -> Result<()> {
    let bytes = files::read(path)?;
    let document = Document::parse(path, &bytes, builder)?;
    let layout = nodes::lay_out(&document)?;

    // Instances multiply a small file's triangles, so all are counted before any is stored.
    let mut shapes = Vec::new();
    let mut triangles: u64 = 0;
    for (&mesh, placements) in &layout.meshes {
        for primitive in &get(&document.root.meshes, mesh, "mesh")?.primitives {
            if let Some(shape) = Shape::new(&document, primitive, builder)? {
                triangles += shape.triangle_count() as u64 * placements.len() as u64;
                limits::TRIANGLES.check(triangles)?;
                shapes.push((shape, placements));
            }
        }
    }
    let mut materials = Materials::new(&document);
    for (shape, placements) in shapes {
        shape.add(placements, &mut materials, builder)?;
    }
    if let Some(centre) = builder.centre() {
        builder.camera = layout.camera(&document, centre, builder)?;
    }
    Ok(())
}

/// A primitive that has triangles.
struct Shape<'a> {
    document: &'a Document<'a>,
    primitive: &'a Primitive,
    mode: Mode,
    positions: Accessor<'a>,
    indices: Option<Accessor<'a>>,
}

impl<'a> Shape<'a> {
    fn new(
        document: &'a Document<'a>,
        primitive: &'a Primitive,
        builder: &mut Builder,
    ) -> Result<Option<Self>> {
        let mode = match primitive.mode {
            Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)) => mode,
            Valid(_) => {
                builder.warnings.ignore("points and lines");
                return Ok(None);
            }
            Invalid => return Err(malformed("a primitive's mode is not one of 0 to 6")),
        };
        if primitive.attributes.contains_key(&Valid(Semantic::Colors(0))) {
            builder.warnings.ignore("vertex colours");
        }
        if primitive.targets.is_some() {
            builder.warnings.ignore("morph targets");
        }
        let Some(positions) = attribute(document, primitive, Semantic::Positions, 3)? else {
            return Ok(None);
        };
        let indices = primitive.indices.map(|index| Accessor::new(document, index.value(), 1));
        let shape = Self { document, primitive, mode, positions, indices: indices.transpose()? };
        let is_blank = shape.indices.iter().chain([&shape.positions]).any(Accessor::is_blank);
        Ok((shape.triangle_count() > 0 && !is_blank).then_some(shape))
    }

    fn triangle_count(&self) -> usize {
        let count = self.indices.as_ref().unwrap_or(&self.positions).count;
        if self.mode == Mode::Triangles { count / 3 } else { count.saturating_sub(2) }
    }

    /// The vertices of triangle `n`, as the specification's "Meshes" section lists them.
    fn triangle(&self, n: usize) -> Result<[usize; 3]> {
        let slots = match self.mode {
            Mode::TriangleStrip => [n, n + 1 + n % 2, n + 2 - n % 2],
            Mode::TriangleFan => [n + 1, n + 2, 0],
            _ => [3 * n, 3 * n + 1, 3 * n + 2],
        };
        let Some(indices) = &self.indices else { return Ok(slots) };
        let index = |slot| indices.get(slot).map(|value| value.x as usize);
        Ok([index(slots[0])?, index(slots[1])?, index(slots[2])?])
    }

    fn add(
        &self,
        placements: &[DAffine3],
        materials: &mut Materials,
        builder: &mut Builder,
    ) -> Result<()> {
        let (material, mapping) = materials.get(self.primitive.material, builder)?;
        let attribute = |semantic, width| attribute(self.document, self.primitive, semantic, width);
        let normals = attribute(Semantic::Normals, 3)?;
        let uvs = attribute(Semantic::TexCoords(mapping.set), 2)?;
        for placement in placements {
            let normal_matrix = normal_matrix(placement.matrix3);
            let is_mirrored = placement.matrix3.determinant() < 0.0;
            for triangle in 0..self.triangle_count() {
                let mut corners = [Corner::default(); 3];
                for (corner, vertex) in corners.iter_mut().zip(self.triangle(triangle)?) {
                    let position = self.positions.get(vertex)?.truncate();
                    corner.vertex = builder.add_vertex(placement.transform_point3(position))?;
                    if let Some(normals) = &normals {
                        let normal = normal_matrix * normals.get(vertex)?.truncate();
                        corner.normal = normal.normalize_or_zero().as_vec3();
                    }
                    if let Some(uvs) = &uvs {
                        let uv = uvs.get(vertex)?.truncate().truncate().as_vec2();
                        corner.uv = mapping.transform.transform_point2(uv);
                    }
                }
                if is_mirrored {
                    corners.swap(1, 2);
                }
                builder.add_face(&corners, material)?;
            }
        }
        Ok(())
    }
}

fn attribute<'a>(
    document: &'a Document,
    primitive: &Primitive,
    semantic: Semantic,
    width: usize,
) -> Result<Option<Accessor<'a>>> {
    let index = primitive.attributes.get(&Valid(semantic));
    index.map(|index| Accessor::new(document, index.value(), width)).transpose()
}

/// The cofactors: a multiple of the inverse transpose, which also exists for a scale of zero.
fn normal_matrix(matrix: DMat3) -> DMat3 {
    let [x, y, z] = matrix.to_cols_array_2d().map(DVec3::from);
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}
