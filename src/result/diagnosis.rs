//! The stored diagnosis of one mistake.

use serde::{Deserialize, Serialize};

use super::{Failure, Role, is_default};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// One mistake of a product in one role, with the cases that follow from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Diagnosis {
    pub(crate) role: Role,
    /// The name of the mistake, or `None` if it has none.
    pub(crate) fault: Option<String>,
    /// The stage of the codec, or the rule of behaviour.
    pub(crate) stage: String,
    /// What the product does, in English.
    pub(crate) mistake: String,
    pub(crate) clause: String,
    /// What it should do, in English.
    pub(crate) right: String,
    /// The cases that fail because of this mistake alone.
    pub(crate) cases: Vec<String>,
    /// The cases that it takes part in, but does not explain alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) shared_cases: Vec<String>,
    /// An example that is not simply the first failure of one of `cases`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) example: Option<Example>,
    /// The headings of further shortest sequences among its cases.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) also: Vec<Phrase>,
    /// Only format 2 has it, and no report shows it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) illustration: Option<Illustration>,
    /// The two texts as data. Format 1 lacks it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) data: Option<DiagnosisData>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DiagnosisData {
    pub(crate) mistake: Phrase,
    pub(crate) right: Phrase,
}

/// A failure that the product has really shown.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Example {
    /// The case that it comes from, unless it is one right message in the basic setup.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) case: Option<String>,
    /// The shortest sequence that fails. Without one, the failure is that of the case itself.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) steps: Vec<Phrase>,
    /// The last step has either a wrong reply or an adapter error.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) failure: Option<Failure>,
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) error: Option<Phrase>,
    /// The change with which the sequence has passed.
    #[serde(skip_serializing_if = "is_default")]
    pub(crate) passes: Option<Phrase>,
}

/// How a product with just one mistake would fail a case. Release 0.2.0 computed it, and did not observe it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Illustration {
    pub(crate) case: String,
    pub(crate) failure: Failure,
}

impl Diagnosis {
    /// A diagnosis that has no cases yet.
    pub(crate) fn new(
        role: Role,
        fault: Option<String>,
        stage: String,
        clause: String,
        data: DiagnosisData,
    ) -> Diagnosis {
        Diagnosis {
            role,
            fault,
            stage,
            mistake: data.mistake.english(),
            clause,
            right: data.right.english(),
            cases: Vec::new(),
            shared_cases: Vec::new(),
            example: None,
            also: Vec::new(),
            illustration: None,
            data: Some(data),
        }
    }

    /// Whether the mistake takes part in the failure of this case.
    pub(crate) fn concerns(&self, id: &str) -> bool {
        self.cases.iter().chain(&self.shared_cases).any(|case| case == id)
    }

    /// A diagnosis from format 1 stays in English.
    pub(crate) fn mistake_in(&self, language: Language) -> String {
        self.data.as_ref().map_or_else(|| self.mistake.clone(), |data| data.mistake.in_words(language))
    }

    pub(crate) fn right_in(&self, language: Language) -> String {
        self.data.as_ref().map_or_else(|| self.right.clone(), |data| data.right.in_words(language))
    }
}
