//! A real pager or siren controller: the tester programs it, sends to it and says what it did.

use jiff::tz::TimeZone;

use super::desk::Desk;
use super::{answers, wording};
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Receive, Reply, Request};
use crate::adapter::{Adapter, Breakdown, BreakdownKind};
use crate::boskrypt::address::{Address, Sub};
use crate::boskrypt::key_file::{self, Definition, Frame, Group, Keys};
use crate::boskrypt::key_store::{KeyEntry, KeyStore};
use crate::boskrypt::message::Codec;
use crate::boskrypt::receiver::{Device, Reaction, Settings};
use crate::run::play::LONGEST_SHORT_GAP;
use crate::text::visible;

pub(super) struct ManualReceiver {
    pub(super) desk: Desk,
    pub(super) hello: Hello,
    pub(super) keys: KeyStore,
    pub(super) clock: answers::Clock,
}

impl Adapter for ManualReceiver {
    fn call(&mut self, request: &Request) -> Result<Reply, Breakdown> {
        let desk = &self.desk.clone();
        match request {
            Request::Hello { .. } => return Ok(Reply::Hello(self.hello.clone())),
            Request::Receive(received) => {
                self.send(received)?;
                return self.observe(received).map(Reply::Reaction);
            }
            Request::Clock => return self.read_clock(),
            Request::Reset(settings) => self.program(settings)?,
            Request::Advance { seconds: seconds @ ..=LONGEST_SHORT_GAP } => {
                desk.await_enter(
                    "wait",
                    &tr!(
                        desk,
                        "Go on {seconds} to {LONGEST_SHORT_GAP} s after the last message.",
                        "Weiter {seconds} bis {LONGEST_SHORT_GAP} s nach der letzten Meldung."
                    ),
                )?;
            }
            Request::Advance { seconds } => {
                let (minutes, until) =
                    (seconds.div_ceil(60), wording::time(desk.last_clock() + i64::from(*seconds) + 59));
                desk.await_enter(
                    "wait",
                    &tr!(desk, "Wait {minutes} min, until {until}.", "{minutes} min warten, bis {until}."),
                )?;
            }
            Request::Confirm => desk.await_enter(
                "confirm",
                &tr!(desk, "Accept the new time on the device.", "Die neue Zeit am Gerät bestätigen."),
            )?,
            other => {
                return Err(Breakdown::new(BreakdownKind::Declined, format!("a tester cannot do `{}`", other.op())));
            }
        }
        Ok(Reply::Done {})
    }
}

impl ManualReceiver {
    fn program(&mut self, settings: &Settings) -> Result<(), Breakdown> {
        (self.keys, self.clock) = (KeyStore::new(&settings.keys), answers::Clock::default());
        let desk = &self.desk;
        desk.say(&tr!(
            desk,
            "\n  Program the receiver, unlocked and in mixed mode:",
            "\n  Den Empfänger programmieren, entsperrt und im Mischbetrieb:"
        ));
        let (indexed, single): (Vec<KeyEntry>, Vec<KeyEntry>) =
            settings.keys.iter().partition(|entry| entry.sub == Sub::E);
        for KeyEntry { ric, sub, key, .. } in single {
            desk.say(&tr!(
                desk,
                "    {} with the key {}",
                "    {} mit dem Schlüssel {}",
                Address { ric, sub },
                key.to_hex()
            ));
        }
        if let Some(first) = indexed.first() {
            let (ric, count, file) = (first.ric, indexed.len(), self.write_key_file(&indexed)?);
            desk.say(&tr!(
                desk,
                "    Text RIC {ric} with the {count} keys in {file}",
                "    Text-RIC {ric} mit den {count} Schlüsseln aus {file}"
            ));
            if count < 256 {
                desk.say(&tr!(
                    desk,
                    "    Index i uses key i mod {count}",
                    "    Zum Index i gehört der Schlüssel i modulo {count}"
                ));
            }
        }
        desk.say(&match settings.time - desk.last_clock() {
            -5..=5 => tr!(desk, "    Clock: the right time", "    Uhr: richtige Zeit"),
            _ => tr!(desk, "    Clock: {}", "    Uhr: {}", wording::time(settings.time)),
        });
        let (limit, reaction) =
            (settings.expiry_seconds.unwrap_or(0) / 60, wording::on_expired(desk, settings.on_expired));
        desk.say(&tr!(
            desk,
            "    After {limit} min a message is expired: {reaction}",
            "    Nach {limit} min ist eine Meldung verfristet: {reaction}"
        ));
        desk.say(&tr!(
            desk,
            "    Duplicates are suppressed for {} min",
            "    Gleiche Meldungen {} min lang unterdrücken",
            settings.duplicate_seconds / 60
        ));
        settings.time_ric.iter().for_each(|ric| desk.say(&tr!(desk, "    Time RIC: {ric}", "    Zeit-RIC: {ric}")));
        settings
            .lock_word
            .iter()
            .for_each(|word| desk.say(&tr!(desk, "    Lock word: {word}", "    Sperrwort: {word}")));
        desk.await_enter("programmed", &tr!(desk, "Done?", "Fertig?"))
    }

