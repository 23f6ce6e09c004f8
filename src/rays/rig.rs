//! Poses vertices as glTF does: by morph targets, and then by linear blend skinning.

use glam::{Mat4, Vec3A, Vec4};

use super::error::RayError;
use super::vertex::RayVertex;

/// A mesh's vertices at rest, with its skin and its morph targets. Any number of meshes can be
/// posed from one.
///
/// ```
/// use triqmc::rays::{RayMesh, RaySet, Rig};
///
/// let rest = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// let mut set = RaySet::new(Default::default());
/// let mesh = set.add_mesh(&RayMesh::dynamic(rest, [[0, 1, 2]])?)?;
/// let mut rig = Rig::new(rest);
/// rig.add_morph_target([[0.0, 0.0, 2.0]; 3])?;
///
/// set.update_mesh(mesh, rig.pose(&[], &[0.5])?)?;
/// assert_eq!(rig.pose(&[], &[0.5])?.last().unwrap().position, [0.0, 1.0, 1.0]);
/// # Ok::<(), triqmc::rays::RayError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rig {
    rest: Vec<RayVertex>,
    /// Empty without a skin.
    influences: Vec<([u16; 4], [f32; 4])>,
    joints: usize,
    /// The offsets of each vertex's position and normal.
    morph_targets: Vec<Vec<[[f32; 3]; 2]>>,
}

impl Rig {
    /// A rig with no skin and no morph targets.
    pub fn new(rest: impl IntoIterator<Item = impl Into<RayVertex>>) -> Self {
        let rest = rest.into_iter().map(Into::into).collect();
        Self { rest, influences: Vec::new(), joints: 0, morph_targets: Vec::new() }
    }

    /// Gives each vertex the indices of four joints, and their weights.
    pub fn set_skin(
        &mut self,
        influences: impl IntoIterator<Item = ([u16; 4], [f32; 4])>,
    ) -> Result<(), RayError> {
        // Files put any index beside a weight of zero.
        let tidy = |(joints, weights): ([u16; 4], [f32; 4])| {
            (std::array::from_fn(|k| if weights[k] == 0.0 { 0 } else { joints[k] }), weights)
        };
        self.influences = self.for_each_vertex(influences.into_iter().map(tidy))?;
        let highest = self.influences.iter().flat_map(|(joints, _)| *joints).max();
        self.joints = highest.map_or(0, |joint| usize::from(joint) + 1);
        Ok(())
    }

    /// Adds a morph target: for each vertex, what a weight of 1 adds to its position and normal.
    pub fn add_morph_target(
        &mut self,
        offsets: impl IntoIterator<Item = impl Into<RayVertex>>,
    ) -> Result<(), RayError> {
        let offsets = offsets.into_iter().map(Into::into);
        let target =
            self.for_each_vertex(offsets.map(|offset| [offset.position, offset.normal]))?;
        self.morph_targets.push(target);
        Ok(())
    }

    fn for_each_vertex<T>(&self, values: impl Iterator<Item = T>) -> Result<Vec<T>, RayError> {
        let values = Vec::from_iter(values);
        let (expected, given) = (self.rest.len(), values.len());
        if given == expected { Ok(values) } else { Err(RayError::VertexCount { expected, given }) }
    }

    /// The posed vertices, for [`RaySet::update_mesh`](super::RaySet::update_mesh).
    ///
    /// Each of `joints` is a matrix by columns, from the mesh at rest to the mesh as posed. There is
    /// one of `morph_weights` for each morph target.
    pub fn pose(
        &self,
        joints: &[[[f32; 4]; 4]],
        morph_weights: &[f32],
    ) -> Result<impl Iterator<Item = RayVertex> + use<'_>, RayError> {
        if joints.len() < self.joints {
            return Err(RayError::JointCount { expected: self.joints, given: joints.len() });
        }
        let (expected, given) = (self.morph_targets.len(), morph_weights.len());
        if given != expected {
            return Err(RayError::MorphCount { expected, given });
        }
        let joints = Vec::from_iter(joints.iter().map(Mat4::from_cols_array_2d));
        let morphs = self.morph_targets.iter().zip(morph_weights.iter().copied());
        let morphs = Vec::from_iter(morphs.filter(|&(_, weight)| weight != 0.0));

        Ok(self.rest.iter().enumerate().map(move |(index, rest)| {
            let (mut position, mut normal) = (Vec3A::from(rest.position), Vec3A::from(rest.normal));
            for &(target, weight) in &morphs {
                position += weight * Vec3A::from(target[index][0]);
                normal += weight * Vec3A::from(target[index][1]);
            }
            if let Some((indices, weights)) = self.influences.get(index) {
                let term = |k: usize| joints[usize::from(indices[k])] * weights[k];
                let blend = term(0) + term(1) + term(2) + term(3);
                let apply = |vector: Vec4| Vec3A::from_vec4(blend * vector);
                (position, normal) = (apply(position.extend(1.0)), apply(normal.extend(0.0)));
            }
            RayVertex::new(position.into(), normal.into(), rest.coordinates)
        }))
    }
}
