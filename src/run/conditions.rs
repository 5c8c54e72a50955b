//! The conditions under which a party is tested. They are all that the runner knows of the difference between
//! a program and a person with a real device.

/// How time passes for a party.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Time passes only when a step says so.
    Simulated,
    /// A step waits by itself, and the clock of the product also runs on between the steps.
    Running,
    /// The device lives by the real clock, and each step takes as long as it takes.
    RealTime,
}

/// How the messages of a party travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Link {
    /// They pass through the harness, which can change them on the way.
    Harness,
    /// They go over a transmitter. Between two such parties the harness can only listen.
    Radio,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conditions {
    pub(crate) pace: Pace,
    pub(crate) link: Link,
    /// How far a reading of the receiver's clock may be from the right time.
    pub(crate) clock_reading_tolerance_seconds: u64,
    /// How far a sender's clock may be from the time that it was set to.
    pub(crate) clock_setting_tolerance_seconds: i64,
    /// Whether the party may get requests beyond the steps of a case, such as those of a diagnosis.
    pub(crate) takes_probes: bool,
    /// Whether a siren controller tells which text it has decrypted. A real one has no display.
    pub(crate) reports_siren_text: bool,
    /// Whether a receiver that declares `crypto_only` stays in that mode wherever a case allows it.
    pub(crate) stays_crypto_only: bool,
}

impl Conditions {
    /// A program that answers by itself.
    pub(crate) const AUTOMATED: Conditions = Conditions {
        pace: Pace::Simulated,
        link: Link::Harness,
        // A ZEIT telegram carries whole minutes (Part 1 C1), so a clock need not keep or show seconds.
        clock_reading_tolerance_seconds: 59,
        clock_setting_tolerance_seconds: 0,
        takes_probes: true,
        reports_siren_text: true,
        stays_crypto_only: false,
    };

    /// A real device that a tester operates.
    pub(crate) const BY_HAND: Conditions = Conditions {
        pace: Pace::RealTime,
        link: Link::Radio,
        // The display shows whole minutes, and up to another minute passes while the tester reads and types.
        clock_reading_tolerance_seconds: 120,
        // A menu takes whole minutes, and up to another minute passes until the alarm is triggered.
        clock_setting_tolerance_seconds: 120,
        // Each request costs the tester a minute.
        takes_probes: false,
        reports_siren_text: false,
        // The test report states the mode in which the device is operated (Part 3, "Betriebsmodus").
        stays_crypto_only: true,
    };

    pub(crate) fn is_real_time(&self) -> bool {
        self.pace == Pace::RealTime
    }
}
