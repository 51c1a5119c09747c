"""The boat of club-match, against a J/70's measured turns; and the tiller."""

import math

import numpy as np
import pytest

from docs.figures.situations import FAR_AWAY, PORT, Placed, gives, sail, steers
from racesim import Action, Seat

LENGTH_M, FULL_MPS = 8, 3


def alone(orders, seconds=120, **fields):
    boat = Placed(0, 100, PORT, orders, fields)
    race = sail(boat, FAR_AWAY, seconds, {"course.length_m": 3000}, "club-match")
    return race.track.boats[:, Seat.A]


def lengths_lost(boat):
    return (alone(gives(Action.HOLD))["y_m"][-1] - boat["y_m"][-1]) / LENGTH_M


def test_her_tack_is_as_measured():
    boat = alone(gives(Action.TACK))
    rates = np.abs(np.diff(boat["heading_deg"])) / 0.5
    assert boat["speed_mps"].min() / FULL_MPS == pytest.approx(0.79, abs=0.02)
    assert (rates[rates > 0].mean(), rates.max()) == pytest.approx((11, 22), abs=1.1)
    assert lengths_lost(boat) == pytest.approx(0.5, abs=0.06)


def test_so_is_a_full_circle():
    def tacks_back(seen):
        return Action.HOLD if seen.me.tacks or seen.me.tacking else Action.TACK

    gybing_round = {"tacking": True, "turn_way": 1, "turn_to_deg": -PORT}
    assert lengths_lost(alone(tacks_back, **gybing_round)) == pytest.approx(5.4, abs=0.2)


def test_head_to_wind_she_stops_drifts_astern_and_is_slow_to_fall_off_and_fill():
    boat = alone(gives(Action.LUFF, 0, 45))
    let_go = boat[90:]
    assert let_go["speed_mps"][0] < -0.3
    assert let_go["y_m"][0] < boat["y_m"][:90].max() - 3
    assert 8 < 0.5 * np.argmax(let_go["heading_deg"] > PORT - 1) < 15
    assert 10 < 0.5 * np.argmax(let_go["speed_mps"] > FULL_MPS / 2) < 25


def test_her_skipper_has_her_back_before_the_slow_end_of_a_tack():
    boat = alone(gives(Action.TACK, then=steers(90, 1)), 10)
    assert 0.5 * np.argmax(boat["heading_deg"] < -80) < 7.5


@pytest.mark.parametrize(
    ("angle_deg", "speed_share", "vmg_share"),
    [(30, 0.75, 0.83), (37, 0.965, 0.99), (42, 1.025, 0.98), (55, 1.13, 0.835)],
)
def test_pinching_and_footing_cost_what_her_polar_says(angle_deg, speed_share, vmg_share):
    boat = alone(steers(angle_deg))
    assert boat["heading_deg"][-1] == pytest.approx(angle_deg)
    assert boat["speed_mps"][-1] / FULL_MPS == pytest.approx(speed_share, abs=0.01)
    best_mps = FULL_MPS * math.cos(math.radians(PORT))
    assert np.diff(boat["y_m"])[-1] / 0.5 / best_mps == pytest.approx(vmg_share, abs=0.01)
