//! The reference implementation as an adapter, assembled from parts that a fault or variant can replace.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::hello::{Feature, Hello, PROTOCOL, Role};
use super::protocol::{self, Encrypt, Reply, Request};
use super::{Adapter, Breakdown, BreakdownKind};
use crate::alert2::Bytes;
use crate::alert2::node::{self, Node};
use crate::boskrypt::key_file;
use crate::boskrypt::key_store::{KeyEntry, KeyStore};
use crate::boskrypt::message::{self, Codec};
use crate::boskrypt::receiver::rules::Rules;
use crate::boskrypt::receiver::{OnExpired, Receiver, Settings};
use crate::boskrypt::sender::Sender;
use crate::boskrypt::{Decrypted, EncryptError, Iv};

pub(crate) const NAME: &str = "boskrypt-iop reference";

/// The parts of an implementation.
#[derive(Clone)]
pub(crate) struct Blueprint {
    pub(crate) hello: Hello,
    pub(crate) codec: Codec,
    pub(crate) rules: Rules,
    pub(crate) import: fn(&str) -> Result<Vec<KeyEntry>, String>,
    pub(crate) alert2: node::Rules,
    /// Stands between the adapter and the implementation.
    pub(crate) serve: fn(&mut Implementation, &Request) -> Reply,
}

impl Blueprint {
    pub(crate) fn reference() -> Blueprint {
        let features = Feature::ALL.into_iter().filter(|f| !matches!(f, Feature::LockErasesKeys | Feature::TimeMenu));
        let hello = Hello {
            protocol: Some(PROTOCOL),
            name: Some(NAME.into()),
            version: Some(env!("CARGO_PKG_VERSION").into()),
            roles: Role::ALL.map(|role| role.name().into()).into(),
            features: features.map(|feature| feature.name().into()).collect(),
            on_expired: Some(vec![OnExpired::Warn, OnExpired::Silent, OnExpired::WarningOnly, OnExpired::Discard]),
            ..Hello::default()
        };
        Blueprint {
            hello,
            codec: Codec::STANDARD,
            rules: Rules::STANDARD,
            import: key_file::import,
            alert2: node::Rules::STANDARD,
            serve: Implementation::answer,
        }
    }

    pub(crate) fn build(self, seed: u64) -> Implementation {
        Implementation {
            receiver: Receiver::new(self.codec, self.rules, self.hello.device(), Settings::default()),
            sender: Sender::new(ChaCha8Rng::seed_from_u64(seed)),
            imported: Vec::new(),
            node: Node::new(self.alert2, node::Settings::default()),
            blueprint: self,
            memo: 0,
        }
    }
}

pub(crate) struct Implementation {
    pub(crate) blueprint: Blueprint,
    pub(crate) sender: Sender,
    /// The sender's keys. A receiver's `reset` leaves them alone.
    pub(crate) imported: Vec<KeyEntry>,
    pub(crate) receiver: Receiver,
    pub(crate) node: Node,
    /// Memory for a replaced `serve`. A reset clears it.
    pub(crate) memo: i64,
}

impl Implementation {
    pub(crate) fn answer(&mut self, request: &Request) -> Reply {
        let Blueprint { hello, codec, rules, .. } = &self.blueprint;
        match request {
            Request::Hello { .. } => return Reply::Hello(hello.clone()),
            Request::Encrypt(encrypt) => {
                return self
                    .encrypt(encrypt)
                    .map_or_else(|refused| Reply::Refused { refused }, |message| Reply::Message { message });
            }
            Request::Decrypt { key, message } => {
                return Reply::Decoded(Decrypted::from(codec.open(key, message)).into());
            }
            Request::Receive(receive) => {
                return Reply::Reaction(self.receiver.receive(receive.address(), &receive.message, &receive.bad));
            }
            Request::Clock => return Reply::Clock { time: self.receiver.clock },
            Request::Reset(settings) => {
                self.receiver = Receiver::new(*codec, *rules, hello.device(), settings.clone());
                self.memo = 0;
            }
            Request::Advance { seconds } => self.receiver.advance(*seconds),
            Request::Confirm => self.receiver.confirm(),
            Request::Alert2Reset(settings) => self.node = Node::new(self.blueprint.alert2, settings.clone()),
            Request::Alert2SetKey { key, from } => self.node.set_key(*key, *from),
            Request::Alert2Send { quarter_seconds, payload, encrypt } => {
                let sent = self.node.send(*quarter_seconds, &payload.0, *encrypt);
                return sent.map_or_else(
                    |why| Reply::Refused { refused: why.into() },
                    |frame| Reply::Frame { frame: Bytes(frame) },
                );
            }
            Request::Alert2Receive { quarter_seconds, frame } => {
                let received = self.node.receive(*quarter_seconds, &frame.0);
                return received.map_or_else(
                    |why| Reply::Rejected { rejected: why.into() },
                    |payload| Reply::Payload { payload: Bytes(payload) },
                );
            }
            Request::ImportKeys { xml } => match (self.blueprint.import)(xml) {
                Ok(entries) => self.store_keys(entries),
                Err(refused) => return Reply::Refused { refused },
            },
        }
        Reply::Done {}
    }

    pub(crate) fn store_keys(&mut self, entries: Vec<KeyEntry>) {
        self.receiver.keys = KeyStore::new(&entries);
        self.imported = entries;
    }

    fn encrypt(&mut self, request: &Encrypt) -> Result<String, String> {
        let key = request.key.or_else(|| KeyStore::new(&self.imported).get(request.address(), request.key_index));
        let key = key.ok_or_else(|| format!("no key for {}", request.address()))?;
        let (iv, padding) = self.choose_iv_and_padding(request).map_err(|why| why.to_string())?;
        let codec = &self.blueprint.codec;
        Ok(codec.seal(&key, iv, &codec.plaintext(&request.text, padding)))
    }

    fn choose_iv_and_padding(&mut self, request: &Encrypt) -> Result<(Iv, usize), EncryptError> {
        let length = request.text.chars().count();
        let time = request.time.unwrap_or_else(|| jiff::Timestamp::now().as_second());
        let padding =
            request.padding.unwrap_or_else(|| if request.pad { self.sender.random_padding(length) } else { 0 });
        message::check_limits(time, length.saturating_add(padding))?;
        let random = match request.random {
            Some(fixed) => fixed.0,
            None => self.sender.fresh_random(time)?,
        };
        Ok((Iv { time, key_index: request.key_index, random }, padding))
    }
}

impl Adapter for Implementation {
    fn call(&mut self, request: &Request) -> Result<Reply, Breakdown> {
        match protocol::role_of(request) {
            Some(role) if !self.blueprint.hello.plays(role) => Err(Breakdown::new(
                BreakdownKind::Declined,
                format!("`{}` needs the role {}", request.op(), role.name()),
            )),
            _ => Ok((self.blueprint.serve)(self, request)),
        }
    }
}
