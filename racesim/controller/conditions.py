"""The wind, water, course and boat that a menu offers, and the scenario that they make."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import msgspec

from racesim.formats.units import KNOT_MPS
from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario

Places = tuple[tuple[float, float], ...]
"""As shares of the preset's beat."""


class Condition(NamedTuple):
    """One way of changing a preset."""

    label: str
    note: str
    changes: Mapping[str, object] = {}
    wind_kn: float | None = None
    boat_of: str = ""
    """Another preset."""
    polar: Path | None = None
    marks: Places = ()
    """All are left to port."""
    finish: Places = ()


USUAL = Condition("as usual", "As the scenario has it.")

_STEADY = {"wind.swing_deg": 0, "wind.trend_deg_per_min": 0}


def _current(label: str, note: str, toward_deg: float, gradient: float = 0.0) -> Condition:
    water = {"current_mps": KNOT_MPS, "toward_deg": toward_deg, "gradient": gradient}
    return Condition(label, f"A knot of current {note}", {"water": water})


_ROUND_A_COURSE = {
    "Wind": [
        Condition(f"{knots} knots", "Its mean, between gusts and lulls.", wind_kn=knots)
        for knots in (6, 9, 12, 16, 20)
    ],
    "Shifts": [
        Condition("wandering", "The wind follows no pattern.", _STEADY),
        Condition(
            "oscillating",
            "It swings 8° each way, every four minutes. Tack on the headers.",
            _STEADY | {"wind.swing_deg": 8, "wind.swing_s": 240},
        ),
        Condition(
            "veering", "It turns right, by 2° a minute.", _STEADY | {"wind.trend_deg_per_min": 2}
        ),
        Condition(
            "backing", "It turns left, by 2° a minute.", _STEADY | {"wind.trend_deg_per_min": -2}
        ),
    ],
    "Current": [
        Condition("none", "Still water.", {"water.current_mps": 0}),
        _current("against the beat", "holds you back from the line and the mark.", 180),
        _current("with the beat", "carries you over the line and past the mark.", 0),
        _current("from the left", "sets you to the right, and moves the laylines.", 90),
        _current("from the right", "sets you to the left, and moves the laylines.", 270),
        _current("stronger left", "runs against the beat, and is weaker on the right.", 180, -0.2),
        _current("stronger right", "runs against the beat, and is weaker on the left.", 180, 0.2),
    ],
    "Line": [
        Condition("square", "Neither end is favoured.", {"course.line_bias_deg": 0}),
        Condition("pin favoured", "The pin is 10° upwind.", {"course.line_bias_deg": 10}),
        Condition(
            "boat favoured", "The committee boat is 10° upwind.", {"course.line_bias_deg": -10}
        ),
    ],
    "Course": [
        Condition("marks to port", "As in most fleet races.", {"course.rounding": "port"}),
        Condition(
            "leeward gate",
            "Two laps. Round either mark of the gate.",
            {"course.laps": 2, "course.gate_m": 60},
        ),
        Condition("skewed left", "The mark is 12° to the left.", {"course.skew_deg": -12}),
        Condition("skewed right", "The mark is 12° to the right.", {"course.skew_deg": 12}),
        Condition(
            "triangle", "A beat and two reaches, with marks to port.", marks=((0, 1), (-0.6, 0.55))
        ),
        Condition(
            "trapezoid",
            "A beat, a reach, a run, and a reach to a finish of its own.",
            marks=((0, 1), (-0.5, 0.85), (-0.5, 0.1)),
            finish=((-0.18, -0.22), (-0.1, -0.08)),
        ),
    ],
    "Boat": [
        Condition(
            "club keelboat", "She turns slowly, and stalls head to wind.", boat_of="club-match"
        ),
        Condition(
            "nimble keelboat", "She spins, and steers even when stopped.", boat_of="short-match"
        ),
    ],
}


def offered(preset: Scenario, polar: Path | None) -> dict[str, list[Condition]]:
    """By row. A race upwind takes only a polar, and the paper's game nothing."""
    rows = _ROUND_A_COURSE if preset.kind == "full" else {"Boat": []} if preset.course else {}
    own = [Condition(polar.name, f"From your polar, {polar.name}.", polar=polar)] if polar else []
    return {row: [USUAL, *each, *(own if row == "Boat" else [])] for row, each in rows.items()}


def scenario_in(preset: str, conditions: Iterable[Condition]) -> Scenario:
    """Raises `InputError` if they make no race."""
    changes: dict[str, object] = {}
    wind_kn, polars = None, []
    for each in conditions:
        changes |= each.changes
        wind_kn = each.wind_kn or wind_kn
        polars += [each.polar] if each.polar else []
        if each.boat_of:
            changes["boat"] = msgspec.to_builtins(load_scenario(each.boat_of).boat)
        if each.marks:
            changes |= _laid(each, load_scenario(preset))
    return load_scenario(preset, changes, polars=polars, wind_speed_kn=wind_kn)


def _laid(course: Condition, preset: Scenario) -> dict[str, object]:
    assert preset.course
    beat_m = preset.course.length_m
    marks = [{"x_m": x * beat_m, "y_m": y * beat_m, "leave": "port"} for x, y in course.marks]
    finish = [[x * beat_m, y * beat_m] for x, y in course.finish]
    return {"course.marks": marks, "course.finish": finish}
