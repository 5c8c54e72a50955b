//! The mistakes of behaviour that probes can show, each with what was measured.
//!
//! The words for each are in the catalogue's `mistake.toml`. Baselines store the names, so a variant keeps its name.

use serde::Serialize;

use crate::diagnosis::mistakes::key_files::{Defect, Form};
use crate::diagnosis::mistakes::key_patterns::KeyPattern;
use crate::diagnosis::mistakes::season::Season;
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::receiver::OnExpired;
use crate::support::phrase::{Phrase, Value};

/// Every length of time is in seconds, every time in Unix seconds, and every length of text in characters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[rustfmt::skip]
pub(crate) enum Misbehaviour {
    // Slips of the adapter.
    FramingInMessage { before: String, after: String },
    OwnWordsInDisplay { before: String, after: String },
    WarningInDisplay { before: String, after: String },
    DisplayWithoutMessage { text: String },
    LinesWrapped { width: usize },
    ResetKeepsMode,
    ResetKeepsKeys,
    ResetKeepsTexts,
    ResetKeepsLock,

    // Texts and keys, in any role.
    TextCut { length: usize, #[serde(skip)] breaks_hash: bool },
    LongTextRefused { length: usize },
    TextInCapitals,
    LineBreaksLost { replacement: String },
    OnlyFirstLine,
    EarlierTextRemains,
    CharactersChanged { from: Vec<String>, to: Vec<String> },
    BlanksMerged,
    BlanksDropped,
    KeyValueFails { patterns: Vec<KeyPattern> },
    TimestampWrongFrom { time: i64 },
    TimestampWrongOn { season: Season, time: i64 },
    FailsFromMessage { number: usize, #[serde(skip)] survives_reset: bool },

    // Reading a message.
    HashNotChecked,
    HashPartlyChecked { count: u32, #[serde(skip)] ignored: u64 },
    HashEndsAtZero,
    BlankHashAccepted,
    CrcNotChecked,
    CrcPartlyChecked { count: u32, #[serde(skip)] ignored: u8 },
    HashExcusesCrc,
    MarkerNotChecked,
    MarkerPartlyChecked { letters: String },
    HashExcusesMarker,
    DamageNotShown,
    DamagedUnreadable,
    DamagedWithoutText,
    CutRefused { remainders: Vec<usize> },
    SpareBitsRefused,
    CutLosesGroup,
    PaddingKept,
    PaddingPartlyRemoved { count: usize },
    LastSeptetLost,
    PartialCodeRead { character: String },
    IndexSigned,

    // The two modes, and the repair.
    CryptoOnlyIgnored,
    CryptoOnlyShowsPlain,
    CryptoOnlyShowsShortPlain { length: usize },
    CryptoOnlyShowsUnreadable,
    CryptoOnlyShowsDamaged,
    MixedHidesUndecrypted,
    MixedHidesPlain,
    MixedHidesUnreadable,
    MixedHidesDamaged,
    AlarmLost { #[serde(skip)] is_silent: bool },
    NoRepair,
    RepairsFew { count: usize },
    RepairDropsCharacters,

    // Choosing the key.
    OneKeyPerRic,
    RicPartlyCompared { bits: u32 },
    SubAddressesSwapped { owners: Vec<Sub> },
    AnyKeyOpens,
    KeylessAddressOpens,
    KeysLimited { count: usize },
    RicsLimited { count: usize },
    IndexOnOrdinaryRic,
    IndexIgnored,
    IndexShifted { by: i8 },
    IndexWraps { count: usize },
    IndexesFail { count: usize, first: u8, #[serde(skip)] indexes: Vec<u8> },

    // Expiry.
    NeverExpires,
    OnlyPastExpires,
    OnlyFutureExpires,
    WrongLimit { programmed: i64, measured: i64, #[serde(skip)] scale: Scale, #[serde(skip)] is_past_only: bool },
    FixedLimit { measured: i64 },
    WrongFutureLimit { programmed: i64, measured: i64 },
    AgeWraps { seconds: i64 },
    ExpiryAlwaysOn { measured: i64 },
    WrongReaction { observed: Vec<Phrase>, #[serde(skip)] reactions: Vec<(OnExpired, Signals)> },
    DamagedNeverExpires,
    PlainExpires,
    OlderTimestampDropped,

    // Duplicates.
    CopiesRing,
    CopiesByCiphertext,
    CopiesWithTimestamp,
    CopiesWithPadding,
    CopiesByAddress,
    CopiesByLength,
    CopiesByChecksum,
    CopiesByCrc,
    CopiesByFirstLine,
    CopiesByStart { length: usize },
    CopiesIgnoreCase,
    CopiesIgnoreBlanks,
    CopiesIgnoreDigits,
    CopiesByPrefix,
    RepeatedIvDropped,
    PlainCopiesRing,
    ExpiredCopiesRing,
    LaterCopyRings { number: usize },
    LaterTextForgotten { number: usize },
    EndlessPeriod,
    FixedPeriod { measured: i64 },
    WrongPeriod { programmed: i64, measured: i64, #[serde(skip)] scale: Scale },
    PeriodFromTimestamp,
    SharedPeriod,
    PeriodReturns { seconds: i64 },
    PeriodEndsAtUptime { seconds: i64 },
    PeriodStuckAtUptime { seconds: i64 },
    PeriodEndsAtMidnight,
    MemoryFlushed { seconds: i64, #[serde(skip)] follows_period: bool },
    RemembersFewTexts { count: usize },
    DiscardedCountsAsCopy,
    HiddenCountsAsCopy,

    // The clock and its telegrams.
    ClockReadsWrong { seconds: i64 },
    ClockStandsStill,
    ClockWrongAfter { uptime: i64, off: i64 },
    ClockJumps { time: i64, off: i64, #[serde(skip)] times: Vec<i64> },
    ClockStopsWhenLocked,
    AlarmSetsClock,
    TelegramIgnored,
    TelegramOff { seconds: i64 },
    DayAndMonthSwapped,
    HourAndMinuteSwapped,
    TelegramKeepsDate { #[serde(skip)] is_always: bool },
    SmallCorrectionIgnored { seconds: i64 },
    SmallStepBackIgnored { seconds: i64 },
    SmallStepForwardIgnored { seconds: i64 },
    LargeCorrectionIgnored { seconds: i64 },
    OnlyForwardCorrections,
    OnlyBackwardCorrections,
    TelegramFromPlain,
    TelegramFromDamaged,
    TelegramOnAnyRic,
    TelegramOnAnySub,
    TimeRicFixed { ric: u32 },
    TelegramExpires,
    CopiesNotCompared,
    CopiesPartlyCompared { digits: Vec<usize> },
    OneCopyEnough,
    ImpossibleTimeAccepted { examples: Vec<&'static str>, #[serde(skip)] kinds: Vec<Impossible> },
    TelegramWrongOn { season: Season, time: i64 },
    TelegramOffOn { season: Season, time: i64, seconds: i64 },
    YearsRefused { year: i64 },
    LaterTelegramIgnored { number: usize },
    SirenAsksConfirmation,

    // The lock. `commands` holds SPERR, ENTSPERR or both.
    CommandIgnored { commands: Vec<&'static str> },
    CommandFromPlain { commands: Vec<&'static str> },
    CommandFromDamaged { commands: Vec<&'static str> },
    CommandWithAnyWord { commands: Vec<&'static str> },
    WordPartlyCompared { commands: Vec<&'static str>, length: usize },
    ShorterWordAccepted { commands: Vec<&'static str> },
    LongerWordAccepted { commands: Vec<&'static str> },
    CommandInsideText { commands: Vec<&'static str> },
    CommandWithBlank { commands: Vec<&'static str> },
    LaterLockFails { number: usize },
    PowerCycleUnlocks,
    UnlockNeedsLockingRic,
    LockWearsOff { seconds: i64 },
    LockForFewMessages { count: usize },
    LockLetsAlarmsThrough,
    LockLetsPlainThrough,

    // The siren password.
    PasswordIgnored,
    PasswordRefused,
    PasswordFromPlain,
    PasswordFromDamaged,
    PasswordIgnoresCase,
    PasswordPartlyCompared { length: usize },
    ShorterPasswordAccepted,
    LongerPasswordAccepted,

    // Sending.
    TimestampStandsStill,
    TimestampOff { seconds: i64 },
    TimestampRounded { seconds: i64 },
    TimestampFollowsSummerTime { seconds: i64 },
    RandomConstant,
    RandomFromText,
    FewRandomBits { bits: u32 },
    RandomCycle { count: usize },
    IvsRepeat { repeats: usize, count: usize },
    RandomRepeatsAfterRestart { #[serde(skip)] is_counted: bool },
    NeverPads,
    FixedPadding { count: usize },
    FewLengths { count: usize, messages: usize },
    PadsPastLimit { length: usize },
    NoLengthLimit,
    LimitInBytes { #[serde(skip)] cuts: bool },
    CharacterDropped { character: String },
    ForeignCharacterSpoils,
    IndexNotSent,
    IndexPartlySent { bits: u32 },
    IndexOnOrdinaryAlarm,
    OldKeyUsed,

    // Key files.
    ImportRefuses { form: Form },
    ImportLosesKeys { form: Form },
    ImportAccepts { defect: Defect },
    ImportUsesDisabled,
    ImportStopsAtDisabled,
    ImportUsesForeignKeys,
    ImportUsesImitation { provider: &'static str },
    ImportReadsComments,
    ImportReadsOctal,
    ImportOneKeyPerRic,
    ImportIndexByPosition,
    ImportKeepsOldKeys,
    ImportLimited { count: usize, #[serde(skip)] keeps_last: bool },
    ImportIndexesLimited { count: usize },
    ImportKeyValueFails { patterns: Vec<KeyPattern> },
    ImportUsesMalformedKey { defect: Defect },
    ImportStopsAtDefect,
    PowerCycleLosesImport,
    RefusalChangesKeys,

    // ALERT2.
    Alert2BlocksFromOne,
    Alert2BlocksLittleEndian,
    Alert2KeystreamRepeats { bytes: usize },
    Alert2SaltIgnored,
    Alert2SaltLittleEndian,
    Alert2NonceCut { bits: u32 },
    Alert2NonceLittleEndian,
    Alert2WholeSeconds,
    Alert2TimeInSeconds,
    Alert2FlagMissing,
    Alert2LengthCut { bits: u32 },
    Alert2LengthNotChecked,
    Alert2ReservedBitsIgnored,
    Alert2FirstPduOnly,
    Alert2ValidationHighByte,
    Alert2ValidationLastSource,
    Alert2ValidationNotChecked,
    Alert2ReplayAccepted,
    Alert2SameCounterAccepted,
    Alert2OlderCounterAccepted,
    Alert2GapLimited { step: u32 },
    Alert2CounterCut { bits: u32 },
    Alert2SharedCounter,
    Alert2RemembersFewSenders { count: usize },
    Alert2ForgeryMovesCounter,
    Alert2CounterStandsStill,
    Alert2CounterWraps,
    Alert2TimeNonceReused,
    Alert2ClearAccepted,
    Alert2ListMeansAll,
    Alert2ListFirstPduOnly,
    Alert2ListLimited { count: usize },
    Alert2KeyValueFails { patterns: Vec<KeyPattern> },
    Alert2KeyAtOnce,
    Alert2DistantKeyAtOnce { seconds: i64 },
    Alert2KeyAtOnceFrom { time: i64 },
    Alert2KeyLate { quarter_seconds: u64 },
}

impl Misbehaviour {
    /// The name in a result and in a baseline. It holds no measured value, so that it stays the same.
    pub(crate) fn name(&self) -> String {
        let name = self.phrase().kind.replace("mistake.", "");
        match self {
            Misbehaviour::ImportRefuses { form } | Misbehaviour::ImportLosesKeys { form } => {
                format!("{name}-{}", form.name())
            }
            Misbehaviour::ImportAccepts { defect } | Misbehaviour::ImportUsesMalformedKey { defect } => {
                format!("{name}-{}", defect.name())
            }
            _ => name,
        }
    }

    /// Whether two runs of a probe have measured the same numbers, as far as those do not depend on chance.
    pub(crate) fn agrees_with(&self, other: &Misbehaviour) -> bool {
        use Misbehaviour::*;
        let is_by_chance = matches!(
            self,
            IvsRepeat { .. }
                | FewRandomBits { .. }
                | FewLengths { .. }
                | PadsPastLimit { .. }
                | TimestampOff { .. }
                | ClockReadsWrong { .. }
        );
        let numbers = |one: &Misbehaviour| {
            Vec::from_iter(one.phrase().values.into_values().filter(|value| matches!(value, Value::Number(_))))
        };
        self.name() == other.name() && (is_by_chance || numbers(self) == numbers(other))
    }

    pub(crate) fn phrase(&self) -> Phrase {
        let data = serde_json::to_value(self).and_then(serde_json::from_value);
        let phrase: Phrase = data.expect("a mistake holds only numbers, texts, lists and phrases");
        Phrase { kind: format!("mistake.{}", phrase.kind).into(), ..phrase }
    }
}

/// What was measured for each programmed value, in rising order of the programmed values.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Scale(pub(crate) Vec<(i64, i64)>);

impl Scale {
    /// Between two measurements, and beyond the outer ones, the value is taken to lie on a line.
    pub(crate) fn at(&self, programmed: i64) -> i64 {
        let pair = self.0.windows(2).find(|pair| programmed <= pair[1].0).or(self.0.windows(2).last());
        match (pair, self.0.first()) {
            (Some(&[(x0, y0), (x1, y1)]), _) => y0 + (y1 - y0) * (programmed - x0) / (x1 - x0),
            (_, Some(&(_, measured))) => measured,
            _ => programmed,
        }
    }
}

/// What the wearer gets of an expired message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Signals {
    pub(crate) alarm: bool,
    pub(crate) text: bool,
    pub(crate) warning: bool,
}

impl Signals {
    /// The four reactions of Part 1 B6.2 step 13.
    pub(crate) fn due(on_expired: OnExpired) -> Signals {
        Signals {
            alarm: on_expired == OnExpired::Warn,
            text: matches!(on_expired, OnExpired::Warn | OnExpired::Silent),
            warning: on_expired != OnExpired::Discard,
        }
    }
}

/// The ways in which a telegram can name a minute that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Impossible {
    Hour,
    Minute,
    Month,
    Day,
    DayOfShortMonth,
    LeapDay,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnosis::shortest::basis::NAMED_SEQUENCES;

    #[test]
    fn every_mistake_has_words_and_all_words_have_a_mistake() {
        // Serde gives the same name to a variant: its words in small letters, joined by hyphens.
        let source =
            include_str!("misbehaviour.rs").split("enum Misbehaviour {").nth(1).unwrap().split("\n}").next().unwrap();
        let mut names = Vec::new();
        for line in source.lines().filter_map(|line| line.strip_prefix("    ")) {
            if line.starts_with(char::is_uppercase) {
                let letters = line.chars().take_while(char::is_ascii_alphanumeric);
                let spelt: String =
                    letters.map(|c| if c.is_uppercase() { format!("-{c}") } else { c.into() }).collect();
                names.push(spelt[1..].to_lowercase());
            }
        }
        names.extend(NAMED_SEQUENCES.map(|(name, ..)| name.to_owned()));
        names.sort();
        let worded: Vec<_> =
            crate::support::wording::topic("mistake", crate::support::wording::Language::English).into_keys().collect();
        assert_eq!(names, worded);
    }

    #[test]
    fn a_mistake_states_what_was_measured_and_its_name_does_not() {
        let mistake = Misbehaviour::TextCut { length: 80, breaks_hash: false };
        assert_eq!(mistake.name(), "text-cut");
        assert_eq!(mistake.phrase().english(), "texts are cut at 80 characters");
    }

    #[test]
    fn a_scale_follows_its_measurements() {
        let scale = Scale(vec![(600, 660), (1800, 1980), (3600, 1980)]);
        assert_eq!([0, 600, 1200, 1800, 7200].map(|programmed| scale.at(programmed)), [0, 660, 1320, 1980, 1980]);
    }
}
