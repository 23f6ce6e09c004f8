//! Choosing a view for a scene that has no camera.
//!
//! Views from all round the subject, and from just inside its walls, are rendered as thumbnails.
//! The one that shows the most lit detail wins, with a preference for the front and from above.

mod bounds;
mod probe;
mod subject;

use glam::{DVec2, DVec3};
use rayon::iter::{IntoParallelRefIterator, ParallelIterator};

use super::{Bvh, Camera, Projection, Scene, Triangle};
pub(super) use bounds::Bounds;
use probe::Probe;
use subject::Subject;

/// In degrees, each with how much a view from there is preferred.
const ELEVATIONS: [(f64, f64); 4] = [(0.0, 0.9), (20.0, 1.0), (50.0, 0.55), (-25.0, 0.4)];
const AZIMUTH_STEP_DEGREES: usize = 30;
const OUTSIDE_FOV_DEGREES: f64 = 40.0;
const INSIDE_FOV_DEGREES: f64 = 65.0;
/// Narrow, so that the floor fills the picture to its top.
const STUDIO_FOV_DEGREES: f64 = 30.0;
/// A view from inside always fills the picture, but shows only a part of the scene. It is taken
/// only if no view from outside scores this share of what the best from inside does.
const OUTSIDE_SHARE: f64 = 0.2;
/// A candidate view is fitted to about this many of the subject's triangles.
const SAMPLED_TRIANGLES: usize = 1000;
/// The picture's size over the subject's. A backdrop gets room to show the subject's shadow.
const MARGIN: f64 = 1.04;
const BACKDROP_MARGIN: f64 = 1.3;

/// The horizontal direction `front`, turned to its right and then raised, both in degrees.
pub(super) fn direction(up: DVec3, front: DVec3, azimuth: f64, elevation: f64) -> DVec3 {
    let (sin, cos) = elevation.to_radians().sin_cos();
    front.rotate_axis(up, azimuth.to_radians()) * cos + up * sin
}

/// The horizontal direction of a three-quarter view that does not see a flat mesh edge on.
pub(super) fn best_side(triangles: &[Triangle], up: DVec3) -> DVec3 {
    let side = |azimuth| direction(up, bounds::front(up), azimuth, 0.0);
    first_broad_view(triangles, [28.0, -28.0, 62.0].map(side))
}

/// The first of the directions from which the triangles look nearly as large as from any.
fn first_broad_view<const N: usize>(triangles: &[Triangle], directions: [DVec3; N]) -> DVec3 {
    let areas = directions.map(|direction| {
        triangles.iter().map(|triangle| triangle.vector_area().dot(direction).abs()).sum::<f64>()
    });
    let largest = areas.into_iter().fold(0.0, f64::max);
    directions[areas.iter().position(|&area| area >= 0.62 * largest).unwrap_or(0)]
}

/// A view along a line through the subject's centre.
#[derive(Clone, Copy)]
struct View {
    up: DVec3,
    /// From the centre towards the eye.
    direction: DVec3,
    fov_degrees: f64,
    /// Where walls fix the eye. Else it stands as near as shows the whole subject.
    eye: Option<DVec3>,
    preference: f64,
}

impl Scene {
    /// Chooses a view of the scene's lit surfaces, for an image `aspect` times as wide as high.
    ///
    /// It also finds one inside a closed room, and leaves out a huge floor or sky. Moving or
    /// scaling the scene moves or scales the view with it. The file's own camera plays no part.
    pub fn find_camera(&self, aspect: f64) -> Camera {
        let aspect = if aspect > 0.0 { aspect.clamp(0.01, 100.0) } else { 1.0 };
        let (subject, view) = match self.framing.studio {
            Some((count, front)) => self.studio_view(count, front),
            None => self.search_views(aspect),
        };
        let camera = self.camera_for(&subject, &view, aspect, usize::MAX);
        // Five digits of the subject's size make flags that are short enough to read.
        let digits = 4.0 - (0.7 * subject.bounds.radius()).log10().floor();
        let scale = 10_f64.powi(digits.max(0.0) as i32);
        let [eye, look_at] = [camera.eye, camera.look_at]
            .map(|point| (((self.origin + DVec3::from(point)) * scale).round() / scale).into());
        Camera { eye, look_at, ..camera }
    }

