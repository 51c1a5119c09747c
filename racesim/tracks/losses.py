"""What each second of a real race cost a boat, and why.

A second costs nothing if she makes good what the two boats usually did on that kind of leg.
"""

from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats, Integers
from racesim.engine.race import Race
from racesim.physics.state import Boats
from racesim.physics.terms import Seat
from racesim.scenario.real import DEAD_RUN_DEG, RealScenario, Rival
from racesim.tracks.stand_in import currents_of, places_of, ways_of
from racesim.tracks.trails import median_or

_SLOWS_S, _RECOVERS = 7.0, 1.5  # before a turn; and after it, times the boat's momentum
_LEAST_RECOVERY_S = 10.0
_ROUNDS_S = 8.0
_USUAL_OVER_S, _SMOOTHING_S = 60.0, 4.0
_FREE_DEG, _POINTS_AT_DEG, _AT_SPEED = 5.0, 15.0, 0.75


class Losses(NamedTuple):
    """In seconds, by row. A gain is negative."""

    speed: Floats
    shifts: Floats
    manoeuvres: Floats
    bad_air: Floats
    overstanding: Floats
    rest: Floats


class Ledger(NamedTuple):
    losses: Losses
    usual_mps: Floats
    """What is usually made good, by row."""
    turns: Integers
    """The row of each tack or gybe."""
    are_tacks: Bools
    turn_costs_s: Floats
    """NaN for one that is part of a rounding, or in a gap."""

    @property
    def turn_costs_m(self) -> Floats:
        return self.turn_costs_s * self.usual_mps[self.turns]

    @property
    def usual_tack_m(self) -> float | None:
        """None if the track is too rough to show any loss."""
        costs_m = self.turn_costs_m[self.are_tacks & np.isfinite(self.turn_costs_s)]
        return usual_m if (usual_m := median_or(costs_m, 0.0)) > 0 else None


class Measured(NamedTuple):
    """All that a review takes from a race's tracks."""

    ledgers: list[Ledger]
    rival: Rival
    limits: tuple[str, ...]


class _Sailing(NamedTuple):
    """By row. Angles are from the way in which she makes good."""

    is_counted: Bools
    is_turning: Bools
    is_rounding: Bools
    speed_mps: Floats
    course_deg: Floats
    wind_deg: Floats
    zigzags: Bools
    is_for_the_mark: Bools
    carried_mps: Floats
    """What the current adds to what she makes good."""

    @property
    def is_steady(self) -> Bools:
        return self.is_counted & ~self.is_turning & ~self.is_rounding


def measure(race: Race) -> Measured | None:
    """None for a simulated race, whose orders can be priced instead."""
    if not isinstance(real := race.scenario, RealScenario):
        return None
    return Measured(ledgers_of(race, real), real.rival, real.limits)


def ledgers_of(race: Race, real: RealScenario) -> list[Ledger]:
    both = [_sailing(race, real, seat) for seat in Seat]
    kinds = np.array([leg.kind for leg in race.course.legs])
    # Each reach has its own angle, and so its own speed.
    groups = np.where(kinds == "reach", np.arange(len(kinds)), -1 - (kinds == "run"))
    group = groups[race.track.boats["leg"]].T
    best_deg, usual_mps = np.zeros(group.shape), np.ones(group.shape)
    for each in np.unique(groups):
        rows = [(its == each) & it.is_steady for its, it in zip(group, both, strict=True)]
        made_good = []
        for seat, it in enumerate(both):
            at_best = rows[seat] & ~it.is_for_the_mark
            at_best = at_best if at_best.sum() > rows[seat].sum() / 3 else rows[seat]
            angles_deg = (np.abs(it.course_deg - it.wind_deg) * it.zigzags)[at_best]
            best_deg[seat, group[seat] == each] = angle_deg = median_or(angles_deg, 0.0)
            made_good_mps = it.speed_mps * np.cos(np.radians(angle_deg)) + it.carried_mps
            made_good += made_good_mps[at_best].tolist()
        usual_mps[group == each] = max(np.median(made_good or [1.0]), 0.1)
    return [_ledger(race, seat, both[seat], best_deg[seat], usual_mps[seat]) for seat in Seat]


def turn_rows(boat: Boats) -> Integers:
    return 1 + np.flatnonzero(np.diff(boat["tacks"] + boat["gybes"]))


