"""A sample of the BOSKRYPT message format.

Delete all files named sample_* once your own code is in place.
"""

import base64
import hashlib
import re
from dataclasses import dataclass

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

MAX_TEXT = 180
EPOCH = 1388534400
MARKER = b"ENCR"
CHARACTERS = "".join(map(chr, range(128))).translate(str.maketrans("@[\\]{|}~", "§ÄÖÜäöüß"))
CODES = {character: code for code, character in enumerate(CHARACTERS) if code}
BASE64 = re.compile(r"[A-Za-z0-9+/]*")


@dataclass
class Decrypted:
    text: str
    time: int
    key_index: int
    is_intact: bool


class RefusedError(Exception):
    """The sample refuses a text or a key file on purpose."""


class Decoder:
    is_sample = True

    def decrypt(self, key: bytes, message: str) -> Decrypted | None:
        return decrypt(key, message)


def crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ (0x107 if crc & 0x80 else 0)
    return crc


def make_iv(time: int, key_index: int, random: bytes) -> bytes:
    fields = (time - EPOCH).to_bytes(4, "little") + bytes([key_index]) + random
    return fields + bytes([crc8(fields)])


def crypt(key: bytes, iv: bytes, data: bytes) -> bytes:
    # The library's CTR mode counts big-endian, so the counter blocks are made here.
    blocks = b"".join(iv + n.to_bytes(8, "little") for n in range(len(data) // 16 + 1))
    stream = Cipher(algorithms.AES(key), modes.ECB()).encryptor().update(blocks)
    return bytes(a ^ b for a, b in zip(data, stream, strict=False))


def encrypt(key: bytes, iv: bytes, text: str, padding: int) -> str:
    codes = bytes(CODES.get(character, ord("?")) for character in text)
    septets = MARKER + codes + bytes(padding)
    number = sum(code << 7 * at for at, code in enumerate(septets))
    packed = number.to_bytes((7 * len(septets) + 7) // 8, "little")
    body = hashlib.sha1(codes).digest()[:5] + packed
    return base64.b64encode(iv + crypt(key, iv, body)).decode()


def whole_bytes(message: str) -> bytes:
    """Decodes a message that may be cut anywhere. One that is not Base64 has no bytes."""
    digits = message.rstrip("=")
    if not BASE64.fullmatch(digits):
        return b""
    return base64.b64decode(digits + "A" * (-len(digits) % 4))[: len(digits) * 3 // 4]


def decrypt(key: bytes, message: str) -> Decrypted | None:
    """Returns None unless the CRC and the marker are right."""
    raw = whole_bytes(message)
    if len(raw) < 17 or crc8(raw[:7]) != raw[7]:
        return None
    body = crypt(key, raw[:8], raw[8:])
    number = int.from_bytes(body[5:], "little")
    septets = bytes(number >> shift & 0x7F for shift in range(0, 8 * len(body[5:]) - 6, 7))
    if not septets.startswith(MARKER):
        return None
    codes = septets[4:].rstrip(b"\0")
    return Decrypted(
        text="".join(CHARACTERS[code] for code in codes),
        time=EPOCH + int.from_bytes(raw[:4], "little"),
        key_index=raw[4],
        is_intact=hashlib.sha1(codes).digest()[:5] == body[:5],
    )
