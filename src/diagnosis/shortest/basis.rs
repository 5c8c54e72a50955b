//! The clause that a shortest sequence breaks, and the released name that it has, if any.

use super::Shortest;
use super::telling::Needs;
use crate::adapter::faults::stage::Stage;
use crate::diagnosis::mistakes::rule::Rule;
use crate::result::{Aspect, Failure};
use crate::standards::boskrypt::message::MIN_TEXT;
use crate::suite::key_steps::Imported;
use crate::suite::step::{Encrypted, Outcome, Step};
use crate::support::phrase::Phrase;

/// If a right message fails only with one of these, the first of them gives the rule.
const RULES_OF_NEEDS: [(&[&str], Rule); 17] = [
    (&["reprogramming"], Rule::AdapterReset),
    (&["key-file"], Rule::Import),
    (&["lock", "unlock", "lock-word"], Rule::Lock),
    (&["with-password"], Rule::Password),
    (&["telegram", "time-ric"], Rule::TimeTelegram),
    (&["copy", "period"], Rule::Duplicates),
    (&["flagged", "garbled"], Rule::Repair),
    (&["past", "future", "limit", "reaction", "expiry-off"], Rule::Expiry),
    (&["crypto-only"], Rule::Modes),
    (&["cut"], Rule::CutMessages),
    (&["wrong-crc"], Rule::CrcCheck),
    (&["wrong-marker"], Rule::MarkerCheck),
    (&["wrong-hash"], Rule::DamagedText),
    (&["plain"], Rule::Modes),
    (&["index"], Rule::KeyIndex),
    (&["keys", "to", "other-key"], Rule::KeyPerAddress),
    (&["stamped", "clock-at"], Rule::Timestamp),
];

/// Mistakes that are no more than one sequence, so that they need no probe. Each is given by its name, the kinds of
/// its steps without the waits, and its symptom.
pub(in crate::diagnosis) const NAMED_SEQUENCES: [(&str, &str, &str); 5] = [
    ("second-lock-unlocks", "programming lock-word lock lock alarm", "symptom.rings"),
    ("power-cycle-locks-again", "programming lock-word lock unlock power-cycle alarm", "symptom.silent"),
    ("lock-lets-damaged-through", "programming lock-word lock alarm wrong-hash", "symptom.rings"),
    ("power-cycle-loses-keys", "power-cycle alarm", "symptom.not-decrypted"),
    ("damaged-silent", "alarm wrong-hash", "symptom.silent"),
];

#[derive(Clone, PartialEq)]
pub(in crate::diagnosis) struct Basis {
    /// The name of the rule, or of the stage of the codec.
    pub(in crate::diagnosis) stage: String,
    pub(in crate::diagnosis) clause: String,
    pub(in crate::diagnosis) right: Phrase,
}

impl From<Rule> for Basis {
    fn from(rule: Rule) -> Basis {
        Basis { stage: rule.name(), clause: rule.clauses().join(", "), right: rule.right() }
    }
}

impl From<Stage> for Basis {
    fn from(stage: Stage) -> Basis {
        Basis { stage: stage.name().into(), clause: stage.clause().into(), right: stage.right() }
    }
}

impl Shortest {
    pub(in crate::diagnosis) fn released_name(&self) -> Option<&'static str> {
        let kinds: Vec<&str> = self.told.iter().flat_map(|told| told.kinds()).filter(|kind| *kind != "wait").collect();
        let words = kinds.join(" ");
        let is_it = |steps: &str| words == steps || words.strip_prefix("programming ") == Some(steps);
        NAMED_SEQUENCES
            .iter()
            .find(|(_, steps, symptom)| is_it(steps) && self.miss.symptom.kind == *symptom)
            .map(|named| named.0)
    }

    /// `None` where only the case knows its clause.
    pub(in crate::diagnosis) fn basis(&self) -> Option<Basis> {
        let needs = Needs::of(&self.told);
        // An error says nothing of which rule the product would have followed.
        let Ok(Failure { aspect, .. }) = self.miss.reply else { return Some(Rule::AdapterAnswer.into()) };
        let is_about_text = matches!(aspect, Aspect::Text | Aspect::Display | Aspect::Status);
        let by_needs = RULES_OF_NEEDS.iter().find(|(kinds, _)| kinds.iter().any(|kind| needs.has(kind)));
        let by_needs = by_needs.map(|(_, rule)| *rule).unwrap_or(match needs.length {
            MIN_TEXT.. => Rule::TextLength,
            _ if is_about_text && needs.has("padding") => Rule::PaddingRemoval,
            1.. if is_about_text => Rule::ExactText,
            _ => Rule::EveryMessage,
        });
        let rule = match self.steps.last()? {
            Step::ImportKeys(import) if import.expect == Imported::Refused => Rule::ImportCheck,
            Step::ImportKeys(_) => Rule::Import,
            Step::LookUp(_) => by_needs,
            Step::Clock { .. } if needs.has("telegram") || needs.has("time-ric") => Rule::TimeTelegram,
            Step::Clock { .. } => Rule::Clock,
            Step::Receive(step) => match step.expect {
                Outcome::Duplicate => Rule::Duplicates,
                Outcome::Expired | Outcome::ExpiryNoticed => Rule::Expiry,
                Outcome::AsksConfirmation | Outcome::NoConfirmation => Rule::TimeTelegram,
                Outcome::NoAlarm if needs.has("lock") => Rule::Lock,
                Outcome::NoAlarm if needs.has("with-password") => Rule::Password,
                Outcome::Hidden if needs.has("crypto-only") => Rule::Modes,
                // The modes say which messages ring, whichever of the checks fails.
                _ if aspect == Aspect::Alarm
                    && [Rule::CrcCheck, Rule::MarkerCheck, Rule::DamagedText].contains(&by_needs) =>
                {
                    Rule::Modes
                }
                _ => by_needs,
            },
            Step::Declaration { .. } | Step::Alert2Send(_) | Step::Alert2Receive(_) => return None,
            _ if self.miss.symptom == phrase!("symptom.in-clear") => Rule::Decrypts,
            // A sender's message is taken apart, so the stage that is named here really is wrong in it.
            last => match aspect {
                Aspect::Base64 => return Some(Stage::Base64.into()),
                Aspect::Crc => return Some(Stage::Crc.into()),
                Aspect::Hash => return Some(Stage::HashInput.into()),
                Aspect::Padding => return Some(Stage::Padding.into()),
                Aspect::RandomBits => return Some(Stage::FieldOrder.into()),
                Aspect::Timestamp => Rule::Timestamp,
                Aspect::KeyIndex => Rule::KeyIndex,
                Aspect::IvReuse => Rule::UniqueIv,
                Aspect::Cipher if by_needs == Rule::EveryMessage => Rule::Decrypts,
                _ if has_foreign_character(last) => Rule::ForeignCharacters,
                _ => by_needs,
            },
        };
        Some(rule.into())
    }
}

fn has_foreign_character(step: &Step) -> bool {
    matches!(step, Step::Encrypt(step) if matches!(step.expect, Encrypted::Substituted | Encrypted::RefusedOrSubstituted))
}
