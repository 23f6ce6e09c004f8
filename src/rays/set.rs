//! Meshes and their instances, kept as one table of `u32` data.

use std::collections::BTreeSet;
use std::ops::Range;

use super::error::RayError;
use super::instance::{self, INSTANCE_RECORDS, Transform};
use super::instance_tree::{InstanceTree, leaf_node};
use super::material::RayMaterial;
use super::mesh::{self, DYNAMIC_LEAVES, Header, RayMesh};
use super::node::{Link, MAX_RECORDS, NODE_RECORDS, Node, PAIR_RECORDS};
use super::options::RayOptions;
use super::vertex::{RayVertex, checked_bounds};
use crate::store::{Arena, Key, Record, Slots};

const WGSL: &str = concat!(
    include_str!("../../shaders/rays/table.wgsl"),
    include_str!("../../shaders/rays/intersect.wgsl"),
    include_str!("../../shaders/rays/ray.wgsl"),
    include_str!("../../shaders/rays/traverse.wgsl"),
    include_str!("../../shaders/rays/surface.wgsl"),
    include_str!("../../shaders/rays/shadow.wgsl"),
    include_str!("../../shaders/rays/nearest.wgsl"),
);
const NO_MAPS: &str = include_str!("../../shaders/rays/no_maps.wgsl");

/// A mesh in a [`RaySet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MeshId(Key);

/// An instance in a [`RaySet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(Key);

impl InstanceId {
    /// The `instance` by which shaders know it.
    ///
    /// Indices count up from zero. That of a removed instance is given out again after a commit.
    pub fn index(self) -> u32 {
        self.0.index
    }
}

/// Geometry that can move, for any host: it needs no device, and its WGSL has no binding.
///
/// After any edit, commit before the table is next read.
///
/// ```
/// use triqmc::rays::{RayMaterial, RayMesh, RayOptions, RaySet};
///
/// let positions = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
/// let mut transform = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
/// let mut set = RaySet::new(RayOptions::default());
/// let mesh = set.add_mesh(&RayMesh::new(positions, [[0, 1, 2]])?)?;
/// let sail = set.add_instance(mesh, transform, RayMaterial::default())?;
/// set.commit();
/// let mut copy = set.table().to_vec();
///
/// transform[3][1] = 2.0;
/// set.set_transform(sail, transform)?;
/// for range in set.commit() {
///     copy[range.clone()].copy_from_slice(&set.table()[range]);
/// }
/// assert_eq!(copy, set.table());
/// # Ok::<(), triqmc::rays::RayError>(())
/// ```
#[derive(Clone, Debug)]
pub struct RaySet {
    options: RayOptions,
    arena: Arena,
    meshes: Slots<Mesh>,
    instances: Slots<Instance>,
    tree: InstanceTree,
    /// Of the instances and their tree.
    block: Range<usize>,
    /// The indices of the instances that were edited since the last commit.
    edited: BTreeSet<usize>,
    /// Over all instances. That it fits is what bounds the shader's stack.
    triangles: u32,
}

#[derive(Clone, Debug)]
struct Mesh {
    block: Range<usize>,
    instances: BTreeSet<usize>,
}

#[derive(Clone, Debug)]
struct Instance {
    mesh: Key,
    transform: Transform,
    material: RayMaterial,
    is_visible: bool,
}

impl RaySet {
    /// A set with nothing in it, which every ray misses.
    pub fn new(options: RayOptions) -> Self {
        let (mut arena, mut tree) = (Arena::default(), InstanceTree::new());
        arena.allocate(1);
        tree.write(&mut arena, 0, 0);
        let (meshes, instances, edited) = (Slots::new(), Slots::new(), BTreeSet::new());
        Self { options, arena, meshes, instances, tree, block: 0..0, edited, triangles: 0 }
    }

    /// Stores a copy of a mesh, which rays meet once it has an instance.
    pub fn add_mesh(&mut self, mesh: &RayMesh) -> Result<MeshId, RayError> {
        let block = self.store(mesh)?;
        Ok(MeshId(self.meshes.insert(Mesh { block, instances: BTreeSet::new() })))
    }

