import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

from racesim import Tack, load_scenario, run_race
from racesim.physics import wind
from racesim.physics.geometry import Vector, direction
from racesim.physics.sailing import performances_of, shadow_factor, shadow_map
from tests.crew import Holds, TacksAt

STEADY = {"wind.sigma_deg": 0, "race.time_limit_s": 20}


def test_the_shadow_is_deepest_41_metres_dead_to_leeward(paper):
    offsets_m = np.linspace(-60, 60, 1201)
    factors = shadow_map(offsets_m, offsets_m, 0.0, performances_of(paper)[0].shadow)
    across, up = np.unravel_index(factors.argmin(), factors.shape)
    assert (offsets_m[across], offsets_m[up]) == pytest.approx((0, -40.8))
    assert 1 - factors.min() == pytest.approx(0.495, abs=5e-4)


@given(wind_deg=st.floats(-180, 180), bearing_deg=st.floats(-89, 89), range_m=st.floats(1, 200))
def test_the_shadow_falls_only_to_leeward(paper, wind_deg, bearing_deg, range_m):
    shadow = performances_of(paper)[0].shadow
    (x, y) = direction(wind_deg + bearing_deg)
    assert shadow_factor(Vector(range_m * x, range_m * y), direction(wind_deg), shadow) == 1
    assert shadow_factor(Vector(-range_m * x, -range_m * y), direction(wind_deg), shadow) < 1


def test_starboard_tack_heads_left_of_the_wind():
    race = run_race(Holds, Holds, load_scenario("paper", STEADY | {"start.b.x_m": 900}))
    b = race.track.boats[-1, 1]
    assert b["tack"] == Tack.STARBOARD
    assert (b["x_m"], b["y_m"]) == pytest.approx((900 - 100 / math.sqrt(2), 100 / math.sqrt(2)))


def test_a_tack_costs_twenty_metres_of_margin_and_none_on_the_water():
    race = run_race(TacksAt(4), Holds, load_scenario("paper", STEADY))
    assert race.track.boats["y_m"][-1, 0] == pytest.approx(race.track.boats["y_m"][-1, 1])
    assert (race.winner, race.margin_m) == ("b", pytest.approx(-20))
    assert race.result.payoff_m == pytest.approx(-20 * math.exp(-0.01 * 4))


@pytest.mark.parametrize(
    ("preset", "tack_of_b", "share_of_speed"),
    [
        ("paper-port", "starboard", 1 - 0.8 / math.e),
        ("paper-port", "port", 1),
        ("paper", "starboard", 1),
    ],
)
def test_port_is_slowed_only_by_starboard_and_only_under_the_rule(
    preset, tack_of_b, share_of_speed
):
    abeam = {"start.a.x_m": 0, "start.b.x_m": 30, "start.b.tack": tack_of_b}
    race = run_race(Holds, Holds, load_scenario(preset, STEADY | abeam))
    assert race.track.boats["speed_mps"][0] == pytest.approx([5 * share_of_speed, 5])


def test_the_wind_spreads_with_the_root_of_time(paper):
    rng = np.random.default_rng(0)
    winds_deg = np.array([wind.wind_deg(paper, rng) for _ in range(4000)])
    for step in (50, 500):
        expected_deg = 0.543555 * math.sqrt(2 * step)
        assert winds_deg[:, step].std() == pytest.approx(expected_deg, rel=0.04)
