import numpy as np
import pytest

from racesim import load_replay, run_race
from racesim.coach.review import review
from tests.crew import TacksAt


@pytest.mark.slow
def test_a_person_sails_a_race_by_key_presses(desktop, spawn, tmp_path):
    def replays():
        return [path for path in tmp_path.glob("replays/*.json") if path.stat().st_size]

    command = "play hysteresis --scenario paper --set race.time_limit_s=120 --seed 4"
    process = spawn(command, DISPLAY=desktop.display)
    window = desktop.focus()
    # A restart records what was sailed, so the race is known to be on.
    desktop.press_until("Return sleep 0.6 key r", replays)
    abandoned = len(replays())
    desktop.do("sleep", 1, "key", "Return", "space", "sleep", 0.3, "windowsize", window, 800, 600)
    desktop.do("key", "m", "h", "h", "p", "p", "space", "space")
    desktop.press_until("plus", lambda: len(replays()) > abandoned)
    desktop.do("key", "Escape")
    output, errors = process.communicate(timeout=60)

    assert process.returncode == 0, errors
    assert "wins by" in output
    race = load_replay(max(replays(), key=lambda path: path.stat().st_mtime))
    tacked_s = [event.time_s for event in race.events if event.boat == "a"]
    assert len(tacked_s) == 3
    assert race.track == run_race(TacksAt(*tacked_s), "hysteresis", race.scenario, seed=4).track


@pytest.mark.slow
def test_from_the_start_screen_through_a_race_and_its_review_to_a_second_try(
    desktop, spawn, tmp_path
):
    def replays():
        paths = [path for path in tmp_path.glob("replays/*.json") if path.stat().st_size]
        return sorted(paths, key=lambda path: path.stat().st_mtime_ns)

    process = spawn("", DISPLAY=desktop.display)
    desktop.focus()
    desktop.do("sleep", 1, "key", *["Up"] * 4, "Return", "Up", "Return")  # the upwind drills
    desktop.do("key", "Up", "Up", "Return")  # the shortest
    desktop.press_until("plus plus plus", replays)
    desktop.do("sleep", 0.5, "key", "Return")  # the review
    desktop.press_until("t sleep 4 key r", lambda: len(replays()) > 1)  # outlasts the countdown
    desktop.do("sleep", 1, "key", "Return", "space", "sleep", 0.7)
    tries = len(replays())
    process.terminate()  # as closing the window does, this sends SDL's quit event
    _, errors = process.communicate(timeout=60)

    assert (process.returncode, len(replays())) == (0, tries + 1), errors
    first, second = load_replay(replays()[0]), load_replay(replays()[-1])
    assert (first.skippers, first.scenario.name) == (("human", "optimal"), "drill-last-cross")
    assert (second.seed, second.result.ending) == (first.seed, "abandoned")
    mistakes = review(first)[0].mistakes[:7]  # the wind is new each time, so she may have none
    chosen = [each for each in mistakes if each.boat == "a"] or mistakes
    from_s = min(max(chosen[0].time_s - 10, 0), first.duration_s - 30) if chosen else 0
    rows = int(2 * from_s)
    assert np.array_equal(second.track.boats[:rows], first.track.boats[:rows])
    assert second.duration_s > from_s
