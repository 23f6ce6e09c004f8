//! `triqmc::rays`, on a device with WebGPU's default limits.

mod alpha;
mod bad_input;
mod edits;
mod hits;
mod precision;
mod probe;
mod world;
