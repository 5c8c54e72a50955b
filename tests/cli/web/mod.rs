//! The server of `bench`. `.ci/browser` tests its page in a browser.

mod client;
mod forms;
mod guards;
mod pasting;
mod saving;
mod software;
