//! One `RaySet`, which `package/rays.js` wraps.

use std::cell::RefCell;
use std::collections::HashMap;

use triqmc::rays::{
    InstanceId, MeshId, RayError, RayMaterial, RayMesh, RayOptions, RaySet, RayVertex, Rig,
};

use crate::{STATE, report, rows, write_ranges};

/// Each map is by handles, which are never used twice.
struct Rays {
    set: RaySet,
    /// The records of meshes that are yet to be added.
    built: HashMap<i32, Vec<[u32; 4]>>,
    meshes: HashMap<i32, MeshId>,
    rigs: HashMap<i32, Rig>,
    instances: HashMap<i32, InstanceId>,
    last_handle: i32,
}

thread_local! {
    static RAYS: RefCell<Rays> = RefCell::new(Rays {
        set: RaySet::new(RayOptions::default()),
        built: HashMap::new(),
        meshes: HashMap::new(),
        rigs: HashMap::new(),
        instances: HashMap::new(),
        last_handle: 0,
    });
}

impl Rays {
    fn next_handle(&mut self) -> i32 {
        self.last_handle += 1;
        self.last_handle
    }

    fn keep_built(&mut self, records: Vec<[u32; 4]>) -> i32 {
        let handle = self.next_handle();
        self.built.insert(handle, records);
        handle
    }

    fn mesh(&self, handle: i32) -> Result<MeshId, RayError> {
        self.meshes.get(&handle).copied().ok_or(RayError::UnknownMesh)
    }

    fn instance(&self, handle: i32) -> Result<InstanceId, RayError> {
        self.instances.get(&handle).copied().ok_or(RayError::UnknownInstance)
    }
}

/// `work` gets the input.
fn call(work: impl FnOnce(&mut Rays, &[f32]) -> Result<i32, RayError>) -> i32 {
    STATE.with_borrow_mut(|state| {
        let result = RAYS.with_borrow_mut(|rays| work(rays, &state.input));
        result.unwrap_or_else(|error| report(&mut state.output, &error))
    })
}

/// Takes `count` rows from the front of the input.
fn take<'a, const WIDTH: usize>(input: &mut &'a [f32], count: usize) -> &'a [[f32; WIDTH]] {
    input.split_off(..WIDTH * count).expect("the input is as long as its counts say").as_chunks().0
}

/// All positions, and then all normals.
fn take_vertices<'a>(
    input: &mut &'a [f32],
    count: usize,
) -> impl Iterator<Item = RayVertex> + use<'a> {
    let (positions, normals) = (take(input, count), take(input, count));
    positions.iter().zip(normals).map(|(&at, &normal)| RayVertex::new(at, normal, [0.0; 2]))
}

/// In the order of `MATERIAL` in `rays.js`, where a negative number is none.
fn material(floats: &[f32]) -> RayMaterial {
    let mut material = RayMaterial::default();
    let [base_colour, emission, shares, numbers, sides_and_blending] = rows(floats);
    (material.base_colour, material.emission) = (base_colour, emission);
    [material.alpha, material.alpha_cutoff, material.transmission] = shares;
    [material.base_colour_map, material.emission_map, material.emitter] =
        numbers.map(|number| (number >= 0.0).then_some(number as u32));
    let [front, back, is_blended] = sides_and_blending.map(|flag| flag != 0.0);
    (material.emitting_sides, material.is_blended) = ([front, back], is_blended);
    material.casts_shadow = floats[15] != 0.0;
    material
}

#[unsafe(no_mangle)]
extern "C" fn rays_new(maps: bool, max_bytes: f64) {
    let mut options = RayOptions::default();
    (options.maps, options.max_bytes) = (maps, max_bytes as u64);
    RAYS.with_borrow_mut(|rays| rays.set = RaySet::new(options));
}

#[unsafe(no_mangle)]
extern "C" fn rays_wgsl() {
    let wgsl = RAYS.with_borrow(|rays| rays.set.wgsl());
    STATE.with_borrow_mut(|state| state.output = wgsl.into_bytes());
}

