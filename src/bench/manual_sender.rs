//! A real sender: the tester triggers the alarm and pastes the monitor's line.

use super::desk::Desk;
use super::wording;
use crate::adapter::hello::Hello;
use crate::adapter::protocol::{Encrypt, Reply, Request};
use crate::adapter::{Adapter, Breakdown, BreakdownKind};
use crate::boskrypt::Key;
use crate::boskrypt::address::Sub;
use crate::pocsag::log_line::{self, Page};

pub(super) struct ManualSender {
    pub(super) desk: Desk,
    pub(super) hello: Hello,
}

impl Adapter for ManualSender {
    fn call(&mut self, request: &Request) -> Result<Reply, Breakdown> {
        match request {
            Request::Hello { .. } => Ok(Reply::Hello(self.hello.clone())),
            Request::Encrypt(request) => {
                self.instruct(request);
                self.take_message(request)
            }
            other => Err(Breakdown::new(BreakdownKind::Declined, format!("a tester cannot do `{}`", other.op()))),
        }
    }
}

impl ManualSender {
    fn instruct(&self, request: &Encrypt) {
        let desk = &self.desk;
        // The IOP tests use public keys only.
        let (ric, key, index, text) =
            (request.ric, request.key.unwrap_or(Key::TEST).to_hex(), request.key_index, wording::text(&request.text));
        desk.say(&tr!(desk, "\n  Trigger this alarm on the sender:", "\n  Diesen Alarm am Sender auslösen:"));
        desk.say(&match request.sub {
            Sub::E => tr!(
                desk,
                "    Address:  text RIC {ric}, key index {index}",
                "    Adresse:    Text-RIC {ric}, Schlüsselindex {index}"
            ),
            _ => tr!(desk, "    Address:  {}", "    Adresse:    {}", request.address()),
        });
        desk.say(&tr!(
            desk,
            "    Key:      {key}\n    Text:     {text}",
            "    Schlüssel:  {key}\n    Text:       {text}"
        ));
        if request.text.contains('\n') {
            desk.say(&tr!(
                desk,
                "              Each \\n stands for CR and LF.",
                "                Jedes \\n steht für CR und LF."
            ));
        }
        if request.pad {
            desk.say(&tr!(desk, "    Padding:  on", "    Füllzeichen: ein"));
        }
        let minutes = request.time.map_or(0, |time| (time - desk.last_clock() + 30).div_euclid(60));
        desk.say(&match minutes {
            0 => tr!(desk, "    Clock:    the right time", "    Uhr:        richtige Zeit"),
            _ => tr!(
                desk,
                "    Clock:    {minutes:+} min from the right time",
                "    Uhr:        um {minutes:+} min verstellt"
            ),
        });
    }

    fn take_message(&self, request: &Encrypt) -> Result<Reply, Breakdown> {
        let desk = &self.desk;
        let prompt = tr!(
            desk,
            "Paste the monitor's line or the ciphertext, then an empty line (- if nothing was sent):",
            "Zeile des Monitors oder Geheimtext einfügen, dann eine Leerzeile (- wenn nichts gesendet wurde):",
        );
        let reply = desk.ask_lines("message", &prompt, true, |pasted| {
            let page = log_line::parse(pasted)
                .unwrap_or(Page { text: log_line::without_fill(pasted.trim()).into(), ..Page::default() });
            match (page.address, log_line::without_blanks(&page.text)) {
                (_, message) if message == "-" => Ok(Reply::Refused { refused: "the tester saw no message".into() }),
                (_, message) if message.is_empty() => {
                    Err(tr!(desk, "That holds no message.", "Das enthält keine Meldung."))
                }
                (Some(heard), _) if heard.ric != request.ric || (request.sub != Sub::E && heard.sub != request.sub) => {
                    Err(tr!(
                        desk,
                        "That line is for {heard}; paste the one for this alarm.",
                        "Diese Zeile gilt für {heard}; bitte die zu diesem Alarm einfügen."
                    ))
                }
                (_, message) => Ok(Reply::Message { message }),
            }
        })?;
        if let Reply::Message { message } = &reply {
            desk.swap_on_air(Some(message.clone()));
        }
        Ok(reply)
    }
}
