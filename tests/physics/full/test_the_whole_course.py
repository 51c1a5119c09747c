"""What must hold in any race, however it is sailed."""

import numpy as np
import pytest

from benchmarks.courses import COURSES
from benchmarks.full_race_rivals import Hunter, LeftToTheHelm, NoStrategy
from racesim import Action, Seat, load_scenario
from racesim.engine.course import Gate
from racesim.engine.kind import kind_of
from racesim.engine.runner import sail_races
from racesim.physics.races import Orders
from racesim.skippers.finding import find_skipper

TIDAL = {"water.current_mps": [0, 0.75], "race.time_limit_s": 1500}


def random_course(seed):
    """Three marks, each left on the side to which the course turns, and a finish of its own."""
    rng = np.random.default_rng(seed)
    way = int(rng.choice([-1, 1]))
    places_m = rng.uniform(-15, 15, (3, 2)) + np.array([(0, 170), (way * 130, 100), (0, 45)])
    leave = "starboard" if way > 0 else "port"
    return TIDAL | {
        "race.prestart_s": 50,
        "course.line_m": 40,
        "course.marks": [{"x_m": x, "y_m": y, "leave": leave} for x, y in places_m.tolist()],
        "course.finish": [[-way * 40.0, 130], [-way * 90.0, 125]],
    }


SMALL = {"race.prestart_s": 50, "course.length_m": 130, "course.line_m": 40, "course.laps": 2}
UNEQUAL = {"boat.b": {"length_m": 5, "beam_m": 1.6, "speed_mps": 4, "tack_loss_m": 9}}
WILD_UNTIL_S, RACES = 330, 150

CLUB_COURSES = [
    SMALL | TIDAL | {"course.length_m": 160, "course.gate_m": [16, 40], "course.rounding": "port"},
    *(random_course(seed) for seed in range(3)),
]


def sailed_wildly(scenario, races):
    """Each boat hunts, or gives any order, for a few seconds at a time; then the helm has her."""
    batch = kind_of(scenario).batch(range(races))
    rng, rows, ends = np.random.default_rng(0), [batch.boats.copy()], {}
    whims, chance_to_hold = np.zeros((2, races), int), rng.random((2, races)) ** 0.5

    def ask(seen):
        seat = seen.seat
        new = np.where(rng.random(races) < chance_to_hold[seat], 0, rng.integers(1, 10, races))
        whims[seat] = np.where(rng.random(races) < 0.15, new, whims[seat])
        hunting = Hunter().decide_batch(seen)
        orders = np.where(whims[seat] < len(Action), whims[seat], hunting)
        orders *= batch.time_s < WILD_UNTIL_S
        return Orders(orders, np.where(orders == Action.STEER, rng.uniform(0, 180, races), np.nan))

    while batch.racing.any():
        ends |= batch.advance(ask, ask)
        rows.append(batch.boats.copy())
    return batch, np.array(rows), ends


@pytest.fixture(scope="module", params=[{}, UNEQUAL | {"race.step_s": 1, "wind.sigma_deg": 1}])
def wild(request):
    return sailed_wildly(load_scenario("short-match", SMALL | request.param), RACES)


@pytest.mark.parametrize("changes", CLUB_COURSES)
def test_on_any_course_and_in_any_current_the_same_holds(changes):
    batch, rows, ends = sailed_wildly(load_scenario("club-match", changes), 50)
    assert all(np.isfinite(rows[field]).all() for field in rows.dtype.names)
    assert set(ends.values()) <= {"finish", "disqualification"}
    assert_hulls_never_overlap(batch, rows)
    finishers = np.argwhere(rows["has_finished"][-1])
    assert len(finishers) > 25
    for race, seat in finishers:
        assert_a_string_would_lie_right(rows[:, race, seat], batch.kind.course_for(race))


