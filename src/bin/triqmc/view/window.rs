//! Opening the window and its device.

use std::sync::Arc;

use eframe::egui_wgpu::{RenderState, WgpuConfiguration, WgpuSetupCreateNew};
use eframe::{EframeWinitApplication, UserEvent, egui};
use winit::application::ApplicationHandler;
use winit::event::{DeviceEvent, DeviceId, StartCause, WindowEvent};
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use super::app::App;
use super::jobs::DeviceJobs;
use crate::Result;

const ADVICE: &str = "`triqmc render` and `triqmc compare` write files, and need no window.";
/// In points: the panel, and some picture beside it.
const MIN_SIZE: [f32; 2] = [360.0, 120.0];
/// The longest side of a surface that every adapter allows.
const MAX_SIDE: f32 = 2048.0;

pub struct Display(EventLoop<UserEvent>);

impl Display {
    pub fn connect() -> Result<Self> {
        // winit's own message is mostly the path of its source file.
        let no_display = |_| {
            format!(
                "there is no display to open a window on (see DISPLAY or WAYLAND_DISPLAY)\n{ADVICE}"
            )
        };
        Ok(Self(EventLoop::with_user_event().build().map_err(no_display)?))
    }

    /// Returns when the window has been closed.
    pub fn show(
        self,
        size: [f32; 2],
        make_app: impl FnOnce(&egui::Context, &RenderState, DeviceJobs) -> App,
    ) -> Result<()> {
        let jobs = DeviceJobs::default();
        let viewport = egui::ViewportBuilder::default()
            .with_inner_size(size.map(|side| side.min(MAX_SIDE)))
            .with_min_inner_size(MIN_SIZE)
            .with_drag_and_drop(true);
        let wgpu_options = configuration(jobs.clone());
        let options = eframe::NativeOptions { viewport, wgpu_options, ..Default::default() };
        let mut has_opened = false;
        let create: eframe::AppCreator = Box::new(|creation| {
            let state = creation.wgpu_render_state.as_ref().ok_or("eframe has no wgpu device")?;
            has_opened = true;
            Ok(Box::new(make_app(&creation.egui_ctx, state, jobs.clone())))
        });
        let eframe = eframe::create_native("triqmc", options, create, &self.0);
        self.0.run_app(&mut ResizeGuard { eframe, jobs: jobs.clone() })?;
        jobs.wait();
        if !has_opened {
            return Err(
                format!("no GPU adapter can draw a window on this display\n{ADVICE}").into()
            );
        }
        Ok(())
    }
}

/// The adapter that `triqmc render` would take, with all its limits.
fn configuration(jobs: DeviceJobs) -> WgpuConfiguration {
    let mut setup = WgpuSetupCreateNew::without_display_handle();
    setup.device_descriptor = Arc::new(|adapter| wgpu::DeviceDescriptor {
        label: Some("triqmc view"),
        required_limits: adapter.limits(),
        ..Default::default()
    });
    if let Ok(name) = std::env::var("WGPU_ADAPTER_NAME") {
        setup.native_adapter_selector = Some(Arc::new(move |adapters, surface| {
            let fits = |adapter: &&wgpu::Adapter| {
                adapter.get_info().name.to_lowercase().contains(&name.to_lowercase())
                    && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
            };
            adapters.iter().find(fits).cloned().ok_or_else(|| {
                eprintln!("warning: no adapter matches WGPU_ADAPTER_NAME={name}");
                name.clone()
            })
        }));
    }
    let mut configuration = WgpuConfiguration { wgpu_setup: setup.into(), ..Default::default() };
    let usual_answer = configuration.on_surface_status;
    configuration.on_surface_status = Arc::new(move |status| {
        jobs.wait();
        usual_answer(status)
    });
    configuration
}

/// eframe, made to wait for [`DeviceJobs`] before it resizes its surface.
struct ResizeGuard<'a> {
    eframe: EframeWinitApplication<'a>,
    jobs: DeviceJobs,
}

impl ApplicationHandler<UserEvent> for ResizeGuard<'_> {
    fn window_event(&mut self, events: &ActiveEventLoop, window: WindowId, event: WindowEvent) {
        if matches!(event, WindowEvent::Resized(_)) {
            self.jobs.wait();
        }
        self.eframe.window_event(events, window, event);
    }

    fn resumed(&mut self, events: &ActiveEventLoop) {
        self.eframe.resumed(events);
    }

    fn new_events(&mut self, events: &ActiveEventLoop, cause: StartCause) {
        self.eframe.new_events(events, cause);
    }

    fn user_event(&mut self, events: &ActiveEventLoop, event: UserEvent) {
        self.eframe.user_event(events, event);
    }

    fn device_event(&mut self, events: &ActiveEventLoop, device: DeviceId, event: DeviceEvent) {
        self.eframe.device_event(events, device, event);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        self.eframe.about_to_wait(events);
    }

    fn suspended(&mut self, events: &ActiveEventLoop) {
        self.eframe.suspended(events);
    }

    fn exiting(&mut self, events: &ActiveEventLoop) {
        self.eframe.exiting(events);
    }
}
