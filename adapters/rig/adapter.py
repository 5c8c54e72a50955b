"""A boskrypt-iop adapter for a finished product that is programmed once and reached from outside.

    python3 adapter.py sender --encoder HOST:PORT --monitor-log FILE
    python3 adapter.py receiver --cradle PORT --play COMMAND

It works as it is, on sample_encoder.py and sample_pager.py. Put your own code in at the places
marked YOUR CODE. rig.py does the rest, and decides which message or reaction belongs to a request.

Connect the transmitter by cable, or work in a shielded set-up. A test alarm on an operating
frequency can call out a fire brigade.
"""

import json
import re
import socket
import subprocess
from collections.abc import Iterator

import rig
from links import Log, SerialPort, read_multimon
from rig import Address, Json, Page, Reaction, RefusedError


class Encoder(rig.Sender):
    """A dispatch system or an alarm encoder, and a monitor that hears what it sends."""

    # YOUR CODE: your product's name, and only the features that it has.
    hello: Json = {"name": "Sample encoder", "version": "1.0", "features": ["fast_text"]}

    def __init__(self, host: str, port: int, monitor_log: str) -> None:
        self.host, self.port = host, port
        self.monitor = Log(monitor_log)

    def trigger(self, address: Address, key_index: int, text: str) -> None:
        # YOUR CODE: trigger one alarm. The sub-address E stands for a fast text alarm.
        order = {"ric": address.ric, "sub": address.sub, "index": key_index, "text": text}
        with socket.create_connection((self.host, self.port), timeout=5) as connection:
            connection.sendall(json.dumps(order).encode() + b"\n")
            answer = connection.makefile(encoding="utf-8").readline().strip()
        if answer.startswith("REFUSED"):
            raise RefusedError(answer)
        if answer != "OK":
            raise rig.RigError(f"the encoder answered {answer!r}")

    def listen(self, seconds: float) -> Iterator[Page]:
        # YOUR CODE: yield each page that the monitor hears within this time, to any address.
        for line in self.monitor.records(b"\n", seconds):
            if page := read_multimon(line.decode(errors="replace")):
                yield page


class Pager(rig.Receiver):
    """A pager in its cradle, and a test transmitter that is connected to it by a cable."""

    # YOUR CODE: your product's name, and only the features that it has. Take out of `observes` what
    # your cradle does not print, and set `wearer` to False if nothing can press a button. For a
    # siren controller, add "device": "dse" and take `on_expired` out.
    hello: Json = {
        "name": "Sample pager",
        "version": "1.0",
        "features": ["crypto_only", "fast_text", "lock"],
        "on_expired": ["warn", "silent", "warning_only", "discard"],
        "observes": ["display", "warnings"],
        "wearer": True,
        "clock_readout": False,
    }

    # The sample prints a line with the date, a line such as "1234568A VERFRISTET", and the text.
    RECORD = re.compile(r"^(\d+)([A-D])([ A-Z?]*)\r\n(.*)", re.MULTILINE | re.DOTALL)
    WARNINGS = {"VERFRISTET": "expired", "FEHLERHAFT": "damaged", "UHRZEIT?": "confirm_time"}

    def __init__(self, cradle: str, play: list[str]) -> None:
        # YOUR CODE: the bit rate of your cradle.
        self.cradle = SerialPort(cradle, baud=9600)
        self.play = play

    def transmit(self, address: Address, message: str) -> None:
        # YOUR CODE: send the page exactly once, and return when it is over. Give `signal` options
        # such as "--baud", "512" or "--invert" if your transmitter needs them.
        with rig.signal(address, message) as wav:
            subprocess.run([*self.play, wav], check=True, stdout=subprocess.DEVNULL)

    def listen(self, seconds: float) -> Iterator[Reaction]:
        # YOUR CODE: yield each reaction within this time. For a relay contact: Reaction(alarm=True)
        for record in self.cradle.records(b"\0", seconds):
            if found := self.RECORD.search(record.decode("latin-1")):
                ric, sub, marks, text = found.groups()
                warnings = [name for mark, name in self.WARNINGS.items() if mark in marks]
                yield Reaction("STILL" not in marks, text or None, warnings, Address(int(ric), sub))

    def confirm(self) -> None:
        # YOUR CODE: press the button that accepts a change of the clock.
        self.cradle.write(b"OK\r")


if __name__ == "__main__":
    rig.main(Encoder, Pager)
