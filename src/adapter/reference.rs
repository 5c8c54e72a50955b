//! The reference implementation as an adapter, assembled from parts that a fault or variant can replace.

use jiff::tz::{self, TimeZone};
use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::hello::{Feature, Hello, PROTOCOL, Role};
use super::limits::StoreSize;
use super::protocol::{self, Encrypt, Reply, Request};
use super::{Adapter, AdapterError, AdapterErrorKind};
use crate::standards::alert2::Bytes;
use crate::standards::alert2::node::{self, Node};
use crate::standards::boskrypt::address::Sub;
use crate::standards::boskrypt::key_file;
use crate::standards::boskrypt::key_store::{KeyEntry, KeyStore};
use crate::standards::boskrypt::message::{self, Codec};
use crate::standards::boskrypt::receiver::rules::Rules;
use crate::standards::boskrypt::receiver::{OnExpired, Receiver, Settings};
use crate::standards::boskrypt::sender::Sender;
use crate::standards::boskrypt::{Decrypted, EncryptError, Iv};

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
            sender_keys: KeyStore::default(),
            node: Node::new(self.alert2, node::Settings::default()),
            blueprint: self,
            memo: 0,
            uptime_seconds: 0,
            messages: 0,
            zone: TimeZone::fixed(tz::offset(1)),
            skipped_seconds: 0,
            seed,
        }
    }
}

pub(crate) struct Implementation {
    pub(crate) blueprint: Blueprint,
    pub(crate) sender: Sender,
    /// The sender's keys. A receiver's `reset` leaves them alone.
    pub(crate) imported: Vec<KeyEntry>,
    sender_keys: KeyStore,
    pub(crate) receiver: Receiver,
    pub(crate) node: Node,
    /// Memory for a replaced `serve`. A reset clears it.
    pub(crate) memo: i64,
    /// The time that has passed for the receiver since it was programmed or switched on.
    pub(crate) uptime_seconds: u64,
    /// How many messages were encrypted, decrypted or received since the start or the last programming.
    pub(crate) messages: u64,
    /// The zone that the product runs in. Only a faulty product looks at it.
    pub(crate) zone: TimeZone,
    skipped_seconds: i64,
    seed: u64,
}

impl Implementation {
    pub(crate) fn answer(&mut self, request: &Request) -> Reply {
        match request {
            Request::Encrypt(_) | Request::Decrypt { .. } | Request::Receive(_) => self.messages += 1,
            Request::Advance { seconds } => self.uptime_seconds += u64::from(*seconds),
            Request::Reset(_) | Request::PowerCycle { .. } => (self.uptime_seconds, self.messages) = (0, 0),
            _ => {}
        }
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
                self.receiver.can_unlock = hello.can_unlock();
                self.receiver.keys = self.receiver_keys(&settings.keys);
                self.memo = 0;
            }
            Request::Advance { seconds } => self.receiver.advance(*seconds),
            Request::Confirm => self.receiver.confirm(),
            Request::PowerCycle { time } => self.receiver.power_cycle(*time),
            Request::Alert2Reset(settings) => self.node = Node::new(self.blueprint.alert2, settings.clone()),
            Request::Alert2SetKey { key, from } => self.node.set_key(*key, *from),
            Request::Alert2Send { quarter_seconds, payload, encrypt } => {
                let sent = (self.blueprint.alert2.send)(&mut self.node, *quarter_seconds, &payload.0, *encrypt);
                return sent.map_or_else(
                    |why| Reply::Refused { refused: why.into() },
                    |frame| Reply::Frame { frame: Bytes(frame) },
                );
            }
            Request::Alert2Receive { quarter_seconds, frame } => {
                let received = (self.blueprint.alert2.receive)(&mut self.node, *quarter_seconds, &frame.0);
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
        self.receiver.keys = self.receiver_keys(&entries);
        self.sender_keys = KeyStore::new(&entries);
        self.imported = entries;
    }

    /// The sender's own clock, in Unix seconds.
    pub(crate) fn now(&self) -> i64 {
        jiff::Timestamp::now().as_second() + self.skipped_seconds
    }

    /// Fast-text keys come by slot. A declared map says which of them each key index gets.
    fn receiver_keys(&self, entries: &[KeyEntry]) -> KeyStore {
        let hello = &self.blueprint.hello;
        if hello.index_map.is_none() {
            return KeyStore::new(entries);
        }
        let (slots, mut keys): (Vec<KeyEntry>, Vec<KeyEntry>) = entries.iter().partition(|entry| entry.sub == Sub::E);
        for index in 0..=u8::MAX {
            let in_slot = slots.iter().filter(|entry| entry.index == Some(hello.slot_of(index)));
            keys.extend(in_slot.map(|entry| KeyEntry { index: Some(index), ..*entry }));
        }
        KeyStore::new(&keys)
    }

    fn encrypt(&mut self, request: &Encrypt) -> Result<String, String> {
        let key = request.key.or_else(|| self.sender_keys.get(request.address(), request.key_index));
        let key = key.ok_or_else(|| format!("no key for {}", request.address()))?;
        let (iv, padding) = self.choose_iv_and_padding(request).map_err(|why| why.to_string())?;
        let codec = &self.blueprint.codec;
        Ok(codec.seal(&key, iv, &codec.plaintext(&request.text, padding)))
    }

    fn choose_iv_and_padding(&mut self, request: &Encrypt) -> Result<(Iv, usize), EncryptError> {
        let length = request.text.chars().count();
        let time = request.time.unwrap_or_else(|| self.now());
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
    fn call(&mut self, request: &Request) -> Result<Reply, AdapterError> {
        let (hello, op) = (&self.blueprint.hello, request.op());
        let cause = match protocol::role_of(request) {
            Some(role) if !hello.plays(role) => phrase!("adapter.needs_role", op, role = role.name()),
            _ if !is_within_limits(request, hello) => phrase!("adapter.beyond_limits", op),
            _ => return Ok((self.blueprint.serve)(self, request)),
        };
        Err(AdapterError::new(AdapterErrorKind::Declined, cause))
    }

    fn restart(&mut self, zone: Option<&str>) {
        let skipped_seconds = self.skipped_seconds;
        *self = Implementation { skipped_seconds, ..self.blueprint.clone().build(self.seed.wrapping_add(1)) };
        if let Some(zone) = zone.and_then(|rule| TimeZone::posix(rule).ok()) {
            self.zone = zone;
        }
    }

    fn can_skip_time(&self) -> bool {
        true
    }

    fn skip_time(&mut self, seconds: i64) {
        self.skipped_seconds += seconds;
    }
}

/// A variant with declared limits really has them, so `selftest` shows that the harness keeps to a declaration.
fn is_within_limits(request: &Request, hello: &Hello) -> bool {
    match request {
        Request::Reset(settings) => {
            let places = settings.keys.iter().map(|entry| (entry.ric, entry.sub));
            settings.expiry_seconds.is_none_or(|limit| hello.expiry_limit_for(limit) == limit)
                && hello.duplicate_period_for(settings.duplicate_seconds) == settings.duplicate_seconds
                && settings.password.as_ref().is_none_or(|password| password.chars().count() <= hello.max_password())
                && hello.holds(StoreSize::of(places, settings.time_ric))
        }
        Request::Clock => hello.has_clock_readout(),
        Request::Alert2Reset(settings) => hello.has_nonce(settings.nonce),
        _ => true,
    }
}