    fn studio_view(&self, count: usize, front: DVec3) -> (Subject, View) {
        let up = self.framing.up.unwrap_or(DVec3::Y);
        let directions = [22.0, 45.0].map(|angle| direction(up, front, 0.0, angle));
        let direction = first_broad_view(&self.triangles[..count], directions);
        let view =
            View { up, direction, fov_degrees: STUDIO_FOV_DEGREES, eye: None, preference: 1.0 };
        (Subject::new(self, (0..count as u32).collect(), true), view)
    }

    fn search_views(&self, aspect: f64) -> (Subject, View) {
        let subject = Subject::find(self);
        let bvh = Bvh::new(&self.triangles);
        let probe = Probe::new(self, &bvh);
        let mut views = self.views(&subject, &probe, aspect);
        if probe.glows_outwards() {
            views.retain(|view| view.eye.is_none_or(|eye| !probe.is_in_hull(eye, &subject.bounds)));
        }
        let score = |view: &View| {
            let camera = self.camera_for(&subject, view, aspect, SAMPLED_TRIANGLES);
            (*view, probe.score(&camera, aspect, &subject.bounds))
        };
        let (inside, outside): (Vec<_>, Vec<_>) =
            views.par_iter().map(score).partition(|(view, _)| view.eye.is_some());
        let top = |scored: &[(View, f64)]| scored.iter().map(|s| s.1).fold(0.0, f64::max);
        let is_closed = top(&outside) < OUTSIDE_SHARE * top(&inside);
        let mut scored = if is_closed { inside } else { outside };
        scored.iter_mut().for_each(|(view, score)| *score *= view.preference);
        // The first that is about the best, so that rounding does not decide between twins.
        let good_enough = 0.98 * top(&scored);
        let chosen = scored.iter().find(|(_, score)| *score >= good_enough).unwrap_or(&scored[0]);
        (subject, chosen.0)
    }

    /// The candidates, those from the front first.
    fn views(&self, subject: &Subject, probe: &Probe, aspect: f64) -> Vec<View> {
        let (centre, radius) = (subject.bounds.centre(), subject.bounds.radius());
        let up = self.framing.up.unwrap_or_else(|| probe.guess_up());
        let turns = (0..=180).step_by(AZIMUTH_STEP_DEGREES).map(f64::from);
        let mut views = Vec::new();
        for azimuth in turns.flat_map(|turn| [turn, -turn]).skip(1).filter(|&turn| turn > -180.0) {
            for (elevation, preference) in ELEVATIONS {
                let outside = View {
                    up,
                    direction: direction(up, bounds::front(up), azimuth, elevation),
                    fov_degrees: OUTSIDE_FOV_DEGREES,
                    eye: None,
                    preference: preference / (1.0 + azimuth.abs() / 120.0),
                };
                views.push(outside);
                // Twice, because a wall may have two faces.
                let start =
                    self.camera_for(subject, &outside, aspect, SAMPLED_TRIANGLES).eye.into();
                let nearest = centre + outside.direction * 0.15 * radius;
                let step = |&eye: &DVec3| probe.step_through(eye, nearest, 0.03 * radius);
                views.extend(std::iter::successors(step(&start), step).take(2).map(|eye| View {
                    fov_degrees: INSIDE_FOV_DEGREES,
                    eye: Some(eye),
                    ..outside
                }));
            }
        }
        views
    }

    /// Relative to the scene's origin, and fitted to about `triangles` of the subject's at most.
    fn camera_for(&self, subject: &Subject, view: &View, aspect: f64, triangles: usize) -> Camera {
        let centre = subject.bounds.centre();
        let fitted_eye = || {
            let right = view.up.cross(view.direction).normalize();
            let top = view.direction.cross(right);
            let margin = if subject.has_backdrop { BACKDROP_MARGIN } else { MARGIN };
            let slopes =
                DVec2::new(aspect, 1.0) * (view.fov_degrees / 2.0).to_radians().tan() / margin;
            let distances = subject.corners(self, triangles).map(|corner| {
                let offset = corner - centre;
                let across = DVec2::new(offset.dot(right), offset.dot(top)).abs();
                offset.dot(view.direction) + (across / slopes).max_element()
            });
            centre + view.direction * distances.fold(subject.bounds.radius(), f64::max)
        };
        Camera {
            up: view.up.into(),
            projection: Projection::Perspective { fov_degrees: view.fov_degrees },
            ..Camera::new(view.eye.unwrap_or_else(fitted_eye).into(), centre.into())
        }
    }
}
