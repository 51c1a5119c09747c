"""The shipped network, and the levels and drills that are built on it."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.full_race_rivals import LeftToTheHelm
from docs.figures.situations import STEADY
from racesim import load_scenario, run_race
from racesim.engine.runner import sail_races
from racesim.scenario.loading import PRESETS
from racesim.skippers.finding import find_skipper

DRILLS = [it for it in map(load_scenario, PRESETS) if it.drill and it.kind == "full"]
ANOTHER_BOAT = {"boat.length_m": 12, "boat.beam_m": 3.6, "wind.speed_mps": 4.5, "boat.run_deg": 145}


def score(skipper, rival, pairs, changes=None):
    pair, scenario = (
        (find_skipper(skipper), find_skipper(rival)),
        load_scenario("short-match", changes),
    )
    wins = [it.winner == "a" for it in sail_races(pair, scenario, range(pairs))]
    return np.mean(
        wins + [it.winner == "b" for it in sail_races(pair[::-1], scenario, range(pairs))]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "least"),
    [({}, 0.975), (ANOTHER_BOAT | {"boat.tack_loss_m": 9, "course.line_m": 110}, 0.92)],
)
def test_it_beats_textbook(changes, least):
    """The manual's 99%, and 95% in other boats, less what chance may take from 200 races."""
    assert score("optimal", "textbook", 100, changes) >= least


@pytest.mark.slow
def test_the_example_that_looks_ahead_beats_the_network_that_it_uses():
    assert score(Path(__file__).parents[2] / "examples" / "look_ahead.py", "network-1", 15) > 0.7


def test_a_race_is_the_same_alone_as_in_a_batch_though_it_draws():
    scenario = load_scenario("short-match", {"race.prestart_s": 70, "race.time_limit_s": 100})
    optimal = find_skipper("optimal")
    together = sail_races((optimal, optimal), scenario, range(9))
    assert together[7] == run_race("optimal", "optimal", scenario, 7).result


def test_its_prestarts_vary_even_in_a_steady_wind():
    scenario, optimal = (
        load_scenario("short-match", STEADY | {"race.time_limit_s": 130}),
        find_skipper("optimal"),
    )
    results = sail_races((optimal, optimal), scenario, range(20))
    assert len({each.margin_m for each in results}) > 10


@pytest.mark.parametrize(("stronger", "weaker"), [("level-5", "level-3"), ("level-3", "level-1")])
@pytest.mark.slow
def test_the_levels_are_in_order(stronger, weaker):
    assert score(stronger, weaker, 40) > 0.6


@pytest.mark.parametrize("drill", DRILLS, ids=lambda it: it.name)
def test_a_drill_begins_as_its_file_says(drill):
    first = run_race("textbook", "optimal", load_scenario(drill.name, {"race.time_limit_s": 1}), 1)
    boat, start = first.track.boats[0, 0], drill.start.a
    if drill.race.prestart_s and drill.race.has_entry:
        assert (boat["has_entered"], boat["tack"]) == (False, 1)
        return
    assert (boat["x_m"], boat["y_m"], boat["penalties_owed"]) == (
        start.x_m,
        start.y_m,
        start.penalties_owed,
    )
    assert boat["leg"] == (0 if drill.race.prestart_s else start.leg)
    assert (abs(boat["heading_deg"] - boat["wind_deg"]) > 90) == (start.leg == 2)


@pytest.mark.parametrize("drill", DRILLS, ids=lambda it: it.name)
@pytest.mark.slow
def test_a_drill_can_be_won_and_lost_and_rewards_skill(drill):
    def wins(skipper):
        results = sail_races((find_skipper(skipper), find_skipper("optimal")), drill, range(100))
        return np.mean([each.winner == "a" for each in results])

    assert wins(LeftToTheHelm) + 0.1 < (with_skill := wins("optimal"))
    if drill.name != "drill-timed-start":  # which is meant to be won
        assert with_skill < 0.9


def test_there_are_nine_drills():
    assert len(DRILLS) == 9
