"""A boskrypt-iop adapter for all three roles: `python3 adapter.py`, or with `--siren`.

It works as it is, on the sample implementation. Replace the calls marked YOUR CODE.
"""

import json
import sys
import traceback
from typing import Any

import sample_codec
from sample_receiver import Receiver

Json = dict[str, Any]

IS_SIREN = "--siren" in sys.argv[1:]

# YOUR CODE: your product's name, and only the roles and features that it has.
HELLO: Json = {
    "protocol": 1,
    "name": "Sample implementation (Python)",
    "version": "1.0",
    "roles": ["sender", "decoder", "receiver"],
    "features": ["set_time", "fixed_iv", "fast_text", "crypto_only", "lock", "password"],
    "device": "dse" if IS_SIREN else "dme",
    "on_expired": ["discard"] if IS_SIREN else ["warn", "silent", "warning_only", "discard"],
}


class Adapter:
    """Each method that is named like an op answers it."""

    def __init__(self) -> None:
        self.sender = sample_codec.Sender()
        self.receiver = Receiver({}, IS_SIREN)

    def hello(self, _: Json) -> Json:
        return HELLO

    def encrypt(self, request: Json) -> Json:
        # YOUR CODE: encrypt. `time` comes only with set_time, the other two only with fixed_iv.
        text, time = request["text"], request["time"]
        if len(text) > sample_codec.MAX_TEXT:
            return {"refused": "the text is too long"}
        random = bytes.fromhex(request["random"]) if "random" in request else self.sender.random()
        padding = request.get("padding", self.sender.padding(text) if request["pad"] else 0)
        iv = sample_codec.make_iv(time, request["key_index"], random)
        return {"message": sample_codec.encrypt(bytes.fromhex(request["key"]), iv, text, padding)}

    def decrypt(self, request: Json) -> Json:
        # YOUR CODE: decrypt. `time` and `key_index` are optional.
        read = sample_codec.decrypt(bytes.fromhex(request["key"]), request["message"])
        if read is None:
            return {"status": "undecodable"}
        status = "ok" if read.is_intact else "damaged"
        return {"status": status, "text": read.text, "time": read.time, "key_index": read.key_index}

    def reset(self, request: Json) -> Json:
        # YOUR CODE: return the device to its factory state, then program it.
        self.receiver = Receiver(request, IS_SIREN)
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


def main() -> None:
    adapter = Adapter()
    # Bytes in and out, since Windows would use a code page for text.
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            reply = getattr(adapter, request["op"])(request)
        except Exception as error:  # Never turn an exception into "undecodable".
            traceback.print_exc()
            reply = {"error": type(error).__name__}
        sys.stdout.buffer.write(json.dumps({"id": request["id"], **reply}).encode() + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
