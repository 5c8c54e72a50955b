//! Changes the texts that a result quotes, so that the English sentences and their data stay in step.

use super::{CaseResult, Diagnosis, Event, Failure, Reason, Transcript};

impl CaseResult {
    /// Applies `change` to each text in the reason and the failures.
    pub(crate) fn change_failure_texts(&mut self, change: &impl Fn(&str) -> String) {
        if let Some(reason) = &mut self.reason {
            reason.change_texts(change);
        }
        for failure in &mut self.failures {
            failure.change_texts(change);
        }
    }
}

impl Diagnosis {
    /// Applies `change` to each text that may quote the product.
    pub(crate) fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        if let Some(data) = &mut self.data {
            data.mistake.change_texts(change);
        }
        self.mistake = change(&self.mistake);
        self.also.iter_mut().for_each(|heading| heading.change_texts(change));
        if let Some(example) = &mut self.example {
            example.failure.iter_mut().for_each(|failure| failure.change_texts(change));
            example.error.iter_mut().for_each(|error| error.change_texts(change));
        }
    }
}

impl Transcript {
    /// Applies `change` to each text that was programmed, sent or shown.
    pub(crate) fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        for event in &mut self.events {
            let texts = match event {
                Event::Programmed { lock_word, .. } => vec![lock_word.as_mut()],
                Event::Probe(sent) => {
                    vec![Some(&mut sent.text), Some(&mut sent.message), sent.reaction.display.as_mut()]
                }
                Event::Message(sent) => {
                    let display = sent.reaction.as_mut().and_then(|reaction| reaction.display.as_mut());
                    vec![Some(&mut sent.text), sent.message.as_mut(), sent.starts_with.as_mut(), display]
                }
                _ => Vec::new(),
            };
            texts.into_iter().flatten().for_each(|text| *text = change(text));
        }
    }
}

impl Reason {
    pub(crate) fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        match &mut self.data {
            Some(data) => {
                data.change_texts(change);
                self.text = data.english();
            }
            None => self.text = change(&self.text),
        }
    }
}

impl Failure {
    pub(crate) fn change_texts(&mut self, change: &impl Fn(&str) -> String) {
        let texts = [&mut self.place, &mut self.input, &mut self.got, &mut self.wanted];
        match &mut self.data {
            Some(data) => {
                let phrases = [&mut data.place, &mut data.input, &mut data.got, &mut data.wanted];
                for (text, phrase) in texts.into_iter().zip(phrases) {
                    phrase.change_texts(change);
                    *text = phrase.english();
                }
            }
            None => texts.into_iter().for_each(|text| *text = change(text)),
        }
    }
}
