//! Decides who is let in: only a browser on this computer that knows the printed address.

use hyper::header::{HOST, HeaderMap, ORIGIN};
use sha2::{Digest, Sha256};

use crate::support::phrase::Phrase;

/// 128 random bits cannot be guessed.
const TOKEN_BYTES: usize = 16;

pub(super) struct Guard {
    /// The host and port, as in a `Host` header.
    host: String,
    token: String,
}

impl Guard {
    pub(super) fn new(port: u16) -> Result<Guard, getrandom::Error> {
        let mut token = [0; TOKEN_BYTES];
        getrandom::fill(&mut token)?;
        Ok(Guard { host: format!("127.0.0.1:{port}"), token: hex::encode(token) })
    }

    /// The token is the first folder of the path, so each relative address in the page carries it.
    pub(super) fn address(&self) -> String {
        format!("http://{}/{}/", self.host, self.token)
    }

    /// Returns what follows the token in `path`, or why the request is refused.
    pub(super) fn admit<'a>(&self, path: &'a str, headers: &HeaderMap) -> Result<&'a str, Phrase> {
        // A web site can point a name of its own at 127.0.0.1. Its requests then carry that name.
        let hosts: Vec<_> = headers.get_all(HOST).iter().collect();
        let is_own_host = matches!(hosts[..], [host] if self.is_own("", host.as_bytes()));
        let is_own_origin = headers.get_all(ORIGIN).iter().all(|origin| self.is_own("http://", origin.as_bytes()));
        if !is_own_host || !is_own_origin {
            return Err(phrase!("web.foreign_request"));
        }
        let path = path.strip_prefix('/').unwrap_or_default();
        let (token, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        // Hashes are compared, so that the time of the answer says nothing about the token.
        if Sha256::digest(token) != Sha256::digest(&self.token) {
            return Err(phrase!("web.wrong_token"));
        }
        Ok(rest)
    }

    fn is_own(&self, scheme: &str, value: &[u8]) -> bool {
        // A browser leaves the default port out.
        let short = self.host.strip_suffix(":80").unwrap_or(&self.host);
        [&self.host, short].iter().any(|host| format!("{scheme}{host}").as_bytes() == value)
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn admit(path: &str, headers: &[(&'static str, &str)]) -> Result<String, String> {
        let guard = Guard { host: "127.0.0.1:8000".into(), token: "abcd".into() };
        let mut map = HeaderMap::new();
        for (name, value) in headers {
            map.append(*name, value.parse().unwrap());
        }
        guard.admit(path, &map).map(str::to_owned).map_err(|why| why.kind.into_owned())
    }

    const OWN_HOST: (&str, &str) = ("host", "127.0.0.1:8000");

    #[test]
    fn the_own_page_is_let_in() {
        assert_eq!(admit("/abcd/state", &[OWN_HOST, ("origin", "http://127.0.0.1:8000")]), Ok("/state".into()));
    }

    #[rstest]
    fn the_token_must_be_whole_and_first(#[values("/", "*", "/abc/", "/abcde/", "//abcd/", "/x/abcd/")] path: &str
    ) {
        assert_eq!(admit(path, &[OWN_HOST]), Err("web.wrong_token".into()));
    }

    #[rstest]
    #[case(&[])]
    #[case(&[("host", "127.0.0.1")])]
    #[case(&[("host", "127.0.0.1:8000.example.org")])]
    #[case(&[OWN_HOST, ("host", "example.org")])]
    #[case(&[OWN_HOST, ("origin", "null")])]
    #[case(&[OWN_HOST, ("origin", "http://127.0.0.1:8001")])]
    fn other_hosts_and_origins_are_refused(#[case] headers: &[(&'static str, &str)]) {
        assert_eq!(admit("/abcd/", headers), Err("web.foreign_request".into()));
    }
}