#[unsafe(no_mangle)]
extern "C" fn rays_table() -> *const [u32; 4] {
    RAYS.with_borrow(|rays| rays.set.table().as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn rays_table_entries() -> usize {
    RAYS.with_borrow(|rays| rays.set.table().len())
}

/// Builds a mesh, and returns its handle. The input is the vertices, their texture coordinates, and
/// the indices as integers.
#[unsafe(no_mangle)]
extern "C" fn rays_build(vertex_count: usize, triangle_count: usize, is_dynamic: bool) -> i32 {
    call(|rays, mut input| {
        let vertices = take_vertices(&mut input, vertex_count).zip(take(&mut input, vertex_count));
        let vertices = vertices.map(|(bare, &uv)| RayVertex::new(bare.position, bare.normal, uv));
        let triangles = take(&mut input, triangle_count).iter().map(|bits| bits.map(f32::to_bits));
        let build = if is_dynamic { RayMesh::dynamic } else { RayMesh::new };
        Ok(rays.keep_built(build(vertices, triangles)?.records().to_vec()))
    })
}

/// Makes room for a mesh that another instance of this module has built, and returns its handle.
#[unsafe(no_mangle)]
extern "C" fn rays_receive(entries: usize) -> i32 {
    RAYS.with_borrow_mut(|rays| rays.keep_built(vec![[0; 4]; entries]))
}

#[unsafe(no_mangle)]
extern "C" fn rays_built(handle: i32) -> *mut [u32; 4] {
    RAYS.with_borrow_mut(|rays| rays.built.entry(handle).or_default().as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn rays_built_entries(handle: i32) -> usize {
    RAYS.with_borrow(|rays| rays.built.get(&handle).map_or(0, Vec::len))
}

/// Adds a built mesh, which keeps its handle.
#[unsafe(no_mangle)]
extern "C" fn rays_add_mesh(handle: i32) -> i32 {
    call(|rays, _| {
        let records = rays.built.remove(&handle).ok_or(RayError::UnknownMesh)?;
        let id = rays.set.add_mesh(&RayMesh::from_records(records))?;
        rays.meshes.insert(handle, id);
        Ok(handle)
    })
}

/// The input is the vertices.
#[unsafe(no_mangle)]
extern "C" fn rays_update_mesh(handle: i32, count: usize) -> i32 {
    call(|rays, mut input| {
        rays.set.update_mesh(rays.mesh(handle)?, take_vertices(&mut input, count))?;
        rays.rigs.remove(&handle);
        Ok(0)
    })
}

/// The input is the vertices at rest, each morph target's offsets, and any joints and weights.
#[unsafe(no_mangle)]
extern "C" fn rays_rig_mesh(handle: i32, count: usize, morph_targets: usize) -> i32 {
    call(|rays, mut input| {
        let mut rig = Rig::new(take_vertices(&mut input, count));
        for _ in 0..morph_targets {
            rig.add_morph_target(take_vertices(&mut input, count))?;
        }
        if !input.is_empty() {
            let joints = take(&mut input, count).iter().map(|four| four.map(|joint| joint as u16));
            rig.set_skin(joints.zip(take(&mut input, count).iter().copied()))?;
        }
        rays.rigs.insert(handle, rig);
        Ok(0)
    })
}

/// The input is the joints' matrices, and then the morph weights. A mesh with no rig stays as it is.
#[unsafe(no_mangle)]
extern "C" fn rays_pose_mesh(handle: i32, joints: usize) -> i32 {
    call(|rays, mut input| {
        let (mesh, joints) = (rays.mesh(handle)?, take(&mut input, 4 * joints).as_chunks().0);
        if let Some(rig) = rays.rigs.get(&handle) {
            rays.set.update_mesh(mesh, rig.pose(joints, input)?)?;
        }
        Ok(0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn rays_remove_mesh(handle: i32) -> i32 {
    call(|rays, _| {
        rays.set.remove_mesh(rays.mesh(handle)?)?;
        rays.meshes.remove(&handle);
        rays.rigs.remove(&handle);
        Ok(0)
    })
}

/// The input is the transform and the material.
#[unsafe(no_mangle)]
extern "C" fn rays_add_instance(mesh: i32) -> i32 {
    call(|rays, input| {
        let id = rays.set.add_instance(rays.mesh(mesh)?, rows(input), material(&input[16..]))?;
        let handle = rays.next_handle();
        rays.instances.insert(handle, id);
        Ok(handle)
    })
}

#[unsafe(no_mangle)]
extern "C" fn rays_instance_index(handle: i32) -> i32 {
    call(|rays, _| Ok(rays.instance(handle)?.index() as i32))
}

#[unsafe(no_mangle)]
extern "C" fn rays_set_transform(handle: i32) -> i32 {
    call(|rays, input| rays.set.set_transform(rays.instance(handle)?, rows(input)).map(|()| 0))
}

#[unsafe(no_mangle)]
extern "C" fn rays_set_material(handle: i32) -> i32 {
    call(|rays, input| rays.set.set_material(rays.instance(handle)?, material(input)).map(|()| 0))
}

#[unsafe(no_mangle)]
extern "C" fn rays_set_visible(handle: i32, is_visible: bool) -> i32 {
    call(|rays, _| rays.set.set_visible(rays.instance(handle)?, is_visible).map(|()| 0))
}

#[unsafe(no_mangle)]
extern "C" fn rays_remove_instance(handle: i32) -> i32 {
    call(|rays, _| {
        rays.set.remove_instance(rays.instance(handle)?)?;
        rays.instances.remove(&handle);
        Ok(0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn rays_commit() {
    let changed = RAYS.with_borrow_mut(|rays| rays.set.commit());
    STATE.with_borrow_mut(|state| write_ranges(&mut state.output, changed));
}
