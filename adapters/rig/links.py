"""The lines on which a rig listens: a serial port, and the log of a monitor."""

import os
import re
import select
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator

from rig import Address, Page

MULTIMON_LINE = re.compile(r"POCSAG\d+: Address: +(\d+) +Function: ([0-3]) *(?:Alpha:   (.*))?")
MULTIMON_CONTROL = re.compile(r"<([A-Z][A-Z0-9]{1,2})>")
CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI "
    "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US"
)
CONTROLS = {name: chr(code) for code, name in enumerate(CONTROL_NAMES.split())} | {"DEL": "\x7f"}
GERMAN = str.maketrans("@[\\]{|}~", "§ÄÖÜäöüß")


def read_multimon(line: str) -> Page | None:
    """Reads a line of `multimon-ng -f alpha`. Any other line gives None."""
    found = MULTIMON_LINE.search(line.rstrip("\r\n"))
    if found is None:
        return None
    text = MULTIMON_CONTROL.sub(lambda name: CONTROLS.get(name[1], name[0]), found[3] or "")
    # A transmitter fills the last codeword with NUL, ETX or EOT.
    message = text.rstrip("\0\3\4").translate(GERMAN)
    return Page(Address(int(found[1]), "ABCD"[int(found[2])]), message)


class Link(ABC):
    """A stream of bytes, cut into records. A record may arrive in pieces."""

    unread = b""

    @abstractmethod
    def read(self, seconds: float) -> bytes:
        """Returns what has arrived. If that is nothing, it may wait for so long."""

    def records(self, end: bytes, seconds: float) -> Iterator[bytes]:
        """Yields the records that are there, and those that are completed within `seconds`."""
        deadline = time.monotonic() + seconds
        while True:
            seconds_left = max(deadline - time.monotonic(), 0)
            self.unread += self.read(0 if end in self.unread else seconds_left)
            while end in self.unread:
                record, self.unread = self.unread.split(end, 1)
                yield record
            if seconds_left == 0:
                return


class Log(Link):
    """A file that a running monitor appends to. What it held before does not count."""

    def __init__(self, path: str) -> None:
        self.file = open(path, "rb", buffering=0)  # noqa: SIM115
        self.file.seek(0, os.SEEK_END)

    def read(self, seconds: float) -> bytes:
        if os.fstat(self.file.fileno()).st_size < self.file.tell():
            self.file.seek(0)
        data = self.file.readall()
        if not data:
            time.sleep(min(seconds, 0.02))
        return data


class SerialPort(Link):
    """A serial port on Linux or macOS. On Windows, write these three methods with pyserial."""

    def __init__(self, path: str, baud: int) -> None:
        import termios
        import tty

        self.port = os.open(path, os.O_RDWR | os.O_NOCTTY | os.O_NONBLOCK)
        # This also drops what the port held before.
        tty.setraw(self.port, termios.TCSAFLUSH)
        settings = termios.tcgetattr(self.port)
        settings[tty.CFLAG] |= termios.CLOCAL | termios.CREAD
        settings[tty.ISPEED] = settings[tty.OSPEED] = getattr(termios, f"B{baud}")
        termios.tcsetattr(self.port, termios.TCSANOW, settings)

    def read(self, seconds: float) -> bytes:
        if not select.select([self.port], [], [], seconds)[0]:
            return b""
        data = os.read(self.port, 65536)
        if not data:
            # A cable that is pulled must not look like a pager that stays silent.
            raise OSError("the serial port has gone; check the cable")
        return data

    def write(self, data: bytes) -> None:
        os.write(self.port, data)
