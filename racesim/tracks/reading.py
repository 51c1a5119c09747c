"""Readings of the tracks in one wind: a gun, some legs and an ending, and how like a race they are.

A reading's legs are a path through a table of all the stretches that could be one. Paths of one
length are judged together, as an array `[leg, reading]`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from racesim.arrays import Integers, Places
from racesim.tracks.odds import Evidence, log_odds
from racesim.tracks.sailing import BEAT, REACH, RUN, Legs, Measures, Sailing

STOP, LINE, RETIRED = range(3)
"""A race ends where the boats stop or turn, on its start line, or at a mark where one gave up."""

_CLOSE_M, _CLOSE_S = 14.0, 3.0  # how far apart two boats usually round one mark
_FAST_MPS = 3.3  # on a beat
_ASHORE = 0.3  # of the course's height, from the line
_AFTER_S = ((5, 25), (25, 60), (60, 120))


class Table:
    """The legs between some corners. `ends` are each leg's first corner, and its last."""

    def __init__(self, sailing: Sailing, corners: Integers, kind: Integers, ends: Integers) -> None:
        self.sailing, self.corners, self.kind, (self.start, self.end) = sailing, corners, kind, ends
        self.measures = sailing.measures(legs := self.legs(np.arange(len(kind))))
        self.scores = log_odds(sailing.of_legs(legs))
        self._size_m, self._made_good_mps = self.measures.size_m, self.measures.made_good_mps
        places_m, slack_m = (sailing.at(it, corners) for it in (sailing.places_m, sailing.slack_m))
        self._place_m = np.average(places_m, axis=0, weights=1 / (1 + slack_m))
        close_m = _CLOSE_M + _CLOSE_S * sailing.trails[0].usual_mps + slack_m.sum(0)
        self._apart = np.maximum(np.abs(places_m[0] - places_m[-1]) - slack_m.sum(0), 0) / close_m
        self._apart *= 1 if len(places_m) > 1 else np.nan
        self._after_mps = np.array([sailing.velocity_mps(corners, *it) for it in _AFTER_S])
        before_mps = sailing.velocity_mps(corners, -25, -5)
        self._turn_deg = np.abs(np.angle(self._after_mps[0] * before_mps.conj(), deg=True))
        self._left_s = sailing.last_known - corners

    def legs(self, numbers: Integers) -> Legs:
        first, last = (self.corners[:, it[numbers]] for it in (self.start, self.end))
        return Legs(self.kind[numbers], first, last)

    def of_the_last_leg(self, paths: Integers) -> Iterator[Evidence]:
        """Among the legs before it, and of the mark that it begins at."""
        leg, kind, it = paths[-1], self.kind[paths[-1]], self.measures
        if len(paths) == 1:
            yield Evidence("first leg", 1.0 * kind)
            return
        last, first, kinds = paths[-2], self._first(paths), self.kind[paths]
        height_m, mark = self._size_m[first], self.start[leg]
        yield Evidence("next leg", 1.0 * kind, kinds[-2])
        yield Evidence("length", np.abs(it.way_m[leg]) / height_m, kind)
        yield Evidence("speed", it.speed_mps[leg] / it.speed_mps[first], kind)
        yield Evidence("made good", self._made_good_mps[leg] / self._made_good_mps[first], kind)
        # A fast boat runs higher than a slow one, and so her runs are more like reaches.
        is_fast, if_a_run = it.speed_mps[first] > _FAST_MPS, np.where(kind == RUN, 1, np.nan)
        yield Evidence("angle of a run", if_a_run * it.angle_deg[leg], 1 * is_fast)
        is_alike = kinds[-2::-1] == kind
        like = paths[-2::-1][is_alike.argmax(0), np.arange(len(leg))]
        if_any = np.where(is_alike.any(0), 1, np.nan)
        yield Evidence("unlike angle", if_any * abs(it.angle_deg[leg] - it.angle_deg[like]), kind)
        yield Evidence("unlike speed", if_any * it.speed_mps[leg] / it.speed_mps[like], kind)
        yield Evidence("unlike length", if_any * self._size_m[leg] / self._size_m[like], kind)
        yield Evidence("legs before", np.full(len(leg), len(paths) - 1), kind)
        yield from self._of_the_course("mark", paths)

        # A mark's case is the leg to it. One between a run and a beat, maybe a gate, has its own.
        case = np.where((kinds[-2] == RUN) & (kind == BEAT), 4, kinds[-2])
        turn_deg = np.abs(np.angle(it.way_m[leg] * it.way_m[last].conj(), deg=True))
        yield Evidence("mark: turn", turn_deg, np.maximum(kind, kinds[-2]).clip(RUN) - RUN)
        yield Evidence("mark: boats apart", self._apart[mark], case)
        yield Evidence("mark: least sharpness", self._turn_deg[:, mark].min(0), case)
        speeds = np.abs(self._after_mps[:2, :, mark]) / it.speed_mps[last]
        yield Evidence("mark: speed after", speeds.min(0).max(0), case)
        beyond = (self._after_mps[0][:, mark] / it.direction[last]).real.max(0)
        yield Evidence(
            "mark: sails on",
            beyond / self._made_good_mps[last],
            2 * (kind > RUN) + (kinds[-2] > RUN),
        )
        earlier_m = np.abs(self._place_m[self.start[paths[1:-1]]] - self._place_m[mark])
        nearest = earlier_m.min(0) / height_m if len(earlier_m) else np.full(len(leg), np.nan)
        yield Evidence("mark: from an earlier", nearest, case)
        from_the_gun = self._from_the_line_m(paths, mark) / height_m
        yield Evidence("mark: above the line", from_the_gun.real, case)
        yield Evidence("mark: beside the line", np.abs(from_the_gun.imag), case)

    def of_the_ending(self, paths: Integers, ending: Integers) -> Iterator[Evidence]:
        leg, kind, first, it = paths[-1], self.kind[paths[-1]], self._first(paths), self.measures
        end, height_m, made_good_mps = self.end[leg], self._size_m[first], self._made_good_mps[leg]
        by_kind, left_s = np.where(ending == STOP, kind, REACH + ending), self._left_s[:, end]
        yield Evidence("end: last leg", 1.0 * kind, ending)
        yield Evidence("end: legs", np.full(len(leg), len(paths)), ending)
        yield Evidence("end: leg before", 1.0 * self.kind[paths[-2:][0]], by_kind)
        yield Evidence("end: length", np.abs(it.way_m[leg]) / height_m, by_kind)
        yield Evidence("end: boats apart", self._apart[end], ending)
        yield Evidence("end: boats", np.full(len(leg), len(left_s)), by_kind)
        yield Evidence("end: least track left", left_s.min(0), ending)
        yield Evidence("end: most track left", left_s.max(0), ending)
        for when, after_mps in enumerate(self._after_mps[:, :, end]):
            case = 3 * ending + when
            is_seen = np.where(left_s.min(0) > sum(_AFTER_S[when]) / 2, 1, np.nan)
            speeds = is_seen * np.abs(after_mps) / it.speed_mps[leg]
            yield Evidence("end: least speed after", speeds.min(0), case)
            yield Evidence("end: most speed after", speeds.max(0), case)
            onward = is_seen * (after_mps / it.direction[leg]).real / made_good_mps
            yield Evidence("end: sails on", onward.mean(0), case)
            yield Evidence("end: one sails on", onward.max(0), case)
        beyond_m = self._from_the_line_m(paths, end) / it.direction[leg]
        aside = np.abs(beyond_m.imag) / height_m
        beyond_s = np.where(aside < 0.3, beyond_m.real / made_good_mps, np.nan)
        yield Evidence("end: beyond the line", beyond_s, by_kind)
        yield Evidence("end: beside the line", aside, by_kind)
        earlier_m = np.abs(self._place_m[self.start[paths]] - self._place_m[end])
        yield Evidence("end: from the course", earlier_m.min(0) / height_m, by_kind)
        from_a_mark = earlier_m[1:].min(0, initial=np.inf) / height_m
        yield Evidence("end: from a mark", from_a_mark, by_kind)
        # Boats go home to where their tracks began, unless those began out on the course.
        launch_m = self.sailing.places_m[0, 0]
        is_ashore = np.abs(launch_m - self._place_m[self.start[paths[0]]]) > _ASHORE * height_m
        from_home = np.where(is_ashore, np.abs(launch_m - self._place_m[end]) / height_m, np.nan)
        yield Evidence("end: from home", from_home, by_kind)
        yield Evidence("end: least sharpness", self._turn_deg[:, end].min(0), ending)
        yield Evidence("end: speed", it.speed_mps[leg] / it.speed_mps[first], by_kind)
        yield from self._of_the_course("end", paths)

        # If one boat retires, the other sails the next leg, and the two part.
        rows = self.corners[:, end]
        goes_back = self.sailing.sails_back_m(kind, rows) / height_m
        yield Evidence("end: least way back", goes_back.min(0), ending)
        yield Evidence("end: most way back", goes_back.max(0), ending)
        yield Evidence("end: unlike ways back", np.ptp(goes_back, axis=0), ending)
        for which, legs_later in enumerate((0.8, 1.6)):
            later = rows + (legs_later * it.time_s[first]).astype(int)
            later_m = self.sailing.at(self.sailing.places_m, later)
            parted = np.abs(later_m[0] - later_m[-1]) / height_m
            yield Evidence("end: parted", np.where(ending == RETIRED, parted, np.nan), which)

    def _of_the_course(self, where: str, paths: Integers) -> Iterator[Evidence]:
        """The shape of the last three legs, by which other measurements are to be taken."""
        it, first = self.measures, self._first(paths)
        yield Evidence(f"{where}: first speed", it.speed_mps[first])
        yield Evidence(f"{where}: first seconds", it.time_s[first])
        ways_m, kinds = it.way_m[paths[:-4:-1]], self.kind[paths[:-4:-1]]
        for back, (way_m, kind) in enumerate(zip(ways_m, kinds, strict=True)):
            bearing_deg, length = np.angle(way_m, deg=True), np.abs(way_m) / self._size_m[first]
            yield Evidence(f"{where}: bearings", np.abs(bearing_deg), 4 * back + kind)
            yield Evidence(f"{where}: lengths", length, 4 * back + kind)
        if len(paths) > 2:  # a course's marks are mostly left on one side
            turns = np.sin(np.angle(ways_m[:-1] * ways_m[1:].conj()))
            yield Evidence(f"{where}: turns alike", turns.prod(0), kinds[0])

    def _from_the_line_m(self, paths: Integers, corner: Integers) -> Places:
        """NaN unless the race began with a beat, since any other start may lie anywhere."""
        offset_m = self._place_m[corner] - self._place_m[self.start[paths[0]]]
        return np.where(self.kind[paths[0]] == BEAT, offset_m, complex(np.nan, np.nan))

    def _first(self, paths: Integers) -> Integers:
        """The first beat or run, which gives the course its height."""
        return np.asarray(paths[(self.kind[paths] < REACH).argmax(0), np.arange(paths.shape[1])])


class Leg(NamedTuple):
    kind: int
    end: tuple[int, ...]
    score: float
    """By itself, whatever the rest of the course."""
    measures: Measures


class Reading(NamedTuple):
    table: Table
    path: Integers
    ending: int
    score: float
    """Its log odds, against there being no race then."""
    chance: float
    """Among all that can be made of the day."""

    @property
    def wind_deg(self) -> float:
        return self.table.sailing.wind_deg

    @property
    def gun(self) -> int:
        return int(self.table.corners[0, self.table.start[self.path[0]]])

    @property
    def last_row(self) -> int:
        return int(self.table.corners[:, self.table.end[self.path[-1]]].max())

    @property
    def legs(self) -> list[Leg]:
        table = self.table
        return [
            Leg(
                int(table.kind[leg]),
                tuple(table.corners[:, table.end[leg]].tolist()),
                float(table.scores[leg]),
                Measures(*(it[leg] for it in table.measures)),
            )
            for leg in self.path
        ]

    def overlaps(self, other: "Reading") -> bool:
        return self.gun < other.last_row and other.gun < self.last_row
