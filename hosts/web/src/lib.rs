//! One `LightSet` behind a plain WebAssembly interface, which `package/index.js` wraps.
//!
//! JavaScript makes an instance of the module for each set. It writes a call's arrays where
//! `input` says, and the call returns a number that is negative for an error. Any other result,
//! and an error's text, is then at `output`. No pointer from outside is ever followed.

mod memory;
mod mesh;
mod rays;
mod realtime;

use std::cell::RefCell;
use std::collections::HashMap;
use std::error::Error;
use std::ops::Range;

use memory::Edit;
use triqmc::lights::{InstanceId, LightError, LightOptions, LightSet, MeshId};

/// For `store_mesh`, in place of a handle.
const NEW_MESH: i32 = -1;
const NEW_DYNAMIC_MESH: i32 = -2;

struct State {
    set: LightSet,
    /// By handles, which are never used twice.
    meshes: HashMap<i32, MeshId>,
    instances: HashMap<i32, InstanceId>,
    last_handle: i32,
    input: Vec<f32>,
    output: Vec<u8>,
}

thread_local! {
    static STATE: RefCell<State> = RefCell::new(State {
        set: LightSet::new(LightOptions::default()),
        meshes: HashMap::new(),
        instances: HashMap::new(),
        last_handle: 0,
        input: Vec::new(),
        output: Vec::new(),
    });
}

fn call(work: impl FnOnce(&mut State) -> Result<i32, LightError>) -> i32 {
    STATE.with_borrow_mut(|state| {
        work(state).unwrap_or_else(|error| report(&mut state.output, &error))
    })
}

/// An error's text is its name, a line break and its message.
fn report(output: &mut Vec<u8>, error: &dyn Error) -> i32 {
    let name: String = format!("{error:?}").chars().take_while(char::is_ascii_alphabetic).collect();
    *output = format!("{name}\n{error}").into_bytes();
    -1
}

/// The start and the end of each range, as 32-bit words.
fn write_ranges(output: &mut Vec<u8>, ranges: Vec<Range<usize>>) {
    let ends = ranges.into_iter().flat_map(|range| [range.start, range.end]);
    *output = ends.flat_map(|end| (end as u32).to_le_bytes()).collect();
}

impl State {
    fn next_handle(&mut self) -> i32 {
        self.last_handle += 1;
        self.last_handle
    }

    fn mesh(&self, handle: i32) -> Result<MeshId, LightError> {
        self.meshes.get(&handle).copied().ok_or(LightError::UnknownMesh)
    }

    fn instance(&self, handle: i32) -> Result<InstanceId, LightError> {
        self.instances.get(&handle).copied().ok_or(LightError::UnknownInstance)
    }

    /// The transform and the tint in the input.
    fn pose(&self) -> ([[f32; 4]; 4], [f32; 3]) {
        (rows(&self.input), rows::<3, 1>(&self.input[16..])[0])
    }
}

fn rows<const WIDTH: usize, const COUNT: usize>(floats: &[f32]) -> [[f32; WIDTH]; COUNT] {
    std::array::from_fn(|row| floats.as_chunks().0[row])
}

/// Where to write the next call's floats.
#[unsafe(no_mangle)]
extern "C" fn input(floats: usize) -> *mut f32 {
    STATE.with_borrow_mut(|state| {
        state.input.resize(floats, 0.0);
        state.input.as_mut_ptr()
    })
}

#[unsafe(no_mangle)]
extern "C" fn output() -> *const u8 {
    STATE.with_borrow(|state| state.output.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn output_bytes() -> usize {
    STATE.with_borrow(|state| state.output.len())
}

#[unsafe(no_mangle)]
extern "C" fn table() -> *const [u32; 4] {
    STATE.with_borrow(|state| state.set.table().as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn table_entries() -> usize {
    STATE.with_borrow(|state| state.set.table().len())
}

/// Starts an empty set. `switches` has a bit for each option, in the order below.
#[unsafe(no_mangle)]
extern "C" fn set_new(switches: u32) {
    let mut options = LightOptions::default();
    let fields = [
        &mut options.merge_patches,
        &mut options.spatial_order,
        &mut options.weigh_lights,
        &mut options.solid_angle,
        &mut options.low_distortion_map,
        &mut options.follow_textures,
        &mut options.follow_gloss,
    ];
    (0..).zip(fields).for_each(|(bit, field)| *field = switches >> bit & 1 == 1);
    STATE.with_borrow_mut(|state| state.set = LightSet::new(options));
}

#[unsafe(no_mangle)]
extern "C" fn wgsl(specialised: bool) {
    STATE.with_borrow_mut(|state| {
        state.output =
            if specialised { state.set.specialised_wgsl() } else { state.set.wgsl() }.into_bytes();
    });
}

/// Whether there is room for an input of so many floats.
#[unsafe(no_mangle)]
extern "C" fn check_input(floats: f64) -> i32 {
    call(|state| {
        state.input = Vec::new();
        memory::check(&[4.0 * floats]).map(|()| 0)
    })
}

/// Adds the mesh in the input and returns its handle, or updates the one whose handle is `target`.
#[unsafe(no_mangle)]
extern "C" fn store_mesh(target: i32, count: usize) -> i32 {
    call(|state| {
        // Taken, so that a large map is not kept.
        let input = std::mem::take(&mut state.input);
        let (lights, maps, sizes) = mesh::read(&input, count);
        let edit = match target {
            NEW_MESH => Edit::Add,
            NEW_DYNAMIC_MESH => Edit::AddDynamic,
            _ => Edit::Update,
        };
        let bytes = memory::for_mesh(edit, lights.clone(), &sizes);
        memory::check_edit(&state.set, state.instances.len(), bytes)?;
        let id = match edit {
            Edit::Add => state.set.add_textured_mesh(lights, &maps)?,
            Edit::AddDynamic => state.set.add_dynamic_mesh(lights, &maps)?,
            Edit::Update => {
                return state.set.update_mesh(state.mesh(target)?, lights, &maps).map(|()| 0);
            }
        };
        let handle = state.next_handle();
        state.meshes.insert(handle, id);
        Ok(handle)
    })
}

#[unsafe(no_mangle)]
extern "C" fn remove_mesh(handle: i32) -> i32 {
    call(|state| {
        state.set.remove_mesh(state.mesh(handle)?)?;
        state.meshes.remove(&handle);
        Ok(0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn add_instance(mesh: i32) -> i32 {
    call(|state| {
        memory::check_edit(&state.set, state.instances.len() + 1, 0.0)?;
        let (transform, tint) = state.pose();
        let (id, handle) =
            (state.set.add_instance(state.mesh(mesh)?, transform, tint)?, state.next_handle());
        state.instances.insert(handle, id);
        Ok(handle)
    })
}

#[unsafe(no_mangle)]
extern "C" fn instance_index(handle: i32) -> i32 {
    call(|state| Ok(state.instance(handle)?.index() as i32))
}

#[unsafe(no_mangle)]
extern "C" fn set_instance(handle: i32) -> i32 {
    call(|state| {
        let (transform, tint) = state.pose();
        state.set.set_instance(state.instance(handle)?, transform, tint).map(|()| 0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn remove_instance(handle: i32) -> i32 {
    call(|state| {
        state.set.remove_instance(state.instance(handle)?)?;
        state.instances.remove(&handle);
        Ok(0)
    })
}

#[unsafe(no_mangle)]
extern "C" fn commit() {
    STATE.with_borrow_mut(|state| write_ranges(&mut state.output, state.set.commit()));
}
