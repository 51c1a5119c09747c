"""A wind log as it was read, and its stretches without a gap."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from racesim.angles import wrapped_deg
from racesim.arrays import Floats
from racesim.errors import InputError

Values = NDArray[np.floating]
"""In single precision where that will do, since a log may have millions."""

LONGEST_GAP_S = 30.0
DAY_S = 86_400

_GAP_S = LONGEST_GAP_S + 0.5  # a spreadsheet's times are rounded
_FAR_APART_ROWS, _MOST_STRAY_TIMES = 100, 50
_FEWEST_TO_COMPARE = 5


def mean_deg(angles_deg: Values) -> float:
    """The circular mean, from −180° to 180°."""
    radians = np.radians(angles_deg)
    east, north = np.sin(radians).sum(dtype=float), np.cos(radians).sum(dtype=float)
    return float(np.degrees(np.arctan2(east, north)))


def differences_deg(one_deg: Values, other_deg: Values) -> Values:
    """Where both have a value. If that is too seldom to compare them, they are taken to agree."""
    apart_deg = wrapped_deg(other_deg - one_deg)
    apart_deg = apart_deg[~np.isnan(apart_deg)]
    return apart_deg if len(apart_deg) >= _FEWEST_TO_COMPARE else np.zeros(1)


@dataclass
class Notes:
    """What a reader has to tell the user about a file."""

    path: str = ""
    assumed: set[str] = field(default_factory=set)
    skipped: Counter[str] = field(default_factory=Counter)

    def skip(self, why: str, count: int | np.integer) -> None:
        if count:
            self.skipped[why] += int(count)

    def refusal(self, cause: str) -> InputError:
        skips = ", ".join(f"{count:,} {why}" for why, count in self.skipped.most_common(3))
        return InputError(f"{cause} (skipped {skips})" if skips else cause)

    def add(self, other: "Notes") -> None:
        self.assumed |= other.assumed
        self.skipped += other.skipped


class WindLog:
    """The true wind in order of time, which counts from `began_s` on the file's clock.

    `source` names the columns or messages that it was read from. Unknown speeds are NaN.
    """

    def __init__(
        self, dialect: str, source: str, readings: tuple[Values, Values, Values], notes: Notes
    ) -> None:
        self.dialect, self.source, self._notes = dialect, source, notes
        times_s, directions_deg, speeds_kn = readings
        order = np.argsort(times_s, kind="stable")
        if np.count_nonzero(np.abs(np.diff(order)) > _FAR_APART_ROWS) > _MOST_STRAY_TIMES:
            raise InputError(
                f"{notes.path}: its clock covers the same times more than once; is a date missing,"
                " or did the clocks change?"
            )
        self.began_s = float(times_s.min())
        self.times_s = times_s[order].astype(float, copy=False) - self.began_s
        self.directions_deg = directions_deg[order] % 360
        speeds_kn = speeds_kn[~np.isnan(speeds_kn)]
        self.mean_speed_kn = float(speeds_kn.mean(dtype=float)) if speeds_kn.any() else None

    @cached_property
    def mean_direction_deg(self) -> float:
        return mean_deg(self.directions_deg) % 360

    @property
    def offsets_deg(self) -> Values:
        return wrapped_deg(self.directions_deg - self.mean_direction_deg)

    @property
    def direction_sd_deg(self) -> float:
        return float(np.sqrt(np.mean(self.offsets_deg**2, dtype=float)))

    @cached_property
    def interval_s(self) -> float:
        intervals_s = np.diff(self.times_s)
        return float(np.median(intervals_s[intervals_s > 0])) if intervals_s.any() else 0.0

    @property
    def is_too_coarse(self) -> bool:
        return self.interval_s > _GAP_S

    @property
    def warnings(self) -> list[str]:
        skips = [f"skipped {count:,}: {why}" for why, count in self._notes.skipped.items()]
        intervals_s = np.diff(self.times_s)
        if not self.is_too_coarse and (gaps := np.count_nonzero(intervals_s > _GAP_S)):
            longest = f"the longest {intervals_s.max():,.0f} s"
            skips.append(f"gaps, which no race sails through: {gaps:,}, {longest}")
        return sorted(self._notes.assumed) + skips

    def stretches_deg(self, shortest_s: float, most_s: int) -> list[Floats]:
        """The wind at each second, unwrapped, of those that are long enough: `most_s` in all."""
        breaks = 1 + np.flatnonzero(np.diff(self.times_s) > _GAP_S)
        firsts, stops = np.append(0, breaks), np.append(breaks, len(self.times_s))
        long_enough = self.times_s[stops - 1] - self.times_s[firsts] >= shortest_s
        stretches = []
        for first, stop in zip(firsts[long_enough], stops[long_enough], strict=True):
            if most_s < shortest_s:
                break
            limit = self.times_s.searchsorted(self.times_s[first] + most_s, "right")
            stretches.append(self._by_the_second(slice(first, min(stop, limit))))
            most_s -= len(stretches[-1])
        return stretches

    def _by_the_second(self, rows: slice) -> Floats:
        """Readings within a second are averaged, and seconds with none are interpolated."""
        seconds = np.rint(self.times_s[rows] - self.times_s[rows.start]).astype(int)
        unwrapped_deg = np.unwrap(self.directions_deg[rows].astype(float), period=360)
        counts, totals_deg = np.bincount(seconds), np.bincount(seconds, unwrapped_deg)
        known = np.flatnonzero(counts)
        return np.interp(np.arange(len(counts)), known, totals_deg[known] / counts[known])
