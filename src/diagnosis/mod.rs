//! Finding out why cases fail. `docs/diagnosis.md` explains the method to users.
//!
//! A failed case says that a reply was wrong, but not what the product does. So the diagnosis goes back to the product
//! and experiments. If `iop/05` fails, for example, it sends messages of several ages, sees that only the old ones
//! expire, and names the mistake `only-past-expires`.
//!
//! The `probes` are those experiments, and `mistakes` is the list of what they can show. They run in the `lab`, which
//! builds their messages and accepts a result only after its controls. One control is the `model`, a product that has
//! just the mistakes found so far. Most slips are on no list. For them, `shortest` finds the shortest sequence that
//! still fails, and the smallest change that makes it pass. `causes` leads all this for a whole run.
//!
//! Three parts need no product. `codec` searches for the misreadings of the message format that fit some evidence, and
//! `inspect` uses it on single messages for `decode`. `shrink` makes a failing sequence of steps small.

pub(crate) mod causes;
mod codec;
pub(crate) mod inspect;
mod lab;
pub(crate) mod mistakes;
pub(crate) mod model;
pub(crate) mod probes;
mod search;
mod shortest;
pub(crate) mod shrink;
