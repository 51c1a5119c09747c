"""A boat's speeds and their units as a file gives them, and her best beat and run in a wind."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.units import KNOTS, SpeedUnit

Curve = dict[float, float]
"""Boat speed in knots, by true wind angle in degrees."""

TYPICAL_SHAPE = {25: 0.55, 36: 0.8, 45: 0.91, 60: 1.0, 110: 1.08, 135: 1.0, 150: 0.88, 180: 0.73}
"""A keelboat's speed by angle, against her speed at 60°."""

_MOST = {"wind speed": 100, "angle": 360, "boat speed": 70}
_MOST_SPEEDS = 50_000
_SHARES = 10
_BEAT_ANGLES_DEG = (25.0, 70.0)
# A typical keelboat beats at this angle, and loses this share of her speed as she points up to it.
_TYPICAL_BEAT_DEG, _TYPICAL_LOSS_PER_DEG = 42.0, 0.01

_RUN_ANGLES_DEG = (110.0, 178.0)
_DEEP_ENOUGH_DEG = 140.0  # a table that ends short of this may have left out her best run
_TYPICAL_RUN_DEG = 150.0
_VMG_LOST_PER_DEG = 0.0015  # as she sails deeper than the table goes
_GUST_SHARE = 0.15
_MOST_GAIN = 1.5

Subject = Literal["wind", "boat"]

_WORDS: dict[Subject, re.Pattern[str]] = {
    "wind": re.compile("wind|tws|vent|vind|viento", re.IGNORECASE),
    "boat": re.compile("boat|bsp|stw|vmg|boot|bateau|barc[ao]|båt", re.IGNORECASE),
}
_MODERATE_WIND_KN = 10
_TYPICAL_SHARE_OF_THE_WIND = 0.72  # a keelboat's best speed in that wind
_CLEARLY_LIKELIER = 1.2


class Target(NamedTuple):
    """A boat's best angle and speed for a beat or for a run, in one wind."""

    angle_deg: float
    speed_kn: float
    shares: tuple[float, ...]
    """Of her close-hauled speed, at even steps from close-hauled to 180°.

    A run's fall away past the table's last angle, and a beat's do not.
    """
    warnings: tuple[str, ...]

    @property
    def vmg_kn(self) -> float:
        return self.speed_kn * share_made_good(self.angle_deg)


class Units(NamedTuple):
    wind: SpeedUnit = KNOTS
    boat: SpeedUnit = KNOTS


@dataclass
class Polar:
    dialect: str
    units: Units = field(default_factory=Units)
    """The file's, in which speeds are given to `add`."""
    curves: dict[float, Curve] = field(default_factory=dict)
    """By true wind speed in knots."""
    size_m: tuple[float, float] | None = None
    """Length and beam, if the file has them."""
    warnings: list[str] = field(default_factory=list)
    blanks_filled: int = 0
    _speeds_given: int = 0

    def add(self, wind: float, angle_deg: float, speed: float, where: str) -> None:
        """A speed of 0 means that there is none. Angles on the other tack are passed over."""
        self._speeds_given += 1
        if self._speeds_given > _MOST_SPEEDS:
            raise InputError(f"{where}: more than the limit of {_MOST_SPEEDS:,} speeds")
        wind_kn, speed_kn = self.wind_kn(wind), speed * self.units.boat.kn
        for (name, most), value in zip(_MOST.items(), (wind_kn, angle_deg, speed_kn), strict=True):
            if not (-180 if name == "angle" else 0) <= value <= most:
                raise InputError(f"{where}: {value:g} is no {name}")
        if wind_kn and speed_kn and 0 < angle_deg <= 180:
            curve = self.curves.setdefault(wind_kn, {})
            if abs(curve.setdefault(angle_deg, speed_kn) - speed_kn) > 0.1 * speed_kn:
                raise InputError(f"{where}: a second speed for {angle_deg:g}° in {wind_kn:g} kn")

    def add_row(
        self, winds: Sequence[float], angle_deg: float, speeds: Sequence[float | None], where: str
    ) -> None:
        """A speed for each wind, with None for a blank."""
        for wind, given, speed in zip(winds, speeds, blanks_filled(winds, speeds), strict=True):
            self.add(wind, angle_deg, speed, where)
            self.blanks_filled += given is None and speed > 0

    def add_vmg(self, wind: float, angle_deg: float, vmg: float, where: str) -> None:
        self.add(wind, angle_deg, vmg / share_made_good(angle_deg), where)

    def wind_kn(self, wind: float) -> float:
        """Rounded, so that 6.173 m/s is the 12 kn that it was converted from."""
        return round(wind * self.units.wind.kn, 2)

    def nearest_wind_kn(self, wind_kn: float) -> float:
        """The nearest wind within the file's range."""
        return min(max(wind_kn, min(self.curves)), max(self.curves))

    def beat(self, wind_kn: float) -> Target:
        return self._interpolated(_beat_of, wind_kn)

    def run(self, wind_kn: float) -> Target:
        return self._interpolated(_run_of, wind_kn)

    def _interpolated(self, target_of: Callable[[Curve, float], Target], wind_kn: float) -> Target:
        """Between the targets in the file's nearest winds, below and above."""
        if wind_kn != self.nearest_wind_kn(wind_kn):
            raise InputError(
                f"the polar covers {min(self.curves):g} to {max(self.curves):g} kn of wind, not"
                f" {wind_kn:g}; choose with --wind-speed"
            )
        below_kn = max(each for each in self.curves if each <= wind_kn)
        above_kn = min(each for each in self.curves if each >= wind_kn)
        below, above = (target_of(self.curves[each], each) for each in (below_kn, above_kn))

        def between(low: float, high: float) -> float:
            return float(np.interp(wind_kn, (below_kn, above_kn), (low, high)))

        return Target(
            between(below.angle_deg, above.angle_deg),
            between(below.speed_kn, above.speed_kn),
            tuple(map(between, below.shares, above.shares)),
            below.warnings or above.warnings,
        )


