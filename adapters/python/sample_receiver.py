"""The sample's pager or siren controller (Part 1 B6.2, B7, B11, B17 and C)."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Any

import sample_codec
from sample_codec import Decrypted
from sample_keys import Keys

Address = tuple[int, str]

TELEGRAM = re.compile(r"#ZEIT=([0-9]{10})#ZEIT=\1")
CONFIRM_ABOVE_SECONDS = 1800


@dataclass
class Reaction:
    alarm: bool = False
    display: str | None = None
    warnings: list[str] = field(default_factory=list)


class Receiver:
    is_sample = True

    def __init__(self, keys: Keys, is_siren: bool) -> None:
        self.keys = keys
        self.is_siren = is_siren
        self.reset({"time": 0, "keys": []})

    def reset(self, programming: dict[str, Any]) -> None:
        """A real device keeps all this in flash, so it survives a power cycle."""
        self.programming = programming
        self.keys.of_receiver = {
            (entry["ric"], entry["sub"], entry.get("index", 0)): bytes.fromhex(entry["key"])
            for entry in programming["keys"]
        }
        self.is_locked = False
        self.power_cycle(programming["time"])

    def power_cycle(self, time: int) -> None:
        self.clock_at_start = time
        self.pending_change = 0
        # Duplicates are judged by the uptime in seconds, which a clock change does not touch.
        self.uptime = 0
        self.rang_at: dict[str, int] = {}

    def clock(self) -> int:
        return self.clock_at_start + self.uptime

    def advance(self, seconds: int) -> None:
        self.uptime += seconds

    def confirm(self) -> None:
        self.clock_at_start += self.pending_change
        self.pending_change = 0

    def receive(self, address: Address, message: str, bad: list[int]) -> Reaction:
        read = self.decrypt(address, repair(message, bad))
        authentic = read.text if read and read.is_intact else None
        word = self.programming.get("lock_word")
        if word and authentic in (f"SPERR={word}", f"ENTSPERR={word}"):
            self.is_locked = authentic == f"SPERR={word}"
            return Reaction()
        if self.is_locked or (authentic is None and self.programming["mode"] == "crypto_only"):
            return Reaction()
        is_time_address = address == (self.programming.get("time_ric"), "D")
        if is_time_address and authentic and authentic.startswith("#ZEIT="):
            return self.set_clock(authentic)
        password = self.programming.get("password")
        if self.is_siren and password is not None and authentic != password:
            return Reaction()
        return self.suppress_duplicate(self.judge(read) if read else Reaction(True, message))

    def decrypt(self, address: Address, message: str) -> Decrypted | None:
        ric, sub = address
        index = int.from_bytes(sample_codec.whole_bytes(message)[4:5], "little")
        keys = self.keys.of_receiver
        is_text_ric = any((ric, "E", any_index) in keys for any_index in range(256))
        key = keys.get((ric, "E", index) if is_text_ric else (ric, sub, 0))
        return sample_codec.decrypt(key, message) if key else None

    def set_clock(self, telegram: str) -> Reaction:
        time = parse_time(telegram)
        if time is None:
            return Reaction()
        self.pending_change = time - self.clock()
        if abs(self.pending_change) > CONFIRM_ABOVE_SECONDS and not self.is_siren:
            return Reaction(warnings=["confirm_time"])
        self.confirm()
        return Reaction()

    def judge(self, read: Decrypted) -> Reaction:
        warnings = [] if read.is_intact else ["damaged"]
        limit, on_expired = self.programming["expiry_seconds"], self.programming["on_expired"]
        if limit is None or abs(read.time - self.clock()) <= limit:
            return Reaction(True, read.text, warnings)
        if on_expired == "discard":
            return Reaction()
        display = None if on_expired == "warning_only" else read.text
        return Reaction(on_expired == "warn", display, [*warnings, "expired"])

    def suppress_duplicate(self, reaction: Reaction) -> Reaction:
        if reaction.alarm and reaction.display is not None:
            last = self.rang_at.get(reaction.display)
            if last is not None and self.uptime - last < self.programming["duplicate_seconds"]:
                return Reaction()
            self.rang_at[reaction.display] = self.uptime
        return reaction


def repair(message: str, bad: list[int]) -> str:
    characters = list(message)
    for at in bad:
        is_closing = message[at:] in ("=", "==")
        if not is_closing and not sample_codec.BASE64.fullmatch(characters[at]):
            characters[at] = "+"
    return "".join(characters)


def parse_time(telegram: str) -> int | None:
    match = TELEGRAM.fullmatch(telegram)
    if match is None:
        return None
    hour, minute, day, month, year = (int(match[1][at : at + 2]) for at in range(0, 10, 2))
    try:
        return int(datetime(2000 + year, month, day, hour, minute, tzinfo=timezone.utc).timestamp())
    except ValueError:
        return None
