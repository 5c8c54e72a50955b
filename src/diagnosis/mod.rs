//! Finding out why cases fail. `docs/diagnosis.md` explains the method.
//!
//! | Files | Job |
//! |---|---|
//! | `of_result`, `alone`, `unnamed` | The diagnosis of a whole run |
//! | `examination` | The diagnosis of a product in one role |
//! | `codec_search`, `from_output`, `from_probes` | The search for misreadings of the message format |
//! | `lab`, `probes/`, `key_files`, `key_patterns`, `season` | The experiments that measure behaviour, and their controls |
//! | `finding`, `mistake`, `rule` | What can be found |
//! | `model/`, `attribution` | A product with just the mistakes found, which shows what follows from each |

mod alone;
pub(crate) mod attribution;
mod codec_search;
pub(crate) mod examination;
pub(crate) mod from_output;
mod from_probes;
pub(crate) mod inspect;
mod key_files;
mod key_patterns;
pub(crate) mod lab;
mod misbehaviour;
pub(crate) mod mistake;
pub(crate) mod model;
pub(crate) mod of_result;
mod probes;
mod rule;
mod season;
pub(crate) mod shrink;
pub(crate) mod unnamed;

pub(crate) use codec_search::{Check, explain};
use codec_search::{Explanation, Witness};
