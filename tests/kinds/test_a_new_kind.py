"""The manual's recipe, followed: one module and one line, and all the rest works."""

from pathlib import Path
from typing import Protocol

import gpxpy
import numpy as np
import pytest

from racesim import Action, load_replay, load_scenario, run_race, save_replay
from racesim.engine.course import Course, Line, Mark
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import RaceKind
from racesim.physics.races import run_clocks
from racesim.physics.state import BoatState
from racesim.replay.plots import four_plots
from racesim.scenario import KINDS
from racesim.viewer.drawing import theme
from tests.crew import Holds
from tests.frames import Frame


class RowedState(BoatState, Protocol):
    rowed_m: float


class RowHarder(Evaluator):
    orders = (Action.HOLD, Action.TACK, Action.LUFF)

    def order_values(self, seen):
        return np.outer([0.0, -1.0, 1.0], seen.racing)


class Rowing(RaceKind):
    """Boats go straight up the course, and twice as fast while told to luff."""

    revision = 1
    orders = (Action.HOLD, Action.LUFF)
    state = RowedState
    course = Course(
        marks=(Mark("near", (-40.0, 30.0), 5.0), Mark("far", (40.0, 60.0), 5.0)),
        lines=(Line("start", ((-30.0, -30.0), (30.0, -30.0))),),
    )
    likely_duration_s = 10.0
    summary = "Row."

    def launch(self, state):
        return True

    def take_orders(self, state, a, b):
        state.boats["speed_mps"] = np.where(np.transpose([a.action, b.action]) == Action.LUFF, 2, 1)

    def sail(self, state, next_deg):
        for field in ("y_m", "rowed_m"):
            state.boats[field] += state.boats["speed_mps"] * self.step_s * state.racing[:, None]
        sailed_s, ends = np.zeros(len(next_deg)), np.zeros(len(next_deg), np.int64)
        run_clocks(state, next_deg, sailed_s, ends, self.step_s, self.last_step)
        return ends

    def margin_m(self, state, race):
        return float(np.subtract(*state.boats["rowed_m"][race]))

    def evaluator(self):
        return RowHarder()

    def solve(self, fresh, values_path):
        return {"seconds": 0.0, "values": 0, "residual_m": 0.0}


@pytest.fixture
def race(monkeypatch):
    monkeypatch.setitem(KINDS, "rowing", f"{__name__}:Rowing")
    scenario = load_scenario("paper", {"kind": "rowing", "race.time_limit_s": 10})
    return run_race("optimal", Holds, scenario, seed=1)


def test_optimal_gives_whichever_order_the_evaluator_prefers(race):
    assert (race.winner, race.margin_m) == ("a", 10)


def test_its_replay_holds_its_kind_and_its_own_state(race):
    again = load_replay(save_replay(race, "race.json"))
    assert (again, again.scenario.kind) == (race, "rowing")
    assert again.track.boats["rowed_m"][-1].tolist() == [20, 10]


def test_exports_and_the_review_show_its_course(race, racesim):
    save_replay(race, "race.json")
    assert racesim("export race.json -o race.gpx").status == 0
    assert racesim("review race.json -o race.html").status == 0
    waypoints = gpxpy.parse(Path("race.gpx").read_text()).waypoints
    assert [each.name for each in waypoints] == ["near", "far", "start", "start"]
    page = Path("race.html").read_text(encoding="utf-8")
    assert (page.count('fill="#ffb454"'), page.count('color="#ffb454"')) == (2, 1)
    tracks = four_plots(race).axes[0]
    assert [patch.center for patch in tracks.patches] == [(-40, 30), (40, 60)]
    assert tracks.lines[-1].get_xydata().tolist() == [[-30, -30], [30, -30]]


def test_the_window_draws_its_course(race):
    frame = Frame(race, 5.0)
    assert frame.shows(theme.MARK, (-40, 30))
    assert frame.shows(theme.MARK, (40, 60))
    assert [frame.shows(theme.WHITE, (x_m, -30)) for x_m in (-25, 25, 45)] == [True, True, False]


def test_it_can_be_tried_out(race):
    trials = race.trials(0, 1)
    while trials.racing[0]:
        trials.step([Action.HOLD], [Action.LUFF])
    assert trials.score_of_a.tolist() == [0]
