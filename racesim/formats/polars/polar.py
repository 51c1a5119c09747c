"""A boat's speeds as a file gives them, and her beat at a chosen wind."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from racesim.errors import InputError
from racesim.formats.units import KNOTS, SpeedUnit

Curve = dict[float, float]
"""Boat speed in knots, by true wind angle in degrees."""

_MOST = {"wind speed": 100, "angle": 360, "boat speed": 70}
_MOST_SPEEDS = 50_000
_SHARES = 10
_BEAT_ANGLES_DEG = (25.0, 70.0)
# A typical keelboat beats at this angle, and loses this share of her speed as she points up to it.
_TYPICAL_BEAT_DEG, _TYPICAL_LOSS_PER_DEG = 42.0, 0.01


class Beat(NamedTuple):
    angle_deg: float
    speed_kn: float
    shares: tuple[float, ...]
    """Of that speed, at even steps from that angle to 180°."""
    warnings: tuple[str, ...]

    @property
    def vmg_kn(self) -> float:
        return self.speed_kn * math.cos(math.radians(self.angle_deg))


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
        """That the file covers."""
        return min(max(wind_kn, min(self.curves)), max(self.curves))

    def winds_around_kn(self, wind_kn: float) -> tuple[float, float]:
        """The file's nearest, below and above."""
        winds_kn = sorted(self.curves)
        if not winds_kn[0] <= wind_kn <= winds_kn[-1]:
            raise InputError(
                f"the polar covers {winds_kn[0]:g} to {winds_kn[-1]:g} kn of wind, not {wind_kn:g};"
                " choose with --wind-speed"
            )
        below_kn = max(each for each in winds_kn if each <= wind_kn)
        return below_kn, min(each for each in winds_kn if each >= wind_kn)

    def beat(self, wind_kn: float) -> Beat:
        """Between two of the file's winds, it is in proportion."""
        below_kn, above_kn = self.winds_around_kn(wind_kn)
        below, above = (_beat_of(self.curves[each], each) for each in (below_kn, above_kn))

        def between(low: float, high: float) -> float:
            return float(np.interp(wind_kn, (below_kn, above_kn), (low, high)))

        return Beat(
            between(below.angle_deg, above.angle_deg),
            between(below.speed_kn, above.speed_kn),
            tuple(map(between, below.shares, above.shares)),
            below.warnings or above.warnings,
        )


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


def _beat_of(curve: Curve, wind_kn: float) -> Beat:
    upwind = [angle for angle in curve if _BEAT_ANGLES_DEG[0] <= angle <= _BEAT_ANGLES_DEG[1]]
    if not upwind:
        raise InputError(f"the polar has no speed between 25° and 70° in {wind_kn:g} kn of wind")
    angle_deg = max(upwind, key=lambda angle: curve[angle] * math.cos(math.radians(angle)))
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
    return Beat(angle_deg, speed_kn, tuple(shares.tolist()), tuple(warnings))
