"""The checks of scripts/windows-trial, which starts this in a folder with boskrypt-iop.exe."""

import contextlib
import http.cookiejar
import json
import os
import pty
import re
import select
import socket
import subprocess
import termios
import time
import unittest
import urllib.request
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest import mock

EXE = "boskrypt-iop.exe"
# The trial may use a debug build, and Wine starts programs slowly.
PATIENCE_SECONDS = 300
HEARTBEAT = Path("heartbeat")
CTRL_C = b"\x03"


def wait_until(what: str, is_true: Callable[[], object]) -> None:
    end = time.monotonic() + PATIENCE_SECONDS
    while not is_true():
        if time.monotonic() > end:
            raise TimeoutError(f"waited in vain until {what}")
        time.sleep(0.1)


def windows_path(name: str) -> str:
    return "Z:" + str(Path(name).resolve()).replace("/", "\\")


def read_result() -> dict[str, object]:
    return dict(json.loads(Path("iop-results/result.json").read_bytes()))


def hanging_adapter_runs() -> bool:
    """hang.exe adds to this file ten times a second. It is an error if it never started."""
    before = HEARTBEAT.stat().st_size
    time.sleep(2)
    return HEARTBEAT.stat().st_size > before


def without_terminal(*arguments: str) -> subprocess.Popen[bytes]:
    """The end of a terminal would end all its programs, and hide one that the harness has left."""
    return subprocess.Popen(
        ["wine", EXE, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


class Console:
    """Runs the program in a terminal, where Wine turns a typed Ctrl-C into the event of Windows."""

    def __init__(self, *arguments: str) -> None:
        self.terminal, program_side = pty.openpty()
        # A line that wraps would break the address of the bench page.
        termios.tcsetwinsize(program_side, (50, 250))
        self.process = subprocess.Popen(
            ["setsid", "--ctty", "wine", EXE, *arguments],
            stdin=program_side,
            stdout=program_side,
            stderr=program_side,
        )
        os.close(program_side)
        self.output = b""

    def screen(self) -> str:
        with contextlib.suppress(OSError):  # Reading fails once the program has ended.
            while select.select([self.terminal], [], [], 0)[0]:
                self.output += os.read(self.terminal, 4096)
        return re.sub(r"\x1b\[[0-9;?]*[A-Za-z]", " ", self.output.decode(errors="replace"))

    def press_ctrl_c(self) -> int:
        os.write(self.terminal, CTRL_C)

        def has_ended() -> bool:
            self.screen()
            return self.process.poll() is not None

        wait_until("Ctrl-C ends the program", has_ended)
        return self.process.returncode

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self.terminal)


@contextlib.contextmanager
def com_port(name: str) -> Iterator[int]:
    """Makes a pseudo-terminal into a COM port, and gives the device's side of it."""
    device_side, port_side = pty.openpty()
    link = Path(os.environ["WINEPREFIX"], "dosdevices", name)
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(port_side))
    try:
        yield device_side
    finally:
        link.unlink()
        os.close(device_side)
        os.close(port_side)


