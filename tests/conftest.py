import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import textwrap
from typing import NamedTuple
from unittest.mock import Mock, patch

import pytest
from hypothesis import settings

from racesim import load_scenario
from racesim.cli.main import main
from racesim.engine.runner import unwatched
from racesim.skippers.importing import lent_data
from racesim.tournament.workers import worker
from racesim.tournament.workers.supervisor import Supervisor

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# Compiled side by side before the tests begin. Otherwise each of their processes compiles them.
FIRST_USES = (
    "from racesim.coach.review import review; review(run_race('hysteresis', 'optimal'))",
    "run_race('optimal', 'random', load_scenario('paper', {'solver.nodes': 5}))",
    "from racesim.coach.review import review;"
    " review(run_race('textbook', 'optimal', load_scenario('short-match')))",
)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    with tempfile.TemporaryDirectory() as tables:
        environment = os.environ | {"RACESIM_CACHE": tables}
        commands = ([sys.executable, "-c", f"from racesim import *; {use}"] for use in FIRST_USES)
        for process in [subprocess.Popen(each, env=environment) for each in commands]:
            process.wait()


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    """No test touches the user's tables, replays, preferences, screen or speakers."""
    monkeypatch.setenv("RACESIM_CACHE", str(tmp_path / "tables"))
    monkeypatch.setenv("RACESIM_REPLAYS", str(tmp_path / "replays"))
    monkeypatch.setenv("RACESIM_CONFIG", str(tmp_path / "config"))
    monkeypatch.setenv("SDL_AUDIODRIVER", "dummy")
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
def no_report(monkeypatch):
    """A tournament keeps its races, but spends no seconds on drawing a report of them."""
    monkeypatch.setattr("racesim.tournament.report.publish", lambda *_: None)
    monkeypatch.setattr("racesim.tournament.sailing_again.record_notable_races", lambda *_: None)


@pytest.fixture
def no_workers(monkeypatch):
    """A tournament's jobs are done in this process, for tests that are not about its workers."""

    def run(supervisor, job):
        with patch.dict(lent_data):  # what a worker is lent stays with it
            skippers, heartbeat = worker.Skippers(supervisor._setup), Mock(watch=unwatched)
            return pickle.loads(worker.answer(skippers, heartbeat, job))

    monkeypatch.setattr(Supervisor, "run", run)
    monkeypatch.setattr(Supervisor, "warm_up", lambda *_: None)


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
def ctrl_c():
    """Press it at a spawned process."""
    if sys.platform == "win32":
        pytest.skip("Windows cannot send Ctrl-C to one process alone")
    return lambda process: process.send_signal(signal.SIGINT)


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
