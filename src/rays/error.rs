//! What can be wrong with a host's geometry.

/// Why geometry cannot be built or changed. The set that gives one is left as it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RayError {
    /// A position is NaN, infinite or too large, or a texture coordinate is NaN or infinite.
    #[error("vertex {vertex} has a coordinate that is not a finite number below 1e12")]
    Vertex {
        /// The vertex's index.
        vertex: usize,
    },
    /// A triangle names a vertex that was not given.
    #[error("triangle {triangle} has the index {index}, and there are {vertices} vertices")]
    Index {
        /// The triangle's index.
        triangle: usize,
        /// The index that is out of range.
        index: u32,
        /// How many vertices there are.
        vertices: usize,
    },
    /// An update, a skin or a morph target has more or fewer vertices than its mesh.
    #[error("{given} vertices were given, and the mesh has {expected}")]
    VertexCount {
        /// The mesh's.
        expected: usize,
        /// The number given.
        given: usize,
    },
    /// A pose lacks a joint that the skin uses.
    #[error("the skin uses {expected} joints, and the pose has {given}")]
    JointCount {
        /// The skin's.
        expected: usize,
        /// The pose's.
        given: usize,
    },
    /// A pose has more or fewer weights than there are morph targets.
    #[error("there are {expected} morph targets, and the pose has {given} weights")]
    MorphCount {
        /// The rig's.
        expected: usize,
        /// The pose's.
        given: usize,
    },
    /// A transform has a NaN or an infinity, is not affine, or puts the mesh out of range.
    #[error("the transform must be finite and affine, by columns, and keep the mesh within 1e12")]
    Transform,
    /// A transform has no inverse.
    #[error("the transform is singular: it flattens the mesh, or shrinks it to nothing")]
    Singular,
    /// A number of a material is NaN, infinite or out of its range.
    #[error("the material's {field} is not finite, or is out of range")]
    Material {
        /// The field's name.
        field: &'static str,
    },
    /// A material has a map, in a set without [`RayOptions::maps`](super::RayOptions::maps).
    #[error("the material has a map, and the set was made without the option `maps`")]
    NoMaps,
    /// The mesh was removed, or belongs to another set.
    #[error("the mesh is not in this set")]
    UnknownMesh,
    /// The instance was removed, or belongs to another set.
    #[error("the instance is not in this set")]
    UnknownInstance,
    /// A mesh cannot be removed before its instances.
    #[error("the mesh still has {instances} instances")]
    MeshInUse {
        /// How many.
        instances: usize,
    },
    /// The table would be larger than [`RayOptions::max_bytes`](super::RayOptions::max_bytes).
    #[error("the ray table would need {needed} bytes, and may have {limit}")]
    TooLarge {
        /// Its size in bytes.
        needed: u64,
        /// The most that it may have.
        limit: u64,
    },
    /// The instances would have 2³² triangles or more between them.
    #[error("the instances would have over 4 billion triangles between them")]
    TooManyTriangles,
}
