"""A boskrypt-iop adapter for all three roles: `python3 adapter.py`, or with `--siren`.

It works as it is, on the sample. Put your own code in at the places marked YOUR CODE. As long as
one part of the sample is in use, the adapter says so.
"""

import json
import sys
import traceback
from typing import Any

from sample_codec import Decoder, RefusedError
from sample_keys import Keys
from sample_receiver import Receiver
from sample_sender import Sender

Json = dict[str, Any]

IS_SIREN = "--siren" in sys.argv[1:]

# YOUR CODE: your product's name, and only the roles and features that it has.
HELLO: Json = {
    "protocol": 1,
    "name": "Sample implementation (Python)",
    "version": "1.0",
    "roles": ["sender", "decoder", "receiver"],
    "features": [
        "set_time",
        "fixed_iv",
        "fast_text",
        "key_file",
        "crypto_only",
        "lock",
        "password",
        "power_cycle",
    ],
    "device": "dse" if IS_SIREN else "dme",
    "on_expired": ["discard"] if IS_SIREN else ["warn", "silent", "warning_only", "discard"],
}


class Adapter:
    """Each method that is named like an op answers it."""

    def __init__(self) -> None:
        # YOUR CODE: your own objects in place of the sample's.
        self.keys = Keys()
        self.sender = Sender(self.keys)
        self.decoder = Decoder()
        self.receiver = Receiver(self.keys, IS_SIREN)

    def hello(self, _: Json) -> Json:
        names = (
            [*HELLO["roles"], "keys"] if "key_file" in HELLO.get("features", []) else HELLO["roles"]
        )
        parts = [getattr(self, name, None) for name in names]
        if any(getattr(part, "is_sample", False) for part in parts):
            return {**HELLO, "sample": True}
        return HELLO

    def encrypt(self, request: Json) -> Json:
        # YOUR CODE: encrypt. `key` is missing only after import_keys. `time` comes only with the
        # feature set_time, and `random` and `padding` come only with fixed_iv.
        try:
            message = self.sender.encrypt(
                (request["ric"], request["sub"]),
                bytes.fromhex(request["key"]) if "key" in request else None,
                request["key_index"],
                request["text"],
                pad=request["pad"],
                time=request.get("time"),
                random=bytes.fromhex(request["random"]) if "random" in request else None,
                padding=request.get("padding"),
            )
        except RefusedError as reason:
            return {"refused": str(reason)}
        return {"message": message}

    def decrypt(self, request: Json) -> Json:
        # YOUR CODE: decrypt. `time` and `key_index` are optional.
        read = self.decoder.decrypt(bytes.fromhex(request["key"]), request["message"])
        if read is None:
            return {"status": "undecodable"}
        status = "ok" if read.is_intact else "damaged"
        return {"status": status, "text": read.text, "time": read.time, "key_index": read.key_index}

    def reset(self, request: Json) -> Json:
        # YOUR CODE: return the device to its factory state, then program it.
        self.receiver.reset(request)
        return {}

    def advance(self, request: Json) -> Json:
        # YOUR CODE: move the device's clock and timers on.
        self.receiver.advance(request["seconds"])
        return {}

    def receive(self, request: Json) -> Json:
        # YOUR CODE: hand the page to the device, and report what it did.
        address = (request["ric"], request["sub"])
        did = self.receiver.receive(address, request["message"], request.get("bad", []))
        return {"alarm": did.alarm, "display": did.display, "warnings": did.warnings}

    def confirm(self, _: Json) -> Json:
        # YOUR CODE: press the button that accepts a clock change.
        self.receiver.confirm()
        return {}

    def clock(self, _: Json) -> Json:
        # YOUR CODE: the device's time, as Unix seconds.
        return {"time": self.receiver.clock()}

    def power_cycle(self, request: Json) -> Json:
        # YOUR CODE: restart the device without its RAM, and with its clock at this time.
        self.receiver.power_cycle(request["time"])
        return {}

    def import_keys(self, request: Json) -> Json:
        # YOUR CODE: replace the keys of the sender and of the receiver with those of this file.
        try:
            self.keys.import_file(request["xml"])
        except RefusedError as reason:
            return {"refused": str(reason)}
        return {}


def main() -> None:
    # Whatever the product prints goes to the log, since stdout is for replies only.
    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    adapter = Adapter()
    # The lines are read and written as bytes, since Windows would use a code page for text.
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            reply = getattr(adapter, request["op"])(request)
        except Exception as error:  # Never turn an exception into "undecodable".
            traceback.print_exc()
            reply = {"error": type(error).__name__}
        replies.write(json.dumps({"id": request["id"], **reply}).encode() + b"\n")
        replies.flush()


if __name__ == "__main__":
    main()
