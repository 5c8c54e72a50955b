//! `init --setup` and `init --sheet`: the one programming of a finished product.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{anyhow, bail};

use super::Outcome;
use crate::report::sheet::{self, SHEET_FILE};
use crate::setup::file::{KEY_FILE, SETUP_FILE};
use crate::setup::{Layout, Setup};
use crate::standards::boskrypt::address::{Address, MAX_RIC, Sub};
use crate::standards::boskrypt::receiver::Device;
use crate::support::wording::Language;

#[derive(clap::Args)]
#[group(id = "layout", multiple = true, requires = "setup", conflicts_with = "sheet")]
#[command(next_help_heading = "With --setup")]
pub(super) struct Args {
    /// The address that gets the test key of Part 3 [default: 1234568-A]
    #[arg(long, value_name = "ADDRESS", value_parser = first_address)]
    ric: Option<Address>,
    /// A second RIC for alarms, or `none` [default: 2000]
    #[arg(long, value_name = "RIC", value_parser = ric_or_none)]
    second_ric: Option<RicOrNone>,
    /// The RIC for time telegrams, or `none` [default: 1000]
    #[arg(long, value_name = "RIC", value_parser = ric_or_none)]
    time_ric: Option<RicOrNone>,
    /// The RIC for fast text alarms, or `none` [default: 1008]
    #[arg(long, value_name = "RIC", value_parser = ric_or_none)]
    text_ric: Option<RicOrNone>,
    /// The most keys, beside those of the text RIC [default: 10]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    keys: Option<u16>,
    /// The number of keys of the text RIC [default: 256]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    index_keys: Option<u16>,
}

#[derive(Clone, Copy)]
struct RicOrNone(Option<u32>);

fn ric_or_none(typed: &str) -> Result<RicOrNone, String> {
    match typed.parse() {
        _ if typed.eq_ignore_ascii_case("none") => Ok(RicOrNone(None)),
        Ok(ric @ 1..=MAX_RIC) => Ok(RicOrNone(Some(ric))),
        _ => Err(format!("expected a RIC from 1 to {MAX_RIC} without a sub-address, or `none`")),
    }
}

fn first_address(typed: &str) -> Result<Address, String> {
    let address = typed.parse().or_else(|_| format!("{typed}-A").parse::<Address>()).ok();
    let expected = || format!("expected a RIC from 1 to {MAX_RIC} and a sub-address from A to D, such as 1234568-A");
    address.filter(|address| address.sub != Sub::E).ok_or_else(expected)
}

impl Args {
    fn to_setup(&self, device: Device) -> anyhow::Result<Setup> {
        let usual = Layout::default();
        let chosen = |given: Option<RicOrNone>, usual| given.map_or(usual, |given| given.0);
        let mut layout = Layout {
            first: self.ric.unwrap_or(usual.first),
            second_ric: chosen(self.second_ric, usual.second_ric),
            time_ric: chosen(self.time_ric, usual.time_ric),
            text_ric: chosen(self.text_ric, usual.text_ric),
            address_keys: self.keys.map_or(usual.address_keys, usize::from),
            device,
            ..usual
        };
        layout.index_keys.retain(|&index, _| self.index_keys.is_none_or(|count| u16::from(index) < count));
        let setup = Setup::sample(&layout);

        let mut options_by_ric = BTreeMap::from([(layout.first.ric, "--ric")]);
        for (option, ric, is_given) in [
            ("--second-ric", layout.second_ric, self.second_ric.is_some()),
            ("--time-ric", layout.time_ric, self.time_ric.is_some()),
            ("--text-ric", layout.text_ric, self.text_ric.is_some()),
        ] {
            let Some(ric) = ric else { continue };
            if let Some(other) = options_by_ric.insert(ric, option) {
                bail!("{other} and {option} would both be {ric}; give one of them another RIC");
            }
            if is_given && setup.keys.iter().all(|entry| entry.ric != ric) {
                bail!("--keys leaves no key for {option}; allow more keys, or give `none` for a RIC");
            }
        }
        match setup.contradiction() {
            Some((_, problem)) => bail!(problem.english()),
            None => Ok(setup),
        }
    }
}

fn device(is_siren: bool) -> Device {
    if is_siren { Device::Siren } else { Device::Pager }
}

pub(super) fn write_setup(args: &Args, is_siren: bool, folder: &Path) -> Outcome {
    let setup = args.to_setup(device(is_siren))?;
    let (toml, xml, sheet) = (setup.to_toml(), setup.key_file_xml(), sheet::render(&setup, device(is_siren))?);
    let next = format!(
        "program the product once, as {SHEET_FILE} says. Then, in that folder:\n  \
         boskrypt-iop run --setup {SETUP_FILE} -- ADAPTER   (`init --adapter rig` writes one)\n  \
         boskrypt-iop bench --setup {SETUP_FILE}            (with a tester in place of an adapter)"
    );
    super::write(folder, &[(SETUP_FILE, toml.as_bytes()), (KEY_FILE, xml.as_bytes()), (SHEET_FILE, &sheet)], &next)
}

pub(super) fn write_sheet(setup_file: &Path, is_siren: bool, out: &Path) -> Outcome {
    let setup = Setup::read(setup_file).map_err(|problem| anyhow!(problem.in_words(Language::of_user())))?;
    let sheet = sheet::render(&setup, device(is_siren || setup.password.is_some()))?;
    super::write_one(&super::place_of(SHEET_FILE, out), &sheet, "print it, and program the product from it.")
}
