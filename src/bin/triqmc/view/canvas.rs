//! The picture: what the pointer does on it, and what is drawn over it.

use eframe::egui::{
    self, Align2, Color32, CursorIcon, Event, FontId, PointerButton, Pos2, Rect, Ui, pos2, vec2,
};
use triqmc::scene::Camera;

use super::orbit;
use super::pane::PanePainter;
use super::stage::{Activity, Stage};
use super::state::{Controls, Drag, Gesture, Notice, Status};

/// In points.
const INSET: f32 = 12.0;
const HANDLE_RADIUS: f32 = 14.0;
/// Scrolling this many points doubles the picture's scale.
const SCROLL_PER_DOUBLING: f32 = 300.0;

const TAG: Color32 = Color32::from_black_alpha(180);
const FAILURE: Color32 = Color32::from_rgb(0x8f, 0x24, 0x24);

pub struct Canvas {
    rect: Rect,
    /// In rendered pixels, each of which covers a whole number of the screen's.
    pub size: [u32; 2],
}

impl Canvas {
    /// Takes all the space that is left, and moves the camera and the divider as the pointer says.
    pub fn interact(ui: &Ui, controls: &mut Controls) -> Self {
        let (space, scale) = (ui.max_rect(), ui.pixels_per_point() / controls.pixel_size as f32);
        let size = (space.size() * scale).floor().max(vec2(1.0, 1.0));
        let rect = Rect::from_min_size(space.min, size / scale);
        let canvas = Self { rect, size: [size.x as u32, size.y as u32] };

        // Event by event, because egui's own drags lose what happens within one slow frame.
        for event in ui.input(|input| input.events.clone()) {
            canvas.follow(ui, &event, controls);
        }
        if ui.rect_contains_pointer(rect) {
            let scroll = ui.input(|input| input.smooth_scroll_delta.y) / SCROLL_PER_DOUBLING;
            let zoom = ui.input(|input| input.zoom_delta()) * scroll.exp2();
            if zoom != 1.0 {
                orbit::zoom(canvas.take_hold(controls), zoom.into());
            }
            if ui.ctx().pointer_hover_pos().is_some_and(|at| canvas.is_on_divider(at, controls)) {
                ui.ctx().set_cursor_icon(CursorIcon::ResizeHorizontal);
            }
        }
        canvas
    }

    fn follow(&self, ui: &Ui, event: &Event, controls: &mut Controls) {
        let is_on_picture = |at| {
            self.rect.contains(at)
                && ui.ctx().layer_id_at(at).is_none_or(|top| top == ui.layer_id())
        };
        match (event, controls.drag) {
            (&Event::PointerButton { pos, button, pressed, modifiers }, _) => {
                let gesture = match button == PointerButton::Primary && !modifiers.shift {
                    true if self.is_on_divider(pos, controls) => Gesture::Wipe,
                    true => Gesture::Orbit,
                    false => Gesture::Pan,
                };
                let begins = pressed && is_on_picture(pos);
                controls.drag = begins.then_some(Drag { gesture, pointer: pos });
            }
            (&Event::PointerMoved(to), Some(Drag { gesture, pointer })) if to != pointer => {
                let step = (to - pointer) / self.rect.height();
                let step = [step.x.into(), step.y.into()];
                match gesture {
                    Gesture::Wipe => {
                        controls.divider = egui::remap_clamp(to.x, self.rect.x_range(), 0.0..=1.0);
                    }
                    Gesture::Orbit => orbit::orbit(self.take_hold(controls), step),
                    Gesture::Pan => orbit::pan(self.take_hold(controls), step),
                }
                controls.drag = Some(Drag { gesture, pointer: to });
            }
            (Event::WindowFocused(false), _) => controls.drag = None,
            _ => {}
        }
    }

    /// The camera, less the frame and the clipping planes that a file chose for its own viewpoint.
    fn take_hold<'a>(&self, controls: &'a mut Controls) -> &'a mut Camera {
        let [width, height] = self.size.map(f64::from);
        controls.camera = controls.camera.fitted(width / height);
        controls.camera.clip = Camera::UNCLIPPED;
        &mut controls.camera
    }

    fn is_on_divider(&self, pointer: Pos2, controls: &Controls) -> bool {
        controls.is_split && (pointer.x - self.handle(controls).x).abs() <= HANDLE_RADIUS
    }

    fn handle(&self, controls: &Controls) -> Pos2 {
        self.rect.lerp_inside(vec2(controls.divider, 0.5))
    }

    pub fn draw(
        &self,
        ui: &Ui,
        panes: &PanePainter,
        stage: Option<&Stage>,
        controls: &Controls,
        status: &Status,
    ) {
        let (rect, handle, painter) = (self.rect, self.handle(controls), ui.painter());
        let seam = if controls.is_split { handle.x } else { rect.left() };
        let (left, right) = rect.split_left_right_at_x(seam);
        let sides = [(left, Align2::LEFT_TOP), (right, Align2::RIGHT_TOP)];
        for (side, (part, corner)) in sides.into_iter().enumerate() {
            let Some(sources) = stage.and_then(|stage| stage.sources(side, controls.shows_error))
            else {
                continue;
            };
            let painter = painter.with_clip_rect(part);
            painter.add(panes.shape(rect, &sources, controls.look));
            self.tag(&painter, corner, controls.samplers[side].name(), TAG);
        }
        if controls.is_split && stage.is_some() {
            painter.vline(handle.x, rect.y_range(), (1.5, Color32::WHITE));
            painter.circle_filled(handle, HANDLE_RADIUS, Color32::WHITE);
            for way in [-1.0, 1.0] {
                let arrow = [(3.0, -5.0), (8.0, 0.0), (3.0, 5.0)];
                let arrow = arrow.map(|(x, y)| pos2(handle.x + way * x, handle.y + y));
                painter.line(arrow.into(), (1.5, Color32::DARK_GRAY));
            }
        }

        if ui.input(|input| !input.raw.hovered_files.is_empty()) {
            self.tag(painter, Align2::CENTER_TOP, "Drop to open", TAG);
        } else if matches!(status.activity, Activity::Loading | Activity::Compiling) {
            self.tag(painter, Align2::CENTER_TOP, &format!("{:?}…", status.activity), TAG);
        } else if controls.shows_error && status.activity == Activity::Refining {
            self.tag(painter, Align2::CENTER_TOP, "The reference is still noisy", TAG);
        }
        match &status.notice {
            Some(Notice::Done(text)) => self.tag(painter, Align2::CENTER_BOTTOM, text, TAG),
            Some(Notice::Failed(text)) => self.tag(painter, Align2::CENTER_BOTTOM, text, FAILURE),
            None => {}
        }
    }

    fn tag(&self, painter: &egui::Painter, place: Align2, text: &str, fill: Color32) {
        let (room, padding) = (self.rect.shrink(INSET), vec2(10.0, 5.0));
        let wrap = (room.width() - 2.0 * padding.x).max(100.0);
        let text = painter.layout(text.into(), FontId::proportional(15.0), Color32::WHITE, wrap);
        let rect = place.align_size_within_rect(text.size() + 2.0 * padding, room);
        painter.rect_filled(rect, 6.0, fill);
        painter.galley(rect.min + padding, text, Color32::WHITE);
    }
}
