import json
from pathlib import Path

import numpy as np
import pytest

from benchmarks import outings, readings
from racesim import InputError, load_replay
from racesim.coach.review import review
from racesim.replay.wording import headline_of
from racesim.tracks.finding import Known, SeveralRacesError, find_race, race_in
from racesim.tracks.importing import import_race
from racesim.tracks.report import facts
from tests.tracks.water import TOP, Boat, a_day, fixes, gpx, written

CASES = Path(__file__).parents[3] / "shared" / "samples" / "courses"
ONCE_MISREAD = json.loads((CASES / "expected.json").read_text()) if CASES.exists() else {}
GUN = Known(gun="12:05:00")


def test_what_is_sure_raises_no_doubt_and_no_warning(tmp_path):
    told = facts(import_race(written(tmp_path, a_day(), every_s=2), Known()), Known())
    assert (told["gun"], told["doubts"], told["warnings"]) == ("2026-06-20 12:05:00", [], [])


@pytest.fixture
def begun_on_the_beat(tmp_path):
    """The watches are started 100 s after the gun."""
    paths = written(tmp_path, boats := a_day(laps=1))
    for path, boat in zip(paths, boats, strict=True):
        path.write_text(gpx(fixes(boat, every_s=2)[200:]))
    return paths


@pytest.mark.usefixtures("begun_on_the_beat")
def test_a_doubt_stands_first_wherever_the_race_is_told(racesim):
    told = json.loads(racesim("import me.gpx them.gpx -o race.json --json").out)
    (doubt,) = told["doubts"]
    assert (doubt["what"], doubt["option"]) == ("gun", "--gun")
    words = f"The gun is in doubt: {doubt['why']}; --gun settles it."
    assert racesim("import me.gpx them.gpx -o again.json").out.startswith(words)
    first, headline, *_ = racesim("review race.json -o review.html").out.splitlines()
    assert (first, headline.endswith("if the tracks are read rightly")) == (words, True)
    assert racesim("export race.json -o player.html").status == 0
    for page in (Path(name).read_text() for name in ("review.html", "player.html")):
        assert page.index(words) < page.index('class="summary"')
    assert json.loads(racesim("review race.json --json").out)["doubts"] == [doubt]
    assert not json.loads(racesim("import me.gpx them.gpx -o b.json --gun 12:05 --json").out)[
        "doubts"
    ]
    assert headline_of(load_replay("b.json")).endswith(" s")


def test_each_of_several_races_is_offered_with_what_chooses_it(tmp_path):
    boats = a_day(laps=1)
    for boat, side in zip(boats, (1, -1), strict=True):
        boat.mill(1800, 10j * side).race(side)
    with pytest.raises(SeveralRacesError) as several:
        find_race(paths := written(tmp_path, boats, every_s=3), Known())
    assert [len(find_race(paths, it.known).route.kinds) for it in several.value.races] == [2, 4]


@pytest.mark.parametrize("seed", [70100, 70150, 70340])
def test_a_known_gun_does_not_join_its_race_to_the_next(seed):
    assert len((outing := outings.outing(seed)).races) > 1
    assert not readings.verdict_on(outing, gun_is_given=True).faults


def test_a_leader_whose_track_ends_has_retired_and_has_not_won(tmp_path):
    paths = written(tmp_path, boats := a_day(beat_mps=2.4))
    paths[0].write_text(gpx(fixes(boats[0])[: boats[0].roundings_s[1] + 120]))
    race = import_race(paths, GUN).race
    lead_s = boats[1].roundings_s[1] - boats[0].roundings_s[1]
    assert race.result.margin_s == pytest.approx(lead_s, abs=3)
    assert headline_of(race) == "them (B) wins as A retired"
    assert f"where A led by {race.result.margin_s:.0f} s" in review(race)[0].summary


def test_a_boat_that_has_rounded_leads_one_that_has_not(tmp_path):
    boats = [Boat(-30 + 0j).mill(300 + 20 * n, -20j * n).race(-1, laps=1) for n in range(2)]
    track = import_race(written(tmp_path, boats, every_s=2, noise_m=2), GUN).race.track
    a_has_rounded = track.boats["leg"][:, 0] > track.boats["leg"][:, 1].clip(min=1)
    assert a_has_rounded.sum() > 30
    assert track.margin_m[a_has_rounded].min() > 0


def test_a_turn_is_never_said_to_gain(tmp_path):
    boats = a_day(laps=1)
    turn_s, places = boats[0].turns_s[0], np.array(boats[0].places)
    boats[0].places = list(places + 30 * np.clip((np.arange(len(places)) - turn_s) / 10, 0, 1))
    race = import_race(written(tmp_path, boats), GUN).race
    first, *rest = (it for it in review(race)[0].turns if it.boat == "a")
    assert first.lost_m is None
    assert min(it.lost_m for it in rest if it.lost_m is not None) >= 0


def test_a_race_of_over_six_hours_is_refused_by_that_limit(tmp_path):
    boat = Boat(-30 + 0j).mill(300).zigzag_to(14 * TOP, -1, 8)
    for mark in (0j, 14 * TOP, 0j, 14 * TOP, 0j):
        boat.zigzag_to(mark, -1, 6)
    with pytest.raises(InputError, match="limit of 6 hours"):
        find_race(written(tmp_path, [boat], every_s=10), GUN)


@pytest.mark.parametrize("seed", range(6))
def test_a_ride_a_walk_or_a_ferry_is_refused_as_such(seed):
    errand = outings.errand(seed)
    with pytest.raises(InputError, match=f"looks like .*{errand.traits['errand']}"):
        race_in(*errand.fixes(), Known())


@pytest.mark.slow
def test_most_outings_are_read_rightly_and_the_rest_are_doubted():
    verdicts = [readings.verdict_on(outings.outing(seed), False) for seed in range(30)]
    assert sum(not it.faults for it in verdicts) >= 25
    assert sum(bool(it.faults) and not it.doubts for it in verdicts) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ONCE_MISREAD)
def test_the_tracks_that_were_once_misread_are_read_rightly(name, request):
    if name == "leader-at-a-mark":
        request.applymarker(
            pytest.mark.xfail(
                reason="B is timed as she turns, 16 s after she first passes it", strict=True
            )
        )
    case = ONCE_MISREAD[name]
    known = Known(*case["options"][1:])
    imported = import_race([CASES / it for it in case["files"]], known)
    assert not [*readings.faults_in(imported, known, case)]
