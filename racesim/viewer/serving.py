"""`racesim serve`, started from the window. As a process of its own, it slows no frame."""

import atexit
import json
import subprocess
import sys
import webbrowser
from functools import cache

from racesim import progress
from racesim.errors import InputError


def open_in_a_browser(host: str) -> str:
    """Returns the link. The server stops when the window does."""
    link = _serve(host)
    progress.in_background(lambda: webbrowser.open(link))
    return link


@cache
def _serve(host: str) -> str:
    command = [sys.executable, "-P", "-m", "racesim", "serve", "--json", "--port=0", "--host", host]
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
    atexit.register(server.wait)
    atexit.register(server.terminate)  # the last that is registered runs first
    assert server.stdout
    with progress.task("Starting the server"):
        if not (line := server.stdout.readline()):
            raise InputError("the server did not start; run racesim serve to see why")
    return str(json.loads(line)["url"])
