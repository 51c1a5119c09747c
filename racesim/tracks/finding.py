"""From files to the one race in them: its trails, its route, and what is in doubt."""

import math
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Bools, Floats
from racesim.errors import InputError
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import Fixes, LatLon
from racesim.formats.units import KNOT_MPS
from racesim.scenario.real import MOST_LEGS, Doubt
from racesim.tracks.corners import Rows, all_at, corners_of, gate_m
from racesim.tracks.doubts import POOR_RACE, Doubting, Rival, chosen
from racesim.tracks.loading import Clock, load_boats
from racesim.tracks.reading import Reading
from racesim.tracks.route import Route
from racesim.tracks.search import GIVEN, Given, between_the_tacks_deg, races_among, readings_of
from racesim.tracks.trails import Trail, places_at, trail_of

GunSource = Literal["given", "timer", "guess"]

_LONGEST_RACE_H = 6
_GUN_BEFORE_A_TRACK_S, _AFTER_THE_OTHER_S, _SAME_START_S = 300, 3600, 90
_FAR_APART_M = 3000.0
_LINES_M, _LATEST_START_S = (10.0, 3000.0), 90
_LEAST_SAILING_S = 60
_FASTEST_MPS, _FASTEST_ON_FOOT_MPS = 30.0, 3.5
_NO_RACE, _NO_RACE_FROM_A_GUN = -6.0, -13.0  # log odds
_A_PLAIN_GUN = 4.0  # what one that is given adds to them
_HEAD_TO_WIND_DEG, _MOST_DRIVEN = 15.0, 0.03  # the latter is a share of the time under way
_SURELY_A_RACE, _PERHAPS_A_RACE = 0.8, 0.15  # the chance of one besides the likeliest


class Known(NamedTuple):
    """What the user says, in place of a guess."""

    gun: str | None = None
    finish: str | None = None
    wind_from_deg: float | None = None
    marks: Sequence[tuple[float, float]] = ()
    clock_ahead_h: float | None = None
    polar: Path | None = None
    length_m: float | None = None
    boats: Sequence[str] = ()
    line: Sequence[LatLon] = ()
    """The pin, and the committee boat."""


class Choice(NamedTuple):
    """Another race or reading, and what to import the same tracks with to get it."""

    words: str
    known: Known


class Found(NamedTuple):
    fixes: list[Fixes]
    clock: Clock
    clock_s: Floats
    """The time of each row."""
    chart: Chart
    trails: list[Trail]
    route: Route
    gun_is_from: GunSource
    doubts: tuple[Doubt, ...]
    rivals: list[Choice]
    """For each doubt that a rival reading raised."""
    line: Sequence[LatLon] = ()

    @property
    def line_m(self) -> tuple[complex, complex] | None:
        ends_m = [complex(self.chart.places_m(*end)) for end in self.line]
        return (ends_m[0], ends_m[1]) if ends_m else None

    @property
    def gun(self) -> str:
        return self.clock.shown(self.clock_s[self.route.gun], with_date=True)


class SeveralRacesError(InputError):
    def __init__(self, races: list[Choice]) -> None:
        times = "; ".join(it.words for it in races[:12])
        super().__init__(
            f"the tracks hold {len(races)} races, from about {times}."
            f" Choose one with its start, as in --gun {races[0].words.split()[0]}"
        )
        self.races = races


def find_race(files: Sequence[Path], known: Known) -> Found:
    return race_in(*load_boats(files, known.clock_ahead_h, known.boats, known.gun), known)


def race_in(boats: list[Fixes], chart: Chart, known: Known) -> Found:
    """`chart` has north up, and the one that is found has the wind up."""
    day = _Day(boats, chart, known)
    (best, route), doubts = day.the_race()
    if min(route.finish) - route.gun > 3600 * _LONGEST_RACE_H or len(route.kinds) > MOST_LEGS:
        raise InputError(
            f"the race from {day.shown(route.gun)} is over the limit of {_LONGEST_RACE_H} hours and"
            f" {MOST_LEGS} legs; to review its first part, give --finish TIME"
        )
    wind_deg = between_the_tacks_deg(best) if known.wind_from_deg is None else best.wind_deg % 360
    finish_m = route.finish_m * np.exp(1j * np.radians(best.wind_deg - wind_deg))
    return Found(
        boats,
        day.clock,
        day.clock_s,
        chart._replace(up_deg=wind_deg),
        [trail.turned(wind_deg) for trail in day.trails],
        route._replace(finish_m=finish_m),
        "given" if known.gun else "timer" if route.gun in day.timed else "guess",
        tuple(it.doubt for it in doubts),
        [Choice(it.why, day.known_for(it.rival, it.what)) for it in doubts if it.rival],
        day.line_at(route.gun, wind_deg if route.kinds[0] == "beat" else None),
    )