class WindowsTrial(unittest.TestCase):
    def setUp(self) -> None:
        Path("iop-results/result.json").unlink(missing_ok=True)
        HEARTBEAT.unlink(missing_ok=True)

    def expect(self, exit_code: int, words: str, *arguments: str) -> None:
        done = subprocess.run(
            ["wine", EXE, *arguments], input=b"", capture_output=True, timeout=PATIENCE_SECONDS
        )
        output = (done.stdout + done.stderr).decode()
        self.assertEqual(done.returncode, exit_code, output)
        self.assertIn(words, output)

    def test_a_whole_run_passes_and_writes_the_test_report(self) -> None:
        self.expect(0, "pass", "run", "--reference")
        self.assertEqual(read_result()["iop"], "pass")
        self.expect(0, "", "verify", "iop-results/pruefprotokoll.pdf")

    def test_a_fault_is_named_behind_a_quoted_path(self) -> None:
        sender = f'"{windows_path(EXE)}" adapter --fault counter-big-endian'
        self.expect(1, "counter-big-endian]", "run", "--filter", "iop/*", "--sender", sender)

    def test_a_crash_is_no_pass(self) -> None:
        self.expect(3, "exited", "smoke", "--", "cmd", "/c", "exit 7")

    def test_a_time_out_also_ends_the_adapter_s_child(self) -> None:
        self.expect(3, "timed out", "smoke", "--timeout", "10", "--", "cmd", "/c", "hang.exe")
        self.assertFalse(hanging_adapter_runs())

    def test_fuzz(self) -> None:
        self.expect(0, "", "fuzz", "--seconds", "2", "--reference")

    def test_a_key_file_is_generated_and_checked(self) -> None:
        self.expect(0, "", "keys", "generate", "--ric", "1000-1009", "--out", "Schlüssel.xml")
        self.expect(0, "40 BOSKRYPT keys", "keys", "check", "Schlüssel.xml")

    def test_ctrl_c_stops_the_adapter_and_leaves_a_result(self) -> None:
        # This adapter answers hello through a file, and then hangs in the first case.
        Path("hello.json").write_text('{"id":1,"protocol":1,"roles":["decoder"]}\n')
        adapter = ["cmd", "/c", "type hello.json & hang.exe"]
        with contextlib.closing(Console("run", "--timeout", "600", "--", *adapter)) as console:
            wait_until("the adapter starts", HEARTBEAT.exists)
            self.assertTrue(hanging_adapter_runs())
            self.assertEqual(console.press_ctrl_c(), 3, console.screen())
        self.assertNotEqual(read_result()["verdict"], "pass")
        self.assertFalse(hanging_adapter_runs())

    def test_a_hung_adapter_ends_when_the_harness_is_killed(self) -> None:
        with without_terminal("smoke", "--timeout", "600", "--", "cmd", "/c", "hang.exe") as smoke:
            wait_until("the adapter starts", HEARTBEAT.exists)
            self.assertTrue(hanging_adapter_runs())
            smoke.kill()
        self.assertFalse(hanging_adapter_runs())

    def test_the_monitor_s_children_end_with_the_run(self) -> None:
        bench = ["run", "--sender", "manual", "--out", "bench", "--monitor", "cmd /c hang.exe"]
        # The run ends when its input is closed.
        with without_terminal(*bench):
            wait_until("the monitor starts", HEARTBEAT.exists)
            self.assertTrue(hanging_adapter_runs())
        self.assertFalse(hanging_adapter_runs())

    def test_a_batch_file_is_found_without_its_extension(self) -> None:
        # Gradle and Maven also ship a shell script with the bare name.
        Path("tools").mkdir()
        for script in ["tools/gradle.bat", "tools/mvn.cmd", "gradlew.bat"]:
            Path(script).write_text(f"@{EXE} %*\r\n")
            Path(script).with_suffix("").write_text("#!/bin/sh\n")
        with mock.patch.dict(os.environ, WINEPATH=windows_path("tools")):
            for program in ["gradle", "mvn", ".\\gradlew", "./gradlew"]:
                self.expect(0, "1 passed", "run", "--filter", "iop/01", "--", program, "adapter")

    def test_the_bench_page_is_served_until_ctrl_c(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        pattern = re.compile(rf"(http://127\.0\.0\.1:{port}/\S*)\s")
        with contextlib.closing(Console("bench", "--no-open", "--port", str(port))) as console:
            wait_until(
                "bench prints its address",
                lambda: pattern.search(console.screen()) or console.process.poll() is not None,
            )
            self.assertRegex(console.screen(), pattern)
            browser = urllib.request.build_opener(
                urllib.request.ProxyHandler({}),
                urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar()),
            )
            address = pattern.findall(console.screen())[0]
            with browser.open(address, timeout=PATIENCE_SECONDS) as page:
                self.assertIn(b"<html", page.read())
            self.assertIn(console.press_ctrl_c(), (0, 3), console.screen())
        with self.assertRaises(ConnectionRefusedError):
            socket.create_connection(("127.0.0.1", port))

    def test_serial_reaches_a_device_on_a_com_port(self) -> None:
        with com_port("com77") as device:
            command = ["wine", EXE, "serial", "COM77", "--timeout", "60"]
            with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as serial:
                assert serial.stdin
                serial.stdin.write(b'{"id":2,"op":"clock"}\n')
                serial.stdin.flush()
                self.assertTrue(select.select([device], [], [], 60)[0], "no request arrived")
                # Unlike Windows, Wine 8 ends a read only when its buffer of 4096 bytes is full.
                os.write(device, b'Booting\r\n{"id":2,"time":5}\r\n'.ljust(4096))
                self.assertEqual(serial.communicate()[0], b'{"id":2,"time":5}\n')


if __name__ == "__main__":
    unittest.main(verbosity=2)
