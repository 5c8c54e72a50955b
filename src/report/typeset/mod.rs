//! A small page layout that does not depend on PDF. `markup` reads XML into blocks, `lines` and `layout` turn the
//! blocks into strips, and `pages` stacks the strips onto pages.

pub(crate) mod layout;
pub(crate) mod lines;
pub(crate) mod markup;
pub(crate) mod pages;
