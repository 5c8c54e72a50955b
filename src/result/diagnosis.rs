//! The stored diagnosis of one mistake.

use serde::{Deserialize, Serialize};

use super::{Failure, Role, is_default};
use crate::support::phrase::Phrase;
use crate::support::wording::Language;

/// One mistake of a product in one role, with the cases that follow from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Diagnosis {
    pub(crate) role: Role,
    /// The name of the mistake, or `None` if only the stage or the clause is known.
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
    /// The cases that it makes fail, and that would still fail without it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(crate) shared_cases: Vec<String>,
    /// It stands in for an example if no case shows this mistake alone.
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

/// How a product with just one mistake would fail a case. It is computed, and was not observed.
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
