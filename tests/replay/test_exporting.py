import csv
import math
from dataclasses import replace
from itertools import pairwise

import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

from racesim import run_race
from racesim.engine.kind import RaceKind
from racesim.replay.exporting import export
from racesim.replay.plots import four_plots

TITLES = ["Tracks", "Wind direction", "A's lead", "Speeds"]


def test_each_row_of_the_table_sails_to_the_next(paper, tmp_path):
    export(run_race("optimal", "random", paper, seed=2), tmp_path / "race.csv")
    rows = list(csv.DictReader((tmp_path / "race.csv").read_text().splitlines()))
    assert len(rows) == 501
    assert {row["b_tack"] for row in rows} == {"port", "starboard"}
    for row, then in pairwise(rows):
        run_m = 2 * float(row["b_speed_mps"])
        heading_deg = float(row["b_heading_deg"])
        moved_m = float(then["b_x_m"]) - float(row["b_x_m"])
        assert moved_m == pytest.approx(run_m * math.sin(math.radians(heading_deg)))


def test_the_four_plots_show_the_tracks_and_take_any_name_as_text(paper, tmp_path):
    race = replace(run_race("optimal", "random", paper, seed=2), skippers=(r"$\nosuch$", "$^$"))
    export(race, tmp_path / "race.png")
    (figure := four_plots(race)).draw_without_rendering()
    assert [plot.get_title() for plot in figure.axes] == TITLES
    pixels = imread(tmp_path / "race.png")[::-1, :, :3]
    for boat, colour in zip(
        race.track.boats[-1], RaceKind.boat_colours, strict=True
    ):  # a dot ends a track
        x, y = figure.axes[0].transData.transform((boat["x_m"], boat["y_m"])).astype(int)
        assert pixels[y, x] == pytest.approx(to_rgb(colour), abs=0.05)
