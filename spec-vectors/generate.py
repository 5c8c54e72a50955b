"""Writes the vector files beside this script, or compares them with `--check`.

It shares no code with the Rust reference and takes AES from the `cryptography` package.
"""

import base64
import hashlib
import json
import sys
from pathlib import Path

from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

Vector = dict[str, object]

EPOCH = 1388534400
TO_ASCII = str.maketrans("§ÄÖÜäöüß", "@[\\]{|}~")
FROM_ASCII = str.maketrans("@[\\]{|}~", "§ÄÖÜäöüß")
PRINTABLE = "".join(map(chr, range(0x20, 0x7F))).translate(FROM_ASCII)
TEST_KEY = "0123456789ABCDEF" * 4
TEST_10_KEY = "4b220ba82db70c7065a2a9dbfa2388869e5f8f7fee56b35bd9920a31c8366621"
APRIL_2018 = 1522540800
ALARM = "Brand in der Küche, Musterstraße 5"
STATUS = {1: "ok", 5: "damaged"}


def pack(codes: bytes) -> bytes:
    number = sum(code << 7 * at for at, code in enumerate(codes))
    return number.to_bytes((7 * len(codes) + 7) // 8, "little")


def crc8(data: bytes) -> int:
    remainder = int.from_bytes(data, "big") << 8
    while remainder.bit_length() > 8:
        remainder ^= 0x107 << remainder.bit_length() - 9
    return remainder


def make_iv(time: int, key_index: int, random: str) -> bytes:
    fields = (time - EPOCH).to_bytes(4, "little") + bytes([key_index]) + bytes.fromhex(random)
    return fields + bytes([crc8(fields)])


def counter_blocks(iv: bytes, length: int) -> list[bytes]:
    return [iv + count.to_bytes(8, "little") for count in range((length + 15) // 16)]


def keystream(key: str, iv: bytes, length: int) -> bytes:
    aes = Cipher(algorithms.AES(bytes.fromhex(key)), modes.ECB()).encryptor()
    return aes.update(b"".join(counter_blocks(iv, length)))[:length]


def crypt(key: str, iv: bytes, data: bytes) -> bytes:
    return bytes(a ^ b for a, b in zip(data, keystream(key, iv, len(data)), strict=True))


def seal(key: str, iv: bytes, body: bytes) -> str:
    return base64.b64encode(iv + crypt(key, iv, body)).decode()


def encrypted(name: str, purpose: str, key: str, iv: bytes, text: str, padding: int = 0) -> Vector:
    codes = text.translate(TO_ASCII).encode("ascii")
    digest = hashlib.sha1(codes).digest()[:5]
    packed = pack(b"ENCR" + codes + bytes(padding))
    body = digest + packed
    return {
        "id": name,
        "origin": "derived",
        "purpose": purpose,
        "status": "ok",
        "key": key,
        "text": text,
        "time": int.from_bytes(iv[:4], "little") + EPOCH,
        "key_index": iv[4],
        "random": iv[5:7].hex(),
        "padding": padding,
        "message": seal(key, iv, body),
        "stages": {
            "codes": codes.hex(),
            "hash": digest.hex(),
            "packed": packed.hex(),
            "iv": iv.hex(),
            "counter_blocks": [block.hex() for block in counter_blocks(iv, len(body))],
            "keystream": keystream(key, iv, len(body)).hex(),
            "ciphertext": crypt(key, iv, body).hex(),
        },
    }


def received(name: str, purpose: str, key: str, message: str) -> Vector:
    digits = message.rstrip("=")
    raw = base64.b64decode(digits + "A" * (-len(digits) % 4))[: len(digits) * 6 // 8]
    iv, body = raw[:8], crypt(key, raw[:8], raw[8:])
    number = int.from_bytes(body[5:], "little")
    codes = bytes(number >> 7 * at & 0x7F for at in range(len(body[5:]) * 8 // 7))
    text = codes[4:].rstrip(b"\0")
    case = 1 + 4 * (hashlib.sha1(text).digest()[:5] != body[:5])
    case += 2 * (crc8(iv[:7]) != iv[7]) + (codes[:4] != b"ENCR")
    vector: Vector = {"id": name, "origin": "derived", "purpose": purpose}
    vector |= {"status": STATUS.get(case, "undecodable"), "case": case}
    vector |= {"key": key, "message": message}
    if case in STATUS:
        vector["text"] = text.decode().translate(FROM_ASCII)
    return vector


def examples() -> list[Vector]:
    packed = bytes([84, 116, 122, 14, 74, 207, 65, 97, 16, 189, 60, 167, 123, 1])
    assert pack(b"This is a test^") == packed
    assert make_iv(1417444151, 0, "fe1a").hex() == "b720b90100fe1af8"
    return [
        {
            "id": "b9-packing",
            "origin": "published",
            "purpose": "Part 1 B9, decimal columns. The last code, 94, is its UK full stop.",
            "stages": {"codes": b"This is a test^".hex(), "packed": packed.hex()},
        },
        {
            "id": "b12-iv",
            "origin": "published",
            "purpose": "Part 1 B12: the IV for 2014-12-01 14:29:11 UTC.",
            "time": 1417444151,
            "key_index": 0,
            "random": "fe1a",
            "stages": {"iv": "b720b90100fe1af8"},
        },
    ]


def test_10() -> list[Vector]:
    def right(number: int, iv: str, origin: str, purpose: str) -> Vector:
        name = f"{number}-{'printed' if origin == 'published' else origin}"
        text = f"{number}. Testsendung unvollständiger Empfang"
        return encrypted(name, purpose, TEST_10_KEY, bytes.fromhex(iv), text) | {"origin": origin}

    def misprint(number: int, purpose: str, message: str) -> Vector:
        vector = received(f"{number}-printed", purpose, TEST_10_KEY, message)
        return vector | {"origin": "published"}

    third = right(3, "80C6FC07BF6D5314", "published", "Right as printed.")
    printed = "gMb8B79tUxQ4nM1hukiL44HMH0np/Ali0JVwoKl6w8WDhLHEg6JrEUNub87SKJo7VPU="
    assert third["message"] == printed
    return [
        misprint(
            1,
            "As printed: it lacks the stated IV and fails its CRC.",
            "A0jTBwAAAEeD8aWW8tKICHNn3Qxbqk94D9klgM4eQNmAbtvPl/PgDTUFCifpbYx+JQ==",
        ),
        right(1, "80C6FC075D4892AA", "corrected", "Recomputed from the printed key, IV and text."),
        misprint(
            2,
            "As printed: one pair of characters is swapped, and one letter has the wrong case.",
            "gMb8BwCEfIqGXabMbsAZwQuGXLH0RYL6PtgdDUg3PeN/2G3QpqqmsZIV1KHkwn5nEWM=",
        ),
        right(2, "80C6FC0700847C8A", "corrected", "Recomputed from the printed key, IV and text."),
        third,
    ]


def messages() -> list[Vector]:
    def vector(name: str, purpose: str, text: str, padding: int = 0) -> Vector:
        iv = make_iv(APRIL_2018, 0, hashlib.sha1(name.encode()).hexdigest()[:4])
        return encrypted(name, purpose, TEST_KEY, iv, text, padding)

    def with_iv(name: str, purpose: str, time: int, key_index: int, random: str) -> Vector:
        return encrypted(name, purpose, TEST_KEY, make_iv(time, key_index, random), ALARM)

    return [
        vector("empty", "The shortest message.", ""),
        vector("one-block", "Hash, marker and text fill one cipher block.", "Brand 12"),
        vector("two-blocks", "One byte more, which shows the counter's layout.", "Brand 123"),
        vector("spare-septet", "Seven spare bits, which unpack as a NUL.", "THL"),
        vector("full-byte", "The last character ends on a byte boundary.", "Test"),
        vector("b9-text", "The text of Part 1 B9, after the marker.", "This is a test^"),
        vector("national", "The characters that differ from ASCII.", "§ÄÖÜäöüß"),
        vector("printable", "Every printable character.", PRINTABLE),
        vector("lines", "CR and LF.", "Zeile 1\r\nZeile 2\r\n"),
        vector("padded", "The padding is packed, but not hashed.", "Test", 30),
        vector("length-120", "The length that every device must handle.", (ALARM * 4)[:120]),
        vector("length-180", "The longest text.", (ALARM * 6)[:180]),
        with_iv("b12-iv", "The IV of Part 1 B12.", 1417444151, 0, "fe1a"),
        with_iv("first-second", "An IV of zeros.", EPOCH, 0, "0000"),
        with_iv("last-second", "The greatest timestamp.", EPOCH + 2**32 - 1, 0, "ffff"),
        with_iv("key-index", "A fast text alarm.", APRIL_2018, 255, "0102"),
    ]


def damaged() -> list[Vector]:
    iv = make_iv(APRIL_2018, 0, "5a17")
    codes = ALARM.translate(TO_ASCII).encode()
    vectors = []
    for row in range(8):
        digest = hashlib.sha1(codes + b"x" * (row >> 2)).digest()[:5]
        sent_iv = iv[:7] + bytes([iv[7] ^ row & 2])
        message = seal(TEST_KEY, sent_iv, digest + pack((b"ENCS" if row & 1 else b"ENCR") + codes))
        purpose = f"Row {row + 1} of the table in Part 1 B6.2.1."
        vectors.append(received(f"case-{row + 1}", purpose, TEST_KEY, message))
        assert vectors[-1]["case"] == row + 1
    whole = str(vectors[0]["message"])
    for kept in range(40, 44):
        purpose = f"Cut after {kept} characters. Stray characters may follow the text."
        vectors.append(received(f"cut-{kept}", purpose, TEST_KEY, whole[:kept]))
    return vectors


def main() -> int:
    computed = "Computed by generate.py."
    files = {
        "examples": ("Printed in Part 1, and checked by generate.py.", examples()),
        "test-10": ("Part 3 test 10, RIC 3003-B, with the stages from generate.py.", test_10()),
        "messages": (computed, messages()),
        "damaged": (computed, damaged()),
    }
    stale = []
    for name, (source, vectors) in files.items():
        path = Path(__file__).with_name(f"{name}.json")
        content = {"format": 1, "source": source, "vectors": vectors}
        data = (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()
        if "--check" not in sys.argv:
            path.write_bytes(data)
        elif path.read_bytes() != data:
            stale.append(path.name)
    if stale:
        print(f"{', '.join(stale)} differ from the generator's output; run generate.py")
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
