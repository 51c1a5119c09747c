"""What a person reads while sailing: the instruments, and the overlap line."""

import numpy as np
import pytest

from racesim import Seat, run_race
from racesim.physics.terms import Rule
from tests.controller.races import live, on_the_beat, sail
from tests.crew import starts
from tests.frames import shown_at


def readings(race):
    return dict(race.frame().boats[Seat.A].readings)


@pytest.mark.parametrize("wind_mps", [4, 6])
def test_left_to_the_helm_she_sails_at_her_target(no_coach, wind_mps):
    sail(race := live(on_the_beat((0, 100, "starboard"), **{"wind.speed_mps": wind_mps})), 20)
    shown = readings(race)
    assert (shown["heading"], shown["wind angle"]) == ("321°", "39°")
    assert (shown["of target"], shown["VMG"]) == ("100%", "100%")


def test_on_a_run_the_target_is_her_best_run(no_coach):
    placed = starts((-60, 350, "port"), (300, 0, "port"))
    placed["a"]["leg"] = 2
    sail(race := live(on_the_beat(start=placed)), 20)
    assert [readings(race)[each] for each in ("wind angle", "speed", "VMG")] == [
        "153°",
        "6.5 kn",
        "100%",
    ]


def test_in_bad_air_she_is_below_her_target(no_coach):
    sail(race := live(on_the_beat((0, 100, "port"), (4, 118, "port"))), 15)
    assert int(readings(race)["of target"].rstrip("%")) < 90


@pytest.mark.parametrize(
    ("astern_m", "abeam_m", "is_overlapped"),
    [(7.9, 10, True), (8.1, 10, False), (8.1, -10, False), (25, 10, None), (0, 40, None)],
)
def test_the_overlap_line_lies_across_the_leaders_stern(no_coach, astern_m, abeam_m, is_overlapped):
    ahead, abeam = (np.array([np.sin(it), np.cos(it)]) for it in np.radians([39, 129]))
    x_m, y_m = (0, 100) - astern_m * ahead + abeam_m * abeam
    line = live(on_the_beat((0, 100, "port"), (float(x_m), float(y_m), "port"))).frame().overlap
    assert (line and line.is_overlapped) is is_overlapped
    if line:
        assert np.subtract(line.ends_m, (0, 100)) @ ahead == pytest.approx([-4, -4])


def test_the_overlap_line_agrees_with_the_umpire():
    agreed = []
    for seed in range(3):
        race = run_race("optimal", "optimal", "short-match", seed=seed)
        rules = race.track.boats["rule"].max(axis=1)
        for row in np.flatnonzero(np.isin(rules, [Rule.OVERLAPPED, Rule.CLEAR_ASTERN]))[::3]:
            if line := shown_at(race, race.track.time_s[row]).frame().overlap:
                assert line.is_overlapped == (rules[row] == Rule.OVERLAPPED)
                agreed.append(line.is_overlapped)
    assert set(agreed) == {True, False}
