//! Discrepancy and quadrature, in `f64`.
//!
//! Points are barycentric weights, as [`Sampler::points`](crate::sampler::Sampler::points) and the
//! [`reference`](crate::sampler::reference) generators give them.

mod discrepancy;
mod error;
mod estimate;
mod quadrature;
mod weights;

pub use discrepancy::{
    MAX_DISCREPANCY_POINTS, parallelogram_discrepancy, pillards_cools_discrepancy,
};
pub use error::AnalysisError;
pub use estimate::Estimate;
pub use quadrature::{Triangle, VdcRule};
pub use weights::boundary_weight;
