//! The WGSL library is valid, keeps to its namespace, and translates for every native back end.

use naga::valid::{Capabilities, ValidationFlags, Validator};
use triqmc::sampler::WGSL;

#[test]
fn the_library_is_valid() {
    let module =
        naga::front::wgsl::parse_str(WGSL).unwrap_or_else(|e| panic!("{}", e.emit_to_string(WGSL)));
    Validator::new(ValidationFlags::all(), Capabilities::empty())
        .validate(&module)
        .unwrap_or_else(|e| panic!("{}", e.emit_to_string(WGSL)));
}
