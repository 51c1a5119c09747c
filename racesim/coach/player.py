"""A review's page, with a player in place of its pictures. Its code is `assets/pages/player.js`."""

import base64
import hashlib
from pathlib import Path

import numpy as np

from racesim import files
from racesim.arrays import Floats
from racesim.coach.legs import leg_name
from racesim.coach.page import contents_of
from racesim.coach.review import Review
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.pages import write_page
from racesim.replay.wording import seats_of
from racesim.scenario.real import if_real

_MOST_ROWS = 5000


def write_player(
    race: Race, review: Review, chance: Floats | None, path: Path, with_coordinates: bool
) -> None:
    script = (files.ASSETS / "pages" / "player.js").read_text("utf-8")
    real = if_real(race.scenario)
    write_page(
        path,
        "player.html",
        **contents_of(race, review, chance),
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        record=_record(race, review, chance),
        chart=real.chart if real and with_coordinates else None,
    )


def _record(race: Race, review: Review, chance: Floats | None) -> dict[str, object]:
    """In metres from the start, which say nothing of where that was."""
    kind, track = kind_of(race.scenario), race.track
    stride = max(race.scenario.race.steps_a_second, 1 + len(track) // _MOST_ROWS)
    rows = [*range(0, len(track) - 1, stride), len(track) - 1]

    def column(values: Floats, places: int = 1) -> list[float]:
        rounded: list[float] = values[rows].round(places).tolist()
        return rounded

    return {
        "gun_s": kind.gun_s,
        "time_s": column(track.time_s, 3),
        "wind_deg": column(np.unwrap(track.wind_deg, period=360)),
        "lead_m": column(track.margin_m),
        "chance": None if chance is None else column(chance, 3),
        "leg": column(track.boats["leg"].max(axis=1)) if kind.leg_ends else None,
        "leg_names": [leg_name(race.scenario, leg) for leg in range(len(kind.leg_ends))],
        "boats": [
            {
                "length_m": race.scenario.boat[seat].length_m,
                "x_m": column(track.boats["x_m"][:, seat]),
                "y_m": column(track.boats["y_m"][:, seat]),
                "heading_deg": column(
                    np.unwrap(track.boats["heading_deg"][:, seat], period=360), 0
                ),
                "speed_mps": column(track.boats["speed_mps"][:, seat]),
            }
            for seat in seats_of(race.skippers)
        ],
        "marks_m": [mark.position_m for mark in kind.course.marks],
        "lines_m": [line.ends_m for line in kind.course.lines],
        "moments_s": [(mistake.time_s, mistake.until_s) for mistake in review.mistakes],
    }
