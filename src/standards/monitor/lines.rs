//! The lines of a log of any length and encoding, in bounded memory.

use std::io::{self, BufRead, BufReader, Read};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::support::input::encoding;

/// A page has a few hundred characters.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 10;

pub(crate) struct LineReader<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    /// A CR has ended the last line, so an LF after it ends none.
    follows_cr: bool,
}

/// A line that exceeds `MAX_LINE_BYTES`.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct TooLong;

pub(super) type Line = Result<String, TooLong>;

/// The lines of a running monitor. A thread reads them, so that the wait for the next one can have a deadline.
pub(super) struct LiveLines {
    /// Lines that came together stay together, so that a busy machine cannot make a pause between them.
    bunches: Receiver<io::Result<Vec<Line>>>,
    ready: std::vec::IntoIter<Line>,
}

impl LiveLines {
    pub(super) fn new(input: impl Read + Send + 'static) -> LiveLines {
        const BUNCHES_AHEAD: usize = 4;
        let (sender, bunches) = mpsc::sync_channel(BUNCHES_AHEAD);
        std::thread::spawn(move || {
            let pass_on = || {
                let (mut reader, mut bunch) = (LineReader::new(input)?, Vec::new());
                while let Some(line) = reader.next_line()? {
                    bunch.push(line);
                    if reader.is_drained() && sender.send(Ok(std::mem::take(&mut bunch))).is_err() {
                        break;
                    }
                }
                Ok(())
            };
            pass_on().or_else(|error| sender.send(Err(error)))
        });
        LiveLines { bunches, ready: Vec::new().into_iter() }
    }

    /// Gives `None` at the end of the input, and if no line comes within `patience`.
    pub(super) fn next_line(&mut self, patience: impl FnOnce() -> Duration) -> io::Result<Option<Line>> {
        if self.ready.as_slice().is_empty() {
            self.ready = self.bunches.recv_timeout(patience()).ok().transpose()?.unwrap_or_default().into_iter();
        }
        Ok(self.ready.next())
    }
}

impl<'a> LineReader<'a> {
    pub(crate) fn new(input: impl Read + 'a) -> io::Result<LineReader<'a>> {
        let mut input = BufReader::new(input);
        let input: Box<dyn Read> = match encoding::utf16_encoding(input.fill_buf()?) {
            Some(utf16) => Box::new(DecodeReaderBytesBuilder::new().encoding(Some(utf16)).build(input)),
            None => Box::new(input),
        };
        Ok(LineReader { input: BufReader::with_capacity(1 << 16, input), follows_cr: false })
    }

    /// Whether the next line may have to be waited for.
    fn is_drained(&self) -> bool {
        !self.input.buffer().iter().skip(1).any(|byte| matches!(byte, b'\n' | b'\r'))
    }

    pub(crate) fn next_line(&mut self) -> io::Result<Option<Line>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() && line.is_empty() {
                return Ok(None);
            }
            if std::mem::take(&mut self.follows_cr) && buffer.first() == Some(&b'\n') {
                self.input.consume(1);
                continue;
            }
            let end = buffer.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
            let piece = &buffer[..end.unwrap_or(buffer.len())];
            line.extend(&piece[..piece.len().min(MAX_LINE_BYTES + 1 - line.len())]);
            self.follows_cr = end.is_some_and(|end| buffer[end] == b'\r');
            let (is_complete, used) = (end.is_some() || buffer.is_empty(), end.map_or(buffer.len(), |end| end + 1));
            self.input.consume(used);
            if is_complete {
                return Ok(Some(if line.len() > MAX_LINE_BYTES {
                    Err(TooLong)
                } else {
                    Ok(encoding::decode_bytes(&line).into_owned())
                }));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn lines(bytes: &[u8]) -> Vec<Result<String, TooLong>> {
        let mut reader = LineReader::new(bytes).unwrap();
        std::iter::from_fn(|| reader.next_line().unwrap()).collect()
    }

    #[rstest]
    #[case(b"a\xC3\xBC\n\nb")]
    #[case(b"a\xFC\r\n\r\nb\r\n")]
    #[case(b"\xEF\xBB\xBFa\xC3\xBC\r\rb\r")]
    #[case(b"\xFF\xFEa\0\xFC\0\r\0\n\0\r\0\n\0b\0")]
    fn saved_logs_read_alike(#[case] bytes: &[u8]) {
        assert_eq!(lines(bytes), [Ok("aü".into()), Ok(String::new()), Ok("b".into())]);
    }

    #[test]
    fn an_endless_line_costs_only_itself() {
        assert_eq!(lines(&[&[b'x'; 200_000][..], b"\nb"].concat()), [Err(TooLong), Ok("b".into())]);
    }
}
