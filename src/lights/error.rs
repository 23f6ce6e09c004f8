//! What can be wrong with a host's lights.

/// Why lights cannot be built or changed. The set that gives one is left as it was.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LightError {
    /// A corner is NaN, infinite or too large.
    #[error("triangle {triangle} has a coordinate that is not a finite number below 1e15")]
    Corner {
        /// The triangle's index.
        triangle: usize,
    },
    /// A radiance, texture mean or clearance is NaN, infinite or negative.
    #[error(
        "triangle {triangle} has a radiance, texture mean or clearance that is negative or not finite"
    )]
    Radiance {
        /// The triangle's index.
        triangle: usize,
    },
    /// A texture coordinate is NaN or infinite, or its map was not given.
    #[error("triangle {triangle} has a texture coordinate that is not finite, or an unknown map")]
    Texture {
        /// The triangle's index.
        triangle: usize,
    },
    /// An emission map has no texels, or too many.
    #[error("emission map {map} must have from 1 to 65,536 texels a side")]
    MapSize {
        /// The map's index.
        map: usize,
    },
    /// A texel is NaN, infinite or negative.
    #[error("texel ({}, {}) of emission map {map} is negative or not finite", texel[0], texel[1])]
    Texel {
        /// The map's index.
        map: usize,
        /// The texel's column and row.
        texel: [u32; 2],
    },
    /// A transform has a NaN or an infinity, is not affine, or puts the mesh out of range.
    #[error("the transform must be finite and affine, by columns, and keep the mesh within 1e15")]
    Transform,
    /// Never returned: a transform needs no inverse.
    #[error("the transform is singular")]
    Singular,
    /// A tint is NaN, infinite or negative, or makes a radiance infinite.
    #[error("the tint is negative or not finite, or makes a radiance too large for 32-bit floats")]
    Tint,
    /// The mesh was removed, or belongs to another set.
    #[error("the mesh is not in this set")]
    UnknownMesh,
    /// The mesh of an update was not added as a dynamic one.
    #[error("the mesh cannot be updated, as it was not added as a dynamic mesh")]
    NotDynamic,
    /// An update has more or fewer triangles than its mesh.
    #[error("the update has {given} triangles, and the mesh {expected}")]
    TriangleCount {
        /// The mesh's.
        expected: usize,
        /// The update's.
        given: usize,
    },
    /// An update gives a texture to a triangle that had none, or takes one away.
    #[error("triangle {triangle} has gained or lost a texture since its mesh was added")]
    TextureChanged {
        /// The triangle's index.
        triangle: usize,
    },
    /// The instance was removed, or belongs to another set.
    #[error("the instance is not in this set")]
    UnknownInstance,
    /// A mesh cannot be removed before its instances.
    #[error("the mesh still has {instances} instances")]
    MeshInUse {
        /// How many.
        instances: usize,
    },
    /// The table would be too long for its links.
    #[error("the light table would be larger than 4 GiB")]
    TooLarge,
    /// The edit may need more memory than there is. Only the npm package checks that.
    #[error("the lights would not fit in WebAssembly's memory; a triangle takes about 2 KB to add")]
    OutOfMemory,
    /// No triangle of a `MeshLights` has both radiance and area.
    #[error("no triangle has both a radiance and an area")]
    NoLight,
    /// The table does not fit on the device.
    #[cfg(feature = "gpu")]
    #[error(transparent)]
    Gpu(#[from] crate::gpu::GpuError),
}
