//! The reference implementation as an adapter, assembled from parts that a fault or variant can replace.

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;

use super::hello::{Feature, Hello, PROTOCOL, Role};
use super::protocol::{self, Encrypt, Reply, Request};
use super::{Adapter, Breakdown, BreakdownKind};
use crate::boskrypt::key_store::KeyStore;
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
        Blueprint { hello, codec: Codec::STANDARD, rules: Rules::STANDARD, serve: Implementation::answer }
    }

    pub(crate) fn build(self, seed: u64) -> Implementation {
        Implementation {
            receiver: Receiver::new(self.codec, self.rules, self.hello.device(), Settings::default()),
            sender: Sender::new(ChaCha8Rng::seed_from_u64(seed)),
            sender_keys: KeyStore::default(),
            blueprint: self,
            memo: 0,
        }
    }
}

pub(crate) struct Implementation {
    pub(crate) blueprint: Blueprint,
    pub(crate) sender: Sender,
    pub(crate) sender_keys: KeyStore,
    pub(crate) receiver: Receiver,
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
        }
        Reply::Done {}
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
