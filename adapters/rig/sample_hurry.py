"""The option --skip-waits, with which a run of the samples takes seconds and not half an hour.

The sample pager moves its clock on when it is told to, and says when it has done all that it will
do. No product can, so the adapter then does not declare `real_time`, and the test report says that
the time was simulated.
"""

import subprocess
import tempfile
from collections.abc import Iterator

from links import SerialPort
from rig import Page, RigError

import adapter

PATIENCE_SECONDS = 60


class Encoder(adapter.Encoder):
    def listen(self, seconds: float) -> Iterator[Page]:
        # The sample has written to the log before it says OK.
        return super().listen(0)


class Cradle(SerialPort):
    """Its window of time ends as soon as the pager has nothing more to print."""

    def __init__(self, path: str, play: list[str]) -> None:
        super().__init__(path, baud=9600)
        self.play = play

    def skip(self, seconds: int) -> list[bytes]:
        # The order goes in through the antenna, so it cannot overtake a page.
        with tempfile.NamedTemporaryFile(buffering=0) as order:
            order.write(b"SKIP" + seconds.to_bytes(4, "little"))
            subprocess.run([*self.play, order.name], check=True)
        printed: list[bytes] = []
        for record in super().records(b"\0", PATIENCE_SECONDS):
            if record == b"SKIPPED":
                return printed
            printed.append(record)
        raise RigError("the pager cannot skip a wait; leave --skip-waits out")

    def records(self, end: bytes, seconds: float) -> Iterator[bytes]:
        return iter(self.skip(0)) if seconds else super().records(end, 0)


class Pager(adapter.Pager):
    cradle: Cradle

    def __init__(self, cradle: str, play: list[str]) -> None:
        self.cradle, self.play = Cradle(cradle, play), play

    def wait(self, seconds: int) -> None:
        self.cradle.skip(seconds)
