//! The table `[devices]` of the details file as [`Devices`], and back.

use super::{Abilities, Devices, IndexMapping};
use crate::result::details::Details;
use crate::standards::boskrypt::receiver::{Mode, OnExpired};
use crate::support::text::name_of;

/// What the details say about the real devices. An entry that they lack has its usual value.
///
/// The result compares equal to a run's devices if it would declare the same. It takes their names from `of_run`.
pub(crate) fn read(details: &Details, has_sender: bool, has_receiver: bool, of_run: Option<&Devices>) -> Devices {
    let text = |name: &str| details.devices.get(name).map(String::as_str);
    let flag = |name: &str, usual: bool| text(name).map_or(usual, |text| text == "yes");
    let count = |name: &str, usual: usize| text(name).and_then(|text| text.parse().ok()).unwrap_or(usual);
    let minutes = |name: &str| text(name)?.parse().ok();
    let name = |device: Option<&Abilities>| device.map(|device| device.name.clone()).unwrap_or_default();
    let reactions = [OnExpired::Warn, OnExpired::Silent, OnExpired::WarningOnly, OnExpired::Discard];

    let usual = Abilities::default();
    let sender = Abilities {
        name: name(of_run.and_then(|devices| devices.sender.as_ref())),
        max_text: count("sender_max_text", usual.max_text),
        fast_text: flag("sender_fast_text", usual.fast_text),
        ..usual.clone()
    };
    let receiver = Abilities {
        name: name(of_run.and_then(|devices| devices.receiver.as_ref())),
        max_text: count("max_text", usual.max_text),
        fast_text: flag("fast_text", usual.fast_text),
        index_keys: count("index_keys", usual.index_keys),
        index_mapping: match text("index_mapping") {
            None | Some("modulo") => IndexMapping::Modulo,
            Some("blocks") => IndexMapping::Blocks,
            Some(list) => IndexMapping::Listed(list.split(' ').filter_map(|slot| slot.parse().ok()).collect()),
        },
        lock: flag("lock", usual.lock),
        unlock: flag("unlock", usual.unlock),
        lock_erases_keys: flag("lock_erases_keys", usual.lock_erases_keys),
        time_menu: flag("time_menu", usual.time_menu),
        clock_readout: flag("clock_readout", usual.clock_readout),
        siren: flag("siren", usual.siren),
        crypto_only: details.mode == Some(Mode::CryptoOnly),
        on_expired: reactions
            .into_iter()
            .find(|reaction| text("on_expired") == Some(&name_of(reaction)))
            .unwrap_or(usual.on_expired),
        fixed_expiry_minutes: minutes("fixed_expiry_minutes"),
        fixed_duplicate_minutes: minutes("fixed_duplicate_minutes"),
    };
    Devices {
        sender: has_sender.then(|| Abilities::of(&sender.of_sender(has_receiver))),
        receiver: has_receiver.then(|| Abilities::of(&receiver.of_receiver())),
    }
}

/// Gives each entry that the details lack its value in `devices`, or else the usual one.
pub(crate) fn fill_in(details: &mut Details, devices: &Devices) {
    let (sender, receiver) = (devices.sender.clone().unwrap_or_default(), devices.receiver.clone().unwrap_or_default());
    let flag = |is_so: bool| if is_so { "yes" } else { "no" }.to_owned();
    let minutes = |fixed: Option<u32>| fixed.map(|minutes| minutes.to_string()).unwrap_or_default();
    let index_mapping = match &receiver.index_mapping {
        IndexMapping::Listed(slots) => slots.iter().map(u8::to_string).collect::<Vec<_>>().join(" "),
        rule => name_of(rule),
    };
    let entries = [
        ("sender_max_text", sender.max_text.to_string()),
        ("sender_fast_text", flag(sender.fast_text)),
        ("max_text", receiver.max_text.to_string()),
        ("fast_text", flag(receiver.fast_text)),
        ("index_keys", receiver.index_keys.to_string()),
        ("index_mapping", index_mapping),
        ("lock", flag(receiver.lock)),
        ("unlock", flag(receiver.unlock)),
        ("lock_erases_keys", flag(receiver.lock_erases_keys)),
        ("time_menu", flag(receiver.time_menu)),
        ("clock_readout", flag(receiver.clock_readout)),
        ("siren", flag(receiver.siren)),
        ("on_expired", name_of(&receiver.on_expired)),
        ("fixed_expiry_minutes", minutes(receiver.fixed_expiry_minutes)),
        ("fixed_duplicate_minutes", minutes(receiver.fixed_duplicate_minutes)),
    ];
    for (name, value) in entries {
        if !value.is_empty() {
            details.devices.entry(name).or_insert(value);
        }
    }
    if receiver.crypto_only {
        details.mode.get_or_insert(Mode::CryptoOnly);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ability_survives_the_file() {
        let receiver = Abilities {
            name: String::new(),
            max_text: 160,
            fast_text: true,
            index_keys: 4,
            index_mapping: IndexMapping::Listed((0..=255).map(|index| 3 - index % 4).collect()),
            lock: true,
            unlock: false,
            lock_erases_keys: true,
            time_menu: true,
            clock_readout: false,
            siren: false,
            crypto_only: true,
            on_expired: OnExpired::WarningOnly,
            fixed_expiry_minutes: Some(30),
            fixed_duplicate_minutes: Some(3),
        };
        let sender = Abilities { max_text: 120, fast_text: true, ..Abilities::default() };
        let devices = Devices { sender: Some(sender), receiver: Some(receiver) };
        let mut details = Details::default();
        fill_in(&mut details, &devices);
        let stored = Details::read(&details.to_toml("")).ok().unwrap();
        assert_eq!(read(&stored, true, true, None), devices);
    }
}
