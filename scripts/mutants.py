"""Runs mutants of a starter's sample, and checks that the diagnosis blames only what was changed.

    python3 scripts/mutants.py --sample 300 --seed 1 --out target/mutants

For each mutant, the output folder gets the summary of its run (NAME.txt) and the counts
(NAME.json). A mutant that is there already is not run again. `survivors.txt` lists those that no
case failed. The exit code is 1 if another area is blamed, or if too many give over two blocks.
"""

import argparse
import fnmatch
import hashlib
import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from mutator import Mutant, mutants_of

ADAPTERS = Path(__file__).resolve().parent.parent / "adapters"
MOST_BLOCKS = 2
# A mutant may ask for memory without end.
MEMORY_BYTES = 4 << 30

# An area is a list of the stages of the codec and the rules that a diagnosis can name.
TEXT = "charset packing padding marker layout exact-text text-length padding-removal line-breaks"
TEXT += " foreign-characters"
CHECKS = "hash-input digest hash-slice crc hash-check crc-check marker-check damaged-text"
IV = "epoch zone byte-order field-order iv-fields timestamp key-index crc"
CODEC = f"{TEXT} {CHECKS} {IV} key whole-key counter base64 cut-messages repair"
KEYS = "key-per-address key-index whole-key field-order"
IMPORT = "import import-check import-size whole-key"
SENDING = f"{IV} {KEYS} unique-iv random-padding text-length padding import"
CLOCK = "clock time-telegram"
EXPIRY = "expiry expiry-reaction damaged-text hash-check"
GUARDS = "lock password modes time-telegram"
RECEIVING = f"{KEYS} {CLOCK} {EXPIRY} {GUARDS} duplicates repair adapter-reset adapter-display"
# These say what was seen, such as that nothing rings, and point to no area.
NO_AREA = "rule every-message earlier-cases adapter-answer takes-time rings decrypts shows-text"

# The first pattern that fits a mutant's name gives the roles and the areas that its change is in.
AREAS = {
    "codec.*crc8.*": ("sender decoder receiver", "crc crc-check"),
    "codec.make_iv.*": ("sender", IV),
    "codec.*encrypt.*": ("sender", CODEC),
    "codec.*decrypt.*": ("decoder receiver", CODEC),
    "codec.*": ("sender decoder receiver", CODEC),
    "keys.sample_find_key.*": ("sender receiver", f"{KEYS} {IMPORT}"),
    "keys.*": ("sender receiver", IMPORT),
    "xml.*": ("sender receiver", IMPORT),
    "sender.*": ("sender", SENDING),
    "receiver.repair.*": ("receiver", "repair"),
    "receiver.decrypt*": ("receiver", KEYS),
    "receiver.is_text_ric.*": ("receiver", KEYS),
    "receiver.*duplicate.*": ("receiver", "duplicates"),
    "receiver.judge.*": ("receiver", EXPIRY),
    "receiver.set_clock.*": ("receiver", CLOCK),
    "receiver.confirm.*": ("receiver", CLOCK),
    "receiver.parse_*": ("receiver", CLOCK),
    "receiver.*_telegram.*": ("receiver", CLOCK),
    "receiver.*clock.*": ("receiver", f"{CLOCK} expiry"),
    "receiver.advance.*": ("receiver", f"{CLOCK} expiry duplicates"),
    "receiver.*": ("receiver", RECEIVING),
}


@dataclass
class Outcome:
    name: str
    change: str
    # "caught", "warned" or "survived", or "broken" if the mutant does not even start.
    fate: str
    seconds: float
    blocks: list[str]
    blamed_elsewhere: list[str]


def is_in_area(name: str, role: str, stage: str) -> bool:
    roles, stages = next(area for key, area in AREAS.items() if fnmatch.fnmatch(name, key))
    return role in roles.split() and stage in f"{stages} {NO_AREA}".split()


def build(mutant: Mutant, starter: str, folder: Path) -> list[str] | None:
    """Gives the command of the mutant's adapter, or None if it does not compile."""
    shutil.copytree(ADAPTERS / starter, folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / mutant.file).write_text(mutant.source, encoding="utf-8")
    if starter == "python":
        return [sys.executable, str(folder / "adapter.py")]
    made = subprocess.run(["make", "-C", str(folder), "CFLAGS=-std=c11"], capture_output=True)
    return [str(folder / "adapter")] if made.returncode == 0 else None


