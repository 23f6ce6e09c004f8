//! Choosing a view for a scene that has no camera.
//!
//! Views from all round the subject, and from places in its rooms, are rendered as thumbnails.
//! The one that shows the most lit detail wins, with a preference for the front and from above.

mod bounds;
mod plan;
mod probe;
mod subject;
mod survey;

use glam::{DVec2, DVec3};
use rayon::iter::{IntoParallelIterator, ParallelIterator};

use super::{Bvh, Camera, Projection, Scene, Triangle};
pub(super) use bounds::{Bounds, front};
use plan::Plan;
pub(super) use plan::Spot;
use probe::{Probe, Score};
use subject::Subject;
pub use survey::Survey;

/// In degrees, each with how much a view from there is preferred.
const ELEVATIONS: [(f64, f64); 4] = [(0.0, 0.9), (20.0, 1.0), (50.0, 0.55), (-25.0, 0.4)];
/// In degrees from the front.
const AZIMUTHS: [f64; 12] = [0., 30., -30., 60., -60., 90., -90., 120., -120., 150., -150., 180.];
const OUTSIDE_FOV_DEGREES: f64 = 40.0;
const INSIDE_FOV_DEGREES: f64 = 65.0;
/// Narrow, so that the floor fills the picture to its top.
const STUDIO_FOV_DEGREES: f64 = 30.0;
/// A view from inside always fills the picture, but shows only a part of the scene. A building counts
/// as closed if no view from outside scores this share of what the best from inside does.
const CLOSED_SHARE: f64 = 0.2;
/// Below this share, no light shows outside to speak of.
const SEALED_SHARE: f64 = 0.02;
/// An open building is also seen from inside if its light there scores this share of that outside,
/// and it either looks plain from outside or is seen down its length.
const LIT_SHARE: f64 = 0.25;
/// It looks plain with less than this share of the edges that show inside.
const PLAIN_SHARE: f64 = 0.5;
/// It is long at this many times its width.
const LONG_RATIO: f64 = 1.3;
/// From outside, an interior shows walls, flat roofs and the backs of faces. A model is shaped to be
/// seen from outside, as a car or a figure is, if this share of what it shows is sloping fronts.
const SHAPED_SHARE: f64 = 0.25;
/// A view from inside looks down by so many degrees, and along a way that is free for this share
/// of the longest from there.
const INSIDE_PITCH_DEGREES: f64 = 7.0;
const OPEN_SHARE: f64 = 0.75;
/// Walls and floors up to this many times the subject's size are searched for rooms.
const ROOM_RATIO: f64 = 5.0;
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
    let side = |azimuth| direction(up, front(up), azimuth, 0.0);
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
}

#[derive(Clone, Copy)]
struct Candidate {
    /// Relative to the scene's origin.
    camera: Camera,
    /// Where it is a view of the whole subject.
    view: Option<View>,
    preference: f64,
    score: Score,
}

/// The greatest of each score, and the sum of each count.
fn top(candidates: &[Candidate]) -> Score {
    candidates.iter().fold(Score::default(), |top, Candidate { score, .. }| Score {
        lit: top.lit.max(score.lit),
        edges: top.edges.max(score.edges),
        covered: top.covered + score.covered,
        sloping: top.sloping + score.sloping,
    })
}

/// The first that is about the best, so that rounding does not decide between twins.
fn best(candidates: &[Candidate]) -> Candidate {
    let worth = |candidate: &Candidate| candidate.preference * candidate.score.lit;
    let good_enough = 0.98 * candidates.iter().map(worth).fold(0.0, f64::max);
    *candidates.iter().find(|candidate| worth(candidate) >= good_enough).unwrap_or(&candidates[0])
}

/// The places in the model's rooms.
pub(super) fn indoor_spots(scene: &Scene, up: DVec3) -> Vec<Spot> {
    let bvh = Bvh::new(scene.under_sky());
    Plan::new(&Probe::new(scene, &bvh), &scene.plan_bounds(&Subject::find(scene), up), up).spots
}

