"""The full race in a real window, by real keys, in step with the race however slow the machine."""

import json
import select
import socket
import time
from types import SimpleNamespace

import numpy as np
import pytest

from racesim import load_replay
from racesim.physics.terms import HelmState
from tests.viewer import reporter

_COURSE = "--set race.prestart_s=60 --set course.length_m=160 --set course.line_m=60"
_CALM = "--set wind.sigma_deg=0 --set wind.gust_share=0 --set wind.patch_deg=0"


class Person:
    """Between these calls the race stands still, and waits for the reporter."""

    def __init__(self, desktop, line):
        self._desktop, self._line = desktop, line
        self._look()

    def do(self, *command):
        self._desktop.do(*command)
        time.sleep(0.06)  # longer than a frame may sail, so the window reads its keys next

    def sail(self, until):
        while not until(self.boat):
            assert self.step(), "the race ended too soon"

    def hold(self, key, until):
        self.do("keydown", key)
        self.sail(until)
        self.do("keyup", key)

    def step(self):
        """Returns whether the race goes on."""
        print(file=self._line, flush=True)
        return self._look()

    def _look(self):
        if told := self._line.readline():
            self.boat = SimpleNamespace(**json.loads(told))
        return bool(told)


@pytest.fixture
def process(desktop, spawn):
    return spawn(
        f"play {reporter.__file__} --scenario short-match {_COURSE} {_CALM}",
        DISPLAY=desktop.display,
    )


@pytest.fixture
def person(desktop, process):
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(reporter.ADDRESS)
        listener.listen()
        desktop.focus()
        # Through the countdown, after any compiling.
        desktop.press_until("Return", lambda: select.select([listener], [], [], 0)[0], 600)
        connection, _ = listener.accept()
    connection.settimeout(120)
    with connection, connection.makefile("rw") as line:
        yield Person(desktop, line)


@pytest.mark.slow
def test_a_person_starts_takes_a_penalty_and_rounds_the_mark(person, process, tmp_path):
    person.do("key", *["plus"] * 5)
    person.hold("Up", until=lambda boat: boat.penalties_owed)  # head to wind, she fails to enter
    person.hold("Down", until=lambda boat: abs(boat.heading_deg) > 100)
    person.do("key", "a")
    person.sail(until=lambda boat: boat.leg == 1 and boat.y_m > 25 and not boat.tacking)
    person.do("key", "q")
    person.sail(until=lambda boat: not boat.penalties_owed)
    tacks = person.boat.tacks
    person.do("key", "space")
    person.sail(until=lambda boat: boat.tacks > tacks)
    person.sail(until=lambda boat: boat.leg == 2)
    person.hold("Right", until=lambda boat: abs(boat.heading_deg) > 130)
    person.do("key", "a")
    person.sail(until=lambda boat: boat.y_m < 120)
    process.terminate()  # as closing the window does, this sends SDL's quit event
    while person.step():
        pass
    _, errors = process.communicate(timeout=60)

    assert process.returncode == 0, errors
    (path,) = tmp_path.glob("replays/*.json")
    race = load_replay(path)
    order = ["penalty", "start", "penalty turn", "rounding"]
    assert [each.kind for each in race.events if each.boat == "a" and each.kind in order] == order
    rows = race.track.boats[:, 0]
    assert set(rows["leg"][rows["helm"] == HelmState.BY_HAND]) == {0, 2}
    turning = rows[rows["penalty_left_s"] > 0]
    assert set(turning["leg"]) == {1}  # left to the helm, it would have waited for the run
    assert np.ptp(np.unwrap(turning["heading_deg"], period=360)) > 240
