//! Meshes of lights and their instances, kept as one table of `u32` data.

use std::collections::BTreeSet;
use std::ops::Range;

use super::build::dynamic::{DynamicMesh, Pose};
use super::build::instance::{Placement, Setting, Summary};
use super::build::instance_tree::InstanceTree;
use super::build::mesh;
use super::build::texture::EmissionMap;
use super::error::LightError;
use super::options::LightOptions;
use super::source::Contents;
use super::table::{Arena, MAX_RECORDS, Record};
use super::triangle::LightTriangle;
use crate::store::{Key, Slots};

/// A mesh in a [`LightSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MeshId(Key);

/// An instance in a [`LightSet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InstanceId(Key);

impl InstanceId {
    /// The `instance` by which shaders know it.
    ///
    /// Indices count up from zero. That of a removed instance is given out again, but only after a
    /// commit in which it is dark, so that samples which a host has kept can die.
    pub fn index(self) -> u32 {
        self.0.index
    }
}

/// Lights that can move, for any host: it needs no device, and its WGSL has no binding.
///
/// ```
/// use triqmc::lights::{LightOptions, LightSet, LightTriangle};
///
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
/// let mut transform = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [0., 0., 0., 1.]];
/// let mut set = LightSet::new(LightOptions::default());
/// let bulb = set.add_mesh([LightTriangle::new(corners, [5.0; 3])])?;
/// let lamp = set.add_instance(bulb, transform, [1.0; 3])?;
/// set.commit();
/// let mut copy = set.table().to_vec();
///
/// transform[3][1] = 2.0;
/// set.set_instance(lamp, transform, [1.0, 0.5, 0.5])?;
/// for range in set.commit() {
///     copy[range.clone()].copy_from_slice(&set.table()[range]);
/// }
/// assert_eq!(copy, set.table());
/// # Ok::<(), triqmc::lights::LightError>(())
/// ```
#[derive(Clone, Debug)]
pub struct LightSet {
    pub(super) options: LightOptions,
    arena: Arena,
    meshes: Slots<Mesh>,
    instances: Slots<Instance>,
    tree: InstanceTree,
    /// Of removed meshes, which the table refers to until the next commit.
    retired: Vec<Range<usize>>,
}

#[derive(Clone, Debug)]
struct Mesh {
    summary: Summary,
    block: Range<usize>,
    instances: BTreeSet<Key>,
    dynamic: Option<Box<DynamicMesh>>,
}

#[derive(Clone, Debug)]
struct Instance {
    mesh: Key,
    setting: Setting,
    placement: Placement,
}

impl Mesh {
    fn instance(&self, mesh: Key, setting: Setting) -> Result<Instance, LightError> {
        setting.check(self.summary.bounds, self.summary.peak_radiance)?;
        let placement = Placement::new(&self.summary, self.block.start, &setting);
        Ok(Instance { mesh, setting, placement })
    }
}

impl LightSet {
    /// A set with no lights, whose samples all have zero density.
    pub fn new(options: LightOptions) -> Self {
        let mut arena = Arena::default();
        // A header of zeros stands for no lights.
        arena.allocate(2);
        let (meshes, instances) = (Slots::new(), Slots::new());
        Self {
            options,
            arena,
            meshes,
            instances,
            tree: InstanceTree::default(),
            retired: Vec::new(),
        }
    }

    /// Stores a mesh, which gives light once it has an instance.
    ///
    /// The shaders know a triangle by its position in `triangles`. Dark triangles cost four bytes
    /// each, so a host can pass its whole mesh and keep its own indices.
    pub fn add_mesh(
        &mut self,
        triangles: impl IntoIterator<Item = LightTriangle>,
    ) -> Result<MeshId, LightError> {
        self.add_textured_mesh(triangles, &[])
    }

    /// Like [`add_mesh`](Self::add_mesh), for triangles whose `texture` is on one of `maps`.
    pub fn add_textured_mesh(
        &mut self,
        triangles: impl IntoIterator<Item = LightTriangle>,
        maps: &[EmissionMap],
    ) -> Result<MeshId, LightError> {
        let (records, summary) = mesh::build(triangles, maps, self.options)?;
        let block = self.store(&records)?;
        Ok(MeshId(self.meshes.insert(Mesh {
            summary,
            block,
            instances: BTreeSet::new(),
            dynamic: None,
        })))
    }

    /// Like [`add_textured_mesh`](Self::add_textured_mesh), for a mesh that may bend, change its
    /// radiance or play a video: see [`update_mesh`](Self::update_mesh).
    ///
    /// Each triangle takes its full room in the table, even while it is dark. `maps` only steer the
    /// samples here, so a small or late copy of a texture adds noise, and never bias. Their sizes
    /// now limit how finely later ones are followed.
    pub fn add_dynamic_mesh(
        &mut self,
        triangles: impl IntoIterator<Item = LightTriangle>,
        maps: &[EmissionMap],
    ) -> Result<MeshId, LightError> {
        let pose = Pose::new(triangles, maps)?;
        let (mut mesh, records) = DynamicMesh::new(&pose, maps, self.options);
        let block = self.store(&records)?;
        let (summary, dynamic) =
            (mesh.update(pose, &mut self.arena, block.start), Some(Box::new(mesh)));
        Ok(MeshId(self.meshes.insert(Mesh { summary, block, instances: BTreeSet::new(), dynamic })))
    }

