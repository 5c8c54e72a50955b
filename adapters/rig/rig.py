"""Answers the harness for the Encoder or the Pager of adapter.py. You need not change this file.

Each request is followed by a window of time, in which `matching` looks for its answer. A pager that
does nothing in the window has stayed silent. A sender that sends nothing gives an error, and so
does every doubt: an error is never a pass, and never a failure of the product.
"""

import argparse
import json
import shlex
import subprocess
import sys
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from matching import Address as Address
from matching import Heard, Matcher, Request

Json = dict[str, Any]

# It makes the signal, and reads a message so that the rig knows whose it is. It must be on PATH.
HARNESS = "boskrypt-iop"


class RefusedError(Exception):
    """The sender has refused the text."""


class RigError(Exception):
    """The rig cannot do its job, or cannot tell what the product did."""


class LateReactionError(RigError):
    """The pages with these messages were reported as silence, and then had a reaction."""

    def __init__(self, why: str, messages: list[str]) -> None:
        super().__init__(why)
        self.messages = messages


class Page(NamedTuple):
    address: Address
    message: str


@dataclass
class Reaction:
    alarm: bool
    display: str | None = None
    warnings: list[str] = field(default_factory=list)
    # If the cradle tells it, reactions to other traffic are left out.
    address: Address | None = None


def run_harness(*words: str, allowed_codes: tuple[int, ...] = (0,)) -> str:
    done = subprocess.run([HARNESS, *words], capture_output=True, encoding="utf-8", input="")
    if done.returncode not in allowed_codes:
        raise RigError(f"{HARNESS} {words[0]} failed: {done.stderr.strip()}")
    return done.stdout


@contextmanager
def signal(address: Address, message: str, *options: str) -> Iterator[str]:
    """The path of a WAV file with the page as a POCSAG signal."""
    with tempfile.TemporaryDirectory() as folder:
        wav, ric = str(Path(folder, "page.wav")), f"{address.ric}-{address.sub}"
        run_harness("encode", "--as-is", "--ric", ric, "--wav", wav, *options, "--", message)
        yield wav


class Product(ABC):
    hello: Json
    key_file: str
    window_seconds: float
    matcher: Matcher

    def start(self, key_file: str, window_seconds: float) -> None:
        if not Path(key_file).is_file():
            raise RigError(f"there is no {key_file}; name the key file of the setup with --keys")
        self.key_file, self.window_seconds, self.matcher = key_file, window_seconds, Matcher()

    def text_of(self, page: Page) -> str:
        """The decrypted text, or else the message itself."""
        ric = f"{page.address.ric}-{page.address.sub}"
        words = ["decode", "--json", "--key-file", self.key_file, "--ric", ric, "--", page.message]
        lines = run_harness(*words, allowed_codes=(0, 1, 2)).splitlines()
        text = json.loads(lines[0]).get("text") if lines else None
        return text if isinstance(text, str) else page.message

    @abstractmethod
    def answer(self, request: Json) -> Json: ...


class Sender(Product):
    @abstractmethod
    def trigger(self, address: Address, key_index: int, text: str) -> None: ...

    @abstractmethod
    def listen(self, seconds: float) -> Iterator[Page]: ...

    def start(self, key_file: str, window_seconds: float) -> None:
        super().start(key_file, window_seconds)
        self.rics: set[int] = set()
        self.pages: set[Page] = set()

    def hear(self, seconds: float) -> Iterator[Heard[str]]:
        for page in self.listen(seconds):
            if page.address.ric in self.rics:
                is_echo = page in self.pages
                self.pages.add(page)
                yield Heard(page.address, self.text_of(page), page.message, is_echo)

    def answer(self, request: Json) -> Json:
        if request["op"] != "encrypt" or "key" in request:
            raise RigError("a programmed sender takes only `encrypt` without a key; use --setup")
        address = Address(request["ric"], request["sub"])
        self.rics.add(address.ric)
        for heard in self.hear(0):
            self.matcher.take_late(heard)
        try:
            self.trigger(address, request["key_index"], request["text"])
        except RefusedError as reason:
            return {"refused": str(reason)}
        window = self.hear(self.window_seconds)
        found = self.matcher.match(Request(address, [request["text"]]), window)
        if not found.answers:
            raise RigError(
                f"the monitor heard no message within {self.window_seconds:g} s; "
                "check the monitor and its cable, or raise --window"
            )
        if found.may_be_late:
            raise RigError("the message may be that of an earlier alarm; raise --window")
        if len(found.answers) > 1:
            raise RigError("the monitor heard several messages to this address; stop other alarms")
        return {"message": found.answers[0]}


