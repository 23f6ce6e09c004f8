//! The samplers in Rust and WGSL: against each other, the paper's text and their theory.

mod translation;
