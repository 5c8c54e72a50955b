//! Helpers that every layer may use.
//!
//! What comes from a user passes `input`, which reads files as people save them. What goes to a user starts as a
//! `phrase`, which `wording` puts into English or German. On the way out `redact` hides keys and `text` makes
//! foreign text harmless, before `output` prints it or `files` writes it.

// This module comes first, because the others use its macro.
#[macro_use]
pub(crate) mod phrase;

pub(crate) mod files;
pub(crate) mod input;
#[cfg(test)]
mod layers;
pub(crate) mod output;
pub(crate) mod parallel;
pub(crate) mod redact;
#[cfg(test)]
pub(crate) mod source_files;
pub(crate) mod text;
pub(crate) mod wording;
