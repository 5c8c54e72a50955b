//! `init`: files to start from.

use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

use super::{Exit, Outcome, files, output};
use crate::details;
use crate::report::templates;

static ADAPTERS: Dir = include_dir!("$CARGO_MANIFEST_DIR/adapters");

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  boskrypt-iop init                        details.toml, for the protocol
  boskrypt-iop init --adapter c            a working adapter to put your code into
  boskrypt-iop init --templates wording    the protocol's templates, to change")]
pub(super) struct Args {
    /// Write a starter adapter in this language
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
    C,
    Python,
    Java,
}

pub(super) fn execute(args: &Args) -> Outcome {
    if let Some(folder) = &args.templates {
        let files = templates::FILES.map(|(name, source)| (name, source.as_bytes()));
        return write(folder, &files, &format!("boskrypt-iop report iop-results --templates {}", folder.display()));
    }
    let Some(language) = args.adapter else {
        let is_file = args.out.extension().is_some_and(|ending| ending == "toml");
        let path = if is_file { args.out.clone() } else { args.out.join("details.toml") };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let next = format!("fill it in, then: boskrypt-iop run --details {} -- ./adapter", path.display());
        return write(files::folder_of(&path), &[(&name, details::TEMPLATE.as_bytes())], &next);
    };
    let (source, next) = match language {
        Language::C => ("c", "make && boskrypt-iop run -- ./adapter"),
        Language::Python => ("python", "pip install cryptography && boskrypt-iop run -- python3 adapter.py"),
        Language::Java => ("java", "javac -encoding UTF-8 *.java && boskrypt-iop run -- java Adapter"),
    };
    let sources = ADAPTERS.get_dir(source).into_iter().flat_map(Dir::files);
    let files: Vec<_> =
        sources.filter_map(|file| Some((file.path().file_name()?.to_str()?, file.contents()))).collect();
    write(&args.out, &files, &format!("in that folder: {next}"))
}

fn write(folder: &Path, files: &[(&str, &[u8])], next: &str) -> Outcome {
    files::create_all(folder, files)?;
    let names: Vec<_> = files.iter().map(|(name, _)| *name).collect();
    output::line(format_args!("Written to {}: {}\nNext, {next}", folder.display(), names.join(", ")))?;
    Ok(Exit::Pass)
}
