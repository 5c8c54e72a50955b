//! Tests that drive the real binary, each in a folder of its own outside the checkout.

#[cfg(unix)]
mod adapter_errors;
mod alert2;
mod as_programmed;
mod bench;
mod command_line;
mod decode;
mod details_file;
mod diagnosis;
mod docs;
mod encode;
mod fuzz;
mod gate;
mod iop;
mod keys;
mod limits;
mod matrix;
#[cfg(target_os = "linux")]
mod monitor_prompt;
mod output_folder;
mod own_suites;
#[cfg(unix)]
mod resume;
mod schemas;
#[cfg(unix)]
mod serial;
mod setup_file;
mod show;
mod signal;
mod stored_formats;
mod support;
mod test_report;
mod test_report_setup;
mod vectors;
mod verify;
mod web;
