"""A sample alarm encoder with its own keys and its own clock. It is no product.

It takes one alarm from each TCP connection on 127.0.0.1. In place of a transmitter and a monitor,
it appends the lines of multimon-ng to a file, among those of other traffic.
"""

import json
import secrets
import socket
import time
from pathlib import Path

import sample_setup
from sample_codec import RefusedError
from sample_sender import Sender

OTHER_RIC = 2000001


def monitor_line(ric: int, sub: str, message: str) -> str:
    function = "ABCD".find(sub) if sub != "E" else 0
    return f"POCSAG1200: Address: {ric:7}  Function: {function}  Alpha:   {message}<EOT><NUL>\n"


def main() -> None:
    parser = sample_setup.arguments(__doc__)
    parser.add_argument("--port", type=int, default=0, help="without it, a free one is taken")
    parser.add_argument("--monitor-log", type=Path, default="monitor.log")
    given = parser.parse_args()
    sender = Sender(sample_setup.read(given.setup)[1])
    server = socket.create_server(("127.0.0.1", given.port))
    monitor = given.monitor_log.open("a", buffering=1)
    print(f"The sample encoder listens on 127.0.0.1:{server.getsockname()[1]}", flush=True)
    while True:
        with server.accept()[0] as connection, connection.makefile("rwb", buffering=0) as stream:
            try:
                alarm = json.loads(stream.readline())
                address, now = (alarm["ric"], alarm["sub"]), sample_setup.now(given)
                message = sender.encrypt(
                    address,
                    None,
                    alarm["index"],
                    alarm["text"],
                    pad=True,
                    time=now,
                    random=None,
                    padding=None,
                )
            except (RefusedError, ValueError, KeyError) as reason:
                stream.write(f"REFUSED {reason}\n".encode())
                continue
            monitor.write(monitor_line(OTHER_RIC, "B", f"Fremder Alarm {secrets.randbelow(100)}"))
            if given.delay:
                stream.write(b"OK\n")
                time.sleep(given.delay)
            monitor.write(monitor_line(*address, message))
            if not given.delay:
                stream.write(b"OK\n")


if __name__ == "__main__":
    main()
