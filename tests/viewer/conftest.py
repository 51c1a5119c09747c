import os
import shutil
import subprocess
import time
from contextlib import suppress

import pytest

from tests.controller.conftest import no_coach  # noqa: F401 - a fixture


class Desktop:
    """An X server of our own, with a keyboard."""

    def __init__(self, display):
        self.display = display

    def do(self, *command):
        environment = os.environ | {"DISPLAY": self.display}
        arguments = ["xdotool", *map(str, command)]
        return subprocess.check_output(arguments, env=environment, text=True, timeout=60)

    def focus(self):
        for _ in range(100):
            # A search fails if it meets one of the windows that SDL makes and drops as it starts.
            with suppress(subprocess.CalledProcessError):
                window = self.do("search", "--sync", "--onlyvisible", "--class", ".").strip()
                self.do("windowfocus", "--sync", window)
                return window
        raise AssertionError("no window took the focus")

    def press_until(self, keys, happened, within_s=120):
        """`keys` may hold pauses, as in "t sleep 1 key r"."""
        deadline_s = time.monotonic() + within_s
        while not happened():
            assert time.monotonic() < deadline_s, f"{keys} had no effect"
            self.do("key", *keys.split())
            time.sleep(0.3)


@pytest.fixture
def desktop():
    for tool in ("Xvfb", "xdotool"):
        if not shutil.which(tool):
            pytest.skip(f"{tool} is not installed, so the real window cannot be driven")
    command = [
        "Xvfb",
        "-displayfd",
        "1",
        "-screen",
        "0",
        "900x640x24",
        "-nolisten",
        "tcp",
        "-noreset",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield Desktop(f":{server.stdout.readline().strip()}")
        server.terminate()