    fn write_key_file(&self, indexed: &[KeyEntry]) -> Result<String, Breakdown> {
        let definitions = indexed.iter().map(|entry| Definition {
            sub: entry.sub,
            index: entry.index.unwrap_or(0),
            enabled: true,
            key: entry.key,
        });
        let group = Group {
            ric: indexed[0].ric,
            remark: Some("Public sample keys for test 12".into()),
            keys: Keys::Boskrypt(definitions.collect()),
        };
        let path =
            self.desk.workplace(|workplace| workplace.write_key_file(&key_file::write(&Frame::default(), &[group])));
        path.map(|path| path.display().to_string()).map_err(|why| Breakdown::new(BreakdownKind::Declined, why))
    }

    fn send(&self, received: &Receive) -> Result<(), Breakdown> {
        let desk = &self.desk;
        if desk.swap_on_air(None).as_ref() == Some(&received.message) {
            return Ok(());
        }
        let (address, message) = (received.address(), visible(&received.message));
        // When the journal is replayed, the tester must not be told to send it again.
        desk.once(|| {
            desk.say(&tr!(
                desk,
                "\n  Send this to {address} now, with the encoder's own encryption off:\n\n{message}\n",
                "\n  Dies jetzt an {address} senden, ohne eigene Verschlüsselung des Alarmgebers:\n\n{message}\n",
            ));
            let (wav, is_transmitted) = desk
                .workplace(|workplace| workplace.put_on_air(address, &received.message))
                .map_err(|why| Breakdown::new(BreakdownKind::Declined, why))?;
            desk.say(&match is_transmitted {
                true => tr!(desk, "  Your transmit program has sent it.", "  Ihr Sendeprogramm hat sie gesendet."),
                false => tr!(
                    desk,
                    "  Or play {} into the test transmitter.",
                    "  Oder {} in den Testsender einspielen.",
                    wav.display()
                ),
            });
            Ok(())
        })
    }

    /// The text that the message holds, so that the tester need not type it.
    fn text_in(&self, received: &Receive) -> Option<String> {
        let index = usize::from(Codec::STANDARD.peek_iv(&received.message)?.key_index) % self.hello.index_keys();
        let opened = Codec::STANDARD.open(&self.keys.select(received.address(), index as u8)?, &received.message)?;
        opened.checks.is_readable().then_some(opened.plaintext.text)
    }

    fn observe(&self, received: &Receive) -> Result<Reaction, Breakdown> {
        let desk = &self.desk;
        let held = self.text_in(received).unwrap_or_else(|| received.message.clone());
        if self.hello.device() == Device::Siren {
            let alarm = desk.confirm("alarm", &tr!(desk, "Was the siren driven?", "Wurde die Sirene angesteuert?"))?;
            if !alarm {
                return Ok(Reaction::default());
            }
            return Ok(Reaction { alarm, display: self.read_display(&held)?, warnings: Vec::new() });
        }
        let alarm = desk.confirm("alarm", &tr!(desk, "Did it ring?", "Hat er alarmiert?"))?;
        let display = self.read_display(&held)?;
        let prompt = tr!(
            desk,
            "Any warning? e = expired, d = damaged, c = asks to confirm the time [Enter = none]",
            "Eine Warnung? v = verfristet, f = fehlerhaft, u = Rückfrage zur Uhrzeit [Enter = keine]",
        );
        let hint = || {
            tr!(
                desk,
                "Type those letters, with blanks between them.",
                "Bitte diese Buchstaben eingeben, durch Leerzeichen getrennt."
            )
        };
        let warnings = desk.ask("warnings", &prompt, |typed| answers::warnings(typed).ok_or_else(hint))?;
        Ok(Reaction { alarm, display, warnings })
    }

    fn read_display(&self, held: &str) -> Result<Option<String>, Breakdown> {
        let desk = &self.desk;
        held.lines().for_each(|line| desk.say(&format!("    | {}", visible(line))));
        let prompt = tr!(
            desk,
            "Does it show exactly this? y, n for no text at all, or type what it shows (\\n for a new line):",
            "Zeigt er genau dies? j, n für gar keinen Text, oder die Anzeige abtippen (\\n für neue Zeile):",
        );
        // No default: a pass must be something that the tester has said.
        desk.ask("display", &prompt, |typed| match answers::yes_or_no(typed) {
            Some(is_shown) => Ok(is_shown.then(|| held.to_owned())),
            None if typed.trim().is_empty() => Err(tr!(desk, "This needs an answer.", "Hier ist eine Antwort nötig.")),
            None => Ok(Some(typed.replace("\\n", "\n"))),
        })
    }

    fn read_clock(&mut self) -> Result<Reply, Breakdown> {
        let desk = &self.desk;
        let prompt = tr!(
            desk,
            "Which date and local time does it show now?",
            "Welches Datum und welche Ortszeit zeigt er jetzt?"
        );
        let hint = || {
            tr!(
                desk,
                "Type it like 24.12.2026 18:30. Add UTC, CET or CEST if the device is not in this computer's zone.",
                "Bitte wie 24.12.2026 18:30 eingeben. UTC, MEZ oder MESZ anhängen, wenn das Gerät nicht die Zone dieses Rechners nutzt.",
            )
        };
        desk.say(&format!("  {}", hint()));
        self.clock = desk
            .ask("clock", &prompt, |typed| answers::clock(typed, &TimeZone::system(), self.clock).ok_or_else(hint))?;
        Ok(Reply::Clock { time: self.clock.time })
    }
}
