import sys
from pathlib import Path

import pytest
from imageio_ffmpeg import read_frames

from racesim import run_race, save_replay


@pytest.mark.parametrize(
    ("name", "size_px", "frames"), [("a.gif", (720, 450), 11), ("a.mp4", (1280, 720), 31)]
)
def test_a_race_is_filmed_with_no_screen(racesim, name, size_px, frames):
    save_replay(run_race("optimal", "cover", seed=1), "race.json")
    assert racesim(f"export race.json -o {name} --from 8 --to 24").status == 0
    facts, *pictures = read_frames(name)
    assert facts["size"] == size_px
    assert len(set(pictures)) == pytest.approx(frames, abs=1)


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


def test_a_failure_of_ffmpeg_is_told_and_spoils_no_file(racesim, no_ffmpeg, write):
    write("ffmpeg", "#!/bin/sh\necho Unknown encoder >&2; exit 1").chmod(0o755)
    earlier = write("a.mp4", "earlier")
    assert "Unknown encoder" in racesim("export race.json -o a.mp4").err
    assert earlier.read_text() == "earlier"
