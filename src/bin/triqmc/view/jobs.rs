//! Work that takes too long for a frame: reading a scene, uploading it and compiling its shaders.

use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use eframe::egui;
use triqmc::gpu::Gpu;

use crate::Result;

/// Work on a thread of its own, which wakes the window when it ends.
pub struct Job<T>(Receiver<Result<T>>);

impl<T: Send + 'static> Job<T> {
    pub fn spawn(
        context: &egui::Context,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> (Self, JoinHandle<()>) {
        let (context, (sender, receiver)) = (context.clone(), mpsc::channel());
        let thread = thread::spawn(move || {
            if sender.send(work()).is_ok() {
                context.request_repaint();
            }
        });
        (Self(receiver), thread)
    }

    /// Empties `slot` if its job has ended, and returns the result.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        let result = match slot.as_ref()?.0.try_recv() {
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err("a background thread panicked".into()),
            Ok(result) => result,
        };
        *slot = None;
        Some(result)
    }
}

/// The jobs that use the window's device. wgpu fails to configure a surface while another thread
/// submits, so the window waits for them first. Clones share the list.
#[derive(Clone, Default)]
pub struct DeviceJobs(Arc<Mutex<Vec<JoinHandle<()>>>>);

impl DeviceJobs {
    pub fn spawn<T: Send + 'static>(
        &self,
        context: &egui::Context,
        gpu: &Gpu,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Job<T> {
        let (job, thread) = Job::spawn(context, work);
        self.threads().retain(|thread| !thread.is_finished());
        self.threads().push(thread);
        // OpenGL has one context, and wgpu panics in a thread that has to wait long for it.
        if gpu.device().adapter_info().backend == wgpu::Backend::Gl {
            self.wait();
        }
        job
    }

    pub fn wait(&self) {
        // A panic is reported through the job.
        self.threads().drain(..).for_each(|thread| drop(thread.join()));
    }

    fn threads(&self) -> MutexGuard<'_, Vec<JoinHandle<()>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
