//! Tests that drive the real binary, each in a folder of its own outside the checkout.

mod alert2;
mod bench;
#[cfg(unix)]
mod breakdowns;
mod command_line;
mod decode;
mod diagnosis;
mod docs;
mod encode;
mod fuzz;
mod gate;
mod iop;
mod keys;
mod matrix;
mod own_suites;
mod protocol_pdf;
mod schemas;
mod signal;
mod stored_formats;
mod support;
mod vectors;
