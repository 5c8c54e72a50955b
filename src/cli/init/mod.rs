//! `init`: files to start from.
//!
//! This file writes the details, a starter or the templates, and `setup` writes the programming of a finished product.
//! Nothing is written if one of the files exists.

mod setup;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::{Exit, Outcome};
use crate::report::templates;
use crate::result::details;
use crate::support::files;
use crate::support::output;

static ADAPTERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/adapters");

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop init                        write details.toml, to fill in for the test report
  boskrypt-iop init --adapter c            write a working adapter to put your code into
  boskrypt-iop init --adapter firmware     write the same for a microcontroller with a UART
  boskrypt-iop init --adapter rig          write the same for a finished product
  boskrypt-iop init --setup                write the programming for a finished product
  boskrypt-iop init --setup --ric 3003-B --second-ric none --keys 4
  boskrypt-iop init --templates wording    write the test report's templates, to change them")]
#[command(group = clap::ArgGroup::new("programming").conflicts_with_all(["adapter", "templates"]))]
pub(super) struct Args {
    /// Write a starter: an adapter that works on sample code until you put yours in
    #[arg(long, value_name = "LANG", ignore_case = true)]
    adapter: Option<Language>,
    /// Write the built-in report templates into this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["adapter", "out"])]
    templates: Option<PathBuf>,
    /// Write setup.toml, keys.xml and programmierblatt.pdf, to program a finished product once
    #[arg(long, group = "programming")]
    setup: bool,
    /// Write programmierblatt.pdf for a setup that you have changed
    #[arg(long, value_name = "SETUP", group = "programming")]
    sheet: Option<PathBuf>,
    /// The setup or the sheet is for a siren controller
    #[arg(long, requires = "programming")]
    siren: bool,
    /// The folder to write into, or the name of the details file or of the sheet
    #[arg(long, value_name = "PATH", default_value = ".")]
    out: PathBuf,
    #[command(flatten)]
    layout: setup::Args,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Language {
    /// C on a PC, with all three roles
    C,
    /// C# for .NET or Mono, with all three roles
    #[value(aliases = ["c#", "dotnet"])]
    Csharp,
    /// C on a microcontroller, over a UART
    Firmware,
    /// Java, with a sender and a decoder
    Java,
    /// Python, with all three roles
    Python,
    /// Python, for a finished sender or receiver that is reached from outside
    Rig,
}

impl Language {
    /// The starter's folders in `adapters/`. A file in a later folder replaces one of the same name.
    fn folders(self) -> &'static [&'static str] {
        match self {
            Language::C => &["c"],
            Language::Csharp => &["csharp"],
            Language::Firmware => &["c", "firmware"],
            Language::Java => &["java"],
            Language::Python => &["python"],
            Language::Rig => &["python", "rig"],
        }
    }

    /// How to try the starter, and where the user's own code goes.
    fn next_steps(self) -> &'static str {
        match self {
            Language::C => "  make && boskrypt-iop run -- ./adapter\nThen put your code into product.c.",
            Language::Csharp => concat!(
                "  with .NET: dotnet build -o out && boskrypt-iop run -- dotnet out/Adapter.dll\n",
                "  with Mono: mcs -out:adapter.exe *.cs && boskrypt-iop run -- mono adapter.exe\n",
                "Then put your code into Product.cs."
            ),
            Language::Firmware => concat!(
                "  apt-get source mbedtls   (or give make MBEDTLS=FOLDER with the sources of Mbed TLS)\n",
                "  make qemu                (this prints the name of the emulated board's PORT)\n",
                "  boskrypt-iop run -- boskrypt-iop serial PORT\n",
                "Then put your code into product.c, and your UART driver into main.c."
            ),
            Language::Java => concat!(
                "  javac -encoding UTF-8 *.java && boskrypt-iop run -- java Adapter\n",
                "Then put your code into Adapter.java."
            ),
            Language::Python => concat!(
                "  pip install cryptography && boskrypt-iop run -- python3 adapter.py\n",
                "Then put your code into adapter.py."
            ),
            Language::Rig => concat!(
                "  pip install cryptography && boskrypt-iop init --setup\n",
                "To try a sender, start `python3 sample_encoder.py setup.toml`, which prints its HOST:PORT, and run:\n",
                "  boskrypt-iop run --setup setup.toml --depth quick -- python3 adapter.py sender ",
                "--encoder HOST:PORT --monitor-log monitor.log\n",
                "To try a pager, start `python3 sample_pager.py setup.toml`, which needs multimon-ng, and run:\n",
                "  boskrypt-iop run --setup setup.toml --depth quick -- python3 adapter.py receiver ",
                "--cradle sample-cradle --play 'sh sample_play.sh' --skip-waits\n",
                "Then put your code into adapter.py. Connect a transmitter by cable, or work in a shielded set-up."
            ),
        }
    }
}

pub(super) fn execute(args: &Args) -> Outcome {
    if let Some(folder) = &args.templates {
        let sources = templates::built_in_sources();
        let files: Vec<_> = sources.iter().map(|(name, source)| (name.as_str(), source.as_bytes())).collect();
        return write(folder, &files, &format!("boskrypt-iop report iop-results --templates {}", folder.display()));
    }
    if args.setup {
        return setup::write_setup(&args.layout, args.siren, &args.out);
    }
    if let Some(setup_file) = &args.sheet {
        return setup::write_sheet(setup_file, args.siren, &args.out);
    }
    let Some(language) = args.adapter else {
        let path = place_of("details.toml", &args.out);
        let next = format!("fill it in, then: boskrypt-iop run --details {} -- ./adapter", path.display());
        return write_one(&path, details::TEMPLATE.as_bytes(), &next);
    };
    let mut files = BTreeMap::new();
    for folder in language.folders() {
        for file in ADAPTERS.get_dir(folder).into_iter().flat_map(Dir::files) {
            if let Some(name) = file.path().file_name().and_then(|name| name.to_str()) {
                files.insert(name, file.contents());
            }
        }
    }
    write(&args.out, &Vec::from_iter(files), &format!("in that folder:\n{}", language.next_steps()))
}

/// Where the file `name` goes. `out` is its folder, or its own path if it has the same ending.
fn place_of(name: &str, out: &Path) -> PathBuf {
    if out.extension() == Path::new(name).extension() { out.to_owned() } else { out.join(name) }
}

fn write_one(path: &Path, content: &[u8], next: &str) -> Outcome {
    write(files::folder_of(path), &[(&path.file_name().unwrap_or_default().to_string_lossy(), content)], next)
}

fn write(folder: &Path, files: &[(&str, &[u8])], next: &str) -> Outcome {
    files::create_all(folder, files)?;
    let names: Vec<_> = files.iter().map(|(name, _)| *name).collect();
    output::line(format_args!("Written to {}: {}\nNext, {next}", folder.display(), names.join(", ")))?;
    Ok(Exit::Pass)
}
