//! Discrepancy and quadrature.
