use std::cell::RefCell;
use std::mem::discriminant;

use super::*;
use crate::adapter::reference::{Blueprint, Implementation};
use crate::result::ProductKind;
use crate::run::RunOptions;
use crate::run::case_run::run_case;
use crate::run::participants::{Participants, Party, Side};

/// Gives each request to both, and keeps the pairs of replies.
struct Twins {
    reference: Implementation,
    model: Model,
    replies: Rc<RefCell<Vec<(Request, Reply, Reply)>>>,
}

impl Adapter for Twins {
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let reply = self.reference.call(request)?;
        self.replies.borrow_mut().push((request.clone(), reply.clone(), self.model.answer(request)));
        Ok(reply)
    }

    fn restart(&mut self, zone: Option<&str>) {
        self.reference.restart(zone);
        self.model.restart(zone);
    }
}

/// Each has its own random bits, and its own words for a refusal.
fn are_alike(request: &Request, one: &Reply, other: &Reply) -> bool {
    let is_by_chance = matches!(request, Request::Encrypt(order) if order.random.is_none() || order.padding.is_none());
    if is_by_chance || matches!(one, Reply::Refused { .. } | Reply::Rejected { .. }) {
        discriminant(one) == discriminant(other)
    } else {
        one == other
    }
}

#[test]
fn without_mistakes_the_model_answers_as_the_reference_does() {
    /// The larger cases repeat the same steps with other values.
    const MOST_REQUESTS: usize = 200;
    let (blueprint, replies) = (Blueprint::reference(), Rc::default());
    let hello = blueprint.hello.clone();
    let model = Model::new(hello.clone(), Vec::new(), 1);
    let twins = Twins { reference: blueprint.build(1), model, replies: Rc::clone(&replies) };
    let party = Party { hello, ..Party::new(twins, ProductKind::Reference, Side::Both) };
    let mut participants = Participants::unattended(vec![party]);
    let (mut compared, mut differences) = (0, Vec::new());
    for case in crate::suite::load_selected(&[], &[]).unwrap().iter().filter(|case| case.size() <= MOST_REQUESTS) {
        run_case(&mut participants, case, RunOptions { verdict_only: true, ..RunOptions::default() });
        let replies = replies.take();
        compared += replies.len();
        if let Some((_, reference, model)) =
            replies.iter().find(|(request, one, other)| !are_alike(request, one, other))
        {
            differences.push(format!("{}: {reference:?}, but {model:?}", case.id));
        }
    }
    assert!(compared > 2000, "only {compared} replies were compared");
    assert_eq!(differences, Vec::<String>::new());
}
