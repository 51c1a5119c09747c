"""A grid's rows for the beat and the run: her best angle in each wind, and her speed there.

Their labels come in any language, so they are known by their values. A row of angles goes with
the row of speeds that puts her nearest to the rest of the table, as VMG or as boat speed.
"""

import math
import re
from collections.abc import Iterator
from itertools import product
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.cells import bare
from racesim.formats.polars.polar import TYPICAL_SHAPE, Curve, Polar, share_made_good

NARROWEST_DEG = 25

_MOST_ROWS = 40

# A misfit is the share by which speeds are off the table's. Other signs count in the same terms.
_WORST_MISFIT, _TOO_CLOSE_TO_CALL = 0.35, 0.03
_AGAINST_THE_LABEL, _NOT_SIDE_BY_SIDE = 0.3, 0.04

_VMG = re.compile("[vw]mg")
_BOAT_SPEED = re.compile("bsp|stw|boatspeed")
_UPWIND, _DOWNWIND = re.compile("beat|^up"), re.compile("run|gybe|jibe|^down|^dn")
_SOMETHING_ELSE = re.compile("aw[as]|apparent|heel|leeway|reef|flat")


class LabelledRow(NamedTuple):
    where: str
    label: str
    values: list[float]
    """One for each wind, or 0."""

    @property
    def holds_angles(self) -> bool:
        return all(NARROWEST_DEG <= value <= 180 for value in self.values if value)

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(bare(self.label)))


class _Pairing(NamedTuple):
    misfit: float
    angles: LabelledRow
    speeds: LabelledRow
    is_vmg: bool


def add_targets(polar: Polar, winds: list[float], rows: list[LabelledRow]) -> None:
    if len(rows) > _MOST_ROWS:
        where = rows[_MOST_ROWS].where
        raise InputError(f"{where}: more than the limit of {_MOST_ROWS} rows without an angle")
    pairings = sorted(_pairings(polar, winds, rows))
    unused = {row.where: row for row in rows}
    for misfit, angles, speeds, is_vmg in pairings:
        if misfit > _WORST_MISFIT or angles.where not in unused or speeds.where not in unused:
            continue
        del unused[angles.where], unused[speeds.where]
        rival = next(each for each in pairings if each[1:] == (angles, speeds, not is_vmg))
        # Only for the beat: on a deep run, VMG and boat speed are much the same.
        if median(angles.values) < 90 and rival.misfit - misfit < _TOO_CLOSE_TO_CALL:
            raise InputError(
                f"{speeds.where}: {speeds.label!r:.30} could be VMG or boat speed; put 'VMG' or"
                " 'BSP' in its label"
            )
        polar.dialect = "ORC certificate table"
        for point in zip(winds, angles.values, speeds.values, strict=True):
            (polar.add_vmg if is_vmg else polar.add)(*point, speeds.where)
        if not speeds.says(_VMG if is_vmg else _BOAT_SPEED):
            polar.warnings.append(
                f"by its values, the row {speeds.label!r:.30} is taken for her"
                f" {'VMG' if is_vmg else 'boat speed'} at the angles in {angles.label!r:.30}"
            )
    for row in unused.values():
        if row.says(_VMG) and len(unused) == len(rows):
            raise InputError(f"{row.where}: this VMG has no row of angles that fits it")
        polar.warnings.append(f"skipped {row.where}: {row.label!r:.30} is no beat or run")


def _pairings(polar: Polar, winds: list[float], rows: list[LabelledRow]) -> Iterator[_Pairing]:
    curves = [polar.curves.get(polar.wind_kn(wind), {}) for wind in winds]
    useful = [(at, row) for at, row in enumerate(rows) if not row.says(_SOMETHING_ELSE)]
    for angles_at, angles in useful:
        if not (angles.holds_angles and any(angles.values)):
            continue
        expected = [
            _expected_kn(curve, angle_deg) / polar.units.boat.kn
            for curve, angle_deg in zip(curves, angles.values, strict=True)
        ]
        other_leg = _DOWNWIND if max(angles.values) < 90 else _UPWIND
        for (speeds_at, speeds), is_vmg in product(useful, (True, False)):
            if not speeds.holds_angles:
                misfit = _misfit(angles.values, speeds.values, is_vmg, expected)
                misfit += _NOT_SIDE_BY_SIDE * (abs(angles_at - speeds_at) > 1)
                misfit += _AGAINST_THE_LABEL * speeds.says(_BOAT_SPEED if is_vmg else _VMG)
                misfit += _AGAINST_THE_LABEL * speeds.says(other_leg)
                yield _Pairing(misfit, angles, speeds, is_vmg)


def _expected_kn(curve: Curve, angle_deg: float) -> float:
    """From the table's nearest angles, along a typical boat's curve. 0 if it has none."""
    if not curve:
        return 0.0
    angles_deg, speeds_kn = zip(*sorted(curve.items()), strict=True)
    shape = np.interp([angle_deg, *angles_deg], [*TYPICAL_SHAPE], [*TYPICAL_SHAPE.values()])
    return float(shape[0] * np.interp(angle_deg, angles_deg, speeds_kn / shape[1:]))


def _misfit(
    angles_deg: list[float], speeds: list[float], is_vmg: bool, expected: list[float]
) -> float:
    ratios = [
        speed / (share_made_good(angle_deg) if is_vmg else 1) / usual
        for angle_deg, speed, usual in zip(angles_deg, speeds, expected, strict=True)
        if min(angle_deg, speed, usual) > 0
    ]
    return fmean(abs(math.log(max(ratio, 1e-9))) for ratio in ratios) if ratios else 0.0
