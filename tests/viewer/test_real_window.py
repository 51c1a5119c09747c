from racesim import load_replay, run_race
from tests.crew import TacksAt


def test_a_person_sails_a_race_by_key_presses(desktop, spawn, tmp_path):
    def replays():
        return [path for path in tmp_path.glob("replays/*.json") if path.stat().st_size]

    process = spawn("play hysteresis --scenario paper --seed 4", DISPLAY=desktop.display)
    window = desktop.focus()
    desktop.press_until("r", replays)  # a restart records, so the race is known to be on
    abandoned = len(replays())
    desktop.do("sleep", 1, "key", "space", "sleep", 0.3, "windowsize", window, 800, 600)
    desktop.do("key", "m", "h", "h", "p", "p", "space", "space")
    desktop.press_until("plus", lambda: len(replays()) > abandoned)
    desktop.do("key", "Escape")
    output, errors = process.communicate(timeout=60)

    assert process.returncode == 0, errors
    assert "wins by" in output
    race = load_replay(max(replays(), key=lambda path: path.stat().st_mtime))
    tacked_s = [event.time_s for event in race.events if event.boat == "a"]
    assert len(tacked_s) == 3
    assert race.track == run_race(TacksAt(*tacked_s), "hysteresis", "paper", seed=4).track
