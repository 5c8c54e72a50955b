#!/usr/bin/env python3
"""Stands between `boskrypt-iop serial` and a port, and damages lines in either direction.

It prints the name of the port to use in place of the real one, and then one line for each damage.
"""

import argparse
import os
import random
import select
import tty
from collections.abc import Callable


def drop_bytes(line: bytes, at: int) -> bytes:
    return line[:at] + line[at + 4 :]


def flip_bit(line: bytes, at: int) -> bytes:
    return line[:at] + bytes([line[at] ^ 1 << at % 8]) + line[at + 1 :]


def add_noise(line: bytes, at: int) -> bytes:
    return line[:at] + b"\x00\xff\n" + line[at:]


def cut_off(line: bytes, at: int) -> bytes:
    return line[:at]


def lose(_line: bytes, _at: int) -> bytes:
    return b""


DAMAGES: list[Callable[[bytes, int], bytes]] = [drop_bytes, flip_bit, add_noise, cut_off, lose]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("port", help="a pseudo-terminal, such as that of QEMU")
    parser.add_argument("--one-in", type=int, default=50, help="one line in so many is damaged")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    chance = random.Random(args.seed)

    device = os.open(args.port, os.O_RDWR | os.O_NOCTTY)
    harness, offered_port = os.openpty()
    tty.setraw(device)
    tty.setraw(offered_port)
    print(os.ttyname(offered_port), flush=True)

    other_side = {device: harness, harness: device}
    unended = {device: b"", harness: b""}
    while True:
        for side in select.select(list(other_side), [], [])[0]:
            received = os.read(side, 4096)
            if not received:
                return
            *lines, unended[side] = (unended[side] + received).split(b"\n")
            for line in (line + b"\n" for line in lines):
                passed_on = line
                if chance.randrange(args.one_in) == 0:
                    damage = chance.choice(DAMAGES)
                    passed_on = damage(line, chance.randrange(len(line)))
                    print(
                        damage.__name__,
                        "from the device" if side == device else "to the device",
                        flush=True,
                    )
                while passed_on:
                    passed_on = passed_on[os.write(other_side[side], passed_on) :]


if __name__ == "__main__":
    main()
