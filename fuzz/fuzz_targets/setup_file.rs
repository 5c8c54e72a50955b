#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| boskrypt_iop::properties::setup_file(data));
