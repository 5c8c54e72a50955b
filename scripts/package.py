"""Packs built programs into archives and wheels, with their checksums. scripts/release calls this.

The same programs and the same commit give the same bytes.
"""

import argparse
import base64
import gzip
import hashlib
import io
import platform
import stat
import tarfile
import time
import zipfile
from dataclasses import dataclass
from pathlib import Path

from licences import PROJECT, Package, cargo_packages, licence_files, output_of

# The content of each file, by its path.
Files = dict[str, bytes]

NAME = "boskrypt-iop"
# Where each shell looks for completions, below a prefix such as /usr/local.
COMPLETIONS = {
    "bash": f"share/bash-completion/completions/{NAME}",
    "fish": f"share/fish/vendor_completions.d/{NAME}.fish",
    "zsh": f"share/zsh/site-functions/_{NAME}",
    "powershell": f"share/powershell/{NAME}.ps1",
}


@dataclass(frozen=True)
class System:
    name: str
    rust_target: str
    program_name: str
    wheel_platforms: tuple[str, ...]


CPU = platform.machine()
# A static program needs no C library, so its wheel suits systems with glibc and with musl.
LINUX = System(
    f"linux-{CPU}",
    f"{CPU}-unknown-linux-gnu",
    NAME,
    (f"manylinux2014_{CPU}", f"manylinux_2_17_{CPU}", f"musllinux_1_1_{CPU}"),
)
WINDOWS = System("windows-x86_64", "x86_64-pc-windows-gnu", f"{NAME}.exe", ("win_amd64",))


def commit_time() -> int:
    return int(output_of("git", "log", "-1", "--format=%ct"))


def mode_of(path: str) -> int:
    is_program = Path(path).stem == NAME and "/share/" not in path
    return 0o755 if is_program else 0o644


def below(folder: str, files: Files) -> Files:
    return {f"{folder}/{path}": content for path, content in files.items()}


def write_zip(out: Path, files: Files) -> None:
    changed = time.gmtime(commit_time())[:6]
    with zipfile.ZipFile(out, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path, changed)
            entry.external_attr = (stat.S_IFREG | mode_of(path)) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def write_tar(out: Path, files: Files) -> None:
    changed = commit_time()
    with (
        gzip.GzipFile(out, "wb", mtime=changed) as compressed,
        tarfile.open(fileobj=compressed, mode="w") as archive,
    ):
        for path, content in files.items():
            entry = tarfile.TarInfo(path)
            entry.size, entry.mode, entry.mtime = len(content), mode_of(path), changed
            archive.addfile(entry, io.BytesIO(content))


def write_archive(out: Path, project: Package, system: System, files: Files) -> None:
    manual = output_of("git", "ls-files", "README.md", "docs", "schemas").splitlines()
    folder = f"{NAME}-{project['version']}-{system.name}"
    content = below(folder, {**files, **{path: (PROJECT / path).read_bytes() for path in manual}})
    if system == WINDOWS:
        write_zip(out / f"{folder}.zip", content)
    else:
        write_tar(out / f"{folder}.tar.gz", content)


def wheel_record(files: Files, own_path: str) -> bytes:
    lines = []
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
        lines.append(f"{path},sha256={digest.decode()},{len(content)}\n")
    return "".join([*lines, f"{own_path},,\n"]).encode()


def write_wheel(out: Path, project: Package, system: System, files: Files) -> None:
    """Follows Python's binary distribution format. pip puts the program on the PATH."""
    stem = f"{NAME.replace('-', '_')}-{project['version']}"
    metadata = [
        "Metadata-Version: 2.1",
        f"Name: {NAME}",
        f"Version: {project['version']}",
        f"Summary: {project['description']}",
        f"Keywords: {','.join(project['keywords'])}",
        f"License: {project['license']}",
        "Description-Content-Type: text/markdown",
        "",
        (PROJECT / "README.md").read_text("utf-8"),
    ]
    tags = [f"Tag: py3-none-{name}" for name in system.wheel_platforms]
    wheel = ["Wheel-Version: 1.0", f"Generator: {NAME}", "Root-Is-Purelib: false", *tags, ""]
    places = {"share": ".data/data", "licenses": ".dist-info", system.program_name: ".data/scripts"}
    content = {f"{stem}{places[path.split('/')[0]]}/{path}": files[path] for path in files}
    content[f"{stem}.dist-info/METADATA"] = "\n".join(metadata).encode()
    content[f"{stem}.dist-info/WHEEL"] = "\n".join(wheel).encode()
    record = f"{stem}.dist-info/RECORD"
    content[record] = wheel_record(content, record)
    write_zip(out / f"{stem}-py3-none-{'.'.join(system.wheel_platforms)}.whl", content)


def write_checksums(out: Path) -> None:
    files = sorted(out.iterdir())
    lines = [f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in files]
    (out / "SHA256SUMS").write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--linux", type=Path, required=True, help="the static program for Linux")
    parser.add_argument("--windows", type=Path, help="the program for Windows")
    parser.add_argument("--out", type=Path, required=True, help="a folder that does not exist yet")
    arguments = parser.parse_args()

    [project] = cargo_packages("--no-deps")
    completions = {
        path: output_of(arguments.linux.resolve(), "completions", shell).encode()
        for shell, path in COMPLETIONS.items()
    }
    arguments.out.mkdir(parents=True)
    for system, program in [(LINUX, arguments.linux), (WINDOWS, arguments.windows)]:
        if program:
            licences = below("licenses", licence_files(system.rust_target))
            files = {system.program_name: program.read_bytes(), **completions, **licences}
            write_archive(arguments.out, project, system, files)
            write_wheel(arguments.out, project, system, files)
    write_checksums(arguments.out)


if __name__ == "__main__":
    main()
