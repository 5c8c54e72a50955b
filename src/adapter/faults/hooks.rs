//! Ways to change a request before the reference sees it, or its reply afterwards.

use crate::adapter::hello::{Feature, Hello, Role};
use crate::adapter::protocol::{Decoded, Encrypt, Reply, Request};
use crate::adapter::reference::{Blueprint, Implementation};
use crate::standards::boskrypt::receiver::{Device, OnExpired, Reaction, Settings};

pub(super) fn before_encrypt(
    product: &mut Implementation,
    request: &Request,
    change: fn(&mut Encrypt, &mut Implementation),
) -> Reply {
    let mut request = request.clone();
    if let Request::Encrypt(encrypt) = &mut request {
        change(encrypt, product);
    }
    product.answer(&request)
}

pub(super) fn before_reset(product: &mut Implementation, request: &Request, change: fn(&mut Settings)) -> Reply {
    let mut request = request.clone();
    if let Request::Reset(settings) = &mut request {
        change(settings);
    }
    product.answer(&request)
}

pub(super) fn after_decrypt(product: &mut Implementation, request: &Request, change: fn(&mut Decoded)) -> Reply {
    let mut reply = product.answer(request);
    if let Reply::Decoded(decoded) = &mut reply {
        change(decoded);
    }
    reply
}

pub(super) fn after_receive(
    product: &mut Implementation,
    request: &Request,
    change: fn(&mut Reaction, &mut Implementation),
) -> Reply {
    let mut reply = product.answer(request);
    if let Reply::Reaction(reaction) = &mut reply {
        change(reaction, product);
    }
    reply
}

pub(super) fn change_display(reaction: &mut Reaction, change: fn(&str) -> String) {
    reaction.display = reaction.display.as_deref().map(change);
}

/// Sets the padding count of a request that leaves it to the sender.
pub(super) fn choose_padding(request: &mut Encrypt, count: usize) {
    request.padding.get_or_insert(if request.pad { count } else { 0 });
}

pub(crate) fn keep_roles(hello: &mut Hello, roles: &[Role]) {
    hello.roles = roles.iter().map(|role| role.name().into()).collect();
}

pub(super) fn drop_features(hello: &mut Hello, features: &[Feature]) {
    hello.features.retain(|name| features.iter().all(|feature| feature.name() != name));
}

pub(super) fn add_feature(hello: &mut Hello, feature: Feature) {
    hello.features.push(feature.name().into());
}

/// A sender alone, without the test hooks.
pub(super) fn with_own_clock(blueprint: &mut Blueprint) {
    drop_features(&mut blueprint.hello, &[Feature::SetTime, Feature::FixedIv]);
    keep_roles(&mut blueprint.hello, &[Role::Sender]);
}

pub(crate) fn make_siren(blueprint: &mut Blueprint) {
    blueprint.hello.device = Some(Device::Siren);
    blueprint.hello.on_expired = Some(vec![OnExpired::Discard]);
}
