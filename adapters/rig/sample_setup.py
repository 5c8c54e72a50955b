"""What the two sample products share: their one programming, and their own clock."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import tomllib
from sample_codec import RefusedError
from sample_keys import Keys


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("setup", type=Path, help="the setup.toml to be programmed with")
    parser.add_argument("--clock-ahead", type=int, default=0, metavar="SECONDS")
    parser.add_argument("--delay", type=float, default=0, metavar="SECONDS", help="answer late")
    return parser


def read(path: Path) -> tuple[dict[str, Any], Keys]:
    """The settings, as `reset` names them, and the keys."""
    keys = Keys()
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
        keys.import_file((path.parent / settings["key_file"]).read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, KeyError, RefusedError) as error:
        sys.exit(f"error: {error}; `boskrypt-iop init --setup` writes a setup")
    if settings.get("expiry_seconds", "off") == "off":
        settings["expiry_seconds"] = None
    return settings, keys


def now(given: argparse.Namespace) -> int:
    return int(time.time() + given.clock_ahead)