impl Scene {
    /// Chooses a view of the scene's lit surfaces, for an image `aspect` times as wide as high.
    ///
    /// It goes inside an interior, stays above the ground, and leaves out a huge floor or dome. Moving
    /// or scaling the scene moves or scales the view with it. The file's own camera plays no part,
    /// and nor does a sky.
    pub fn find_camera(&self, aspect: f64) -> Camera {
        let aspect = if aspect > 0.0 { aspect.clamp(0.01, 100.0) } else { 1.0 };
        let (subject, camera) = match self.framing.studio_side {
            Some(front) => self.studio_view(front, aspect),
            None => self.search_views(aspect),
        };
        // Five digits of the subject's size make flags that are short enough to read.
        let digits = 4.0 - (0.7 * subject.bounds.radius()).log10().floor();
        let scale = 10_f64.powi(digits.max(0.0) as i32);
        let [eye, look_at] = [camera.eye, camera.look_at]
            .map(|point| (((self.origin + DVec3::from(point)) * scale).round() / scale).into());
        Camera { eye, look_at, ..camera }
    }

    fn studio_view(&self, front: DVec3, aspect: f64) -> (Subject, Camera) {
        let up = self.framing.up.unwrap_or(DVec3::Y);
        let directions = [22.0, 45.0].map(|angle| direction(up, front, 0.0, angle));
        let direction = first_broad_view(self.model(), directions);
        let subject = Subject::new(self, (0..self.model().len() as u32).collect(), true);
        let view = View { up, direction, fov_degrees: STUDIO_FOV_DEGREES };
        let camera = self.camera_for(&subject, &view, aspect, usize::MAX);
        (subject, camera)
    }

    fn search_views(&self, aspect: f64) -> (Subject, Camera) {
        let subject = Subject::find(self);
        let bvh = Bvh::new(self.under_sky());
        let probe = Probe::new(self, &bvh);
        let up = self.framing.up.unwrap_or_else(|| probe.guess_up());
        let bounds = self.plan_bounds(&subject, up);
        let mut plan = Plan::new(&probe, &bounds, up);
        if probe.is_dark() || probe.glows_outwards() {
            plan.spots.retain(|spot| spot.has_true_floor || !probe.is_in_hull(spot.eye, &bounds));
        }
        let mut outside = self.outside_views(&subject, up, aspect);
        let is_above_ground = |candidate: &Candidate| {
            let eye = DVec3::from(candidate.camera.eye);
            plan.ground.is_none_or(|ground| eye.dot(up) > ground)
                && !plan::is_under_a_floor(&probe, eye, up)
        };
        if outside.iter().any(is_above_ground) {
            outside.retain(is_above_ground);
        }
        let [outside, inside] = [outside, inside_views(&plan, up)].map(|candidates| {
            let score = |candidate: Candidate| Candidate {
                score: probe.score(&candidate.camera, aspect, &subject.bounds),
                ..candidate
            };
            candidates.into_par_iter().map(score).collect::<Vec<_>>()
        });

        let (from_outside, [outer, inner]) = (best(&outside), [top(&outside), top(&inside)]);
        let eye = DVec3::from(from_outside.camera.eye);
        let along = (eye - bounds.centre()).reject_from(up).normalize_or_zero();
        let is_long = bounds.extent(along) > LONG_RATIO * bounds.extent(along.cross(up));
        let is_seen_down_its_length = is_long && !probe.is_dark() && inner.lit > outer.lit;
        let is_outdoors = probe.cast(eye, up).is_none();
        let is_better_inside = is_outdoors
            && inner.lit > LIT_SHARE * outer.lit
            && (outer.edges < PLAIN_SHARE * inner.edges || is_seen_down_its_length);
        let is_closed = outer.lit < CLOSED_SHARE * inner.lit;
        let is_shaped = f64::from(outer.sloping) > SHAPED_SHARE * f64::from(outer.covered);
        let is_sealed = outer.lit < SEALED_SHARE * inner.lit;
        // A hull may have some light inside too, from the backs of the lamps on it.
        let is_lit_room =
            || inner.is_well_lit() && !probe.is_in_hull(best(&inside).camera.eye.into(), &bounds);
        let goes_inside = match is_shaped && !plan.is_hall() {
            true => is_sealed || is_closed && is_lit_room(),
            false => is_closed || is_better_inside,
        };
        let Candidate { camera, view, .. } =
            if plan.is_building() && goes_inside { best(&inside) } else { from_outside };
        let camera =
            view.map_or(camera, |view| self.camera_for(&subject, &view, aspect, usize::MAX));
        (subject, camera)
    }

