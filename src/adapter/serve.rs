//! Serving a built-in adapter on a pair of streams.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};

use serde_json::{Value, json};

use super::Adapter;
use super::protocol::Request;
use super::wire::{self, Numbered};
use crate::support::phrase::Phrase;
use crate::support::redact;

/// Answers every line of `input` until it ends. `in_words` gives the text of an error reply.
pub(crate) fn serve(
    adapter: &mut dyn Adapter,
    input: impl Read,
    output: impl Write,
    in_words: fn(&Phrase) -> String,
) -> io::Result<()> {
    let (mut input, mut output) = (BufReader::with_capacity(1 << 16, input), BufWriter::new(output));
    let mut line = Vec::new();
    loop {
        // Pipelined requests share one write.
        if !input.buffer().contains(&b'\n') {
            output.flush()?;
        }
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            return output.flush();
        }
        match wire::line_text(&line) {
            Ok(None) => {}
            Ok(Some(line)) => writeln!(output, "{}", answer(adapter, line, in_words))?,
            Err(_) => writeln!(output, "{}", json!({"id": null, "error": "the request is not UTF-8"}))?,
        }
    }
}

fn answer(adapter: &mut dyn Adapter, line: &str, in_words: fn(&Phrase) -> String) -> String {
    match serde_json::from_str::<Numbered<Request>>(line) {
        Ok(Numbered { id, body }) => match adapter.call(&body) {
            Ok(reply) => wire::to_line(id, &reply),
            Err(error) => wire::to_line(id, &json!({"error": in_words(&error.cause)})),
        },
        Err(error) => {
            let id = serde_json::from_str::<Value>(line).ok().and_then(|request| request.get("id")?.as_i64());
            json!({"id": id, "error": redact::key_fragments(&format!("cannot read the request: {error}"))}).to_string()
        }
    }
}
