//! Faults that show only with some of the texts that dispatch centres write, or with zero bytes.

use super::hooks::{after_receive, before_encrypt, change_display};
use super::sequence_faults::text_of;
use super::{Variant, variant};
use crate::adapter::protocol::{Reply, Request};
use crate::standards::boskrypt::receiver::Reaction;
use crate::standards::boskrypt::{Decrypted, armor};

pub(super) static ALL: &[Variant] = &[
    variant("lock-swallows-similar-texts", "with a lock word, no text that begins with SPERRUNG rings", |b| {
        b.serve = |p, r| match text_of(p, r) {
            Some(text) if text.starts_with("SPERRUNG") && p.receiver.settings.lock_word.is_some() => {
                Reply::Reaction(Reaction::default())
            }
            _ => p.answer(r),
        };
    }),
    variant("display-reads-escapes", "the display takes Ö, which has the code of the backslash, for an escape", |b| {
        b.serve = |p, r| after_receive(p, r, |r, _| change_display(r, |text| text.replace("Ön", "\n")));
    }),
    variant("sender-decodes-percent", "%20 in a text becomes a blank", |b| {
        b.serve = |p, r| before_encrypt(p, r, |e, _| e.text = e.text.replace("%20", " "));
    }),
    variant("decoder-refuses-zero-iv", "an IV of all zeros is taken for no message", |b| {
        b.serve = |p, r| match r {
            Request::Decrypt { message, .. } if armor::decode(message).is_some_and(|raw| raw.starts_with(&[0; 8])) => {
                Reply::Decoded(Decrypted::Undecodable.into())
            }
            _ => p.answer(r),
        };
    }),
];