class _Day:
    """The tracks on one clock, with north up, and what is known of the race."""

    def __init__(self, boats: list[Fixes], chart: Chart, known: Known) -> None:
        self._boats, self._chart, self._known = boats, chart, known
        self.clock = clock = Clock.of(boats)
        last_s = min(max(boat.times_s[-1] for boat in boats), clock.last_s + _AFTER_THE_OTHER_S)
        self.clock_s = np.arange(math.floor(clock.first_s) - _GUN_BEFORE_A_TRACK_S, last_s + 1.0)
        self.trails = [trail_of(boat, chart, self.clock_s) for boat in boats]
        _require_together(self.trails, boats)
        guns_s = next((boat.guns_s for boat in boats if boat.guns_s), [])
        self.timed = [self._row(it) for it in guns_s if clock.first_s <= it <= clock.last_s]
        """When a start timer ran out."""

    def shown(self, row: float, with_date: bool = False) -> str:
        return self.clock.shown(self.clock_s[0] + row, with_date)

    def the_race(self) -> tuple[Rival, list[Doubting]]:
        given = self._given()
        readings = self._readings(given)
        likeliest = self._chosen(readings[0], readings, given)
        others = [it for it in races_among(readings, _PERHAPS_A_RACE) if it is not readings[0]]
        if len(races := races_among(readings, _SURELY_A_RACE)) > 1:
            each = [self._chosen(race, readings, given) for race in races]
            raise SeveralRacesError([self._listed(*it) for it in each])
        best, doubts = likeliest
        for other in others[:1]:
            rival, _ = self._chosen(other, readings, given)
            why = f"there may be another race, from {self.shown(rival.route.gun)}"
            doubts.append(Doubting("gun", why, rival))
        return best, doubts

    def known_for(self, rival: Rival, what: str) -> Known:
        """With the option that settles that in the rival's favour."""
        (reading, route), known = rival, self._known
        if what == "wind":
            return known._replace(wind_from_deg=round(between_the_tacks_deg(reading)))
        if what == "gun":
            return known._replace(gun=self.shown(route.gun, with_date=True))
        if what == "finish":
            return known._replace(finish=self.shown(min(route.finish), with_date=True))
        marks_m = [places_at(self.trails, leg.end).mean() for leg in reading.legs[:-1]]
        return known._replace(marks=[*zip(*self._chart.degrees(marks_m), strict=True)])

    def line_at(self, gun: int, wind_deg: float | None) -> Sequence[LatLon]:
        """As given; or as last marked on an instrument, if that can have been this start's."""
        marked = (boat.line_at(self.clock_s[gun]) for boat in self._boats)
        line = self._known.line or next(filter(None, marked), ())
        if not line:
            return ()
        pin_m, committee_m = self._chart.places_m(*np.transpose(line))
        length_m, middle_m = abs(committee_m - pin_m), (pin_m + committee_m) / 2
        away_m = min(abs(it.place_m[gun] - middle_m) for it in self.trails) - length_m / 2
        if not _LINES_M[0] < length_m < _LINES_M[1]:
            fault = f"its ends are {length_m:,.0f} m apart"
        elif away_m > _LATEST_START_S * self.trails[0].usual_mps:
            fault = f"the boats are {away_m:,.0f} m from it at the gun; is the latitude first?"
        elif (
            wind_deg is not None
            and np.sin(np.angle(committee_m - pin_m) - np.radians(wind_deg)) < 0
        ):
            fault = "give the pin first, which is on the left as the boats start"
        else:
            return line
        if self._known.line:
            raise InputError(f"--line is not this race's line: {fault}")
        return ()

    def _row(self, time_s: float) -> int:
        return round(time_s - float(self.clock_s[0]))

    def _given(self) -> Given:
        known, trails = self._known, self.trails
        gun, finish = (
            self._row(self.clock.read(text, option, _GUN_BEFORE_A_TRACK_S)) if text else None
            for text, option in ((known.gun, "--gun"), (known.finish, "--finish"))
        )
        gun = self.timed[0] if gun is None and len(self.timed) == 1 else gun
        if min(finish or np.inf, self._row(self.clock.last_s)) < (gun or 0) + _LEAST_SAILING_S:
            raise InputError(
                "there is under a minute from the gun to the finish, or the tracks' end"
            )
        _require_a_boat([trail[gun:] for trail in trails])
        turns, stops = corners_of(trails)
        if marks_m := [complex(self._chart.places_m(*mark)) for mark in known.marks]:
            are_near = self._are_near(turns, marks_m)
            for north_deg, east_deg in compress(known.marks, map(np.all, ~are_near.T)):
                raise InputError(
                    f"the boats do not both round --mark {north_deg:g},{east_deg:g};"
                    " is the latitude first? For a gate, give a point between its marks"
                )
            stops += compress(turns, map(np.all, ~are_near))
            turns = [*compress(turns, map(np.any, are_near))]
        ends = [rows for it in trails for rows in all_at(trails, finish, it)] if finish else []
        first_row_s = round(self.clock_s[0])
        return Given(first_row_s, turns, stops, known.wind_from_deg, gun, ends, marks_m)

    def _are_near(self, corners: list[Rows], marks_m: Sequence[complex]) -> Bools:
        """As `[corner, mark]`."""
        places_m = np.array([places_at(self.trails, rows).mean() for rows in corners])
        return np.asarray(np.abs(places_m[:, None] - marks_m) < gate_m(self.trails[0]) / 2)

    def _readings(self, given: Given) -> list[Reading]:
        """That agree with what is given, likeliest first."""
        readings = readings_of(self.trails, given)
        if given.gun is not None:
            its_own = (it for it in readings if it.gun == given.gun)
            readings = [it._replace(score=it.score - GIVEN + _A_PLAIN_GUN) for it in its_own]
        if given.marks_m:
            ends = ([leg.end for leg in it.legs] for it in readings)
            round_all = [self._are_near(it, given.marks_m).any(axis=0).all() for it in ends]
            readings = [*compress(readings, round_all)] or readings
        is_vouched_for = given.gun is not None and given.wind_deg is not None
        if not readings or not (is_vouched_for or self._is_a_race(readings[0], given)):
            raise self._no_race(is_vouched_for)
        return readings

    def _is_a_race(self, reading: Reading, given: Given) -> bool:
        """Streets can zigzag like a beat, but no boat sails into the wind at full speed."""
        least = _NO_RACE if given.gun is None else _NO_RACE_FROM_A_GUN
        if not least <= reading.score < POOR_RACE:
            return reading.score >= least
        trail = self.trails[0].turned(reading.wind_deg)
        velocity_mps = trail.mean_velocity_mps(-5, 5)[trail.is_sailing]
        is_head_to_wind = np.abs(np.angle(velocity_mps, deg=True)) < _HEAD_TO_WIND_DEG
        is_driven = is_head_to_wind & (np.abs(velocity_mps) > 0.8 * trail.usual_mps)
        return bool(is_driven.mean() < _MOST_DRIVEN)

    def _no_race(self, is_vouched_for: bool) -> InputError:
        if is_vouched_for:
            return InputError("no leg of a race follows that gun in that wind; are both right?")
        speed_mps = self.trails[0].usual_mps
        errand = "a walk" if speed_mps < _FASTEST_ON_FOOT_MPS else "a bicycle ride, a ferry"
        return InputError(
            f"no race is found from {self.clock.span()}: with no start, beat and marks, at"
            f" {speed_mps / KNOT_MPS:.0f} knots this looks like {errand} or a cruise."
            " If it is a race, give --wind-from DEG and --gun HH:MM:SS"
        )

    def _chosen(
        self, race: Reading, readings: list[Reading], given: Given
    ) -> tuple[Rival, list[Doubting]]:
        """A guessed gun gives way to a timer that ran out near it."""
        (reading, route), doubts = chosen([*filter(race.overlaps, readings)], given, self.shown)
        for gun in self.timed if given.gun is None else ():
            if abs(gun - route.gun) < _SAME_START_S:
                return Rival(reading, route._replace(gun=gun)), [
                    it for it in doubts if it.what != "gun"
                ]
        return Rival(reading, route), doubts

    def _listed(self, race: Rival, doubts: list[Doubting]) -> Choice:
        words = f"{self.shown(race.route.gun)} to {self.shown(min(race.route.finish))}"
        is_unsure = any(it.what == "gun" for it in doubts)
        return Choice(
            words + ", though its gun is in doubt" * is_unsure, self.known_for(race, "gun")
        )


