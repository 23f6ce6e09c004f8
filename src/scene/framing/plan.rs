//! A floor plan, from vertical rays over a grid: where the ground is, and where one can stand indoors.

use glam::{DVec2, DVec3};

use super::probe::Probe;
use super::{AZIMUTHS, Bounds, direction, front};

/// About so many vertical lines are traced, each through at most so many faces.
const COLUMNS: f64 = 100.0;
const MOST_FACES: usize = 24;
/// A room is at least this share of the model's height.
const LEAST_HEIGHT: f64 = 0.12;
/// In heights of the room: where the eye is, and how far most walls are from it at least.
const EYE_LEVEL: f64 = 0.55;
const LEAST_WIDTH: f64 = 0.2;
/// Among walls, this share of the level rays meets something.
pub const WALLED_SHARE: f64 = 0.6;
/// A building has rooms in this share of its plan.
const BUILDING_SHARE: f64 = 0.3;
/// The floor of a hall is within this share of the model's height, which that of a car is not.
const HALL_FLOOR_HEIGHT: f64 = 0.05;
/// Ground is level faces over this share of the plan. They are within the first share of the model's
/// height, or within the second and face up.
const GROUND_HEIGHTS: [f64; 2] = [0.4, 0.8];
const GROUND_SHARE: f64 = 0.5;
/// The cosine between a level face's normal and the vertical.
const LEVEL: f64 = 0.95;

pub struct Plan {
    pub spots: Vec<Spot>,
    /// How many of the lines meet anything.
    filled: usize,
    /// The height of the ground along the vertical, if there is any.
    pub ground: Option<f64>,
}

/// A place with a floor and a ceiling.
pub struct Spot {
    pub eye: DVec3,
    pub ceiling: DVec3,
    /// From the floor to the ceiling.
    pub height: f64,
    /// Whether the floor is flat and faces up, which the bottom of a hull does not.
    pub has_true_floor: bool,
    /// Level directions from the eye, each with how far it is free.
    pub outlook: [(DVec3, f64); AZIMUTHS.len()],
    pub nearest_wall: f64,
    /// Whether it is on the ground floor, in a room that is wider than high.
    is_in_hall: bool,
}

/// Where a vertical line meets a face.
struct Crossing {
    position: DVec3,
    /// The vertical part of the front's normal.
    rise: f64,
    is_light: bool,
}

impl Plan {
    pub fn new(probe: &Probe, bounds: &Bounds, up: DVec3) -> Self {
        let size = bounds.size();
        let across = (COLUMNS * size.x / size.z).sqrt().clamp(3.0, COLUMNS / 3.0);
        // Not by rounding, which a square plan would leave to chance.
        let [across, deep] = [across, COLUMNS / across].map(|count| (count + 0.3) as u32);
        let columns = Vec::from_iter((0..across * deep).map(|index| {
            // Off centre, so that rays do not run along the edges of a symmetric scene.
            let cell = DVec2::new((index % across).into(), (index / across).into());
            let share = (cell + DVec2::new(0.483, 0.529)) / DVec2::new(across.into(), deep.into());
            crossings(probe, bounds.point(DVec3::new(share.x, 0.507, share.y)), bounds.radius(), up)
        }));

        let [low, high] =
            GROUND_HEIGHTS.map(|share| bounds.height_at(share) + 1e-3 * bounds.radius());
        let is_ground = |face: &&Crossing| {
            let highest = if face.rise > 0.0 { high } else { low };
            !face.is_light && face.rise.abs() > LEVEL && face.position.dot(up) <= highest
        };
        let lowest = columns.iter().filter_map(|faces| faces.iter().find(is_ground));
        let mut heights = Vec::from_iter(lowest.map(|face| face.position.dot(up)));
        heights.sort_by(f64::total_cmp);
        let ground = heights.get((GROUND_SHARE * columns.len() as f64) as usize).copied();

        let spots =
            Vec::from_iter(columns.iter().filter_map(|faces| spot(probe, faces, bounds, up)));
        let filled = columns.iter().filter(|faces| !faces.is_empty()).count();
        Self { spots, filled, ground }
    }