    /// Where to look for rooms and for the ground.
    fn plan_bounds(&self, subject: &Subject, up: DVec3) -> Bounds {
        let own = Bounds::of(subject.triangles.iter().map(|&at| &self.triangles[at as usize]), up);
        let solids =
            self.model().iter().filter(|t| !self.materials[t.material as usize].is_emissive());
        let all = Bounds::of(solids, up).union(own);
        if all.radius() < ROOM_RATIO * own.radius() { all } else { own }
    }

    /// Those from the front first.
    fn outside_views(&self, subject: &Subject, up: DVec3, aspect: f64) -> Vec<Candidate> {
        let from = |azimuth: f64| {
            ELEVATIONS.map(|(elevation, preference)| {
                let direction = direction(up, front(up), azimuth, elevation);
                let view = View { up, direction, fov_degrees: OUTSIDE_FOV_DEGREES };
                Candidate {
                    camera: self.camera_for(subject, &view, aspect, SAMPLED_TRIANGLES),
                    view: Some(view),
                    preference: preference / (1.0 + azimuth.abs() / 120.0),
                    score: Score::default(),
                }
            })
        };
        AZIMUTHS.into_iter().flat_map(from).collect()
    }

    /// Relative to the scene's origin, and as near as shows about `triangles` of the subject's at most.
    fn camera_for(&self, subject: &Subject, view: &View, aspect: f64, triangles: usize) -> Camera {
        let centre = subject.bounds.centre();
        let right = view.up.cross(view.direction).normalize();
        let top = view.direction.cross(right);
        let margin = if subject.has_backdrop { BACKDROP_MARGIN } else { MARGIN };
        let slopes = DVec2::new(aspect, 1.0) * (view.fov_degrees / 2.0).to_radians().tan() / margin;
        let distances = subject.corners(self, triangles).map(|corner| {
            let offset = corner - centre;
            let across = DVec2::new(offset.dot(right), offset.dot(top)).abs();
            offset.dot(view.direction) + (across / slopes).max_element()
        });
        let eye = centre + view.direction * distances.fold(subject.bounds.radius(), f64::max);
        perspective(eye, centre, view.up, view.fov_degrees)
    }
}

fn inside_views(plan: &Plan, up: DVec3) -> Vec<Candidate> {
    let from = |&Spot { eye, outlook, .. }: &Spot| {
        let longest = outlook.iter().map(|&(_, free)| free).fold(0.0, f64::max);
        let open = outlook.into_iter().filter(move |&(_, free)| free > OPEN_SHARE * longest);
        open.map(move |(way, free)| {
            let look_at = eye + direction(up, way, 0.0, -INSIDE_PITCH_DEGREES) * free / 2.0;
            let camera = perspective(eye, look_at, up, INSIDE_FOV_DEGREES);
            let preference = 1.0 - 0.05 * way.dot(front(up));
            Candidate { camera, view: None, preference, score: Score::default() }
        })
    };
    plan.spots.iter().flat_map(from).collect()
}

fn perspective(eye: DVec3, look_at: DVec3, up: DVec3, fov_degrees: f64) -> Camera {
    let projection = Projection::Perspective { fov_degrees };
    Camera { up: up.into(), projection, ..Camera::new(eye.into(), look_at.into()) }
}
