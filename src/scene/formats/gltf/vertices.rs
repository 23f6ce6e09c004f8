//! A primitive's vertices, morphed and then moved by their joints or their node.

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, Vec2};
use gltf::json::mesh::{Primitive, Semantic};
use gltf::json::validation::Checked::Valid;
use gltf::json::{self, Index};

use super::accessor::Accessor;
use super::document::{Document, get};
use super::material::Converted;
use crate::scene::error::Result;
use crate::scene::{Detail, Triangle, limits};

/// Sets of four joints. Exporters write one or two.
const MAX_JOINT_SETS: u32 = 16;

pub struct Vertices<'a> {
    positions: Morphed<'a>,
    normals: Option<Morphed<'a>>,
    /// Only where a normal map needs them.
    tangents: Option<Morphed<'a>>,
    uvs: Vec<Option<Accessor<'a>>>,
    /// With whether they have an opacity.
    colors: Option<(Accessor<'a>, bool)>,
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
    pub detail: Detail,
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
        material: &Converted,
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
        let morphed = |semantic, width, part: fn(&json::mesh::MorphTarget) -> _| -> Result<_> {
            let Some(base) = attribute(semantic, width)? else { return Ok(None) };
            let targets = targets.iter().map(|target| open(part(target), 3));
            Ok(Some(Morphed { base, targets: targets.collect::<Result<_>>()? }))
        };
        let Some(positions) = morphed(Semantic::Positions, 3, |target| target.positions)? else {
            return Ok(None);
        };
        let mut influences = Vec::new();
        for set in 0..MAX_JOINT_SETS {
            match [attribute(Semantic::Joints(set), 4)?, attribute(Semantic::Weights(set), 4)?] {
                [Some(joints), Some(weights)] => influences.push([joints, weights]),
                _ => break,
            }
        }
        let uvs = material.uv_sets.iter().map(|&set| attribute(Semantic::TexCoords(set), 2));
        let colors = match attribute(Semantic::Colors(0), 4) {
            Ok(colors) => colors.map(|colors| (colors, true)),
            Err(_) => attribute(Semantic::Colors(0), 3)?.map(|colors| (colors, false)),
        };
        let normals = morphed(Semantic::Normals, 3, |target| target.normals)?;
        let tangents = match material.has_normal_map && normals.is_some() {
            true => morphed(Semantic::Tangents, 4, |target| target.tangents)?,
            false => None,
        };
        Ok(Some(Self {
            positions,
            normals,
            tangents,
            colors,
            uvs: uvs.collect::<Result<_>>()?,
            influences,
        }))
    }

    pub fn get(&self, index: usize, pose: &Pose) -> Result<Vertex> {
        let transform = self.skin_transform(index, pose)?.unwrap_or(pose.transform);
        let morph = |attribute: &Morphed| attribute.get(index, pose.morph_weights);
        let normal = self.normals.as_ref().map(morph).transpose()?.unwrap_or_default();
        let is_mirrored = transform.matrix3.determinant() < 0.0;
        let mut uvs = [Vec2::ZERO; Triangle::UV_SETS];
        for (uv, set) in uvs.iter_mut().zip(&self.uvs) {
            let value = set.as_ref().map(|set| set.get(index)).transpose()?.unwrap_or_default();
            *uv = value.truncate().truncate().as_vec2();
        }
        let mut detail = Detail::default();
        detail.uvs = [uvs[1], uvs[2]];
        if let Some((colors, has_opacity)) = &self.colors {
            let color = colors.get(index)?.as_vec4();
            detail = detail.with_color(if *has_opacity { color } else { color.with_w(1.0) });
        }
        if let Some(tangent) = self.tangents.as_ref().map(morph).transpose()? {
            let along = transform.transform_vector3(tangent.truncate()).normalize_or_zero();
            let handedness = if is_mirrored { -tangent.w } else { tangent.w };
            detail = detail.with_tangent(along.as_vec3(), handedness as f32);
        }
        Ok(Vertex {
            position: transform.transform_point3(morph(&self.positions)?.truncate()),
            normal: (normal_matrix(transform.matrix3) * normal.truncate()).normalize_or_zero(),
            uv: uvs[0],
            detail,
            is_mirrored,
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
    fn get(&self, index: usize, weights: &[f32]) -> Result<DVec4> {
        let mut value = self.base.get(index)?;
        for (target, &weight) in self.targets.iter().zip(weights).filter(|(_, w)| **w != 0.0) {
            if let Some(target) = target {
                value += target.get(index)? * f64::from(weight);
            }
        }
        Ok(value)
    }
}

/// The cofactors: a multiple of the inverse transpose, which also exists for a scale of zero.
fn normal_matrix(matrix: DMat3) -> DMat3 {
    let [x, y, z] = matrix.to_cols_array_2d().map(DVec3::from);
    DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y))
}