    /// Whether much of the model is rooms.
    pub fn is_building(&self) -> bool {
        self.spots.len() as f64 > BUILDING_SHARE * self.filled as f64
    }

    /// Whether much of it is wide rooms on the ground, as under a dome or a canopy.
    pub fn is_hall(&self) -> bool {
        let spots = self.spots.iter().filter(|spot| spot.is_in_hall);
        spots.count() as f64 > BUILDING_SHARE * self.filled as f64
    }
}

/// The faces on the vertical line through `middle`, from the bottom up.
fn crossings(probe: &Probe, middle: DVec3, radius: f64, up: DVec3) -> Vec<Crossing> {
    let along = |way: DVec3| {
        let next = move |from: DVec3| {
            let (distance, normal, material) = probe.cast(from + way * 1e-4 * radius, way)?;
            let position = from + way * (1e-4 * radius + distance);
            Some(Crossing { position, rise: normal.dot(up), is_light: material.is_emissive() })
        };
        std::iter::successors(next(middle), move |face| next(face.position)).take(MOST_FACES / 2)
    };
    let mut faces = Vec::from_iter(along(-up));
    faces.reverse();
    faces.extend(along(up));
    faces
}

/// In the tallest gap between the faces, if that is indoors.
fn spot(probe: &Probe, faces: &[Crossing], bounds: &Bounds, up: DVec3) -> Option<Spot> {
    let gap = |pair: &[Crossing]| pair[0].position.distance(pair[1].position);
    let tallest = faces.windows(2).map(gap).fold(0.0, f64::max);
    // The lowest that is about as tall, so that rounding does not decide between storeys.
    let pair = faces.windows(2).find(|pair| gap(pair) >= 0.98 * tallest)?;
    let (floor, ceiling, height) = (&pair[0], &pair[1], gap(pair));
    let eye = floor.position.lerp(ceiling.position, EYE_LEVEL);
    // A lamp for a ceiling, or a backdrop for a floor, makes a room only between walls.
    let is_backdrop = floor.position.dot(up) < bounds.height_at(0.0) - 2e-4 * bounds.radius();
    let needs_walls = ceiling.is_light || is_backdrop;
    if height < LEAST_HEIGHT * bounds.size().y || needs_walls && !is_walled(probe, eye, up) {
        return None;
    }
    let outlook = level_ways(up).map(|way| {
        (way, probe.cast(eye, way).map_or_else(|| bounds.exit(eye, way), |(distance, ..)| distance))
    });
    let ceiling = ceiling.position;
    let mut distances = outlook.map(|(_, distance)| distance);
    distances.sort_by(f64::total_cmp);
    let (has_true_floor, nearest_wall) = (floor.rise > 0.9999, distances[0]);
    let width = distances[distances.len() / 2];
    let is_low = floor.position.dot(up) < bounds.height_at(HALL_FLOOR_HEIGHT);
    let is_in_hall = has_true_floor && is_low && width > height;
    let spot = Spot { eye, ceiling, height, has_true_floor, outlook, nearest_wall, is_in_hall };
    (width > LEAST_WIDTH * height).then_some(spot)
}

fn level_ways(up: DVec3) -> [DVec3; AZIMUTHS.len()] {
    AZIMUTHS.map(|azimuth| -direction(up, front(up), azimuth, 0.0))
}

/// The share of the level directions in which there is something.
pub fn walled_share(probe: &Probe, eye: DVec3, up: DVec3) -> f64 {
    let walls = level_ways(up).into_iter().filter_map(|way| probe.cast(eye, way));
    walls.count() as f64 / AZIMUTHS.len() as f64
}

pub fn is_walled(probe: &Probe, eye: DVec3, up: DVec3) -> bool {
    walled_share(probe, eye, up) >= WALLED_SHARE
}

/// Whether there is nothing below `eye`, and the back of a face above it.
pub fn is_under_a_floor(probe: &Probe, eye: DVec3, up: DVec3) -> bool {
    let above = probe.cast(eye, up).filter(|(_, _, material)| !material.is_emissive());
    above.is_some_and(|(_, normal, _)| normal.dot(up) > 0.0) && probe.cast(eye, -up).is_none()
}
