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

pub(crate) mod causes;
mod codec;
pub(crate) mod inspect;
mod lab;
pub(crate) mod mistakes;
pub(crate) mod model;
pub(crate) mod probes;
pub(crate) mod shrink;
