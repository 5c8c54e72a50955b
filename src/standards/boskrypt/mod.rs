//! BOSKRYPT as Part 1 defines it, without any I/O.
//!
//! ```
//! use boskrypt_iop::boskrypt::{Decrypted, Iv, Key, decrypt, encrypt};
//!
//! let iv = Iv { time: 1_522_540_800, key_index: 0, random: [0xBF, 0x6D] };
//! let message = encrypt(&Key::TEST, iv, "Brand 1", 0)?;
//! assert_eq!(decrypt(&Key::TEST, &message), Decrypted::Intact { text: "Brand 1".into(), iv });
//! # Ok::<(), boskrypt_iop::boskrypt::EncryptError>(())
//! ```

#[cfg(feature = "cli")]
pub(crate) mod address;
pub(crate) mod armor;
pub(crate) mod charset;
pub(crate) mod cipher;
#[cfg(feature = "cli")]
pub(crate) mod control;
pub(crate) mod iv;
mod key;
#[cfg(feature = "cli")]
pub(crate) mod key_file;
#[cfg(feature = "cli")]
pub(crate) mod key_store;
pub(crate) mod message;
#[cfg(feature = "cli")]
pub(crate) mod receiver;
#[cfg(feature = "cli")]
pub(crate) mod sender;
pub(crate) mod septets;
#[cfg(feature = "cli")]
pub(crate) mod time;

pub use iv::Iv;
pub use key::{Key, KeyError};
pub use message::{Decrypted, EncryptError, decrypt, encrypt};
