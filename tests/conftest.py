import json
import os
import subprocess
import sys
import textwrap
from typing import NamedTuple

import pytest
from hypothesis import settings

from racesim import load_scenario
from racesim.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """No test touches the user's tables, replays or screen."""
    monkeypatch.setenv("RACESIM_CACHE", str(tmp_path / "tables"))
    monkeypatch.setenv("RACESIM_REPLAYS", str(tmp_path / "replays"))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # a process starts sooner
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def paper():
    return load_scenario("paper")


@pytest.fixture(scope="session")
def match():
    return load_scenario("match")


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    return write


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def racesim(capfd):
    """Run a command line in this process."""

    def run(command):
        capfd.readouterr()
        with pytest.raises(SystemExit) as exited:
            main(command.split())
        return Ran(exited.value.code or 0, *capfd.readouterr())

    return run


@pytest.fixture
def spawn():
    """Start a command line as a process of its own, which does not outlive the test."""
    started = []

    def spawn(command, **environment):
        process = subprocess.Popen(
            [sys.executable, "-m", "racesim", *command.split()],
            env=os.environ | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        started.append(process)
        return process

    yield spawn
    for process in started:
        process.kill()
        process.communicate()
