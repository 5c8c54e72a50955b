//! Which key a receiver uses for a message (Part 1 B5, B13).

use crate::diagnosis::lab::Lab;
use crate::diagnosis::lab::device::{Device, TEXT_RIC, keys_of};
use crate::diagnosis::lab::message::Message;
use crate::diagnosis::mistakes::Condition;
use crate::diagnosis::mistakes::misbehaviour::Misbehaviour;
use crate::diagnosis::mistakes::rule::Rule;
use crate::diagnosis::search::{all_where, bisect_count, first_where, require};
use crate::standards::boskrypt::Key;
use crate::standards::boskrypt::address::{Address, Sub};
use crate::suite::values::{sample_key, usual_key};

const OTHER: Address = Address { ric: 2000, sub: Sub::A };

pub(super) fn examine(lab: &mut Lab) {
    lab.probe(Rule::AdapterReset, old_keys);
    lab.probe(Rule::KeyPerAddress, any_key);
    lab.probe(Rule::KeyPerAddress, keyless_address);
    lab.probe(Rule::KeyPerAddress, swapped_subs);
    lab.probe(Rule::KeyPerAddress, one_key_per_ric);
    lab.probe(Rule::KeyPerAddress, store_size);
    lab.probe_at_length(Rule::KeyPerAddress, ric_bits);
    lab.probe(Rule::KeyIndex, index_on_ordinary_ric);
    lab.probe(Rule::KeyIndex, wrapping_index);
    lab.probe(Rule::KeyIndex, shifted_index);
    lab.probe_elsewhere(Rule::KeyIndex, ignored_index);
    lab.probe_at_length(Rule::KeyIndex, failing_indexes);
}

/// A receiver that has keys for just these addresses.
fn with_keys<'l, 'p>(lab: &'l mut Lab<'p>, addresses: &[Address]) -> Option<Device<'l, 'p>> {
    let keys = addresses.iter().flat_map(|&to| keys_of(to, &lab.hello)).collect();
    Device::with(lab, |settings| settings.keys = keys)
}

impl Device<'_, '_> {
    /// Whether a message to `to` under this key is decrypted.
    pub(super) fn opens(&mut self, to: Address, index: u8, key: Key) -> Option<bool> {
        let message = Message { to, index, key: Some(key), ..Message::new(self.lab) };
        Some(self.read(&message)?.reveals(&message))
    }

    fn opens_with_key_of(&mut self, to: Address, owner: Address) -> Option<bool> {
        self.opens(to, 0, usual_key(owner, 0))
    }
}

fn old_keys(lab: &mut Lab) -> Option<Misbehaviour> {
    require(with_keys(lab, &[OTHER])?.opens_with_key_of(OTHER, OTHER)?)?;
    require(with_keys(lab, &[Address::TEST])?.opens_with_key_of(OTHER, OTHER)?)?;
    Some(Misbehaviour::ResetKeepsKeys)
}

fn any_key(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut device = with_keys(lab, &[OTHER, Address::TEST])?;
    require(device.opens_with_key_of(OTHER, Address::TEST)? && device.opens_with_key_of(OTHER, OTHER)?)?;
    Some(Misbehaviour::AnyKeyOpens)
}

fn keyless_address(lab: &mut Lab) -> Option<Misbehaviour> {
    let keyless = Address { ric: 7000, ..OTHER };
    with_keys(lab, &[OTHER])?.opens_with_key_of(keyless, OTHER)?.then_some(Misbehaviour::KeylessAddressOpens)
}

fn swapped_subs(lab: &mut Lab) -> Option<Misbehaviour> {
    let all = Sub::ON_AIR.map(|sub| Address { sub, ..OTHER });
    let mut device = with_keys(lab, &all)?;
    let mut owners = Vec::new();
    for to in all {
        // Its own key is tried first.
        owners.push(first_where([to].into_iter().chain(all), |owner| device.opens_with_key_of(to, owner))?.sub);
    }
    // Keys that are shared, and not swapped, are another mistake.
    require(owners != Sub::ON_AIR && Sub::ON_AIR.iter().all(|sub| owners.contains(sub)))?;
    Some(Misbehaviour::SubAddressesSwapped { owners })
}

fn one_key_per_ric(lab: &mut Lab) -> Option<Misbehaviour> {
    let other_sub = Address { sub: Sub::B, ..OTHER };
    let mut device = with_keys(lab, &[OTHER, other_sub])?;
    let crossed = [(other_sub, OTHER), (OTHER, other_sub)];
    first_where(crossed, |(to, owner)| {
        Some(
            device.opens_with_key_of(to, owner)?
                && !device.opens_with_key_of(to, to)?
                && device.opens_with_key_of(owner, owner)?,
        )
    })?;
    Some(Misbehaviour::OneKeyPerRic)
}

fn ric_bits(lab: &mut Lab) -> Option<Misbehaviour> {
    let low = Address { ric: 100, sub: Sub::A };
    let ignored = all_where(7..21, |bit: u32| {
        let high = Address { ric: low.ric + (1 << bit), ..low };
        let mut device = with_keys(lab, &[low, high])?;
        let takes_other = device.opens_with_key_of(high, low)? || device.opens_with_key_of(low, high)?;
        Some(takes_other && !(device.opens_with_key_of(high, high)? && device.opens_with_key_of(low, low)?))
    })?;
    let bits = *ignored.first()?;
    require(bits > 7 && ignored.len() as u32 == 21 - bits)?;
    Some(Misbehaviour::RicPartlyCompared { bits })
}

