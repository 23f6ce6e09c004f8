//! What can be wrong with a request for points.

use super::{MAX_COUNT, Sampler};

/// Why a set of points cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SamplerError {
    /// No sampler has this name.
    #[error("there is no sampler {0:?}; the samplers are {names}", names = names())]
    UnknownName(String),
    /// The number of points is 0 or above [`MAX_COUNT`].
    #[error("the number of points must be from 1 to {MAX_COUNT}, and is {0}")]
    Count(u32),
    /// A corner has an infinite or NaN coordinate.
    #[error("a corner of the triangle has a coordinate that is not a finite number")]
    NonFiniteCorner,
    /// The corners lie on a line, or for a spherical triangle in a plane through the centre.
    #[error("the triangle is degenerate: it has no area")]
    DegenerateTriangle,
    /// The angle is infinite or NaN.
    #[error("the angle must be a finite number, and is {0}")]
    Angle(f64),
    /// (`a` + `b`√`c`) / `d` is rational, or no real number.
    #[error("({a} + {b} sqrt({c})) / {d} is not a quadratic irrational: {reason}")]
    NotQuadraticIrrational {
        /// The rational term.
        a: i32,
        /// The root's factor.
        b: i32,
        /// The number under the root.
        c: i32,
        /// The denominator.
        d: i32,
        /// The condition that fails.
        reason: &'static str,
    },
}

fn names() -> String {
    Sampler::ALL.iter().map(|sampler| sampler.name()).collect::<Vec<_>>().join(", ")
}

pub(crate) fn check_count(count: u32) -> Result<(), SamplerError> {
    if (1..=MAX_COUNT).contains(&count) { Ok(()) } else { Err(SamplerError::Count(count)) }
}
