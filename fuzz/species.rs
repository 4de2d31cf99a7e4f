#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    dendra_fuzz::species(bytes);
});
