"""Mistakes that a program or its machine can make, each of which gets a plain word."""

import errno
import warnings
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from racesim import files, pages, run_race
from racesim.controller.race import Overlays, RaceController
from racesim.learning import RaceEnv, RaceParallelEnv, RaceVectorEnv
from racesim.network.weights import as_array
from tests.crew import Holds


@pytest.mark.parametrize(
    "make", [lambda: RaceEnv("hysteresis"), lambda: RaceVectorEnv(2, "hysteresis"), RaceParallelEnv]
)
def test_reset_warns_of_an_unknown_option(make):
    with pytest.warns(UserWarning, match="no option 'reset_msak'"):
        make().reset(seed=1, options={"reset_msak": [True, False]})


def test_a_vector_environment_truncates():
    env = gymnasium.make_vec("racesim/Race-v0", 2, opponent="hysteresis", max_episode_steps=3)
    env.reset(seed=0)
    truncated = [env.step(np.zeros(2, int))[3].all() for _ in range(8)]
    assert np.flatnonzero(truncated).tolist() == [2, 6]


def test_weights_that_nest_without_end_are_damaged(racesim):
    nested = b'{"format": "racesim weights", "version": 1, "more": ' + b"[" * 100_000
    np.savez("nested.npz", about=np.frombuffer(nested + b"]" * 100_000 + b"}", np.uint8))
    np.savez("plain.npz", about=as_array({}))
    for name in ("nested.npz", "plain.npz"):
        ran = racesim(f"race {name} textbook --scenario short-match")
        assert (ran.status, "is damaged" in ran.err) == (2, True)


def test_letters_that_the_font_lacks_get_one_plain_warning(capsys):
    pages._warn_of_the_font.cache_clear()
    (figure := pages.new_figure(1, 1)).suptitle("帆船")
    with warnings.catch_warnings(action="error"):
        pages.png_of(figure)
    assert capsys.readouterr().err.count("font lacks") == 1


@pytest.mark.parametrize(
    ("preset", "key"), [("paper", "boat.beat_deg"), ("match", "boat.b.momentum_s")]
)
def test_a_setting_that_the_race_does_not_use_is_warned_of(racesim, preset, key):
    ran = racesim(
        f"race random random --scenario {preset} --set {key}=35 --set race.time_limit_s=2"
    )
    assert (ran.status, f"{key.replace('.b.', '.')} has no effect" in ran.err) == (0, True)


def test_a_disk_with_no_locks_is_used_with_a_warning(monkeypatch, capsys):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("filelock.FileLock._acquire", refuse)
    with files.claim(Path(".lock"), "it is in use"):
        assert "cannot be locked" in capsys.readouterr().err


def test_a_polar_that_is_too_big_is_refused_for_that(racesim, write):
    write("big.pol", "TWA\t6\t8\n" + "52\t5\t6\n" * 200_000)
    assert "Nor can it be a polar, at over 1 MB" in racesim("inspect big.pol").err


def test_a_skippers_notes_are_shown_by_its_boat_and_at_their_places():
    class Talks(Holds):
        def decide(self, seen):
            if seen.time_s == 2:
                seen.note("lifted\x1b")
                seen.note("tack here", at=(10, 20))
            return super().decide(seen)

    shown = RaceController(run_race(Talks, Holds, "drill-last-cross", 1), Overlays())
    for time_s, is_shown in ((1, False), (3, True), (20, False)):
        shown.time_s = time_s
        frame = shown.frame()
        assert ("“lifted\\x1b”" in [note.words for note in frame.boats[0].notes]) == is_shown
        assert [(pin.words, pin.at_m) for pin in frame.pins] == [
            ("“tack here”", (10, 20))
        ] * is_shown