def assert_a_string_would_lie_right(boat, course):
    """From each leg's beginning to the next one's end, her track sweeps round the mark between.

    A track that passes on the wrong side sweeps a whole turn less than the string would.
    """
    track_m, legs = boat["x_m"] + 1j * boat["y_m"], boat["leg"]
    began = [np.flatnonzero(legs < leg)[-1] for leg in range(1, len(course.legs))] + [len(legs) - 1]
    for leg in range(1, len(course.legs) - 1):
        end = course.legs[leg].ends_at
        stretch_m = track_m[began[leg - 1] : began[leg + 1] + 1]

        def turns(mark_m, stretch_m=stretch_m):
            return -np.diff(np.unwrap(np.angle(stretch_m - complex(*mark_m)))).sum() / (2 * np.pi)

        if isinstance(end, Gate):
            assert abs(turns(end.marks[0].position_m) - turns(end.marks[1].position_m)) > 0.5
        else:
            assert turns(end.position_m) * np.sign(end.berth_m) > 0.4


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
    assert rows["touching"].sum() > 100
    assert_hulls_never_overlap(batch, rows)


def assert_hulls_never_overlap(batch, rows):
    a, b = rows[..., 0], rows[..., 1]
    close = rows[np.hypot(a["x_m"] - b["x_m"], a["y_m"] - b["y_m"]) < 8]
    boats = batch.scenario.boat
    first, second = (keels_m(close[:, seat], boats[seat]) for seat in Seat)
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


def test_a_boat_that_was_never_steered_by_hand_is_penalised_only_for_contact_or_her_entry(wild):
    _, rows, _ = wild
    steered = np.maximum.accumulate(rows["helm"] == 1)[1:]
    touched = (rows["touching"] | rows["touching_mark"])[:-1]
    assert np.count_nonzero(rows["foul"]) > 100
    assert (steered | touched | rows["touching_mark"][:-1, :, ::-1])[rows["foul"][1:] > 4].all()


def against(rival, races, skipper="textbook", preset="short-match"):
    """Its results from each seat."""
    pair, scenario = (find_skipper(skipper), find_skipper(rival)), load_scenario(preset)
    return sail_races(pair, scenario, range(races)), sail_races(pair[::-1], scenario, range(races))


@pytest.mark.parametrize("rival", [LeftToTheHelm(), Hunter(), Hunter(only_with_right_of_way=True)])
def test_textbook_beats_the_helm_and_the_hunters(rival):
    as_a, as_b = against(rival, 30)
    assert np.mean([it.winner == "a" for it in as_a] + [it.winner == "b" for it in as_b]) > 0.75


def test_a_boat_left_to_the_helm_is_never_penalised_however_she_is_hunted():
    as_a, as_b = against(Hunter(), 30, LeftToTheHelm())
    hunted, hunters = np.sum([it.penalties for it in as_a] + [it.penalties[::-1] for it in as_b], 0)
    assert (hunted, hunters > 10) == (0, True)


@pytest.mark.parametrize(
    ("preset", "changes"), [("short-match", {}), *(("club-match", it) for it in COURSES.values())]
)
def test_textbook_starts_on_time_and_finishes_every_race(preset, changes):
    textbook = find_skipper("textbook")
    results = sail_races((textbook, textbook), load_scenario(preset, changes), range(60))
    assert {each.ending for each in results} == {"finish"}
    assert np.median([each.starts_s for each in results]) < 3
    assert np.mean([each.over_early for each in results]) < 0.1
    assert np.mean([sum(each.penalties) for each in results]) < 0.3


def test_textbook_enters_in_time_with_wide_gybing_angles():
    textbook, wide = find_skipper("textbook"), load_scenario("short-match", {"boat.run_deg": 110})
    results = sail_races((textbook, textbook), wide, range(180, 240))
    assert {each.ending for each in results} == {"finish"}
    assert sum(sum(each.penalties) for each in results) <= 2


def test_textbook_beats_a_copy_that_ignores_the_conditions():
    as_a, as_b = against(NoStrategy, 150, preset="club-match")
    assert np.mean([it.winner == "a" for it in as_a] + [it.winner == "b" for it in as_b]) > 0.6
