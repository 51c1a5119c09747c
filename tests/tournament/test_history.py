"""A stored race is shown as it was sailed, or refused with the reason."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
from racesim.policies.hysteresis import Hysteresis

from racesim import Action, InputError, load_replay, load_scenario, run_race, run_tournament
from racesim.engine.kind import kind_named
from racesim.skippers.finding import find_unattended
from racesim.tournament import revisions
from racesim.tournament.results import reading
from racesim.tournament.sailing_again import sail_again
from racesim.tournament.workers.supervisor import Supervisor
from tests.golden.races import FOLDER
from tests.stored import STORED, unpacked

SMALL_MATCH = {"course.length_m": 120, "race.prestart_s": 40}
OLD_TOURNAMENT = (
    "tournament optimal level-2 textbook --scenario short-match --seed 3 --out out --json"
)


def shown(number):
    with reading(Path("out")) as results:
        return sail_again(results, number)


def anyone_but_optimal(wanted, sources):
    assert wanted != "optimal"
    return find_unattended(wanted, sources)


@pytest.fixture
def no_skippers(monkeypatch):
    """Once it is called, no skipper can be run."""
    return lambda: monkeypatch.delattr(Supervisor, "run")


@pytest.fixture
def correct_the_rules(monkeypatch):
    def correct(kind):
        monkeypatch.setitem(revisions.RULES, kind, [*revisions.RULES.get(kind, []), "rule 18"])
        monkeypatch.setattr(kind_named(kind), "revision", kind_named(kind).revision + 1)

    return correct


@pytest.fixture
def change_hysteresis(monkeypatch):
    def change():
        monkeypatch.setitem(revisions.SKIPPERS, ("hysteresis", "beat"), ["it tacks more"])
        monkeypatch.setattr(Hysteresis, "decide_batch", lambda _, seen: seen.racing * Action.TACK)

    return change


@pytest.mark.parametrize("kind", ["paper", "beat", "full"])
def test_every_revision_of_the_rules_says_what_it_corrected(kind):
    assert len(revisions.RULES.get(kind, [])) == kind_named(kind).revision - 1


@pytest.mark.usefixtures("no_workers", "no_report")
@pytest.mark.parametrize(
    ("preset", "changes", "misdeed"),
    [
        ("paper", {"race.time_limit_s": 80}, "if seen.time_s == 20: return Action.TACK"),
        ("paper", {"race.time_limit_s": 80}, "assert seen.time_s < 20"),
        ("drill-last-cross", {}, "return Action.LUFF if seen.time_s < 9 else Action.TACK"),
        ("drill-last-cross", {}, "return 'tack'"),
        ("short-match", SMALL_MATCH, "if seen.time_s % 20 == 0: return Action.TACK"),
        ("short-match", SMALL_MATCH, "assert seen.time_s < 55"),
    ],
)
def test_any_race_is_shown_by_its_orders_alone(skipper_file, no_skippers, preset, changes, misdeed):
    mine, scenario = skipper_file("mine.py", misdeed), load_scenario(preset, changes)
    run_tournament(["mine.py", "random"], scenario, pairs=2, out="out")
    expected = {
        2: run_race("random", "mine.py", scenario, 0),
        3: run_race("mine.py", "random", scenario, 10**9),
    }
    mine.unlink()
    no_skippers()
    assert {number: shown(number) for number in expected} == expected


@pytest.mark.usefixtures("no_workers", "no_report")
def test_a_race_on_a_logged_wind_by_a_class_from_python_exports_as_a_replay(racesim, no_skippers):
    scenario = load_scenario(changes={"race.time_limit_s": 60}, wind_log=FOLDER / "wind.csv")
    run_tournament([Hysteresis, "random"], scenario, pairs=1, out="out")
    no_skippers()
    assert racesim("export out --race 1 -o race.json").status == 0
    assert load_replay("race.json") == run_race(Hysteresis, "random", scenario, 0)


@pytest.mark.usefixtures("no_report")
def test_a_race_whose_process_died_is_shown_as_forfeited_at_once(racesim, skipper_file):
    skipper_file("fatal.py", "if seen.time_s > 4: os._exit(3)")
    run_tournament(["fatal.py", "optimal"], "paper", pairs=1, out="out", workers=1)
    race = shown(2)
    assert (race.winner, race.duration_s) == ("a", 0)
    assert race.result.faults == (None, "killed its process (exit code 3)")
    assert racesim("export out --race 2 -o race.csv").status == 0


@pytest.mark.usefixtures("no_workers", "no_report")
@pytest.mark.parametrize("misdeed", ["pass", "assert seen.time_s < 20"])
def test_after_a_correction_a_race_is_shown_only_if_it_sails_the_same(
    racesim, skipper_file, alter, correct_the_rules, misdeed
):
    skipper_file("mine.py", misdeed)
    command = "tournament mine.py random --set race.time_limit_s=30 --pairs 1 --out out"
    racesim(command)
    before = shown(1)
    correct_the_rules("beat")
    assert shown(1) == replace(before, revision=before.revision + 1)
    assert "the rules have changed (rule 18)" in racesim(command).err
    alter("out/results.sqlite", "UPDATE races SET seed = 77")  # so that it sails differently
    with pytest.raises(InputError, match=r"race 1 cannot be shown .* changed \(rule 18\)"):
        shown(1)


@pytest.mark.usefixtures("no_workers", "no_report")
def test_a_changed_skipper_races_anew_and_its_old_races_are_still_shown(racesim, change_hysteresis):
    command = "tournament hysteresis random --set race.time_limit_s=30 --pairs 1 --out out"
    racesim(command)
    before = shown(1)
    change_hysteresis()
    assert shown(1) == before
    assert "hysteresis has changed (it tacks more)" in racesim(command).err
    assert shown(1) == before
    assert racesim(f"{command}2").status == racesim(f"{command}2").status == 0
    with reading(Path("out2")) as results:
        assert [entry.revision for entry in results.entries] == [2, 1]


@pytest.mark.usefixtures("no_workers")
def test_a_race_of_a_released_network_is_shown_however_optimal_now_sails(monkeypatch):
    stored = unpacked("results-v2-network.sqlite", "out/results.sqlite")
    before = stored.read_bytes()
    table = (STORED / "results-v2-network.csv").read_text("utf-8-sig")
    row = list(csv.DictReader(table.splitlines()))[9]
    monkeypatch.setattr("racesim.tournament.entrants.find_unattended", anyone_but_optimal)
    race = shown(int(row["race"]))
    assert race.skippers == (row["a"], row["b"]) == ("textbook", "optimal")
    assert race.margin_m == pytest.approx(float(row["margin_m"]))
    assert stored.read_bytes() == before


@pytest.mark.usefixtures("no_workers")
def test_an_older_race_that_sails_differently_is_refused(racesim, alter, change_hysteresis):
    alter(unpacked("results-v2.sqlite", "out/results.sqlite"), "DELETE FROM replays")
    assert shown(1).skippers == ("router", "hysteresis")
    alter("out/results.sqlite", "UPDATE races SET margin_m = margin_m + 0.01 WHERE number = 2")
    ran = racesim("export out --race 2 -o race.csv")
    assert (ran.status, Path("race.csv").exists()) == (2, False)
    assert "hysteresis or router does not repeat it" in ran.err
    change_hysteresis()
    assert "hysteresis has changed (it tacks more)" in racesim("review out --race 1").err


@pytest.mark.usefixtures("no_workers")
def test_an_older_forfeit_is_not_shown_as_the_race_that_might_have_been(alter):
    forfeit = "UPDATE races SET ending = 'forfeit', margin_m = NULL, a_fault = 'hung'"
    alter(unpacked("results-v2.sqlite", "out/results.sqlite"), "DELETE FROM replays", forfeit)
    with pytest.raises(InputError, match="cannot be shown as it was sailed"):
        shown(1)


@pytest.mark.slow
@pytest.mark.usefixtures("no_workers", "no_report")
def test_an_older_folder_keeps_the_races_of_the_network_that_began_it(racesim, alter, stored_races):
    """As if it had been sailed by today's rules, since others would be refused."""
    rules = len(revisions.RULES["full"]) + 1
    stored = unpacked("results-v2-network.sqlite", "out/results.sqlite")
    alter(stored, f"UPDATE settings SET json = '{rules}' WHERE key = 'physics'")
    before = stored_races("out")
    ran = racesim(f"{OLD_TOURNAMENT} --pairs 6")
    assert (ran.json["pairs"], stored_races("out")[:30]) == (6, before)
    assert "optimal has changed, so its earlier races are kept apart" in ran.err


