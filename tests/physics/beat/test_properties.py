import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies as st

from racesim import Action, InputError, run_race
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.physics.geometry import Vector, direction
from racesim.physics.hulls import Hull, gap_m, passing_gap_m
from racesim.physics.races import Orders
from racesim.skippers.finding import find_skipper
from tests.crew import Hunts, situation

metres, headings_deg = st.floats(-40, 40), st.floats(-180, 180)
tacks = st.sampled_from(["port", "starboard"])


def sampled_gap_m(boats, lengths_m, beams_m):
    """By brute force over points along both keels, for `boats[…, seat]`."""
    along = np.linspace(-0.5, 0.5, 41)
    keels = [
        (boat["x_m"] + 1j * boat["y_m"])[..., None]
        + (1j * np.exp(-1j * np.radians(boat["heading_deg"])))[..., None] * along * (length - beam)
        for boat, length, beam in zip(boats.T, lengths_m, beams_m, strict=True)
    ]
    return (
        np.abs(keels[0][..., None] - keels[1][..., None, :]).min(axis=(-1, -2)) - sum(beams_m) / 2
    )


@given(a=headings_deg, b=headings_deg, x=metres, y=metres, drift_x=metres, drift_y=metres)
def test_the_passing_gap_is_the_least_gap_along_the_way(a, b, x, y, drift_x, drift_y):
    hulls = Hull(direction(a), 8.0, 2.0), Hull(direction(b), 5.0, 1.0)
    gaps_m = [
        gap_m(*hulls, Vector(x + t * drift_x, y + t * drift_y)) for t in np.linspace(0, 1, 400)
    ]
    passing_m = passing_gap_m(*hulls, Vector(x, y), Vector(drift_x, drift_y))
    assert min(passing_m, gaps_m[0]) == pytest.approx(min(gaps_m), abs=0.1)


class Wild(Hunts):
    """Hunts, tacks and steers at whim, the same from either seat."""

    def __init__(self, seed):
        self.whims = np.repeat(np.random.default_rng(seed).integers(0, 8, 200), 3)

    def decide_batch(self, seen):
        whim = self.whims[int(seen.time_s[0])]
        return [whim] if whim < len(Action) else super().decide_batch(seen)


@settings(max_examples=40)
@given(
    start=st.tuples(metres, metres, tacks),
    other_tack=tacks,
    y_m=st.sampled_from([0, 1400]),
    step_s=st.sampled_from([0.5, 2]),
    small=st.booleans(),
    seed=st.integers(0, 999),
)
def test_with_wild_skippers_hulls_stay_apart_and_seats_do_not_matter(
    start, other_tack, y_m, step_s, small, seed
):
    starts = [(start[0] + 0.01, start[1] + y_m + 0.003, start[2]), (0, y_m, other_tack)]
    boats = [
        {"length_m": 20, "beam_m": 4},
        {"length_m": 7, "beam_m": 2, "tack_loss_m": 2} if small else {"length_m": 20, "beam_m": 4},
    ]
    common = {"wind.sigma_deg": 1, "shadow.strength_per_m": 0.02, "race.step_s": step_s}
    races = []
    for a, b in ((0, 1), (1, 0)):
        scenario = situation(
            starts[a], starts[b], 60, boat={"a": boats[a], "b": boats[b]}, **common
        )
        try:
            races.append(run_race(Wild(seed + a), Wild(seed + b), scenario, seed))
        except InputError:
            assume(False)  # they start on top of each other
    race, swapped = races
    sizes_m = ([boat[size] for boat in boats] for size in ("length_m", "beam_m"))
    assert sampled_gap_m(race.track.boats, *sizes_m).min() > -1e-6
    assert all(np.isfinite(race.track.boats[field]).all() for field in race.track.boats.dtype.names)
    assert race.result.ending in ("finish", "time limit", "disqualification")
    assert swapped.penalties == race.penalties[::-1]
    assert swapped.track.margin_m == pytest.approx(-race.track.margin_m, abs=1e-6)


def test_on_the_beat_boats_under_the_helm_never_touch_however_they_tack(match):
    batch = kind_of(match).batch(range(1500))
    rng = np.random.default_rng(0)
    kept_clear = 0

    def tacks_back_at_her(seen):
        leaving = (seen.me.x_m - seen.opponent.x_m) * (2 * seen.me.tack - 1) > 0
        return Orders.of(rng.random(1500) < np.where(leaving, 0.05, 0.01))

    while batch.racing.any():
        batch.advance(tacks_back_at_her, tacks_back_at_her)
        kept_clear += np.count_nonzero(batch.boats["helm"])
        beating = (batch.boats["y_m"] < 1400).all(axis=1)
        assert not batch.boats["touching"][beating].any()
    assert kept_clear > 5000
    assert not batch.boats["penalties"].any()


def test_hunting_wins_neither_penalties_nor_races(match):
    results = sail_races((find_skipper(Hunts), find_skipper("router")), match, range(300))
    hunters, hunted = np.sum([result.penalties for result in results], axis=0)
    assert (hunted, hunters > 30) == (0, True)
    assert not any(result.winner == "a" and result.penalties[0] for result in results)
