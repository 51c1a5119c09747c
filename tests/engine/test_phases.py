import pytest

from racesim import Action, Policy, load_scenario, run_race
from racesim.engine.runner import sail_races
from racesim.skippers.finding import find_skipper

SMALL = {"race.prestart_s": 60, "course.length_m": 150, "course.laps": 2}


def legs_sailed_by(**attributes):
    legs = set()

    def decide(self, seen):
        legs.add(seen.me.leg)
        return Action.HOLD

    skipper = type("Notes", (Policy,), {"decide": decide, **attributes})
    race = run_race(skipper(), "textbook", load_scenario("short-match", SMALL), 1)
    return legs, race


@pytest.mark.parametrize(
    ("phases", "legs"), [(("prestart",), {0}), (("run",), {2, 4}), (("beat", "run"), {1, 2, 3, 4})]
)
def test_a_skipper_is_asked_only_in_its_phases(phases, legs):
    assert legs_sailed_by(phases=phases)[0] == legs


def test_by_default_it_sails_the_beats_and_textbook_starts_for_it():
    legs, race = legs_sailed_by()
    assert legs == {1, 3}
    textbooks = run_race("textbook", "textbook", race.scenario, race.seed)
    assert race.result.starts_s[0] == textbooks.result.starts_s[0]


@pytest.mark.parametrize("phases", ["beat", ("reach",), None])
def test_phases_that_do_not_exist_forfeit_the_race(phases):
    assert "phases must be a tuple" in legs_sailed_by(phases=phases)[1].result.faults[0]


def test_a_skipper_for_one_beat_does_not_circle_the_mark():
    pair = (find_skipper("hysteresis,threshold_deg=5"), find_skipper("textbook"))
    results = sail_races(pair, load_scenario("short-match", {"course.length_m": 250}), range(40))
    assert all(each.roundings_s[0] for each in results)