def gains(polar: Polar, wind_kn: float) -> tuple[float, float] | None:
    """By how many percent her VMG grows for each percent more wind, on a beat and on a run.

    None if the polar has no other wind to compare.
    """
    lull_kn, gust_kn = (polar.nearest_wind_kn(wind_kn * (1 + it * _GUST_SHARE)) for it in (-1, 1))
    if lull_kn < gust_kn:
        with suppress(InputError):  # a wind in which she has no beat
            ratios = [on(gust_kn).vmg_kn / on(lull_kn).vmg_kn for on in (polar.beat, polar.run)]
            beat, run = (np.log(ratios) / math.log(gust_kn / lull_kn)).clip(0, _MOST_GAIN)
            return float(beat), float(run)
    return None


def share_made_good(angle_deg: float) -> float:
    """Of her speed, the part that is straight up or down the wind: her VMG."""
    return max(abs(math.cos(math.radians(angle_deg))), 1e-9)


def blanks_filled(winds: Sequence[float], row: Sequence[float | None]) -> list[float]:
    """A blank between two values is in proportion to the wind. Any other is 0, for missing."""
    known = sorted((wind, value) for wind, value in zip(winds, row, strict=True) if value)
    if not known:
        return [0.0] * len(row)
    known_winds, known_values = zip(*known, strict=True)
    between = np.interp(winds, known_winds, known_values, left=0, right=0).tolist()
    return [fill if value is None else value for value, fill in zip(row, between, strict=True)]


def allowance_in_kn(seconds_a_mile: float) -> float:
    return 3600 / seconds_a_mile if seconds_a_mile else 0.0


def _beat_of(curve: Curve, wind_kn: float) -> Target:
    upwind = [angle for angle in curve if _BEAT_ANGLES_DEG[0] <= angle <= _BEAT_ANGLES_DEG[1]]
    if not upwind:
        raise InputError(f"the polar has no speed between 25° and 70° in {wind_kn:g} kn of wind")
    angle_deg = max(upwind, key=lambda angle: curve[angle] * share_made_good(angle))
    speed_kn, warnings = curve[angle_deg], []
    if angle_deg == min(curve) >= 50:
        warnings.append(
            f"the table begins at {angle_deg:g}°, wider than a boat beats, so the beat is"
            f" estimated: {_TYPICAL_BEAT_DEG:g}°, as for a typical keelboat"
        )
        lost = _TYPICAL_LOSS_PER_DEG * (angle_deg - _TYPICAL_BEAT_DEG)
        angle_deg, speed_kn = _TYPICAL_BEAT_DEG, speed_kn * (1 - lost)
    known = {angle: curve[angle] for angle in sorted(curve) if angle > angle_deg}
    angles_deg = np.linspace(angle_deg, 180, _SHARES)
    shares = np.interp(angles_deg, [angle_deg, *known], [speed_kn, *known.values()]) / speed_kn
    return Target(angle_deg, speed_kn, tuple(shares.tolist()), tuple(warnings))