def run(mutant: Mutant, options: argparse.Namespace) -> Outcome:
    outcome = Outcome(mutant.name, mutant.change, "broken", 0, [], [])
    with tempfile.TemporaryDirectory() as scratch:
        adapter = build(mutant, options.starter, Path(scratch, "adapter"))
        if adapter is None:
            return outcome
        command = [options.binary, "run", "--depth", options.depth, "--timeout", "3", "--"]
        command += [*adapter, *(["--siren"] if options.siren else [])]
        started = time.monotonic()
        ran = subprocess.run(command, cwd=scratch, capture_output=True, text=True)
        outcome.seconds = round(time.monotonic() - started, 1)
        summary = f"{mutant.file}, {mutant.change}\n\n{ran.stdout}{ran.stderr}"
        (options.out / f"{mutant.name}.txt").write_text(summary, encoding="utf-8")
        result = json.loads(Path(scratch, "iop-results", "result.json").read_bytes())
    if not any(product.get("hello") for product in result["products"]):
        return outcome
    has_warned = any(case["verdict"] == "warn" for case in result["cases"])
    outcome.fate = "caught" if ran.returncode else "warned" if has_warned else "survived"
    for diagnosis in result.get("diagnoses", []):
        role, stage = diagnosis["role"], diagnosis["stage"]
        # The reports show a mistake of several roles as one block.
        block = f"{stage}: {diagnosis['mistake']}"
        if block not in outcome.blocks:
            outcome.blocks.append(block)
        if not is_in_area(mutant.name, role, stage):
            outcome.blamed_elsewhere.append(f"{role}, {block}")
    return outcome


def choose(options: argparse.Namespace) -> list[Mutant]:
    """A larger sample of the same seed begins with the smaller one."""
    suffix = "py" if options.starter == "python" else "c"
    paths = sorted((ADAPTERS / options.starter).glob(f"sample_*.{suffix}"))
    mutants = [one for path in paths if "platform" not in path.name for one in mutants_of(path)]
    mutants = [one for one in mutants if any(fnmatch.fnmatch(one.name, p) for p in options.names)]
    mutants.sort(key=lambda one: hashlib.sha256(f"{options.seed} {one.name}".encode()).digest())
    return mutants[: options.sample]


def report(outcomes: list[Outcome], options: argparse.Namespace) -> bool:
    """Prints the figures, and gives whether they are good enough."""
    survivors = [one for one in outcomes if one.fate in ("survived", "warned")]
    lines = sorted(f"{one.name}\t{one.fate}\t{one.change}\n" for one in survivors)
    (options.out / "survivors.txt").write_text("".join(lines), encoding="utf-8")
    caught = [one for one in outcomes if one.fate == "caught"]
    misled = [one for one in caught if one.blamed_elsewhere]
    brief = [one for one in caught if len(one.blocks) <= MOST_BLOCKS]
    for one in misled:
        print(f"{one.name} is blamed on {'; '.join(one.blamed_elsewhere)}")
    print(f"\nMutants: {len(outcomes)}")
    for fate in ("broken", "survived", "warned", "caught"):
        print(f"  {fate}: {sum(one.fate == fate for one in outcomes)}")
    print(f"Caught and blamed on another area: {len(misled)}")
    print(f"Caught with at most {MOST_BLOCKS} blocks: {len(brief)}")
    print(f"  of them without any: {sum(not one.blocks for one in caught)}")
    print(f"Longest run: {max((one.seconds for one in outcomes), default=0)} s")
    return not misled and 100 * len(brief) >= options.least_percent * len(caught)


def read_options() -> argparse.Namespace:
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("names", nargs="*", default=["*"], help="only the mutants that match")
    parser.add_argument("--sample", type=int, help="only so many, drawn by the seed")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--depth", choices=["quick", "standard", "endurance"], default="standard")
    parser.add_argument("--starter", choices=["python", "c"], default="python")
    parser.add_argument("--siren", action="store_true", help="run the sample as a siren controller")
    parser.add_argument("--binary", default="boskrypt-iop")
    parser.add_argument("--out", type=Path, default=Path("target/mutants"))
    parser.add_argument("--least-percent", type=int, default=95, help="with at most two blocks")
    parser.add_argument("--list", action="store_true", help="only print the names and changes")
    options = parser.parse_args()
    binary = shutil.which(options.binary)
    if binary is None and not options.list:
        parser.error(f"there is no {options.binary}; build it, and name it with --binary")
    options.binary = Path(binary or "").resolve()
    return options


def main() -> int:
    options = read_options()
    mutants = choose(options)
    if options.list:
        print("\n".join(f"{one.name}\t{one.change}" for one in mutants))
        return 0
    if not mutants:
        sys.exit("no mutant has such a name; --list shows them")
    options.out.mkdir(parents=True, exist_ok=True)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    outcomes = []
    for mutant in mutants:
        saved = options.out / f"{mutant.name}.json"
        if not saved.exists():
            saved.write_text(json.dumps(asdict(run(mutant, options))), encoding="utf-8")
        outcome = Outcome(**json.loads(saved.read_bytes()))
        print(f"{outcome.fate:9} blocks: {len(outcome.blocks)}  {mutant.name}", flush=True)
        outcomes.append(outcome)
    return 0 if report(outcomes, options) else 1


if __name__ == "__main__":
    sys.exit(main())
