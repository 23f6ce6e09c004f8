//! The values of the `points` flags.

use std::f64::consts::PI;
use std::str::FromStr;

use triqmc::analysis::Triangle;
use triqmc::sampler::{Angle, SphericalTriangle};

use crate::Result;

/// A triangle in space, or in the plane z = 0.
#[derive(Clone)]
pub struct Corners {
    pub triangle: Triangle<3>,
    pub dimensions: usize,
}

impl Corners {
    /// What it adds to the CSV header.
    pub fn columns(&self) -> &'static str {
        if self.dimensions == 2 { ",x,y,weight" } else { ",x,y,z,weight" }
    }
}

pub fn corners(text: &str) -> Result<Corners> {
    let (corners, dimensions) = match numbers(text, "a number")?[..] {
        [ax, ay, bx, by, cx, cy] => ([[ax, ay, 0.0], [bx, by, 0.0], [cx, cy, 0.0]], 2),
        [ax, ay, az, bx, by, bz, cx, cy, cz] => ([[ax, ay, az], [bx, by, bz], [cx, cy, cz]], 3),
        _ => return Err("three corners are 6 or 9 numbers, with commas between them".into()),
    };
    Ok(Corners { triangle: Triangle::new(corners)?, dimensions })
}

pub fn spherical_triangle(text: &str) -> Result<SphericalTriangle> {
    match numbers(text, "a number")?.as_chunks() {
        (&[a, b, c], []) => Ok(SphericalTriangle::new([a, b, c])?),
        _ => Err("three directions are 9 numbers, with commas between them".into()),
    }
}

pub fn tangent(text: &str) -> Result<Angle> {
    match numbers(text, "a 32-bit integer")?[..] {
        [a, b, c, d] => Ok(Angle::from_quadratic_irrational(a, b, c, d)?),
        _ => Err("(A + B sqrt(C)) / D is 4 integers, with commas between them".into()),
    }
}

pub fn angle(text: &str) -> Result<Angle> {
    let radians = radians(&text.to_lowercase().replace(' ', "").replace('π', "pi"));
    Ok(Angle::from_radians(radians.ok_or("an angle looks like 1.2, 3pi/8 or 30deg")?)?)
}

fn radians(text: &str) -> Option<f64> {
    if let Some(degrees) = text.strip_suffix("deg").or(text.strip_suffix('°')) {
        return degrees.parse().ok().map(f64::to_radians);
    }
    let Some((factor, divisor)) = text.split_once("pi") else {
        return text.parse().ok();
    };
    let factor = match factor {
        "" => 1.0,
        "-" => -1.0,
        _ => factor.strip_suffix('*').unwrap_or(factor).parse().ok()?,
    };
    let divisor = if divisor.is_empty() { 1.0 } else { divisor.strip_prefix('/')?.parse().ok()? };
    Some(factor * PI / divisor)
}

fn numbers<T: FromStr>(text: &str, kind: &str) -> Result<Vec<T>> {
    let number =
        |item: &str| item.trim().parse().map_err(|_| format!("{item:?} is not {kind}").into());
    text.split(',').map(number).collect()
}