@pytest.mark.usefixtures("no_workers")
def test_the_stored_orders_of_version_3_give_the_races_that_they_gave(alter, no_skippers):
    alter(unpacked("results-v3.sqlite", "out/results.sqlite"), "DELETE FROM replays")
    no_skippers()
    pairing = json.loads((STORED / "results-v3.json").read_text())["pairings"][0]
    margins_m = [shown(1).margin_m, -shown(2).margin_m, shown(7).margin_m, -shown(8).margin_m]
    assert sum(margins_m) / 4 == pytest.approx(pairing["mean_margin_m"])


@pytest.mark.usefixtures("no_workers", "no_report")
def test_a_pairing_keeps_its_own_numbers_as_one_that_joined_late_would(
    racesim, alter, stored_races
):
    command = "tournament random router cover --set race.time_limit_s=30 --json --pairs"
    racesim(f"{command} 1 --out out")
    alter(
        "out/results.sqlite",
        "UPDATE pairings SET first_race = 9000001, stride = 2 WHERE number = 1",
        "UPDATE races SET number = number + 8999998 WHERE pairing = 1",
    )
    assert racesim(f"{command} 2 --out out").json == racesim(f"{command} 2").json
    numbers = [row[0] for row in stored_races("out")]
    assert numbers == [1, 2, 5, 6, 7, 8, 11, 12, *range(9_000_001, 9_000_005)]
    assert shown(9_000_004).skippers == ("cover", "random")