fn store_size(lab: &mut Lab) -> Option<Misbehaviour> {
    let size = lab.hello.filled_store();
    // The RICs differ in their high bits and in their low ones, so that a product which confuses some is not taken for this.
    let ric = |number: usize| 3000 + (number as u32 * 1031) % 1_000_000;
    let place = |number: usize| Address { ric: ric(number % size.rics), sub: Sub::ON_AIR[number / size.rics] };
    let all: Vec<Address> = (0..size.keys).map(place).collect();
    // A store that is too small loses either its first keys or its last.
    let mut holds = |count: usize| {
        let mut device = with_keys(lab, &all[..count])?;
        Some(device.opens_with_key_of(all[0], all[0])? && device.opens_with_key_of(all[count - 1], all[count - 1])?)
    };
    require(!holds(all.len())? && holds(1)?)?;
    let count = bisect_count(1, all.len(), holds)?;
    // The control is that the next address works when it is alone.
    require(with_keys(lab, &all[count..=count])?.opens_with_key_of(all[count], all[count])?)?;
    // If as many keys fit on fewer RICs, it is the RICs that have run out.
    let packed: Vec<Address> =
        (0..=count).map(|number| Address { ric: ric(number / 4), sub: Sub::ON_AIR[number % 4] }).collect();
    let mut device = with_keys(lab, &packed)?;
    if count < size.rics
        && device.opens_with_key_of(packed[0], packed[0])?
        && device.opens_with_key_of(packed[count], packed[count])?
    {
        return Some(Misbehaviour::RicsLimited { count });
    }
    Some(Misbehaviour::KeysLimited { count })
}

fn index_on_ordinary_ric(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut device = Device::new(lab)?;
    require(!device.opens(Address::TEST, 77, Key::TEST)? && device.opens(Address::TEST, 0, Key::TEST)?)?;
    Some(Misbehaviour::IndexOnOrdinaryRic)
}

/// A receiver with a text RIC, whose messages go to the sub-address of the lab's setup.
struct TextRic<'l, 'p> {
    device: Device<'l, 'p>,
    to: Address,
}

impl<'l, 'p> TextRic<'l, 'p> {
    fn new(lab: &'l mut Lab<'p>) -> Option<Self> {
        let device = with_keys(lab, &[TEXT_RIC])?;
        Some(TextRic { to: Address { sub: device.to.on_air().sub, ..TEXT_RIC }, device })
    }

    /// Whether a message with `index` is opened by the key that is due for `owner`.
    fn opens(&mut self, index: u8, owner: u8) -> Option<bool> {
        let slot = self.device.lab.hello.slot_of(owner);
        self.device.opens(self.to, index, usual_key(TEXT_RIC, slot))
    }
}

fn wrapping_index(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut ric = TextRic::new(lab)?;
    require(ric.opens(0, 0)? && !ric.device.opens(ric.to, 0, sample_key("no key of the store"))?)?;
    require(!ric.opens(255, 255)?)?;
    let count = bisect_count(0, 255, |index| ric.opens(index as u8, index as u8))? + 1;
    require(ric.opens(count as u8, 0)? && ric.opens(255, (255 % count) as u8)?)?;
    Some(if count == 1 { Misbehaviour::IndexIgnored } else { Misbehaviour::IndexWraps { count } })
}

fn shifted_index(lab: &mut Lab) -> Option<Misbehaviour> {
    let mut ric = TextRic::new(lab)?;
    require(!ric.opens(77, 77)? && !ric.opens(10, 10)?)?;
    let by = first_where([1, -1], |by: i8| {
        Some(ric.opens(77, 77u8.wrapping_add_signed(by))? && ric.opens(10, 10u8.wrapping_add_signed(by))?)
    })?;
    Some(Misbehaviour::IndexShifted { by })
}

fn ignored_index(lab: &mut Lab) -> Option<Misbehaviour> {
    require(lab.condition.is_some_and(|condition| matches!(condition, Condition::OnSub(_))))?;
    let mut ric = TextRic::new(lab)?;
    require(!ric.opens(77, 77)? && !ric.opens(255, 255)?)?;
    ric.to.sub = Sub::A;
    ric.opens(77, 77)?.then_some(Misbehaviour::IndexIgnored)
}

fn failing_indexes(lab: &mut Lab) -> Option<Misbehaviour> {
    require(
        lab.misbehaviours()
            .all(|mistake| !matches!(mistake, Misbehaviour::IndexIgnored | Misbehaviour::IndexWraps { .. })),
    )?;
    require(Device::new(lab)?.works()?)?;
    // The receiver is programmed again and again, so that one which fails after many messages is not taken for this.
    const IN_A_ROW: u8 = 8;
    let mut indexes = Vec::new();
    for start in (0..=u8::MAX).step_by(IN_A_ROW.into()) {
        let mut ric = TextRic::new(lab)?;
        indexes.extend(all_where(start..=start + (IN_A_ROW - 1), |index| Some(!ric.opens(index, index)?))?);
    }
    // If none works, it is not the index that the product gets wrong.
    require(indexes.len() < 256)?;
    Some(Misbehaviour::IndexesFail { count: indexes.len(), first: *indexes.first()?, indexes })
}