class Receiver(Product):
    @abstractmethod
    def transmit(self, address: Address, message: str) -> None: ...

    @abstractmethod
    def listen(self, seconds: float) -> Iterator[Reaction]: ...

    @abstractmethod
    def confirm(self) -> None: ...

    def wait(self, seconds: int) -> None:
        time.sleep(seconds)

    def clock(self) -> int:
        """Unix seconds. It is asked for unless `hello` sets `clock_readout` to False."""
        raise RigError("write the method `clock`, or set `clock_readout` to False")

    def hear(self, seconds: float) -> Iterator[Heard[Reaction]]:
        return (Heard(did.address, did.display, did) for did in self.listen(seconds))

    def answer(self, request: Json) -> Json:
        match request["op"]:
            case "receive":
                return self.receive(request)
            case "clock":
                return {"time": self.clock()}
            case "advance":
                self.wait(request["seconds"])
            case "confirm":
                self.confirm()
            case op:
                raise RigError(f"a programmed receiver cannot do `{op}`; use --setup")
        return {}

    def receive(self, request: Json) -> Json:
        if request.get("bad"):
            raise RigError("the transmitter cannot spoil the checksums of single characters")
        page = Page(Address(request["ric"], request["sub"]), request["message"])
        sent = Request(page.address, [self.text_of(page), page.message])
        for heard in self.hear(0):
            self.matcher.take_late(heard)
        self.transmit(*page)
        found = self.matcher.match(sent, self.hear(self.window_seconds))
        if late := [earlier.texts[-1] for earlier in self.matcher.answered_late]:
            self.matcher.answered_late.clear()
            raise LateReactionError(
                f"the reaction to an earlier page took more than {self.window_seconds:g} s, "
                "and was reported as silence; raise --window and run again",
                late,
            )
        if len(found.answers) > 1 or (found.has_repetition and not found.answers):
            raise RigError("one page had several reactions; raise --window, and stop other traffic")
        did = found.answers[0] if found.answers else Reaction(alarm=False)
        return {"alarm": did.alarm, "display": did.display, "warnings": did.warnings}


def host_and_port(text: str) -> tuple[str, int]:
    host, port = text.rsplit(":", 1)
    return host, int(port)


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="An adapter for `boskrypt-iop run --setup`.")
    roles = parser.add_subparsers(dest="role", required=True)
    sender, receiver = roles.add_parser("sender"), roles.add_parser("receiver")
    sender.add_argument("--encoder", required=True, type=host_and_port, metavar="HOST:PORT")
    sender.add_argument("--monitor-log", required=True, help="a file that a monitor appends to")
    receiver.add_argument("--cradle", required=True, help="the serial port of the cradle")
    receiver.add_argument(
        "--play", required=True, type=shlex.split, help="a command that plays a WAV file: aplay -q"
    )
    # With the time on air, a window must stay below the harness's --timeout of 10 seconds.
    for role, seconds in ((sender, 8), (receiver, 3)):
        role.add_argument("--keys", default="keys.xml", help="the key file of the setup")
        role.add_argument(
            "--window", type=float, default=seconds, help="the seconds that an answer may take"
        )
        role.add_argument("--skip-waits", action="store_true", help="only the samples can do this")
    return parser.parse_args()


def main(sender: Callable[..., Sender], receiver: Callable[..., Receiver]) -> None:
    given = read_arguments()
    if given.skip_waits:
        import sample_hurry

        sender, receiver = sample_hurry.Encoder, sample_hurry.Pager
    try:
        product: Product
        if given.role == "sender":
            product = sender(*given.encoder, given.monitor_log)
        else:
            product = receiver(given.cradle, given.play)
        product.start(given.keys, given.window)
    except (OSError, RigError) as error:
        sys.exit(f"error: {error}")
    hello = {"protocol": 1, "roles": [given.role], "programmed": True, **product.hello}
    if given.role == "receiver" and not given.skip_waits:
        hello["real_time"] = True
    if any(Path(__file__).parent.glob("sample_*.py")):
        hello["sample"] = True
    # The lines are read and written as bytes, since Windows would use a code page for text.
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            reply = hello if request["op"] == "hello" else product.answer(request)
        except LateReactionError as error:
            reply = {"error": str(error), "withdraws": error.messages}
        except (OSError, RigError, subprocess.CalledProcessError) as error:
            reply = {"error": str(error)}
        sys.stdout.buffer.write(json.dumps({"id": request["id"], **reply}).encode() + b"\n")
        sys.stdout.buffer.flush()
