#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| boskrypt_iop::properties::serial_line(data));
