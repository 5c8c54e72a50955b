"""Checks that each mutant which passed has a reason in survivors.toml.

    python3 scripts/survivors.py target/mutants

The folder is the output of mutants.py for the Python starter as a pager, at the standard depth.
The exit code is 1 if a survivor has no reason, or if the list names a mutant that does not exist.
"""

import sys
from pathlib import Path

import tomllib
from mutator import mutants_of

SCRIPTS = Path(__file__).resolve().parent


def listed_names() -> set[str]:
    groups = tomllib.loads((SCRIPTS / "survivors.toml").read_text(encoding="utf-8"))
    return {name for kind in groups.values() for group in kind for name in group["mutants"]}


def existing_names() -> set[str]:
    paths = (SCRIPTS.parent / "adapters" / "python").glob("sample_*.py")
    return {mutant.name for path in paths for mutant in mutants_of(path)}


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    survivors = Path(sys.argv[1], "survivors.txt").read_text(encoding="utf-8").splitlines()
    listed = listed_names()
    complaints = [f"{name} is listed, but is no mutant" for name in listed - existing_names()]
    for line in survivors:
        name, _, change = line.split("\t", 2)
        if name not in listed:
            complaints.append(f"{name} passes ({change}); add a case, or list it with its reason")
    print("\n".join(sorted(complaints)) or f"Each of the {len(survivors)} survivors has a reason.")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
