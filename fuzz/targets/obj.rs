#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| triqmc_fuzz::load_with("scene.obj", bytes));
