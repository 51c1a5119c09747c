"""The wind, water, course and boat that a menu offers, and the scenario that they make."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from racesim.scenario.loading import load_scenario
from racesim.scenario.settings import Scenario


class Condition(NamedTuple):
    """One way of changing a preset."""

    label: str
    note: str
    changes: Mapping[str, object] = {}
    wind_kn: float | None = None
    polar: Path | None = None


USUAL = Condition("as usual", "As the scenario has it.")

_ROUND_A_COURSE = {
    "Wind": [
        Condition(f"{knots} knots", "Its mean, between gusts and lulls.", wind_kn=knots)
        for knots in (6, 9, 12, 16, 20)
    ],
    "Boat": [],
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
    return load_scenario(preset, changes, polars=polars, wind_speed_kn=wind_kn)
