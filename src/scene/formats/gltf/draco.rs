//! Primitives that are packed with Draco.

use draco_core::{DataType, DecodeLimits, DecoderBuffer, ErrorKind, Mesh, MeshDecoder};
use gltf::json::Value;

use super::accessor::Accessor;
use super::document::{Document, get};
use crate::scene::error::{Result, malformed};
use crate::scene::{SceneErrorKind, limits};

pub struct Unpacked<'a> {
    document: &'a Document<'a>,
    /// From an attribute's name to its id in the mesh.
    ids: &'a Value,
    mesh: Mesh,
}

impl<'a> Unpacked<'a> {
    /// `json` is the primitive's extension.
    pub fn new(document: &'a Document<'a>, json: &'a Value) -> Result<Self> {
        let view = json["bufferView"].as_u64();
        let view = view.ok_or_else(|| malformed("a Draco mesh has no `bufferView`"))?;
        let limits = DecodeLimits::default()
            .with_max_faces(limits::TRIANGLES.max)
            .with_max_points(limits::VERTICES.max)
            .with_max_decoded_bytes(limits::BUFFER_BYTES.max);
        let mut stream = DecoderBuffer::new(document.view(view as usize)?.0).with_limits(limits);
        let mut mesh = Mesh::new();
        MeshDecoder::new().decode(&mut stream, &mut mesh).map_err(|error| match error.kind() {
            ErrorKind::LimitExceeded => {
                SceneErrorKind::Limit(format!("a Draco mesh is past the limits: {error}"))
            }
            _ => malformed(format!("a Draco mesh cannot be unpacked: {error}")),
        })?;
        limits::VERTICES.check(mesh.num_points())?;
        Ok(Self { document, ids: &json["attributes"], mesh })
    }

    pub fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.mesh.faces().iter().map(|face| face.map(|point| point.0 as usize))
    }

    /// The data for accessor `index`, or `None` if the attribute of this name is not packed.
    pub fn attribute(
        &self,
        name: &str,
        index: usize,
        width: usize,
    ) -> Result<Option<Accessor<'a>>> {
        let Some(id) = self.ids[name].as_u64() else { return Ok(None) };
        let attribute = self.mesh.attribute_by_unique_id(id as u32);
        let attribute = attribute
            .filter(|attribute| usize::from(attribute.num_components()) >= width)
            .ok_or_else(|| malformed(format!("a Draco mesh lacks its attribute {name}")))?;
        let mut values = attribute.read_f32s(self.mesh.num_points(), width);
        let unit = match attribute.data_type() {
            DataType::Int8 => Some(i8::MAX.into()),
            DataType::Uint8 => Some(u8::MAX.into()),
            DataType::Int16 => Some(i16::MAX.into()),
            DataType::Uint16 => Some(u16::MAX.into()),
            _ => None::<f32>,
        };
        if let Some(unit) = unit
            && get(&self.document.root.accessors, index, "accessor")?.normalized
        {
            values.iter_mut().for_each(|value| *value = (*value / unit).max(-1.0));
        }
        Ok(Some(Accessor::of_floats(index, &values, width)))
    }
}
