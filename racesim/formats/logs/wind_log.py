"""A wind log as it was read, and its stretches without a gap."""

from array import array
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LONGEST_GAP_S = 30.0
DAY_S = 86_400


@dataclass
class Readings:
    """What a reader collects, compactly."""

    times_s: "array[float]" = field(default_factory=lambda: array("d"))
    directions_deg: "array[float]" = field(default_factory=lambda: array("f"))
    speeds_kn: "array[float]" = field(default_factory=lambda: array("f"))

    def add(self, time_s: float, direction_deg: float, speed_kn: float | None) -> None:
        self.times_s.append(time_s)
        self.directions_deg.append(direction_deg % 360)
        self.speeds_kn.append(speed_kn if speed_kn is not None and 0 <= speed_kn < 99 else np.nan)


class WindLog:
    def __init__(
        self, dialect: str, readings: Readings, assumed: list[str], skipped: Counter[str]
    ) -> None:
        self.dialect, self._assumed, self._skipped = dialect, assumed, skipped
        order = np.argsort(readings.times_s, kind="stable")
        self.times_s: Floats = np.asarray(readings.times_s)[order] - min(readings.times_s)
        self.directions_deg = np.asarray(readings.directions_deg)[order]
        speeds_kn = np.asarray(readings.speeds_kn)
        known_kn = speeds_kn[~np.isnan(speeds_kn)]
        self.mean_speed_kn = float(known_kn.mean(dtype=float)) if known_kn.any() else None

    @cached_property
    def mean_direction_deg(self) -> float:
        radians = np.radians(self.directions_deg)
        return float(
            np.degrees(
                np.arctan2(np.sin(radians).sum(dtype=float), np.cos(radians).sum(dtype=float))
            )
            % 360
        )

    @property
    def offsets_deg(self) -> NDArray[np.floating]:
        return np.asarray((self.directions_deg - self.mean_direction_deg + 180) % 360 - 180)

    @property
    def direction_sd_deg(self) -> float:
        return float(np.sqrt(np.mean(self.offsets_deg**2, dtype=float)))

    @cached_property
    def interval_s(self) -> float:
        intervals_s = np.diff(self.times_s)
        return float(np.median(intervals_s[intervals_s > 0])) if intervals_s.any() else 0.0

    @property
    def warnings(self) -> list[str]:
        warnings = [
            *self._assumed,
            *(f"skipped {count:,}: {why}" for why, count in self._skipped.items()),
        ]
        gaps_s = np.diff(self.times_s)
        if self.interval_s > LONGEST_GAP_S:
            warnings.append(
                f"too coarse to race on: a reading every {self.interval_s:,.0f} s, and a race"
                f" needs one every {LONGEST_GAP_S:g}"
            )
        elif len(gaps_s := gaps_s[gaps_s > LONGEST_GAP_S]):
            warnings.append(
                f"gaps, which no race sails through: {len(gaps_s):,}, the longest"
                f" {gaps_s.max():,.0f} s"
            )
        return warnings

    def stretches_deg(self, shortest_s: float, most_s: int) -> list[Floats]:
        """The wind at each second, unwrapped, of those that are long enough: `most_s` in all."""
        breaks = 1 + np.flatnonzero(np.diff(self.times_s) > LONGEST_GAP_S)
        firsts, stops = np.append(0, breaks), np.append(breaks, len(self.times_s))
        long_enough = self.times_s[stops - 1] - self.times_s[firsts] >= shortest_s
        stretches = []
        for first, stop in zip(firsts[long_enough], stops[long_enough], strict=True):
            if most_s < shortest_s:
                break
            rows = slice(
                first,
                min(stop, int(self.times_s.searchsorted(self.times_s[first] + most_s, "right"))),
            )
            seconds = np.rint(self.times_s[rows] - self.times_s[first]).astype(int)
            counts = np.bincount(seconds)
            totals_deg = np.bincount(
                seconds, np.unwrap(self.directions_deg[rows].astype(float), period=360)
            )
            known = np.flatnonzero(counts)
            stretches.append(
                np.interp(np.arange(len(counts)), known, totals_deg[known] / counts[known])
            )
            most_s -= len(counts)
        return stretches
