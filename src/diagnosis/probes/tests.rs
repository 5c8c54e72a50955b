//! Each mistake that no fault of `selftest` has is put into the model here, and the probes must name it.

use super::examination::examine;
use crate::adapter::faults::conforming;
use crate::adapter::hello::Role::{self, *};
use crate::adapter::reference::Blueprint;
use crate::diagnosis::lab::OpenFailures;
use crate::diagnosis::mistakes::key_files::Defect;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour::{self, *};
use crate::diagnosis::mistakes::misbehaviour::Scale;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::mistakes::season::Season;
use crate::diagnosis::mistakes::{Cause, Condition, Mistake};
use crate::diagnosis::model::Model;
use crate::diagnosis::shortest::basis::NAMED_SEQUENCES;
use crate::result::ProductKind;
use crate::run::participants::{Participants, Party, Side};
use crate::standards::boskrypt::address::Sub;
use crate::support::parallel;
use crate::support::wording::{self, Language};

/// The role, the rule, and the mistakes of that rule with the values that must be measured.
#[rustfmt::skip]
fn samples() -> Vec<(Role, Rule, Vec<Misbehaviour>)> {
    let text = str::to_owned;
    let both = || vec!["SPERR", "ENTSPERR"];
    vec![
        (Sender, Rule::AdapterMessage, vec![FramingInMessage { before: text("1234568A:"), after: text("<EOT>") }]),
        (Sender, Rule::UniqueIv, vec![RandomCycle { count: 20 }, IvsRepeat { repeats: 30, count: 100 }]),
        (Sender, Rule::KeyPerAddress, vec![OldKeyUsed]),
        (Sender, Rule::Import, vec![ImportUsesImitation { provider: "BOSKRYPT-ACME1" }, RefusalChangesKeys]),
        (Sender, Rule::ImportCheck, vec![ImportAccepts { defect: Defect::KeyOnTwoRics }]),
        (Decoder, Rule::ExactText, vec![
            LongTextRefused { length: 100 }, BlanksMerged, PartialCodeRead { character: text("\0") },
            CharactersChanged { from: vec![text("#")], to: vec![text("*")] },
        ]),
        (Decoder, Rule::HashCheck, vec![BlankHashAccepted]),
        (Receiver, Rule::AdapterDisplay, vec![
            OwnWordsInDisplay { before: text("ALARM: "), after: text("") },
            WarningInDisplay { before: text("ALT: "), after: text("") },
            DisplayWithoutMessage { text: text("bereit") }, LinesWrapped { width: 20 }, OnlyFirstLine, EarlierTextRemains,
        ]),
        (Receiver, Rule::AdapterReset, vec![ResetKeepsMode, ResetKeepsTexts, ResetKeepsLock]),
        (Receiver, Rule::Modes, vec![
            CryptoOnlyShowsPlain, CryptoOnlyShowsShortPlain { length: 21 }, CryptoOnlyShowsUnreadable, MixedHidesPlain,
            MixedHidesUnreadable,
        ]),
        (Receiver, Rule::EveryMessage, vec![AlarmLost { is_silent: true }, AlarmLost { is_silent: false }]),
        (Receiver, Rule::KeyPerAddress, vec![
            SubAddressesSwapped { owners: vec![Sub::A, Sub::C, Sub::B, Sub::D] }, AnyKeyOpens, KeylessAddressOpens,
        ]),
        (Receiver, Rule::KeyIndex, vec![IndexShifted { by: 1 }, IndexesFail { count: 1, first: 13, indexes: vec![13] }]),
        (Receiver, Rule::Expiry, vec![OnlyFutureExpires, PlainExpires, OlderTimestampDropped]),
        (Receiver, Rule::Duplicates, vec![
            CopiesWithTimestamp, CopiesByLength, CopiesByChecksum, CopiesIgnoreBlanks, CopiesIgnoreDigits, CopiesByPrefix,
            RepeatedIvDropped, PlainCopiesRing, PeriodFromTimestamp, PeriodEndsAtMidnight, HiddenCountsAsCopy,
            WrongPeriod { programmed: 120, measured: 45, scale: Scale(vec![(0, 0), (120, 45), (600, 600)]) },
        ]),
        (Receiver, Rule::Clock, vec![ClockReadsWrong { seconds: 3600 }, ClockStandsStill, AlarmSetsClock]),
        (Receiver, Rule::TimeTelegram, vec![
            HourAndMinuteSwapped, SmallStepBackIgnored { seconds: 300 }, SmallStepForwardIgnored { seconds: 300 },
            LargeCorrectionIgnored { seconds: 86_400 }, OnlyForwardCorrections, TelegramExpires,
            TelegramOffOn { season: Season::Summer, time: 1_775_297_400, seconds: 3600 }, LaterTelegramIgnored { number: 20 },
        ]),
        (Receiver, Rule::Lock, vec![
            LongerWordAccepted { commands: both() }, CommandWithBlank { commands: both() }, UnlockNeedsLockingRic,
            LockLetsAlarmsThrough,
        ]),
        (Receiver, Rule::Password, vec![PasswordRefused, ShorterPasswordAccepted, LongerPasswordAccepted]),
        (Alert2Sender, Rule::Alert2Cipher, vec![
            Alert2NonceLittleEndian, Alert2TimeInSeconds, Alert2CounterStandsStill, Alert2TimeNonceReused,
        ]),
        (Alert2Receiver, Rule::Alert2Header, vec![Alert2ReservedBitsIgnored, Alert2ValidationNotChecked]),
    ]
}

