"""The analysis board, by the command."""

import numpy as np
import pytest

from docs.figures.situations import PORT, STARBOARD, Placed, beside, sail
from racesim import Seat, load_replay, run_race, save_replay
from racesim.coach.analysis import analyse
from racesim.coach.values import values_of
from tests.stored import STORED, unpacked


def test_past_the_layline_the_best_plan_is_to_tack_now():
    race = sail(Placed(-125, 262, STARBOARD), Placed(40, 235, STARBOARD), 400)
    best, *others = analyse(values_of(race), 0, Seat.A)
    assert (best.name, best.gain_s > 0.5) == ("tack now", True)
    assert best.path[0] == (-125, 262)
    assert best.path[-1][0] > -100
    assert all(it.chance <= best.chance and it.ci95[0] <= it.chance <= it.ci95[1] for it in others)


def test_a_tack_that_would_be_refused_is_no_plan(monkeypatch):
    monkeypatch.setattr("racesim.coach.analysis.MOST_PLANS", 99)
    pinned = Placed(0, 150, PORT)
    plans = analyse(values_of(sail(pinned, beside(pinned, -2, -6), 60)), 0, Seat.A)
    assert not [it for it in plans if "tack" in it.name or "penalty" in it.name]


@pytest.mark.parametrize("scenario", ["match", "paper", "club-match"])
def test_any_kind_of_race_can_be_analysed(racesim, scenario):
    race = run_race("hysteresis", "hysteresis", scenario, 1)
    save_replay(race, "race.json")
    plans = racesim("analyse race.json --at 30 --boat b --json").json["plans"]
    assert {"name", "chance", "ci95", "gain_s", "path"} <= plans[0].keys()
    boat = race.track.boats[race.track.time_s.searchsorted(30), Seat.B]
    assert plans[0]["path"][0] == pytest.approx([boat["x_m"], boat["y_m"]], abs=0.1)


def test_a_real_races_plans_begin_where_the_boat_was(racesim):
    path = unpacked("reviews/real-overstood.json")
    answer = racesim(f"analyse {path} --at 1:30 --boat b --json").json
    track = load_replay(path).track
    boat = track.boats[np.searchsorted(track.time_s, answer["time_s"]), Seat.B]
    assert answer["plans"][0]["path"][0] == pytest.approx([boat["x_m"], boat["y_m"]], abs=0.1)
    assert "only from its gun" in racesim(f"analyse {path} --at 1").err


def test_a_time_is_seconds_or_as_a_review_prints_it(racesim):
    command = f"analyse {STORED / 'replay-v2-full.json'} --at"
    gun_s = load_replay(STORED / "replay-v2-full.json").scenario.race.prestart_s
    assert racesim(f"{command} −0:12 --json").json["time_s"] == gun_s - 12
    assert "0:12 before the gun" in racesim(f"{command} -0:12").out
    for time, cause in (
        ("soon", "not a time"),
        ("99:00", "not in the race"),
        ("nan", "not in the"),
    ):
        assert cause in racesim(f"{command} {time}").err
