"""What must hold in any race, however it is sailed."""

import numpy as np
import pytest

from benchmarks.full_race_rivals import Hunter, LeftToTheHelm
from racesim import Action, Seat, load_scenario
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.physics.races import Orders
from racesim.skippers.finding import find_skipper

SMALL = {"race.prestart_s": 50, "course.length_m": 130, "course.line_m": 40, "course.laps": 2}
UNEQUAL = {"boat.b": {"length_m": 5, "beam_m": 1.6, "speed_mps": 4, "tack_loss_m": 9}}
WILD_UNTIL_S, RACES = 330, 150


@pytest.fixture(scope="module", params=[{}, UNEQUAL | {"race.step_s": 1, "wind.sigma_deg": 1}])
def wild(request):
    """Each boat hunts, or gives any order, for a few seconds at a time; then the helm has her."""
    batch = kind_of(load_scenario("short-match", SMALL | request.param)).batch(range(RACES))
    rng, rows, ends = np.random.default_rng(0), [batch.boats.copy()], {}
    whims, chance_to_hold = np.zeros((2, RACES), int), rng.random((2, RACES)) ** 0.5

    def ask(seen):
        seat = seen.seat
        new = np.where(rng.random(RACES) < chance_to_hold[seat], 0, rng.integers(1, 9, RACES))
        whims[seat] = np.where(rng.random(RACES) < 0.15, new, whims[seat])
        hunting = Hunter().decide_batch(seen)
        orders = np.where(whims[seat] < len(Action), whims[seat], hunting)
        return Orders.of(orders * (batch.time_s < WILD_UNTIL_S))

    while batch.racing.any():
        ends |= batch.advance(ask, ask)
        rows.append(batch.boats.copy())
    return batch, np.array(rows), ends


def keels_m(boats, settings):
    """Points along each keel, as complex numbers."""
    along_m = np.linspace(-0.5, 0.5, 25) * (settings.length_m - settings.beam_m)
    ahead = 1j * np.exp(-1j * np.radians(boats["heading_deg"]))
    return (boats["x_m"] + 1j * boats["y_m"])[:, None] + ahead[:, None] * along_m


def test_nothing_is_nan_and_the_helm_finishes_from_wherever_she_is_left(wild):
    _, rows, ends = wild
    assert all(np.isfinite(rows[field]).all() for field in rows.dtype.names)
    assert len(ends) == RACES
    assert set(ends.values()) == {"finish", "disqualification"}


def test_hulls_never_overlap(wild):
    batch, rows, _ = wild
    a, b = rows[..., 0], rows[..., 1]
    close = rows[np.hypot(a["x_m"] - b["x_m"], a["y_m"] - b["y_m"]) < 8]
    boats = batch.scenario.boat
    first, second = (keels_m(close[:, seat], boats[seat]) for seat in Seat)
    assert close["touching"].sum() > 100
    assert (
        np.abs(first[:, :, None] - second[:, None]).min()
        > (boats.a.beam_m + boats.b.beam_m) / 2 - 1e-6
    )


@pytest.mark.parametrize("seat", Seat)
def test_no_hull_overlaps_a_mark(wild, seat):
    batch, rows, _ = wild
    boats, settings = rows[..., seat].ravel(), batch.scenario.boat[seat]
    assert boats["touching_mark"].sum() > 20
    for mark_m, radius_m in ((130j, 0.8), (40j, 0.8), (-20, 0.8), (21.8, 1.8)):
        near = boats[np.abs(boats["x_m"] + 1j * boats["y_m"] - mark_m) < 8]
        assert (
            np.abs(keels_m(near, settings) - mark_m).min() > radius_m + settings.beam_m / 2 - 0.05
        )


def test_a_finishers_track_is_a_valid_course_by_the_string_rule(wild):
    """Pulled taut, it would go clockwise round each mark in turn: judged by the angle swept."""
    batch, rows, ends = wild
    finishers = [(n, seat) for n in ends for seat in Seat if rows["has_finished"][-1, n, seat]]
    assert len(finishers) > RACES / 2
    for race, seat in finishers:
        boat = rows[:, race, seat]
        start = np.argmax(boat["leg"] > 0)
        for crossing in (boat[start - 1 : start + 1], boat[-1:]):
            assert np.abs(keels_m(crossing, batch.scenario.boat[seat]).real).min() < 20
        assert boat["y_m"][start - 1] < 0 < boat["y_m"][-1] < 4.001
        assert boat["penalties_owed"][-1] == 0
        track_m, legs = (boat["x_m"] + 1j * boat["y_m"])[start:], boat["leg"][start:]

        def turns(mark_m, points_m):
            return -np.diff(np.unwrap(np.angle(points_m - mark_m))).sum() / (2 * np.pi)

        assert turns(130j, track_m) > 1.8
        between = slice(np.argmax(legs == 2), np.flatnonzero(legs == 3)[-1] + 1)
        assert turns(40j, track_m[between]) > 0.8


def test_only_a_boat_that_was_steered_by_hand_is_penalised_but_for_her_entry(wild):
    _, rows, _ = wild
    steered = np.maximum.accumulate(rows["helm"] == 1)
    assert np.count_nonzero(rows["foul"]) > 100
    assert steered[rows["foul"] > 4].all()


def against(rival, races, skipper="textbook"):
    """Its results from each seat."""
    pair, scenario = (find_skipper(skipper), find_skipper(rival)), load_scenario("short-match")
    return sail_races(pair, scenario, range(races)), sail_races(pair[::-1], scenario, range(races))


@pytest.mark.parametrize("rival", [LeftToTheHelm(), Hunter(), Hunter(only_with_right_of_way=True)])
def test_textbook_beats_the_helm_and_the_hunters(rival):
    as_a, as_b = against(rival, 30)
    assert np.mean([it.winner == "a" for it in as_a] + [it.winner == "b" for it in as_b]) > 0.75


def test_a_boat_left_to_the_helm_is_never_penalised_however_she_is_hunted():
    as_a, as_b = against(Hunter(), 30, LeftToTheHelm())
    hunted, hunters = np.sum([it.penalties for it in as_a] + [it.penalties[::-1] for it in as_b], 0)
    assert (hunted, hunters > 10) == (0, True)


def test_textbook_starts_on_time_and_finishes_every_race():
    textbook = find_skipper("textbook")
    results = sail_races((textbook, textbook), load_scenario("short-match"), range(100))
    assert {each.ending for each in results} == {"finish"}
    assert np.median([each.starts_s for each in results]) < 3
    assert np.mean([each.over_early for each in results]) < 0.1
    assert np.mean([sum(each.penalties) for each in results]) < 0.3
