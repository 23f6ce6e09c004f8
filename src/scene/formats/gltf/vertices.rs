//! A primitive's vertices, morphed and then moved by their joints or their node.

use glam::{DAffine3, DMat3, DMat4, DVec3, Vec2};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::accessor::Accessor;
use super::document::{Document, get};
use crate::scene::error::Result;
use crate::scene::limits;

/// Sets of four joints. Exporters write one or two.
const MAX_JOINT_SETS: u32 = 16;

pub struct Vertices<'a> {
    positions: Morphed<'a>,
    normals: Option<Morphed<'a>>,
    uvs: Option<Accessor<'a>>,
    /// Joints, and their weights.
    influences: Vec<[Accessor<'a>; 2]>,
}

/// What places the vertices of one instance.
pub struct Pose<'a> {
    pub transform: DAffine3,
    pub joints: Option<&'a [DMat4]>,
    pub morph_weights: &'a [f32],
}

/// In the scene's space.
pub struct Vertex {
    pub position: DVec3,
    /// Zero where the file has none.
    pub normal: DVec3,
    pub uv: Vec2,
    pub is_mirrored: bool,
}

/// An attribute, and its displacement in each morph target.
struct Morphed<'a> {
    base: Accessor<'a>,
    targets: Vec<Option<Accessor<'a>>>,
}

impl<'a> Vertices<'a> {
    /// `None` for a primitive with no positions.
    ///
    /// `unpacked` gives the data of an attribute that is not in its accessor: from the attribute's
    /// name, the accessor's index and the width.
    pub fn new(
        document: &'a Document,
        primitive: &Primitive,
        unpacked: impl Fn(&str, usize, usize) -> Result<Option<Accessor<'a>>>,
        uv_set: u32,
    ) -> Result<Option<Self>> {
        let open = |index: Option<Index<json::Accessor>>, width| {
            index.map(|index| Accessor::new(document, index.value(), width)).transpose()
        };
        let attribute = |semantic: Semantic, width| {
            let name = semantic.to_string();
            let Some(&index) = primitive.attributes.get(&Valid(semantic)) else { return Ok(None) };
            unpacked(&name, index.value(), width)?
                .map_or_else(|| open(Some(index), width), |data| Ok(Some(data)))
        };
        let targets = primitive.targets.as_deref().unwrap_or_default();
        limits::MORPH_TARGETS.check(targets.len())?;
        let morphed = |semantic, part: fn(&json::mesh::MorphTarget) -> _| -> Result<_> {
            let Some(base) = attribute(semantic, 3)? else { return Ok(None) };
            let targets = targets.iter().map(|target| open(part(target), 3));
            Ok(Some(Morphed { base, targets: targets.collect::<Result<_>>()? }))
        };
        let Some(positions) = morphed(Semantic::Positions, |target| target.positions)? else {
            return Ok(None);
        };
        let mut influences = Vec::new();
        for set in 0..MAX_JOINT_SETS {
            match [attribute(Semantic::Joints(set), 4)?, attribute(Semantic::Weights(set), 4)?] {
                [Some(joints), Some(weights)] => influences.push([joints, weights]),
                _ => break,
            }
        }
        Ok(Some(Self {
            positions,
            normals: morphed(Semantic::Normals, |target| target.normals)?,
            uvs: attribute(Semantic::TexCoords(uv_set), 2)?,
            influences,
        }))
    }

    pub fn get(&self, index: usize, pose: &Pose) -> Result<Vertex> {
        let transform = self.skin_transform(index, pose)?.unwrap_or(pose.transform);
        let morph = |attribute: &Morphed| attribute.get(index, pose.morph_weights);
        let normal = self.normals.as_ref().map(morph).transpose()?.unwrap_or_default();
        let uv = self.uvs.as_ref().map(|uvs| uvs.get(index)).transpose()?.unwrap_or_default();
        Ok(Vertex {
            position: transform.transform_point3(morph(&self.positions)?),
            normal: (normal_matrix(transform.matrix3) * normal).normalize_or_zero(),
            uv: uv.truncate().truncate().as_vec2(),
            is_mirrored: transform.matrix3.determinant() < 0.0,
        })
    }

    /// The weighted mean of a vertex's joints, which takes the place of its node's transform.
    fn skin_transform(&self, index: usize, pose: &Pose) -> Result<Option<DAffine3>> {
        let Some(matrices) = pose.joints else { return Ok(None) };
        let (mut sum, mut total) = (DMat4::ZERO, 0.0);
        for [joints, weights] in &self.influences {
            let pairs =
                joints.get(index)?.to_array().into_iter().zip(weights.get(index)?.to_array());
            for (joint, weight) in pairs.filter(|&(_, weight)| weight > 0.0) {
                sum += *get(matrices, joint as usize, "joint")? * weight;
                total += weight;
            }
        }
        Ok((total > 0.0).then(|| DAffine3::from_mat4(sum / total)))
    }
}

impl Morphed<'_> {
    fn get(&self, index: usize, weights: &[f32]) -> Result<DVec3> {
        let mut value = self.base.get(index)?;
        for (target, &weight) in self.targets.iter().zip(weights).filter(|(_, w)| **w != 0.0) {
            if let Some(target) = target {
                value += target.get(index)? * f64::from(weight);
            }
        }
        Ok(value.truncate())
    }
}

/// The cofactors: a multiple of the inverse transpose, which also exists for a scale of zero.
fn normal_matrix(matrix: DMat3) -> DMat3 {
    let [x, y, z] = matrix.to_cols_array_2d().map(DVec3::from);
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}
