"""Collects the licences of all that a released program contains."""

import json
import re
import subprocess
from pathlib import Path
from typing import Any

Package = dict[str, Any]

PROJECT = Path(__file__).resolve().parent.parent
DEBIAN_DOCS = Path("/usr/share/doc")
DEBIAN_LICENCES = Path("/usr/share/common-licenses")
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


def output_of(*command: str | Path) -> str:
    return subprocess.check_output(command, cwd=PROJECT, encoding="utf-8")


def cargo_packages(*options: str) -> list[Package]:
    """This project and, unless the options say otherwise, the crates that it depends on."""
    metadata = output_of("cargo", "metadata", "--locked", "--format-version=1", *options)
    return list(json.loads(metadata)["packages"])


def linked_crates(target: str) -> list[Package]:
    """The crates in the program, without those that only build or test it."""
    options = ["--edges=normal,no-proc-macro", "--prefix=none", f"--target={target}"]
    tree = output_of("cargo", "tree", "--locked", *options)
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return [
        crate
        for crate in cargo_packages(f"--filter-platform={target}")
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked
    ]


def crate_notices(target: str) -> str:
    """A line for each crate, and then each text once, with the crates that carry it."""
    lines = []
    owners: dict[str, list[str]] = {}
    for crate in linked_crates(target):
        name = f"{crate['name']} {crate['version']}"
        folder = Path(crate["manifest_path"]).parent
        files = sorted(
            file
            for file in folder.rglob("*")
            if file.is_file() and file.suffix != ".rs" and LICENCE_FILE.match(file.name)
        )
        if not files and not crate["license"]:
            raise SystemExit(f"error: {name} states no licence; find out whether it may be shipped")
        origin = crate["repository"] or crate["homepage"] or "no address given"
        lines.append(f"{name}: {crate['license'] or 'see its text'} ({origin})")
        if not files:
            lines.append(f"    It has no licence file. Authors: {', '.join(crate['authors'])}")
        for file in files:
            owners.setdefault(file.read_text("utf-8", "replace").strip(), []).append(name)
    sections = [f"{'=' * 79}\n{', '.join(names)}\n\n{text}" for text, names in owners.items()]
    return "\n\n".join(["The program contains these Rust crates.", "\n".join(lines), *sections, ""])


def c_library_notices(target: str) -> dict[str, bytes]:
    """The parts of the C toolchain that are linked into the program."""
    if "windows" in target:
        return {"mingw-w64.txt": (DEBIAN_DOCS / "mingw-w64-common/copyright").read_bytes()}
    version = output_of("dpkg-query", "--show", "--showformat=${source:Version}", "libc6-dev")
    preface = (
        "The program is linked statically with the GNU C Library, under the LGPL 2.1.\n"
        f"Its source is Debian's source package glibc, version {version}.\n"
        "To link with another version of it, run scripts/release in this program's source.\n\n"
    )
    return {
        "glibc.txt": preface.encode() + (DEBIAN_DOCS / "libc6/copyright").read_bytes(),
        "LGPL-2.1.txt": (DEBIAN_LICENCES / "LGPL-2.1").read_bytes(),
    }


def licence_files(target: str) -> dict[str, bytes]:
    """The content of each file, by its name."""
    rust_docs = Path(output_of("rustc", "--print=sysroot").strip(), "share/doc/rust")
    copied = {
        "LICENSE-APACHE": PROJECT / "LICENSE-APACHE",
        "LICENSE-MIT": PROJECT / "LICENSE-MIT",
        "fonts.txt": PROJECT / "report-templates/fonts/LICENSE",
        "colour-profile.txt": PROJECT / "report-templates/colour/LICENSE",
        "rust-standard-library.html": rust_docs / "COPYRIGHT-library.html",
    }
    return {
        **{name: path.read_bytes() for name, path in copied.items()},
        "crates.txt": crate_notices(target).encode(),
        **c_library_notices(target),
    }