/// What the probes say of a model with this mistake, and what they should say.
fn said_of(role: Role, rule: Rule, misbehaviour: Misbehaviour) -> (Vec<String>, Vec<String>) {
    // Everywhere, these two would be no alarm at all and no lock at all.
    let needs_a_setup = matches!(misbehaviour, AlarmLost { .. } | LockLetsAlarmsThrough);
    let conditions = if needs_a_setup { vec![Condition::OnSub(Sub::C)] } else { Vec::new() };
    // How many IVs repeat is a matter of chance.
    let has_exact_values = !matches!(misbehaviour, IvsRepeat { .. });
    let say = |mistake: &Mistake| if has_exact_values { mistake.phrase().english() } else { mistake.name() };
    let mistake = Mistake { role, cause: Cause::Behaviour { rule, misbehaviour, conditions } };
    let mut blueprint = Blueprint::reference();
    if rule == Rule::Password {
        (conforming::named("siren").unwrap().apply)(&mut blueprint);
    }
    let model = Model::new(blueprint.hello.clone(), vec![mistake.clone()], 1);
    let party = Party { hello: blueprint.hello, ..Party::new(model, ProductKind::Reference, Side::Both) };
    let mut participants = Participants::unattended(vec![party]);
    let mut examination = examine(&mut participants, 0, role);
    if examination.mistakes.is_empty() {
        let clauses = rule.clauses().iter().map(|clause| clause.to_string()).collect();
        examination.look_further(&mut participants, 0, OpenFailures { clauses, messages: 30 });
    }
    (examination.mistakes.iter().map(say).collect(), vec![say(&mistake)])
}

fn each_sample() -> Vec<(Role, Rule, Misbehaviour)> {
    samples().into_iter().flat_map(|(role, rule, all)| all.into_iter().map(move |one| (role, rule, one))).collect()
}

#[test]
fn the_probes_name_a_mistake_of_the_model_with_its_values_and_nothing_else() {
    let mut outcomes = parallel::map(each_sample(), |(role, rule, misbehaviour)| said_of(role, rule, misbehaviour));
    outcomes.retain(|(said, right)| said != right);
    assert!(outcomes.is_empty(), "{outcomes:#?}");
}

#[test]
fn every_mistake_is_guarded_by_a_fault_or_a_test() {
    let answers = include_str!("../../selftest/answers.toml");
    let sampled: Vec<String> =
        each_sample().iter().map(|(.., misbehaviour)| misbehaviour.phrase().kind.to_string()).collect();
    let is_guarded = |name: &String| {
        // A name may go on with a condition, or with the form or the defect of a key file.
        let endings = ["\"", "-on-sub", "-bad-", "-small-", "-short-provider"];
        endings.iter().any(|ending| answers.contains(&format!("name = \"{name}{ending}")))
            || sampled.contains(&format!("mistake.{name}"))
            // `selftest/tests.rs` has a product for each of these.
            || NAMED_SEQUENCES.iter().any(|(named, ..)| named == name)
    };
    let unguarded: Vec<_> =
        wording::topic("mistake", Language::English).into_keys().filter(|name| !is_guarded(name)).collect();
    assert_eq!(unguarded, Vec::<String>::new());
}