def _sailing(race: Race, real: RealScenario, seat: int) -> _Sailing:
    boat, time_s = race.track.boats[:, seat], race.track.time_s
    is_counted = (boat["leg"] > 0) & ~boat["has_finished"]
    for from_s, to_s in real.gaps_s[seat]:
        is_counted &= (time_s < from_s) | (time_s > to_s)
    is_turning, is_rounding = np.zeros((2, len(boat)), bool)
    recovers_s = max(_RECOVERS * real.boat[seat].momentum_s, _LEAST_RECOVERY_S)
    for turn_s in time_s[turn_rows(boat)]:
        is_turning |= (turn_s - _SLOWS_S <= time_s) & (time_s < turn_s + recovers_s)
    for rounding_s in time_s[1 + np.flatnonzero(np.diff(boat["leg"].clip(min=1)))]:
        is_rounding |= np.abs(time_s - rounding_s) < _ROUNDS_S

    kinds = race.course.kinds_of(boat["leg"])
    zigzags = (kinds == "beat") | ((kinds == "run") & (real.boat[seat].run_deg < DEAD_RUN_DEG))
    way, current_mps = ways_of(race.course)[boat["leg"]], currents_of(boat)
    course_deg = wrapped_deg(boat["heading_deg"] - np.angle(way, deg=True))
    # The boat aims at where she ended the leg, since a gate or a line has no one place.
    place_m, stage = places_of(boat), boat["leg"] + boat["has_finished"]
    to_end_m = place_m[stage.searchsorted(stage, "right").clip(max=len(boat) - 1)] - place_m
    velocity_mps = boat["speed_mps"] * np.exp(1j * np.radians(boat["heading_deg"])) + current_mps
    aim_deg = np.angle(to_end_m * velocity_mps.conj(), deg=True)
    is_for_the_mark = np.abs(_smoothed(aim_deg, real.race.step_s)) < _POINTS_AT_DEG
    flags, wind_deg = (is_counted, is_turning, is_rounding), boat["wind_deg"] * zigzags
    speed_mps, carried_mps = boat["speed_mps"], (current_mps / way).real
    return _Sailing(*flags, speed_mps, course_deg, wind_deg, zigzags, is_for_the_mark, carried_mps)


def _smoothed(values: Floats, step_s: float) -> Floats:
    return np.asarray(scipy.ndimage.gaussian_filter1d(values, _SMOOTHING_S / step_s))


def _ledger(race: Race, seat: int, it: _Sailing, best_deg: Floats, usual_mps: Floats) -> Ledger:
    boat, step_s, is_steady = race.track.boats[:, seat], race.scenario.race.step_s, it.is_steady

    def made_good(angle_deg: Floats, speed_mps: Floats = it.speed_mps) -> Floats:
        """As a share of the usual."""
        return np.asarray((speed_mps * np.cos(np.radians(angle_deg)) + it.carried_mps) / usual_mps)

    def as_if_steady(values: Floats) -> Floats:
        """Where the boat was not steady, they are replaced by what she did around then."""
        if not len(rows := np.flatnonzero(is_steady)):
            return np.zeros(len(values))
        width = round(_USUAL_OVER_S / step_s)
        usual = scipy.ndimage.median_filter(values[rows], width, mode="mirror")
        return np.where(is_steady, values, np.interp(np.arange(len(values)), rows, usual))

    angle_deg = it.course_deg - it.wind_deg
    is_free = _smoothed(np.abs(angle_deg) - best_deg, step_s) > _FREE_DEG
    is_at_speed = _smoothed(made_good(best_deg), step_s) > _AT_SPEED
    overstands = it.zigzags & it.is_for_the_mark & ~it.is_rounding & is_free & is_at_speed
    is_steady &= ~overstands
    lost, bad_air = 1 - made_good(it.course_deg), boat["bad_air"]
    speed = as_if_steady(1 - made_good(best_deg) - bad_air)
    # With no zigzags, any course but the straight one is a choice of side.
    zigzag_deg = np.sign(angle_deg) * best_deg + it.wind_deg
    steered_deg = np.where(it.zigzags, zigzag_deg, it.course_deg * is_steady)
    full_mps = ((1 - speed - bad_air) * usual_mps - it.carried_mps) / np.cos(np.radians(best_deg))
    shifts = made_good(best_deg, full_mps) - made_good(steered_deg, full_mps)
    left = lost - speed - shifts - bad_air
    in_a_turn = made_good(best_deg) - made_good(angle_deg)
    overstanding = np.where(it.is_turning, in_a_turn, left) * overstands
    manoeuvres = (left - overstanding) * (it.is_turning | it.is_rounding)
    parts = (speed, shifts, manoeuvres, bad_air, overstanding, left - overstanding - manoeuvres)
    losses = Losses(*(step_s * it.is_counted * each for each in parts))
    turns = turn_rows(boat)
    # Where turns overlap, a row belongs to the latest that has begun.
    owner = (turns - round(_SLOWS_S / step_s)).searchsorted(np.arange(len(boat)), "right") - 1
    rows = it.is_turning & ~it.is_rounding & (owner >= 0)
    costs_s = np.bincount(owner[rows], losses.manoeuvres[rows], len(turns)).astype(float)
    costs_s[it.is_rounding[turns] | ~it.is_counted[turns]] = np.nan
    return Ledger(losses, usual_mps, turns, np.diff(boat["tacks"])[turns - 1] > 0, costs_s)
