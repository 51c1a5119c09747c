import errno
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
from imageio_ffmpeg import read_frames

from racesim import run_race, save_replay
from racesim.viewer import video
from racesim.viewer.drawing import theme
from tests.controller.races import small_match
from tests.crew import Holds, TacksAt


@pytest.mark.parametrize(
    ("name", "size_px", "frames"), [("a.gif", (720, 450), 11), ("a.mp4", (1280, 720), 31)]
)
def test_a_race_is_filmed_with_no_screen(racesim, name, size_px, frames):
    save_replay(run_race("optimal", "cover", seed=1), "race.json")
    assert racesim(f"export race.json -o {name} --from 8 --to 24").status == 0
    facts, *pictures = read_frames(name)
    assert facts["size"] == size_px
    assert len(set(pictures)) == pytest.approx(frames, abs=1)


def test_a_gif_of_the_full_race_keeps_the_boats_colours_through_the_gun(racesim):
    save_replay(run_race("textbook", "textbook", small_match(), seed=1), "race.json")
    assert racesim("export race.json -o a.gif --from 66 --to 72").status == 0
    _, *pictures = read_frames("a.gif")
    assert len(set(pictures)) == 5
    for picture in pictures:
        water = np.frombuffer(picture, np.uint8).reshape(450, 720, 3)[60:].astype(int)
        for hull in ((24, 72, 250), (255, 222, 0)):
            assert np.abs(water - hull).max(axis=2).min() < 12


def test_a_gif_is_streamed_and_not_held(monkeypatch, paper):
    frame_mb, real_frames, held_mb = 720 * 450 * 3 / 1e6, video._frames, []

    def frames(*arguments):
        first = next(real_frames(*arguments))
        for _ in range(2):
            yield from [first] * 80
            children = psutil.Process().children(recursive=True)
            held_mb.append(sum(each.memory_info().rss for each in children) / 1e6)

    monkeypatch.setattr(video, "_frames", frames)
    video.write_video(run_race(Holds, Holds, paper), Path("a.gif"), 0, 0, 1)
    assert held_mb[1] - held_mb[0] < 40 * frame_mb


def test_a_colour_that_no_sampled_frame_has_is_kept(monkeypatch, paper):
    monkeypatch.setattr(video, "_FRAMES_FOR_THE_PALETTE", 2)
    video.write_video(run_race(TacksAt(20), Holds, paper, seed=1), Path("a.gif"), 0, 50, 250)
    _, *pictures = read_frames("a.gif")
    colours = (np.frombuffer(each, np.uint8).reshape(-1, 3).astype(int) for each in pictures)
    has_gold = [(np.abs(each - theme.GOLD).max(axis=1) < 12).any() for each in colours]
    assert has_gold == [False, True, False]


@pytest.fixture
def no_ffmpeg(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    save_replay(run_race("router", "router", "paper"), "race.json")


def test_without_ffmpeg_the_extra_serves(racesim, no_ffmpeg):
    assert racesim("export race.json -o a.gif --to 4").status == 0
    assert Path("a.gif").read_bytes().startswith(b"GIF89a")


def test_with_neither_it_says_how_to_install_one(racesim, no_ffmpeg, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    assert "racesim[video]" in racesim("export race.json -o a.gif").err


class WindowsPipe:
    """There, a pipe that nobody reads raises EINVAL."""

    def __init__(self, pipe):
        self._pipe = pipe

    def write(self, _=None):
        with suppress(OSError):
            self._pipe.close()
        raise OSError(errno.EINVAL, "Invalid argument")

    writelines = close = write


@pytest.mark.parametrize("name", ["a.gif", "a.mp4"])
@pytest.mark.parametrize("pipe", [lambda real: real, WindowsPipe], ids=["native", "Windows"])
def test_a_failure_of_ffmpeg_is_told_and_spoils_no_file(racesim, write, monkeypatch, pipe, name):
    class Failing(subprocess.Popen):
        def __init__(self, command, **streams):
            super().__init__([sys.executable, "-c", "exit('Unknown encoder')"], **streams)
            self.stdin = pipe(self.stdin)

    save_replay(run_race(Holds, Holds, "paper"), "race.json")
    earlier = write(name, "earlier")
    monkeypatch.setattr("shutil.which", lambda program: program)
    monkeypatch.setattr(subprocess, "Popen", Failing)
    assert "Unknown encoder" in racesim(f"export race.json -o {name}").err
    assert earlier.read_text() == "earlier"
