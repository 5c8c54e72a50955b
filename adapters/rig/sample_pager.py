"""A sample pager in its cradle, with its own keys and its own clock. It is no product.

Its antenna is the named pipe `sample-antenna`, which takes WAV files, and multimon-ng is its
receiver. Its cradle is a pseudo-terminal, to which the link `sample-cradle` leads.
"""

import argparse
import os
import select
import shutil
import signal
import subprocess
import sys
import time
import tty
from contextlib import suppress
from pathlib import Path

import sample_setup
from links import read_multimon
from sample_receiver import Reaction, Receiver

ANTENNA, CRADLE = Path("sample-antenna"), Path("sample-cradle")
MULTIMON = ["multimon-ng", "-q", "-c", "-a", "POCSAG1200", "-f", "alpha", "-t", "raw", "-"]
MARKS = {"expired": " VERFRISTET", "damaged": " FEHLERHAFT", "confirm_time": " UHRZEIT?"}
# The bytes of a WAV file between its length and its samples.
WAV_HEADER_BYTES = 36


class Pager:
    def __init__(self, given: argparse.Namespace, cradle: int) -> None:
        settings, keys = sample_setup.read(given.setup)
        stored = keys.of_receiver
        self.firmware = Receiver(keys, is_siren=False)
        self.firmware.reset({**settings, "time": sample_setup.now(given), "keys": []})
        keys.of_receiver = stored
        self.rics = {ric for ric, _, _ in stored}
        self.given, self.cradle, self.last_tick = given, cradle, sample_setup.now(given)

    def tick(self) -> None:
        now = sample_setup.now(self.given)
        self.firmware.advance(now - self.last_tick)
        self.last_tick = now

    def hear(self, samples: bytes) -> None:
        heard = subprocess.run(MULTIMON, input=samples, capture_output=True, check=True).stdout
        for page in map(read_multimon, heard.decode().split("\n")):
            if page and page.address.ric in self.rics:
                did = self.firmware.receive(page.address, page.message, [])
                # A real cradle prints more than alarms.
                self.print("AKKU 100%\r\n\0")
                if did != Reaction():
                    time.sleep(self.given.delay)
                    self.show(f"{page.address.ric}{page.address.sub}", did)

    def show(self, address: str, did: Reaction) -> None:
        date = time.strftime("%H:%M %d.%m.%y", time.gmtime(self.firmware.clock()))
        marks = ("" if did.alarm else " STILL") + "".join(MARKS[name] for name in did.warnings)
        text = (did.display or "").replace("\0", "")
        self.print(f"{date}\r\n{address}{marks}\r\n{text}\0")

    def print(self, record: str) -> None:
        # What nobody reads from a serial line is lost.
        with suppress(BlockingIOError):
            os.write(self.cradle, record.encode("latin-1"))


def read_exactly(source: int, count: int) -> bytes:
    data = b""
    while len(data) < count:
        data += os.read(source, count - len(data))
    return data


def main() -> None:
    given = sample_setup.arguments(__doc__).parse_args()
    if not shutil.which(MULTIMON[0]):
        sys.exit("error: the sample pager needs multimon-ng; install it")
    cradle, port = os.openpty()
    tty.setraw(port)
    os.set_blocking(cradle, False)
    pager = Pager(given, cradle)
    if not ANTENNA.is_fifo():
        os.mkfifo(ANTENNA)
    antenna = os.open(ANTENNA, os.O_RDWR)
    if CRADLE.is_symlink():
        CRADLE.unlink()
    CRADLE.symlink_to(os.ttyname(port))
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        print(f"The sample pager hears {ANTENNA} and prints on {CRADLE}", flush=True)
        serve(pager, cradle, antenna)
    finally:
        # The next terminal that is opened would get the name of this one.
        CRADLE.unlink()
        ANTENNA.unlink()


def serve(pager: Pager, cradle: int, antenna: int) -> None:
    while True:
        ready = select.select([cradle, antenna], [], [])[0]
        pager.tick()
        if cradle in ready:
            if b"OK" in os.read(cradle, 100):
                pager.firmware.confirm()
            continue
        head = read_exactly(antenna, 8)
        number = int.from_bytes(head[4:], "little")
        if head.startswith(b"SKIP"):
            # No real pager can do this. See sample_hurry.py.
            pager.firmware.advance(number)
            pager.print("SKIPPED\0")
        else:
            pager.hear(read_exactly(antenna, number)[WAV_HEADER_BYTES:])


if __name__ == "__main__":
    main()
