//! Events from the tables of the built-in sequences, in any order and in any state.

use std::sync::LazyLock;

use arbitrary::Result;

use super::Draw;
use crate::adapter::hello::Role;
use crate::run::sequences::script::Script;
use crate::run::sequences::stage::Stage;
use crate::suite;
use crate::suite::case::Trial;
use crate::suite::sequences::{Event, Tables};
use crate::suite::step::Step;

/// The tables of each role.
static TABLES: LazyLock<Vec<Tables>> = LazyLock::new(|| {
    let cases = suite::load_selected(&[], &["*/sequences/*".into()]).expect("a test reads the built-in cases");
    let trials = cases.iter().flat_map(|case| &case.trials);
    let mut tables: Vec<Tables> = trials.filter_map(Trial::sequences).map(|it| it.tables.clone()).collect();
    tables.dedup_by_key(|tables| tables.role);
    tables
});

impl Draw<'_> {
    pub(super) fn events(&mut self, role: Role, count: usize) -> Result<Vec<Step>> {
        let tables = TABLES.iter().find(|tables| tables.role == role).expect("each role has its tables");
        // A new process would end the inputs that are sent together with this one.
        let states = tables.states.iter().filter(|state| !state.is_fleeting);
        let stages: Vec<Stage> =
            states.filter_map(|state| Stage::new(tables, &state.id, &[], self.hello).ok()).collect();
        let stage = self.bytes.choose(&stages)?;
        // The keys of one event are programmed for certain. That is seldom the text RIC, whose keys are many.
        let Some(addresses) = stage.addresses_for(&[*self.bytes.choose(&stage.events)?]) else { return Ok(Vec::new()) };
        let Some((mut script, mut steps)) = Script::start(stage, &addresses) else { return Ok(Vec::new()) };
        let mut events: Vec<&Event> = stage.entering().collect();
        for _ in 0..count {
            events.push(*self.bytes.choose(&stage.events)?);
        }
        for event in events {
            let mut next = script.clone();
            if let Some(more) = next.play(event).filter(|_| !next.is_lost()) {
                // A burst checks the IVs better.
                steps.extend(more.into_iter().filter(|step| !matches!(step, Step::CompareIvs { .. })));
                script = next;
            }
        }
        Ok(steps)
    }
}
