import sys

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


def test_without_the_extra_it_says_how_to_install_it(racesim, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    save_replay(run_race("router", "router", "paper"), "race.json")
    assert "racesim[video]" in racesim("export race.json -o a.gif").err