    /// Gives a mesh's vertices new positions and normals, such as those of a [`Rig`](super::Rig)'s
    /// pose. Its texture coordinates stay.
    ///
    /// This refits the mesh's tree, and builds it anew if rays have come to cost thrice as much.
    pub fn update_mesh(
        &mut self,
        mesh: MeshId,
        vertices: impl IntoIterator<Item = impl Into<RayVertex>>,
    ) -> Result<(), RayError> {
        let stored = self.meshes.get(mesh.0).ok_or(RayError::UnknownMesh)?;
        let block = stored.block.clone();
        let header = Header::read(&self.table()[block.clone()]);
        let records = Vec::from_iter(vertices.into_iter().map(|vertex| vertex.into().record()));
        let bounds = checked_bounds(&records)?;
        let (expected, given) = (header.vertices().len(), records.len());
        if given != expected {
            return Err(RayError::VertexCount { expected, given });
        }
        let mut instances = stored.instances.iter().filter_map(|&index| self.instances.at(index));
        instances.try_for_each(|instance| instance.transform.check(bounds))?;

        self.edited.extend(&stored.instances);
        self.arena.overwrite(block.start + header.vertices().start, &records);
        let nodes = [0..NODE_RECORDS, header.first_pair()..block.len()];
        if header.has_decayed(mesh::refit(self.arena.edit(block.clone(), &nodes))) {
            let rebuilt =
                RayMesh::with_new_tree(self.table()[block.clone()].to_vec(), DYNAMIC_LEAVES);
            // Without room for it, the old tree is slow but right.
            if let (Ok(new), Some(stored)) = (self.store(&rebuilt), self.meshes.get_mut(mesh.0)) {
                stored.block = new;
                self.arena.release(block);
            }
        }
        Ok(())
    }

    /// Removes a mesh that has no instances. Later meshes can have its room in the table.
    pub fn remove_mesh(&mut self, mesh: MeshId) -> Result<(), RayError> {
        let stored = self.meshes.get(mesh.0).ok_or(RayError::UnknownMesh)?;
        if !stored.instances.is_empty() {
            return Err(RayError::MeshInUse { instances: stored.instances.len() });
        }
        self.arena.release(stored.block.clone());
        self.meshes.remove(mesh.0);
        Ok(())
    }

    /// Places a mesh in the world.
    ///
    /// `transform` is an affine matrix with an inverse, by columns. Mirroring does not change which
    /// side is the front.
    pub fn add_instance(
        &mut self,
        mesh: MeshId,
        transform: [[f32; 4]; 4],
        material: RayMaterial,
    ) -> Result<InstanceId, RayError> {
        let transform = self.checked(mesh.0, transform)?;
        material.check(self.options.maps)?;
        let triangles = Header::read(self.block_of(mesh.0)?).triangles;
        let triangles = self.triangles.checked_add(triangles).ok_or(RayError::TooManyTriangles)?;
        self.make_room_for_instance()?;

        self.triangles = triangles;
        let instance = Instance { mesh: mesh.0, transform, material, is_visible: true };
        let key = self.instances.insert(instance);
        if let Some(mesh) = self.meshes.get_mut(mesh.0) {
            mesh.instances.insert(key.index as usize);
        }
        self.edited.insert(key.index as usize);
        Ok(InstanceId(key))
    }

    /// Moves an instance.
    pub fn set_transform(
        &mut self,
        instance: InstanceId,
        transform: [[f32; 4]; 4],
    ) -> Result<(), RayError> {
        let mesh = self.instances.get(instance.0).ok_or(RayError::UnknownInstance)?.mesh;
        self.edit(instance)?.transform = self.checked(mesh, transform)?;
        Ok(())
    }

    /// Gives an instance another material.
    pub fn set_material(
        &mut self,
        instance: InstanceId,
        material: RayMaterial,
    ) -> Result<(), RayError> {
        material.check(self.options.maps)?;
        self.edit(instance)?.material = material;
        Ok(())
    }

    /// Hides an instance from all rays, or shows it again. A hidden one costs them nothing.
    pub fn set_visible(&mut self, instance: InstanceId, is_visible: bool) -> Result<(), RayError> {
        self.edit(instance)?.is_visible = is_visible;
        Ok(())
    }

