//! A small page layout: markup to blocks, blocks to lines and strips, strips to pages. It knows no PDF.

pub(crate) mod layout;
pub(crate) mod lines;
pub(crate) mod markup;
pub(crate) mod pages;