def _require_together(trails: Sequence[Trail], boats: Sequence[Fixes]) -> None:
    both = np.all([trail.is_known for trail in trails], axis=0)
    if both.sum() < _LEAST_SAILING_S:
        raise InputError(
            "the tracks have under a minute in which fixes are 20 s apart or closer;"
            " set the device to record every second"
        )
    apart_m = np.abs(trails[0].place_m - trails[-1].place_m)[both]
    if (nearest_m := np.quantile(apart_m, 0.02)) > _FAR_APART_M:
        raise InputError(
            f"{boats[0].name} and {boats[1].name} lie far apart, by {nearest_m / 1000:,.0f} km or"
            " more, so they are not of one race. Check the files, or import one alone"
        )
    if len(trails) > 1 and apart_m.max() < 0.01:
        raise InputError("the two tracks are the same; to review one boat alone, give it once")


def _require_a_boat(trails: Sequence[Trail]) -> None:
    if min(trail.is_sailing.sum() for trail in trails) < _LEAST_SAILING_S / 2:
        raise InputError("a boat hardly moves, so there is no race here; is --gun right?")
    if (speed_mps := trails[0].usual_mps) > _FASTEST_MPS:
        raise InputError(
            f"at {speed_mps / KNOT_MPS:,.0f} knots this is no boat; are its times right?"
        )