def _run_of(given: Curve, wind_kn: float) -> Target:
    beat = _beat_of(given, wind_kn)
    curve = {at: speed for at, speed in given.items() if at > beat.angle_deg}
    curve[beat.angle_deg], warnings = beat.speed_kn, []
    last_deg = max(curve)
    if last_deg < _DEEP_ENOUGH_DEG and _best_deg(curve) in (None, last_deg):
        warnings.append(
            f"the table ends at {last_deg:g}°, so the run is estimated: {_TYPICAL_RUN_DEG:g}°,"
            " as for a typical keelboat"
        )
        last, run = np.interp((last_deg, _TYPICAL_RUN_DEG), *np.transpose([*TYPICAL_SHAPE.items()]))
        curve[_TYPICAL_RUN_DEG] = curve[last_deg] * float(run / last)
        last_deg = _TYPICAL_RUN_DEG
    kept = 1 - _VMG_LOST_PER_DEG * (180 - last_deg)
    curve[180.0] = curve[last_deg] * share_made_good(last_deg) * kept

    # She must be on one gybe or the other, so she never runs quite dead downwind.
    angle_deg = min(_best_deg(curve) or 180.0, _RUN_ANGLES_DEG[1])
    known = np.transpose(sorted(curve.items()))
    speeds_kn = np.interp(np.linspace(beat.angle_deg, 180, len(beat.shares)), *known)
    shares = tuple((speeds_kn / beat.speed_kn).tolist())
    return Target(angle_deg, float(np.interp(angle_deg, *known)), shares, tuple(warnings))


def _best_deg(curve: Curve) -> float | None:
    downwind = [angle for angle in curve if angle >= _RUN_ANGLES_DEG[0]]
    return max(downwind, key=lambda angle: curve[angle] * share_made_good(angle), default=None)


class StatedUnits(dict[Subject, SpeedUnit]):
    _where = ""

    def state(self, words: str, unit: SpeedUnit, where: str, usual: str = "wind, boat") -> None:
        """`words` lead up to the unit, as in "TWS in". If they name no subject, `usual` does."""
        for subject in _subjects_in(words) or _subjects_in(usual):
            if (before := self.setdefault(subject, unit)) != unit:
                raise InputError(
                    f"{where}: {subject} speeds are said to be in both {before.name} and"
                    f" {unit.name}; keep the one that is right"
                )
        if unit != KNOTS:
            self._where = where

    def apply(self, read: Callable[[Units], Polar]) -> Polar:
        """If only one unit is stated, the other is the same or knots, whichever is likelier."""
        units = Units(self.get("wind", KNOTS), self.get("boat", KNOTS))
        if units == Units():
            return read(units)
        if len(self) == len(_WORDS):
            polar, doubt = read(units), ""
        else:
            ((stated, unit),) = self.items()
            unstated = "boat" if stated == "wind" else "wind"
            polar = self._likelier(read(units), read(Units(unit, unit)), unstated)
            doubt = f"; the file gives no unit for {unstated} speeds, so that is judged by size"
        wind, boat = polar.units
        polar.warnings.append(
            f"wind speeds are read in {wind.name} and boat speeds in {boat.name}{doubt}"
        )
        return polar

    def _likelier(self, in_knots: Polar, alike: Polar, unstated: str) -> Polar:
        if not (in_knots.curves and alike.curves):
            return alike
        as_knots, as_alike = map(_distance_from_typical, (in_knots, alike))
        if abs(as_knots - as_alike) < math.log(_CLEARLY_LIKELIER):
            raise InputError(
                f"{self._where}: {unstated} speeds could be in {alike.units.wind.name} too, or in"
                f" knots; say which, as in '{unstated} speeds in knots'"
            )
        return in_knots if as_knots < as_alike else alike


def _subjects_in(words: str) -> list[Subject]:
    return [subject for subject, names in _WORDS.items() if names.search(words)]


def _distance_from_typical(polar: Polar) -> float:
    """As a log of the ratio of best speeds, in a moderate wind."""
    wind_kn = min(polar.curves, key=lambda each: abs(each - _MODERATE_WIND_KN))
    # A hull's speed grows more slowly than the wind's.
    typical_kn = _TYPICAL_SHARE_OF_THE_WIND * math.sqrt(wind_kn * _MODERATE_WIND_KN)
    return abs(math.log(max(polar.curves[wind_kn].values())) - math.log(typical_kn))
