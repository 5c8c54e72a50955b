"""The sample's sender, which chooses the key, the IV and the padding."""

import secrets
from time import time as now

import sample_codec
from sample_codec import RefusedError
from sample_keys import Keys

# B19 suggests up to 30 NULs for a text of fewer than 30 characters.
SHORT_TEXT = 30
MAX_PADDING = 30


class Sender:
    is_sample = True

    def __init__(self, keys: Keys) -> None:
        self.keys = keys
        # A counter with an odd step repeats no value within 65536 messages (B14). Its start and its
        # step are random, so that a restarted sender does not run through the same values again.
        self.counter = secrets.randbits(16)
        self.step = secrets.randbits(16) | 1

    def encrypt(
        self,
        address: tuple[int, str],
        key: bytes | None,
        key_index: int,
        text: str,
        *,
        pad: bool,
        time: int | None,
        random: bytes | None,
        padding: int | None,
    ) -> str:
        """Where an argument is None, the sender uses its own key, clock or random numbers."""
        ric, sub = address
        if key is None:
            key = self.keys.of_sender.get((ric, sub, key_index if sub == "E" else 0))
        if key is None:
            raise RefusedError("there is no key for this address")
        if time is None:
            time = int(now())
        if random is None:
            self.counter = (self.counter + self.step) % 65536
            random = self.counter.to_bytes(2, "little")
        if padding is None:
            padding = secrets.randbelow(MAX_PADDING + 1) if pad and len(text) < SHORT_TEXT else 0
        if len(text) + padding > sample_codec.MAX_TEXT:
            raise RefusedError("the text is too long")
        iv = sample_codec.make_iv(time, key_index, random)
        return sample_codec.encrypt(key, iv, text, padding)
