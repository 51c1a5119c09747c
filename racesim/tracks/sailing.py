"""The tracks in one wind: how much a moment is like a gun, and a stretch like a leg.

Whatever is measured of each boat is an array `[seat, …]`.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, median_filter, uniform_filter1d

from racesim.arrays import Bools, Floats, Integers, Places
from racesim.tracks.odds import Evidence
from racesim.tracks.trails import Trail, spells

BEAT, RUN, REACH, OFFSET = range(4)
"""An offset is the short reach from a windward mark that begins a run."""

# A second is wasted on a leg if a boat is at the wrong angle to the wind, or slow for her pace.
_OFF_A_BEAT_DEG, _OFF_A_RUN_DEG, _SLOW = (66, 92), (98, 122), (0.3, 0.5)
_DETOUR = 6.0  # seconds wasted for each by which a reach is longer than the straight way
_TURN_S = 15  # waste that lasts under half of this is a tack or a gybe
_USUAL_WASTE_S, _USUAL_WASTE = 8.0, 0.03  # and a share of the leg
_MOST_WASTE = np.array([13, 13, 22, 5])  # times the usual, on each kind of leg
_BEARINGS_DEG = np.array([(0, 62), (122, 180), (42, 160), (58, 132)])  # of each kind of leg
_SHORTEST_LEG_S, _LONGEST_OFFSET_S = 10, 120
_WRONG_WAY, _ENDS_S = 0.3, 40  # of her pace, which no boat makes over the ends of a leg
_NO_GO_DEG, _GIVES_UP_S = 20, 30
_BEATS_FOR_S, _LOOKS_AHEAD_S, _WAITS_S = 35, 150, 240
_WINDS_TRIED, _WINDS_APART_DEG, _EVERY_S, _ZIGZAG_S = 4, 20, 10, 400


def likely_winds_deg(trails: Sequence[Trail]) -> list[float]:
    """In which, at some time of the day, the boats held courses on both sides and none between."""
    winds_deg, zigzags = np.arange(0, 360, 4), []
    for trail in trails:
        courses_deg = np.angle(trail.steady_mps[::_EVERY_S], deg=True)
        is_fast = (trail.is_known & (trail.speed_mps > _SLOW[1] * trail.pace_mps))[::_EVERY_S]
        angles_deg = (courses_deg - winds_deg[:, None] + 180) % 360 - 180
        port, starboard, between = (
            uniform_filter1d(
                is_fast * np.exp(-(((angles_deg - it) / 18) ** 2)), _ZIGZAG_S // _EVERY_S
            ).clip(min=0)
            for it in (45, -45, 0)
        )
        zigzags.append((np.sqrt(port * starboard) + (port + starboard) / 8 - between).clip(min=0))
    likeness = gaussian_filter1d((np.mean(zigzags, axis=0) ** 3).sum(axis=1), 1, mode="wrap")
    peaks = np.flatnonzero(
        likeness == maximum_filter1d(likeness, _WINDS_APART_DEG // 2, mode="wrap")
    )
    return [float(it) for it in winds_deg[peaks[np.argsort(-likeness[peaks])[:_WINDS_TRIED]]]]


class Legs(NamedTuple):
    """Stretches from one corner to another."""

    kind: Integers
    first: Integers
    last: Integers
    """Rows, as `[seat, leg]`."""


class Measures(NamedTuple):
    """Of legs, as the mean of the boats."""

    way_m: Places
    """From one end to the other, with the wind up."""
    direction: Places
    """In which a boat makes good: straight up or down the wind, unless the leg is a reach."""
    time_s: Floats
    angle_deg: Floats
    speed_mps: Floats

    @property
    def size_m(self) -> Floats:
        return np.maximum((self.way_m / self.direction).real, 1.0)

    @property
    def made_good_mps(self) -> Floats:
        return self.size_m / self.time_s


class Sailing:
    """Running totals of each boat's sailing price any stretch at once."""

    def __init__(self, trails: Sequence[Trail], wind_deg: float) -> None:
        self.trails, self.wind_deg, up = trails, wind_deg, np.exp(1j * np.radians(wind_deg))
        self.places_m = np.array([trail.place_m for trail in trails]) / up
        self.last_known = np.array([[trail.last_known] for trail in trails])
        self.slack_m = np.array([trail.slack_m for trail in trails])
        self.pace_mps = np.array([trail.pace_mps for trail in trails])
        self._is_known = np.array([trail.is_known for trail in trails])
        velocity_mps = np.array([trail.steady_mps for trail in trails]) / up
        angle_deg, speed_mps = np.abs(np.angle(velocity_mps, deg=True)), np.abs(velocity_mps)
        slow = np.interp(speed_mps / self.pace_mps, _SLOW, (1, 0))
        off_course = (
            np.interp(angle_deg, _OFF_A_BEAT_DEG, (0, 1)),
            np.interp(angle_deg, _OFF_A_RUN_DEG, (1, 0)),
            slow,
        )
        waste = self._is_known * np.array(
            [[median_filter(it, _TURN_S) for it in np.maximum(off, slow)] for off in off_course]
        )
        self._coming_mps = self.at(self.pace_mps, np.arange(len(trails[0])) + _LOOKS_AHEAD_S)
        self._is_beating = (waste[BEAT] < 0.3) & (speed_mps > 0.6 * self._coming_mps)
        self._waste_s, self._sailed_m = waste.cumsum(axis=-1), speed_mps.cumsum(axis=-1)
        seen_m, is_on_port = speed_mps * self._is_known, velocity_mps.imag > 0
        weighed = (1, angle_deg, angle_deg**2, is_on_port, is_on_port * angle_deg)
        self._totals = np.cumsum([seen_m * it for it in (*weighed, angle_deg < _NO_GO_DEG)], -1)

    @cached_property
    def turned(self) -> list[Trail]:
        """The trails, with the wind up."""
        return [trail.turned(self.wind_deg) for trail in self.trails]

    @staticmethod
    def at(values: NDArray[Any], rows: Integers) -> NDArray[Any]:
        """Each boat's own, from `[…, seat, row]`."""
        seats = np.arange(values.shape[-2])[:, None]
        return values[..., seats, np.minimum(np.maximum(rows, 0), values.shape[-1] - 1)]

    def velocity_mps(self, rows: Integers, from_s: int, to_s: int) -> Places:
        """Between those times after the rows."""
        moved_m = self.at(self.places_m, rows + to_s) - self.at(self.places_m, rows + from_s)
        return np.asarray(moved_m / (to_s - from_s))

    def could_be(self, first: Integers, last: Integers) -> Bools:
        """As `[kind, stretch]`: a quick test, to spare measuring what is nothing like one."""
        times_s, way_m = last - first, self._over(self.places_m, Legs(first[0], first, last)).sum(0)
        bearing_deg = np.abs(np.angle(way_m, deg=True))
        could = (_BEARINGS_DEG[:, :1] <= bearing_deg) & (bearing_deg <= _BEARINGS_DEG[:, 1:])
        could &= times_s.min(0) >= _SHORTEST_LEG_S
        for rows, from_s, to_s in ((first, 0, _ENDS_S), (last, -_ENDS_S, 0)):
            upwind = self.velocity_mps(rows, from_s, to_s).real / self.at(self.pace_mps, rows)
            could[BEAT] &= upwind.min(0) > -_WRONG_WAY
            could[RUN] &= upwind.max(0) < _WRONG_WAY
        could[OFFSET] &= times_s.max(0) < _LONGEST_OFFSET_S
        kinds, own = np.nonzero(could)
        waste = self._waste(Legs(kinds, first[:, own], last[:, own]))
        could[kinds, own] = waste.min(0) < _MOST_WASTE[kinds]
        return np.asarray(could)

    def measures(self, legs: Legs) -> Measures:
        way_m, time_s = self._over(self.places_m, legs).mean(0), (legs.last - legs.first).mean(0)
        seen_m, angles = self._over(self._totals[:2], legs).sum(1)
        direction = np.where(legs.kind < REACH, 1 - 2 * legs.kind, np.exp(1j * np.angle(way_m)))
        speed_mps = self._over(self._sailed_m, legs).mean(0) / time_s
        return Measures(way_m, direction, time_s, angles / seen_m.clip(min=1), speed_mps + 0.01)

    def of_legs(self, legs: Legs) -> Iterator[Evidence]:
        """Each by itself. One boat may capsize, but both seldom stop at once."""
        it, kind, waste = self.measures(legs), legs.kind, self._waste(legs)
        seen_m, angles, squares, port_m, port, no_go_m = self._over(self._totals, legs).sum(1)
        seen_m, starboard_m = seen_m + 1e-6, seen_m - port_m
        yield Evidence("leg: seconds", it.time_s, kind)
        yield Evidence("leg: boats", np.full(len(kind), len(self.trails)), kind)
        if len(waste) > 1:
            yield Evidence("leg: least waste", waste.min(0), kind)
            yield Evidence("leg: most waste", waste.max(0), kind)
        else:
            yield Evidence("leg: waste alone", waste[0], kind)
        yield Evidence("leg: bearing", np.abs(np.angle(it.way_m, deg=True)), kind)
        yield Evidence("leg: angle to the wind", it.angle_deg, kind)
        spread_deg = np.sqrt(np.abs(squares / seen_m - it.angle_deg**2))
        yield Evidence("leg: spread of angles", spread_deg, kind)
        yield Evidence("leg: share head to wind", no_go_m / seen_m, kind)
        lesser = np.minimum(port_m, starboard_m) / seen_m
        yield Evidence("leg: share on the lesser tack", lesser, kind)
        uneven_deg = port / (port_m + 1) - (angles - port) / (starboard_m + 1)
        yield Evidence("leg: uneven tacks", np.where(lesser > 0.1, abs(uneven_deg), np.nan), kind)
        unlike = np.ptp(np.log(legs.last - legs.first + 30), axis=0)
        yield Evidence("leg: unlike times", unlike, kind)
        for name, rows, span_s in (("first", legs.first, (5, 30)), ("last", legs.last, (-25, -3))):
            velocity_mps = self.velocity_mps(rows, *span_s)
            made_good_mps = (velocity_mps / it.direction).real
            yield Evidence(f"leg: {name} progress", made_good_mps.min(0) / it.made_good_mps, kind)
            off_deg = np.abs(np.abs(np.angle(velocity_mps, deg=True)) - it.angle_deg)
            yield Evidence(f"leg: {name} angle off", off_deg.max(0), kind)
        yield Evidence("leg: speed", it.speed_mps, kind)
        yield Evidence("leg: of the usual speed", it.speed_mps / self.trails[0].usual_mps, kind)
        yield Evidence("leg: straightness", np.abs(it.way_m) / it.speed_mps / it.time_s, kind)
        halfway_m = self.at(self.places_m, (legs.first + legs.last) // 2)
        split = np.abs(halfway_m[0] - halfway_m[-1]) / it.size_m
        yield Evidence("leg: split", split * (1 if len(halfway_m) > 1 else np.nan), kind)

    def of_guns(self, rows: Integers, times_s: Integers) -> Iterator[Evidence]:
        """`times_s` are by the clock. Distances are in seconds of beating."""
        pace_mps, places_m = self.at(self._coming_mps, rows), self.at(self.places_m, rows)
        up_mps = 0.65 * pace_mps.mean(0)
        yield Evidence("gun: round minutes", (times_s % 60 == 0) + 1.0 * (times_s % 300 == 0))
        since_s = np.array([_since_set_off_s(it)[rows] for it in self._is_beating])
        yield Evidence("gun: since the first set off", since_s.max(0))
        yield Evidence("gun: since the last set off", since_s.min(0))
        for case, span_s in enumerate(((-90, -50), (-50, -25), (-25, -10), (-10, 0), (0, 15))):
            velocity_mps = self.velocity_mps(rows, *span_s) / pace_mps
            yield Evidence("gun: speed", np.abs(velocity_mps).mean(0), case)
            yield Evidence("gun: progress", velocity_mps.real.mean(0), case)
        for case, span_s in enumerate(((10, 30), (30, 60), (60, 100))):
            progress = self.velocity_mps(rows, *span_s).real / pace_mps
            yield Evidence("gun: least progress after", progress.min(0), case)
        before = [self.velocity_mps(rows, it - 80, it).real / pace_mps for it in (-160, -80, 0)]
        yield Evidence("gun: least progress before", np.min(before, axis=0).mean(0))
        yield Evidence("gun: track before", (rows - self._is_known.argmax(1).max()).astype(float))
        yield Evidence("gun: on port", (self.velocity_mps(rows, -5, 5).imag > 0).mean(0))
        waits_m = np.array([self.at(self.places_m, rows - it) for it in range(40, _WAITS_S, 20)])
        above_s = (places_m - waits_m).real / up_mps
        yield Evidence("gun: above the wait", np.median(above_s, axis=0).mean(0))
        yield Evidence("gun: above all the wait", above_s.min(0).mean(0))
        yield Evidence("gun: from the wait", np.abs(places_m - waits_m).mean((0, 1)) / up_mps)
        apart_s = (places_m[0] - places_m[-1]) / up_mps * (1 if len(places_m) > 1 else np.nan)
        yield Evidence("gun: one ahead", np.abs(apart_s.real))
        yield Evidence("gun: apart", np.abs(apart_s.imag))
        yield Evidence("gun: boats", np.full(len(rows), len(self.trails)))
        yield Evidence("gun: unseen", self.at(self.slack_m, rows).min(0) / up_mps)

    def sails_back_m(self, kind: Integers, rows: Integers) -> Floats:
        """After that kind of leg: how far each goes back up or down the wind, before she stops."""
        lasts = [
            [it.searchsorted(it[own] + _GIVES_UP_S) for it, own in zip(totals, rows, strict=True)]
            for totals in self._waste_s[:REACH]
        ]
        last = np.where(kind != BEAT, *np.array(lasts))
        moved_m = self.at(self.places_m, last) - self.at(self.places_m, rows)
        return np.asarray(np.abs(moved_m.real))

    def crossings(self, gun: int) -> list[Integers]:
        """For each boat, when she later came through the line that she started on."""
        line_m, found = self.places_m[:, gun].real.max(), []
        for y_m, pace_mps in zip(self.places_m.real, self.pace_mps, strict=True):
            rows = gun + 60 + np.flatnonzero(np.diff(y_m[gun + 60 :] > line_m))
            found.append(rows[np.abs(y_m[rows - 50] - line_m) > 15 * pace_mps[rows]])
        return found

    def _over(self, totals: NDArray[Any], legs: Legs) -> NDArray[Any]:
        return np.asarray(self.at(totals, legs.last) - self.at(totals, legs.first))

    def _waste(self, legs: Legs) -> Floats:
        """In units of the usual."""
        times_s, kind = legs.last - legs.first, np.minimum(legs.kind, REACH)
        seats = np.arange(len(self.trails))[:, None]
        waste_s = self._waste_s[kind, seats, legs.last] - self._waste_s[kind, seats, legs.first]
        straight = np.abs(self._over(self.places_m, legs)) / (self._over(self._sailed_m, legs) + 1)
        waste_s += (kind == REACH) * _DETOUR * times_s * np.maximum(1 - straight, 0)
        return np.asarray(waste_s / (_USUAL_WASTE_S + _USUAL_WASTE * times_s))


def _since_set_off_s(is_beating: Bools) -> Floats:
    """By row: since the boat began a long spell of beating, or less than 0 until her next."""
    rows, since_s, last = np.arange(len(is_beating)), np.full(len(is_beating), -math.inf), 0
    for spell in spells(is_beating, _TURN_S // 2):
        if spell.stop - spell.start >= _BEATS_FOR_S:
            until = spell.stop - _BEATS_FOR_S + 10
            since_s[last:until], last = rows[last:until] - spell.start, until
    return since_s
