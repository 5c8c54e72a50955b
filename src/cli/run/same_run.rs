//! Whether a run may be resumed: with the same program, the same options and the same products.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt::Debug;

use anyhow::bail;
use sha2::{Digest, Sha256};

use super::{Args, Inputs};
use crate::adapter::hello::Hello;
use crate::cli::target;
use crate::driver::journal::{self, Head};
use crate::report::build;
use crate::result::Product;
use crate::suite::case::Origin;
use crate::support::text;

/// The head of this run's journal. The products follow when they have been greeted.
pub(super) fn head(args: &Args, inputs: &Inputs) -> Head {
    let own_cases = inputs.cases.iter().filter(|case| case.origin == Origin::User);
    let own_cases: Vec<_> = own_cases.map(|case| (&case.id, &case.inputs, case.level, &case.needs)).collect();
    let commands = [&args.sender, &args.receiver]
        .map(|command| command.as_deref().and_then(|command| target::split(command).ok()));
    let commands = (
        args.target.reference,
        product_words(&args.target.command),
        commands.each_ref().map(|words| words.as_deref().map(product_words)),
    );
    // A key does not print its bytes.
    let setup = inputs.setup.as_ref().map(|setup| (setup, Vec::from_iter(setup.keys.iter().map(|entry| entry.key.0))));
    let options: [(&str, &dyn Debug); 10] = [
        ("--depth", &args.depth),
        ("--filter", &args.filter),
        ("--max-wait", &args.max_wait),
        ("--require", &args.require),
        ("--seed", &args.seed),
        ("--setup", &setup),
        ("--strict", &args.strict),
        ("the adapter's command", &commands),
        ("the cases of --suites", &own_cases),
        ("`ric` in --details", &inputs.store.details.ric),
    ];
    // Four bytes show a change, and are too few to confirm a guess at a key or a password.
    let digest = |value| hex::encode(&Sha256::digest(format!("{value:?}"))[..4]);
    Head {
        format: journal::FORMAT,
        tool_version: env!("CARGO_PKG_VERSION").into(),
        build: build::this().clone(),
        date: jiff::ZonedDateTime::now().date(),
        strict: args.strict,
        command: target::own_command(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned())),
        options: BTreeMap::from(options.map(|(name, value)| (name.to_owned(), digest(value)))),
        products: Vec::new(),
    }
}

/// The words of a command that decide which product it reaches. A device may return on another port, and may need
/// longer time-outs, so what follows our own `serial` does not count.
fn product_words(command: &[OsString]) -> &[OsString] {
    match command {
        [program, first, ..] if first == "serial" && program.to_string_lossy().contains(env!("CARGO_PKG_NAME")) => {
            &command[1..2]
        }
        _ => command,
    }
}

pub(super) fn check_options(earlier: &Head, now: &Head) -> anyhow::Result<()> {
    if (&earlier.tool_version, &earlier.build) != (&now.tool_version, &now.build) {
        let version = text::visible(&earlier.tool_version);
        bail!(
            "the run was started by another build of boskrypt-iop {version}; use that one, or leave out --resume to start anew"
        );
    }
    let differing = now.options.iter().filter(|&(name, digest)| earlier.options.get(name) != Some(digest));
    let names: Vec<&str> = differing.map(|(name, _)| name.as_str()).collect();
    if !names.is_empty() {
        bail!(
            "the run cannot be resumed, because this differs from its start: {}\n\
             Give the same as then, or leave out --resume to start anew. It was started as:\n  {}",
            names.join(", "),
            earlier.command
        );
    }
    Ok(())
}

pub(super) fn check_products(earlier: &[Product], now: &[Product]) -> anyhow::Result<()> {
    let declared = |products: &[Product]| -> Vec<Hello> {
        let hellos = products.iter().filter_map(|product| product.hello.clone());
        hellos
            .map(|hello| Hello { unchecked_line: hello.unchecked_line.as_ref().map(|_| String::new()), ..hello })
            .collect()
    };
    let (earlier, now) = (declared(earlier), declared(now));
    if earlier == now {
        return Ok(());
    }
    let titles =
        |hellos: &[Hello]| hellos.iter().map(|hello| text::quoted(&hello.title())).collect::<Vec<_>>().join(" and ");
    let change = match (titles(&earlier), titles(&now)) {
        (earlier, now) if earlier == now => {
            format!("{now} declares other features or limits in `hello` than at its start")
        }
        (earlier, now) => format!("it tested {earlier}, and this is {now}"),
    };
    bail!("the run cannot be resumed, because {change}\nConnect the same product, or leave out --resume to start anew.")
}
