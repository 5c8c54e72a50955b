"""Writes frames.json beside this script, or compares it with `--check`.

The `openssl` command does the encryption, so the frames owe nothing to the Rust reference.
"""

import json
import subprocess
import sys
from pathlib import Path

KEY = "000102030405060708090a0b0c0d0e0f"
TIME = 1768476153
ENCRYPTED = 0x2000


def pdu(source: int, length: int) -> bytes:
    data = bytes(at % 251 for at in range(length))
    return bytes(2) + (0x1000 | length).to_bytes(2, "big") + source.to_bytes(2, "big") + data


def vector(name: str, nonce: str, payload: bytes, salt: int = 0) -> dict[str, object]:
    sender, counter, quarters = 0xC0DE, 0x010203, 3
    token = sender.to_bytes(2, "big") + payload[5:6] + counter.to_bytes(3, "big")
    token = token if nonce == "token" else b""
    start = bytes(2) + token if token else (4 * TIME + quarters).to_bytes(8, "big")
    block = start + salt.to_bytes(4, "big") + bytes(4)
    command = ["openssl", "enc", "-aes-128-ctr", "-K", KEY, "-iv", block.hex()]
    body = token + subprocess.run(command, input=payload, capture_output=True, check=True).stdout
    return {
        "id": f"{nonce}-{name}",
        "origin": "derived",
        "key": KEY,
        "nonce": nonce,
        "salt": salt,
        "time": TIME,
        "quarters": quarters,
        "sender": sender,
        "previous_counter": counter - 1,
        "counter": counter,
        "payload": payload.hex(),
        "first_counter_block": block.hex(),
        "frame": ((ENCRYPTED | len(body)).to_bytes(2, "big") + body).hex(),
    }


def main() -> int:
    vectors = []
    for nonce, longest in (("token", 1011), ("time", 1017)):
        vectors += [
            vector("empty-pdu", nonce, pdu(734, 0)),
            vector("one-block", nonce, pdu(734, 10)),
            vector("three-blocks", nonce, pdu(734, 32)),
            vector("salted", nonce, pdu(734, 32), salt=0x01020304),
            vector("two-pdus", nonce, pdu(734, 5) + pdu(0x1001, 20)),
            vector("longest", nonce, pdu(734, longest)),
        ]
    source = "Derived by generate.py with the openssl command. The proposal prints no vectors."
    content = {"format": 1, "source": source, "vectors": vectors}
    data = (json.dumps(content, indent=1) + "\n").encode()
    path = Path(__file__).with_name("frames.json")
    if "--check" not in sys.argv:
        path.write_bytes(data)
    elif path.read_bytes() != data:
        print("frames.json differs from the generator's output; run generate.py")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
