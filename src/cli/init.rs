//! `init`: files to start from.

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
  boskrypt-iop init --templates wording    write the test report's templates, to change them")]
pub(super) struct Args {
    /// Write a starter: an adapter that works on sample code until you put yours in
    #[arg(long, value_name = "LANG", ignore_case = true)]
    adapter: Option<Language>,
    /// Write the built-in report templates into this folder
    #[arg(long, value_name = "DIR", conflicts_with_all = ["adapter", "out"])]
    templates: Option<PathBuf>,
    /// The folder to write into, or the name of the details file
    #[arg(long, value_name = "PATH", default_value = ".")]
    out: PathBuf,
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
        }
    }
}

pub(super) fn execute(args: &Args) -> Outcome {
    if let Some(folder) = &args.templates {
        let sources = templates::built_in_sources();
        let files: Vec<_> = sources.iter().map(|(name, source)| (name.as_str(), source.as_bytes())).collect();
        return write(folder, &files, &format!("boskrypt-iop report iop-results --templates {}", folder.display()));
    }
    let Some(language) = args.adapter else {
        let is_file = args.out.extension().is_some_and(|ending| ending == "toml");
        let path = if is_file { args.out.clone() } else { args.out.join("details.toml") };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let next = format!("fill it in, then: boskrypt-iop run --details {} -- ./adapter", path.display());
        return write(files::folder_of(&path), &[(&name, details::TEMPLATE.as_bytes())], &next);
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

fn write(folder: &Path, files: &[(&str, &[u8])], next: &str) -> Outcome {
    files::create_all(folder, files)?;
    let names: Vec<_> = files.iter().map(|(name, _)| *name).collect();
    output::line(format_args!("Written to {}: {}\nNext, {next}", folder.display(), names.join(", ")))?;
    Ok(Exit::Pass)
}