    /// Gives a dynamic mesh the same triangles in the same order, with new corners, radiances,
    /// texture coordinates or maps. Commit before the table is next read.
    ///
    /// Ids, indices and kept samples stay valid, and the table does not grow. A triangle may
    /// collapse or go dark, and come back.
    pub fn update_mesh(
        &mut self,
        mesh: MeshId,
        triangles: impl IntoIterator<Item = LightTriangle>,
        maps: &[EmissionMap],
    ) -> Result<(), LightError> {
        let stored = self.meshes.get_mut(mesh.0).ok_or(LightError::UnknownMesh)?;
        let dynamic = stored.dynamic.as_mut().ok_or(LightError::NotDynamic)?;
        let pose = Pose::new(triangles, maps)?;
        dynamic.check(&pose)?;
        for instance in
            stored.instances.iter().filter_map(|key| self.instances.at(key.index as usize))
        {
            instance.setting.check(pose.bounds, pose.peak_radiance)?;
        }

        stored.summary = dynamic.update(pose, &mut self.arena, stored.block.start);
        for &key in &stored.instances {
            if let Some(Instance { setting, placement, .. }) = self.instances.get_mut(key) {
                *placement = Placement::new(&stored.summary, stored.block.start, setting);
                self.tree.note_edit(key.index as usize);
            }
        }
        Ok(())
    }

    fn store(&mut self, records: &[Record]) -> Result<Range<usize>, LightError> {
        self.check_room(records.len())?;
        let block = self.arena.allocate(records.len());
        self.arena.write(block.start, records);
        Ok(block)
    }

    fn check_room(&self, more_records: usize) -> Result<(), LightError> {
        let most =
            self.table().len() + more_records + InstanceTree::records_for(self.instances.end() + 1);
        if most <= MAX_RECORDS { Ok(()) } else { Err(LightError::TooLarge) }
    }

    /// Removes a mesh that has no instances. Later meshes can have its room in the table.
    pub fn remove_mesh(&mut self, mesh: MeshId) -> Result<(), LightError> {
        match self.meshes.get_mut(mesh.0).ok_or(LightError::UnknownMesh)?.instances.len() {
            0 => self.retired.extend(self.meshes.remove(mesh.0).map(|mesh| mesh.block)),
            instances => return Err(LightError::MeshInUse { instances }),
        }
        Ok(())
    }

    /// Places a mesh in the world.
    ///
    /// `transform` is any affine matrix, by columns. Mirroring does not change the side that emits.
    /// `tint` multiplies the radiance. A tint or a scale of zero switches the instance off.
    pub fn add_instance(
        &mut self,
        mesh: MeshId,
        transform: [[f32; 4]; 4],
        tint: [f32; 3],
    ) -> Result<InstanceId, LightError> {
        self.check_room(0)?;
        let stored = self.meshes.get_mut(mesh.0).ok_or(LightError::UnknownMesh)?;
        let key = self.instances.insert(stored.instance(mesh.0, Setting::new(transform, tint))?);
        stored.instances.insert(key);
        self.tree.note_edit(key.index as usize);
        Ok(InstanceId(key))
    }

    /// Gives an instance another transform and tint.
    pub fn set_instance(
        &mut self,
        instance: InstanceId,
        transform: [[f32; 4]; 4],
        tint: [f32; 3],
    ) -> Result<(), LightError> {
        let stored = self.instances.get_mut(instance.0).ok_or(LightError::UnknownInstance)?;
        let mesh = self.meshes.get_mut(stored.mesh).ok_or(LightError::UnknownMesh)?;
        *stored = mesh.instance(stored.mesh, Setting::new(transform, tint))?;
        self.tree.note_edit(instance.index() as usize);
        Ok(())
    }

    /// Removes an instance. Its mesh stays.
    pub fn remove_instance(&mut self, instance: InstanceId) -> Result<(), LightError> {
        let removed = self.instances.remove(instance.0).ok_or(LightError::UnknownInstance)?;
        if let Some(mesh) = self.meshes.get_mut(removed.mesh) {
            mesh.instances.remove(&instance.0);
        }
        self.tree.note_edit(instance.index() as usize);
        Ok(())
    }

    /// Brings the table up to date with all edits, and returns the ranges of its records that
    /// differ from the last commit's, in order. Where the table has grown, they cover the growth.
    ///
    /// Its work goes with what was edited. The tree over the instances is built anew only when many
    /// were added or removed, or many were moved and have strayed far from their neighbours.
    pub fn commit(&mut self) -> Vec<Range<usize>> {
        self.retired.drain(..).for_each(|block| self.arena.release(block));
        let placement = |index| self.instances.at(index).map(|instance| &instance.placement);
        self.tree.update(
            self.instances.end(),
            placement,
            self.options.spatial_order,
            &mut self.arena,
        );
        self.meshes.recycle();
        self.instances.recycle();
        self.arena.take_changes()
    }

    /// What the host's `triqmc_light_entry` must return for each index. It never gets shorter.
    ///
    /// It is no format for storing: it goes with the WGSL of the same version of this crate.
    pub fn table(&self) -> &[[u32; 4]] {
        self.arena.records()
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn is_lit(&self) -> bool {
        self.meshes.iter().any(|mesh| mesh.summary.cluster.power > 0.0)
    }

    pub(crate) fn contents(&self) -> Contents {
        let any = |has: fn(&Summary) -> bool| self.meshes.iter().any(|mesh| has(&mesh.summary));
        let only = self.instances.at(0).filter(|_| self.instances.end() == 1);
        let has_several = self.instances.iter().count() > 1;
        Contents {
            instances: !only.is_some_and(|only| only.placement.stored.is_plain()),
            cells: any(|mesh| mesh.has_cells),
            backs: any(|mesh| mesh.cluster.back_distance > 0.0),
            names_patches: true,
            root_cuts: only.is_none() || any(|mesh| mesh.has_root_cut),
            interior_nodes: has_several || any(|mesh| mesh.has_interior_nodes),
        }
    }
}
