//! What can be wrong with points, a triangle or an integrand.

use crate::sampler::SamplerError;

/// Why a discrepancy or an integral cannot be computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnalysisError {
    /// The count or the triangle is not valid.
    #[error(transparent)]
    Sampler(#[from] SamplerError),
    /// The list of points is empty.
    #[error("there are no points")]
    NoPoints,
    /// There are more points than the method takes.
    #[error("there are more than {limit} points, which is the limit")]
    TooManyPoints {
        /// The most that it takes.
        limit: u64,
    },
    /// A weight is infinite or NaN.
    #[error("the point {weights:?} has a weight that is not a finite number")]
    NonFinitePoint {
        /// The point's place in the list, from 0.
        index: usize,
        /// Its weights.
        weights: [f64; 3],
    },
    /// A weight is below -10⁻⁶.
    #[error("the point {weights:?} is outside the triangle: a weight is negative")]
    OutsidePoint {
        /// The point's place in the list, from 0.
        index: usize,
        /// Its weights.
        weights: [f64; 3],
    },
    /// The weights' sum is further from 1 than rounding to four decimals can take it.
    #[error("the point {weights:?} is off the triangle: its weights do not add up to 1")]
    UnnormalisedPoint {
        /// The point's place in the list, from 0.
        index: usize,
        /// Its weights.
        weights: [f64; 3],
    },
    /// The integrand returned an infinity or a NaN.
    #[error("the integrand is {value} at the point with the weights {weights:?}")]
    NonFiniteIntegrand {
        /// What it returned.
        value: f64,
        /// Where.
        weights: [f64; 3],
    },
    /// The triangle's area is too large for an `f64`.
    #[error("the triangle's area is too large to represent")]
    HugeTriangle,
    /// There are fewer than two randomisations.
    #[error("a standard error needs at least 2 randomisations, and there are {0}")]
    TooFewRandomisations(u32),
}

impl AnalysisError {
    /// The place in the list, from 0, of the point at fault, if one is.
    pub fn point_index(&self) -> Option<usize> {
        match *self {
            Self::NonFinitePoint { index, .. }
            | Self::OutsidePoint { index, .. }
            | Self::UnnormalisedPoint { index, .. } => Some(index),
            _ => None,
        }
    }
}
