//! The scene's arrays, and their buffers on the GPU. Only what has changed is uploaded.

use std::ops::Range;

use bevy::prelude::*;
use bevy::render::render_resource::{Buffer, BufferDescriptor, BufferUsages};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::{Extract, GpuResourceAppExt};
use bytemuck::Pod;

use crate::scene::Scene;

pub const TABLES: usize = 4;

/// An array, and the ranges of its records that the latest commit changed.
pub struct Table<'a> {
    name: &'static str,
    bytes: &'a [u8],
    record_size: usize,
    changed: &'a [Range<usize>],
}

impl<'a> Table<'a> {
    pub fn new<T: Pod>(name: &'static str, records: &'a [T], changed: &'a [Range<usize>]) -> Self {
        Self { name, bytes: bytemuck::cast_slice(records), record_size: size_of::<T>(), changed }
    }
}

/// An array of the plugin's own. It is never empty, since a buffer cannot be.
pub struct Records<T> {
    records: Vec<T>,
    edited: Option<Range<usize>>,
    changed: Option<Range<usize>>,
}

impl<T: Pod> Default for Records<T> {
    fn default() -> Self {
        Self { records: vec![T::zeroed()], edited: None, changed: None }
    }
}

impl<T: Pod + PartialEq> Records<T> {
    pub fn set(&mut self, index: u32, record: T) {
        let index = index as usize;
        self.records.resize(self.records.len().max(index + 1), T::zeroed());
        if std::mem::replace(&mut self.records[index], record) != record {
            let Range { start, end } = self.edited.take().unwrap_or(index..index);
            self.edited = Some(start.min(index)..end.max(index + 1));
        }
    }

    pub fn commit(&mut self) {
        self.changed = self.edited.take();
    }

    pub fn table(&self, name: &'static str) -> Table<'_> {
        Table::new(name, &self.records, self.changed.as_slice())
    }
}

#[derive(Resource, Default)]
pub struct Buffers {
    /// `None` for a table that is too large.
    buffers: [Option<Buffer>; TABLES],
    has_lamps: bool,
    /// How many of the scene's commits they have.
    commits: u64,
}

impl Buffers {
    /// `None` while there is nothing to light with.
    pub fn get(&self) -> Option<Vec<&Buffer>> {
        self.buffers.iter().map(|buffer| buffer.as_ref().filter(|_| self.has_lamps)).collect()
    }
}

pub fn register(render_app: &mut SubApp) {
    render_app.init_gpu_resource::<Buffers>().add_systems(ExtractSchedule, upload);
}

fn upload(
    scene: Extract<Res<Scene>>,
    buffers: Option<ResMut<Buffers>>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    let Some(mut buffers) = buffers else { return };
    buffers.has_lamps = !scene.lamps.is_empty();
    // The changed ranges are enough only for a buffer that has had every earlier commit.
    let is_in_step = std::mem::replace(&mut buffers.commits, scene.commits) + 1 == scene.commits;
    let limit = device.limits().max_storage_buffer_binding_size & !3;
    for (slot, table) in buffers.buffers.iter_mut().zip(scene.tables()) {
        let Table { name, bytes, record_size, changed } = table;
        let size = bytes.len() as u64;
        slot.take_if(|buffer| buffer.size() < size || !is_in_step);
        if size > limit {
            error_once!(
                "the {name} need a buffer of {size} bytes, and this GPU's limit is {limit}"
            );
        } else if let Some(buffer) = slot {
            for range in changed {
                let (start, end) = (record_size * range.start, record_size * range.end);
                queue.write_buffer(buffer, start as u64, &bytes[start..end]);
            }
        } else {
            let buffer = device.create_buffer(&BufferDescriptor {
                label: Some(&format!("triqmc {name}")),
                size: size.next_power_of_two().min(limit),
                usage: BufferUsages::STORAGE | BufferUsages::COPY_DST,
                mapped_at_creation: false,
            });
            queue.write_buffer(slot.insert(buffer), 0, bytes);
        }
    }
}
