//! Points on the triangle: the Rust twin of each file in `shaders/sampler/`.
