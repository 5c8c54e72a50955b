//! The form of the bench's own signal, which the command line gives and the tester can change.

use serde::{Deserialize, Serialize};

use super::{Bench, BenchError};
use crate::result::bench::{Route, Signal, Way};
use crate::support::phrase::Phrase;

/// One thing that a tester can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Knob {
    Baud,
    Polarity,
    Level,
    LeadIn,
}

impl Knob {
    pub(super) const ALL: [Knob; 4] = [Knob::Baud, Knob::Polarity, Knob::Level, Knob::LeadIn];

    pub(super) fn value_in(self, signal: Signal) -> u32 {
        match self {
            Knob::Baud => signal.baud,
            Knob::Polarity => signal.inverted.into(),
            Knob::Level => signal.level_percent.into(),
            Knob::LeadIn => signal.lead_in_ms,
        }
    }

    fn set(self, signal: &mut Signal, value: u32) {
        match self {
            Knob::Baud => signal.baud = value,
            Knob::Polarity => signal.inverted = value == 1,
            Knob::Level => signal.level_percent = value.min(100) as u8,
            Knob::LeadIn => signal.lead_in_ms = value,
        }
    }

    /// The values on offer. The command line may have given one between them.
    pub(super) fn values(self, signal: Signal) -> Vec<u32> {
        let mut values = match self {
            Knob::Baud => vec![512, 1200, 2400],
            Knob::Polarity => vec![0, 1],
            Knob::Level => vec![5, 10, 15, 25, 35, 50, 70, 100],
            Knob::LeadIn => vec![0, 500, 1500, 3000, 5000],
        };
        if let Err(position) = values.binary_search(&self.value_in(signal)) {
            values.insert(position, self.value_in(signal));
        }
        values
    }

    pub(super) fn label(self) -> Phrase {
        match self {
            Knob::Baud => phrase!("preparing.baud"),
            Knob::Polarity => phrase!("preparing.polarity"),
            Knob::Level => phrase!("preparing.level"),
            Knob::LeadIn => phrase!("preparing.lead_in"),
        }
    }

    pub(super) fn words_for(self, value: u32) -> Phrase {
        match self {
            Knob::Baud => phrase!("preparing.baud_value", value),
            Knob::Polarity if value == 0 => phrase!("preparing.normal"),
            Knob::Polarity => phrase!("preparing.inverted"),
            Knob::Level => phrase!("preparing.level_value", value),
            Knob::LeadIn => phrase!("preparing.lead_in_value", whole = value / 1000, tenths = value % 1000 / 100),
        }
    }
}

/// The signal of a saved run.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct SavedSignal {
    pub(super) in_use: Signal,
    /// What the command line said at the last start.
    given: Signal,
}

impl SavedSignal {
    /// What the tester has set outlasts a restart, unless the option for it has changed.
    pub(super) fn at_start(saved: Option<SavedSignal>, given: Signal) -> SavedSignal {
        let mut in_use = given;
        if let Some(saved) = saved {
            for knob in Knob::ALL.into_iter().filter(|knob| knob.value_in(saved.given) == knob.value_in(given)) {
                knob.set(&mut in_use, knob.value_in(saved.in_use));
            }
        }
        // Anybody may have written the saved run.
        let is_possible = [512, 1200, 2400].contains(&in_use.baud) && in_use.lead_in_ms <= 10_000;
        SavedSignal { in_use: if is_possible { in_use } else { given }, given }
    }
}

impl Bench {
    pub(super) fn signal(&self) -> Signal {
        self.state.run.signal.expect("opening a run gives it a signal").in_use
    }

    pub(crate) fn set_signal(&mut self, knob: Knob, value: u32) -> Result<(), BenchError> {
        if !knob.values(self.signal()).contains(&value) {
            return Err(BenchError::Refused(phrase!("bench.misfit")));
        }
        self.annotate(|run| run.signal.iter_mut().for_each(|signal| knob.set(&mut signal.in_use, value)))
    }

    /// The route of a message that goes out this way now.
    pub(super) fn route(&self, way: Way) -> Route {
        Route { way, signal: (!matches!(way, Way::ByHand | Way::Sender)).then(|| self.signal()) }
    }
}
