//! A Bevy mesh as posed vertices and triangles, for lamps and casters alike.
//!
//! A ray's hit names a point of a lamp, so both sets must have the same triangles and corners.

use bevy::mesh::{MeshVertexAttributeId, PrimitiveTopology, VertexAttributeValues as Values};
use bevy::prelude::*;
use triqmc::rays::{RayVertex, Rig};

use super::object::Object;

#[derive(Clone, PartialEq)]
pub struct Pose {
    /// Empty without a skin.
    pub joints: Vec<[[f32; 4]; 4]>,
    pub morph_weights: Vec<f32>,
}

/// Objects with the same key have the same geometry.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GeometryKey {
    mesh: AssetId<Mesh>,
    /// The attribute with the texture coordinates, if they are needed.
    channel: Option<MeshVertexAttributeId>,
    is_inside_out: bool,
    /// The entity whose pose it has, with the number of its joints and of its morph weights.
    posed: Option<(Entity, usize, usize)>,
}

impl GeometryKey {
    pub fn new(object: &Object, channel: Option<MeshVertexAttributeId>) -> Self {
        let posed = |pose: &Pose| (object.entity, pose.joints.len(), pose.morph_weights.len());
        let posed = object.pose.as_ref().map(posed);
        Self { mesh: object.mesh_id, channel, is_inside_out: object.is_inside_out(), posed }
    }
}

pub struct Geometry {
    key: GeometryKey,
    pub vertices: Vec<RayVertex>,
    /// Their fronts are drawn.
    pub triangles: Vec<[u32; 3]>,
    /// With the pose that the vertices have.
    rig: Option<(Rig, Pose)>,
}

#[derive(PartialEq)]
pub enum Change {
    None,
    /// Of positions and normals alone.
    Vertices,
    All,
}

impl Geometry {
    pub fn new(key: GeometryKey, object: &Object) -> Result<Self> {
        let mut vertices = vertices(object.mesh, key.channel)?;
        let triangles = triangles(object.mesh, vertices.len(), key.is_inside_out)?;
        let mut posed = None;
        if let Some(pose) = &object.pose {
            let rig = rig(object.mesh, vertices, pose)?;
            vertices = rig.pose(&pose.joints, &pose.morph_weights)?.collect();
            posed = Some((rig, pose.clone()));
        }
        Ok(Self { key, vertices, triangles, rig: posed })
    }

    /// Whether an object's geometry is likely to change again.
    pub fn is_dynamic(object: &Object) -> bool {
        object.pose.is_some() || object.is_mesh_edited
    }

    /// Takes on the object's edited mesh, or its pose unless it is hidden.
    pub fn follow(&mut self, object: &Object) -> Result<Change> {
        if object.is_mesh_edited {
            let old = std::mem::replace(self, Self::new(self.key, object)?);
            let coordinates = |vertex: &RayVertex| vertex.coordinates;
            let is_alike = old.triangles == self.triangles
                && old.vertices.iter().map(coordinates).eq(self.vertices.iter().map(coordinates));
            return Ok(if is_alike { Change::Vertices } else { Change::All });
        }
        match (&mut self.rig, &object.pose) {
            (Some((rig, old)), Some(pose)) if object.views != 0 && old != pose => {
                self.vertices = rig.pose(&pose.joints, &pose.morph_weights)?.collect();
                old.clone_from(pose);
                Ok(Change::Vertices)
            }
            _ => Ok(Change::None),
        }
    }
}

pub fn has_triangles(mesh: &Mesh) -> bool {
    use PrimitiveTopology::{TriangleList, TriangleStrip};
    matches!(mesh.primitive_topology(), TriangleList | TriangleStrip)
}

fn vertices(mesh: &Mesh, channel: Option<MeshVertexAttributeId>) -> Result<Vec<RayVertex>> {
    let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION)?;
    let positions = positions.as_float3().ok_or("its positions are not three floats")?;
    let mut vertices = Vec::from_iter(positions.iter().copied().map(RayVertex::from));
    if let Some(Values::Float32x3(normals)) = mesh.try_attribute_option(Mesh::ATTRIBUTE_NORMAL)? {
        vertices.iter_mut().zip(normals).for_each(|(vertex, &normal)| vertex.normal = normal);
    }
    if let Some(Values::Float32x2(uvs)) = channel.map(|id| mesh.try_attribute(id)).transpose()? {
        vertices.iter_mut().zip(uvs).for_each(|(vertex, &uv)| vertex.coordinates = uv);
    }
    Ok(vertices)
}

fn triangles(mesh: &Mesh, vertices: usize, is_inside_out: bool) -> Result<Vec<[u32; 3]>> {
    if !has_triangles(mesh) {
        return Err("it is made of points or lines".into());
    }
    let indices: Vec<_> = match mesh.try_indices_option()? {
        Some(indices) => indices.iter().collect(),
        None => (0..vertices).collect(),
    };
    if let Some(index) = indices.iter().find(|&&index| index >= vertices) {
        return Err(format!("it has an index of {index}, and only {vertices} vertices").into());
    }
    let is_strip = mesh.primitive_topology() == PrimitiveTopology::TriangleStrip;
    let triangle = |(number, corners): (usize, &[usize])| {
        // Every other triangle of a strip runs the other way round.
        let order =
            if (is_strip && number % 2 == 1) != is_inside_out { [0, 2, 1] } else { [0, 1, 2] };
        order.map(|k| corners[k] as u32)
    };
    Ok(indices.windows(3).step_by(if is_strip { 1 } else { 3 }).enumerate().map(triangle).collect())
}

/// It has one morph target for each of the pose's weights. Those that the mesh lacks move nothing.
fn rig(mesh: &Mesh, rest: Vec<RayVertex>, pose: &Pose) -> Result<Rig> {
    let count = rest.len();
    let mut rig = Rig::new(rest);
    if !pose.joints.is_empty() {
        let joints = mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_INDEX)?;
        let weights = mesh.try_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT)?;
        let (Values::Uint16x4(joints), Values::Float32x4(weights)) = (joints, weights) else {
            return Err("its joints or their weights have an unknown format".into());
        };
        rig.set_skin(joints.iter().copied().zip(weights.iter().copied()))?;
    }
    let targets = mesh.try_morph_targets().map(Vec::as_slice).unwrap_or_default();
    for target in 0..pose.morph_weights.len() {
        rig.add_morph_target((0..count).map(|vertex| {
            let offset = targets.get(target * count + vertex).copied().unwrap_or_default();
            RayVertex::new(offset.position.into(), offset.normal.into(), [0.0; 2])
        }))?;
    }
    Ok(rig)
}
