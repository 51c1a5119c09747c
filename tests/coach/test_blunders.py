"""What the review says of blunders: planted ones, and those that it once got wrong."""

import numpy as np
import pytest

from benchmarks.blunders import BLUNDERS, Blunderer
from benchmarks.review import leads_s
from docs.figures.situations import STEADY
from racesim import Action, Policy, load_replay, load_scenario, run_race, save_replay
from racesim.coach.review import review
from racesim.controller.live import LiveController, Session
from racesim.controller.setup import second_try
from tests.crew import starts
from tests.stored import unpacked

ONE_SHORT_LAP = {"race.prestart_s": 0, "course.length_m": 220}
NETWORK = "optimal,think=0"


def stored(name):
    return review(load_replay(unpacked(f"reviews/{name}.json")), effort=0.3)[0]


@pytest.mark.parametrize("name", ["eases on the beat", "pinches", "tacks to and fro"])
def test_a_blunder_is_named_dated_and_priced_though_the_race_is_lost(name):
    far_behind = ONE_SHORT_LAP | {"start": starts((30, 10, "starboard"), (-40, 90, "port"))}
    blunder = BLUNDERS[name]
    race = run_race(Blunderer({6: blunder}), NETWORK, load_scenario("club-match", far_behind), 4)
    (found,) = (it for it in review(race, 0.4)[0].mistakes if it.boat == "a" and it.time_s < 30)
    assert found.kind in blunder.kinds
    assert found.time_s == pytest.approx(6, abs=1)
    without, with_it = (leads_s(race, 6, Blunderer(it), 30) for it in ({}, {6: blunder}))
    assert found.lost_s == pytest.approx(np.mean(without - with_it), rel=0.3)
    assert found.better_m[0] == pytest.approx(race.track.boats[["x_m", "y_m"]][12, 0].item(), abs=2)


def test_a_wind_that_never_changes_brings_no_luck():
    race = run_race("level-2", NETWORK, load_scenario("short-match", STEADY | ONE_SHORT_LAP), 1)
    reviewed, _ = review(race, 0)
    assert reviewed.wind == pytest.approx(reviewed.unexplained, abs=1e-6)
    assert reviewed.start + reviewed.wind + reviewed.a + reviewed.b == pytest.approx(
        reviewed.result
    )


def test_a_shift_is_the_luck_of_the_boat_on_its_side():
    apart = {"start": starts((90, 40, "starboard"), (-90, 40, "port")), "race.time_limit_s": 30}
    scenario = load_scenario(
        "short-match", {"wind.sigma_deg": 1.5} | apart | {"race.prestart_s": 0}
    )
    races = [run_race(NETWORK, NETWORK, scenario, seed) for seed in range(6)]
    lucks = [it.wind - it.unexplained for it, _ in (review(race, 0) for race in races)]
    assert np.corrcoef(lucks, [race.track.wind_deg[-1] for race in races])[0, 1] > 0.6


def test_a_tack_that_was_refused_is_not_charged_as_missed():
    mistakes = stored("refused-tack").mistakes
    assert not [it for it in mistakes if it.kind == "tack missed" and 55 < it.time_s < 110]


def test_a_stop_is_listed_in_seconds_when_she_is_already_behind():
    (stop,) = (it for it in stored("eased-when-behind").mistakes if it.kind == "eased")
    assert (stop.did, stop.time_s, stop.loss < 0.1) == ("A eased the sails for 20 s", 180, True)
    assert 15 < stop.lost_s < 28


def test_the_helms_turns_are_the_helms():
    worst = stored("helm-spins").mistakes[0]
    assert (worst.by, worst.kind) == ("helm", "over early")
    assert "had to circle to get round the mark" in stored("helm-circles").deciders[0]


def test_what_textbook_sails_for_a_skipper_is_textbooks():
    class OnlyBeats(Policy):
        def decide(self, seen):
            return Action.HOLD

    scenario = load_scenario("short-match", {"course.length_m": 120})
    races = (run_race(OnlyBeats, NETWORK, scenario, seed) for seed in range(3))
    own = [it for race in races for it in review(race, 0)[0].mistakes if it.boat == "a"]
    assert {it.by for it in own if it.time_s < 110} == {"textbook"}


def test_the_summaries_that_once_misled():
    assert "over early and went back, but B was later still" in stored("over-early").summary
    assert "B lost 13 s by overstanding" in stored("real-overstood").summary
    assert "B's costliest moment" in stored("real-mistake-of-b").summary
    drill = stored("drill-goal")
    assert drill.summary.startswith("The goal was missed: A did not get the inside.")
    assert drill.goal_met is False


def test_a_second_try_is_reviewed_only_from_the_takeover():
    assert min(it.time_s for it in stored("second-try").mistakes) >= 150
    scenario = load_scenario("short-match", ONE_SHORT_LAP)
    first = run_race(Blunderer({6: BLUNDERS["eases on the beat"]}), NETWORK, scenario, 1)
    again = LiveController(second_try(first, 40, 0, NETWORK), Session(has_a_coach=False))
    kept = load_replay(save_replay(again.race.finish(), "again.json"))
    assert "eased" in [it.kind for it in review(first, 0)[0].mistakes if it.time_s < 40]
    assert not [it for it in review(kept, 0)[0].mistakes if it.time_s < 40]


def test_the_start_report_has_the_end_the_distance_and_the_speed():
    places = {"start": starts((-60, -40, "port"), (45, -55, "starboard")), "race.has_entry": False}
    brief = {"race.prestart_s": 10, "race.time_limit_s": 40, "course.line_bias_deg": 10}
    holds = Blunderer({0: BLUNDERS["overstands"]._replace(for_s=40)})
    report = review(
        run_race(holds, holds, load_scenario("short-match", STEADY | places | brief), 1), 0
    )[0].at_the_gun
    assert (report.favoured_end, report.a.end) == ("pin", "pin")
    assert report.bias_m == pytest.approx(75 * np.sin(np.radians(10)), abs=0.1)
    assert report.b.speed_share == pytest.approx(1, abs=0.03)
    closing_mps = 3 * np.cos(np.radians(39 + 10))
    assert report.b.behind_m == pytest.approx(report.b.late_s * closing_mps, abs=1)


def test_turning_back_late_is_listed_with_how_late_she_started():
    runs_away = Blunderer({20: BLUNDERS["turns back late"]._replace(for_s=45)})
    scenario = load_scenario("short-match", STEADY | {"course.length_m": 150})
    race = run_race(runs_away, "textbook", scenario, 1)
    (late,) = (
        it for it in review(race, 0)[0].mistakes if (it.boat, it.kind) == ("a", "late start")
    )
    assert late.did.startswith("A turned back for the line")
    assert f"started {race.result.starts_s[0]:.0f} s after the gun" in late.did
    assert late.better_m


def test_a_boat_that_is_squeezed_out_past_the_pin_is_told_where_she_lost_the_start():
    race = run_race("level-3", "level-2", load_scenario("club-match"), 4)
    assert race.result.starts_s[1] > 20
    (late,) = (
        it for it in review(race, 0)[0].mistakes if (it.boat, it.kind) == ("b", "late start")
    )
    assert late.time_s < 120 < late.until_s
    assert late.lost_s > 20
    assert f"B fell {late.lost_s:.0f} s behind her time to the line" in late.did
