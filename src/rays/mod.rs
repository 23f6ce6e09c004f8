//! Ray casting for a host's own shaders: shadow rays, and the nearest hit.
//!
//! [`RaySet`] turns meshes and their instances into one table of `u32` data, and gives the WGSL
//! that traces rays through it. With the feature `gpu`, `gpu::RayTable` keeps that table on a wgpu
//! device. `docs/rays.md` is the guide, and describes the shader functions.

// The table is an array of 16-byte records. The first has the address of the instances' block, and
// the link to the root of their tree. The addresses in a block count from its start, its *base*.
//
// | Block | Content | Written by |
// |---|---|---|
// | The instances' | Each instance, and then the nodes of the tree over them | `instance`, `instance_tree` |
// | A mesh's | Its root, vertices, texture coordinates, triangles and other nodes | `mesh` |

mod bounds;
mod build;
mod error;
mod instance;
mod instance_tree;
mod material;
mod mesh;
mod node;
mod options;
mod rig;
mod set;
mod vertex;

pub use error::RayError;
pub use material::RayMaterial;
pub use mesh::RayMesh;
pub use options::RayOptions;
pub use rig::Rig;
pub use set::{InstanceId, MeshId, RaySet};
pub use vertex::RayVertex;