    /// Removes an instance. Its mesh stays.
    pub fn remove_instance(&mut self, instance: InstanceId) -> Result<(), RayError> {
        let mesh = self.edit(instance)?.mesh;
        self.triangles -= Header::read(self.block_of(mesh)?).triangles;
        self.instances.remove(instance.0);
        if let Some(mesh) = self.meshes.get_mut(mesh) {
            mesh.instances.remove(&(instance.index() as usize));
        }
        Ok(())
    }

    /// Brings the table up to date with all edits, and returns the ranges of its records that
    /// differ from the last commit's, in order. Where the table has grown, they cover the growth.
    ///
    /// Its work goes with what was edited.
    pub fn commit(&mut self) -> Vec<Range<usize>> {
        let edited = std::mem::take(&mut self.edited).into_iter();
        let leaves = Vec::from_iter(edited.map(|index| (index, self.write_instance(index))));
        self.tree.update(self.instances.end(), &leaves);
        let first_node = self.capacity() * INSTANCE_RECORDS;
        self.tree.write(&mut self.arena, self.block.start, first_node);
        self.meshes.recycle();
        self.instances.recycle();
        self.arena.take_changes()
    }

    /// What the host's `triqmc_ray_entry` must return for each index. It never gets shorter.
    ///
    /// It is no format for storing: it goes with the WGSL of the same version of this crate.
    pub fn table(&self) -> &[[u32; 4]] {
        self.arena.records()
    }

    /// The WGSL to put beside the host's shader. It depends on the options alone, and calls the
    /// host's `fn triqmc_ray_entry(index: u32) -> vec4<u32>`.
    pub fn wgsl(&self) -> String {
        [WGSL, if self.options.maps { "" } else { NO_MAPS }].concat()
    }

    /// Returns its leaf, unless rays cannot meet it.
    fn write_instance(&mut self, index: usize) -> Option<Node> {
        let Instance { mesh, transform, material, is_visible } = self.instances.at(index)?;
        let base = self.meshes.get(*mesh)?.block.start;
        let block = &self.arena.records()[base..];
        let (root, records) =
            (Node::read(block), instance::records(index, transform, material, base, block));
        self.arena.write(self.block.start + index * INSTANCE_RECORDS, &records);
        (*is_visible && root.link != Link::NONE)
            .then(|| leaf_node(index, transform.bounds(root.bounds), root.stack_need))
    }

    fn edit(&mut self, instance: InstanceId) -> Result<&mut Instance, RayError> {
        let stored = self.instances.get_mut(instance.0).ok_or(RayError::UnknownInstance)?;
        self.edited.insert(instance.index() as usize);
        Ok(stored)
    }

    fn block_of(&self, mesh: Key) -> Result<&[Record], RayError> {
        Ok(&self.table()[self.meshes.get(mesh).ok_or(RayError::UnknownMesh)?.block.clone()])
    }

    fn checked(&self, mesh: Key, columns: [[f32; 4]; 4]) -> Result<Transform, RayError> {
        let (root, transform) = (Node::read(self.block_of(mesh)?), Transform::new(columns)?);
        transform.check(root.bounds).map(|()| transform)
    }

    /// The number of instances that their block has room for.
    fn capacity(&self) -> usize {
        self.block.len() / (INSTANCE_RECORDS + PAIR_RECORDS)
    }

    fn make_room_for_instance(&mut self) -> Result<(), RayError> {
        if self.instances.next_index() == self.capacity() {
            let capacity = (2 * self.capacity()).max(16);
            let block = self.allocate(capacity * (INSTANCE_RECORDS + PAIR_RECORDS))?;
            self.arena.release(std::mem::replace(&mut self.block, block));
            self.edited.extend(0..self.instances.end());
            self.tree.touch_all();
        }
        Ok(())
    }

    fn store(&mut self, mesh: &RayMesh) -> Result<Range<usize>, RayError> {
        let block = self.allocate(mesh.records().len())?;
        self.arena.overwrite(block.start, mesh.records());
        Ok(block)
    }

    fn allocate(&mut self, records: usize) -> Result<Range<usize>, RayError> {
        let bytes = |records: usize| records as u64 * size_of::<Record>() as u64;
        let needed = bytes(self.arena.length_with(records));
        let limit = self.options.max_bytes.min(bytes(MAX_RECORDS));
        if needed > limit {
            return Err(RayError::TooLarge { needed, limit });
        }
        Ok(self.arena.allocate(records))
    }
}
