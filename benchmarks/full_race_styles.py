"""Styles that `optimal` never meets in training. Each is `textbook` where it has no view."""

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.full_race_rivals import Hunter
from racesim import Action, BatchObservation, Policy, Scenario, Tack
from racesim.arrays import Bools, Floats, Integers
from racesim.physics.terms import PHASES
from racesim.skippers.finding import installed_class

_HOLD, _TACK, _LUFF, _BEAR_AWAY, _EASE, *_ = map(int, Action)


class _Style(Policy):
    phases = PHASES

    def start(self, scenario: Scenario, rng: np.random.Generator) -> None:
        self._textbook, self._length_m = installed_class("textbook")(), scenario.boat.a.length_m
        self._textbook.start(scenario, rng)

    def decide_batch(self, seen: BatchObservation) -> ArrayLike:
        usual = np.asarray(self._textbook.decide_batch(seen))
        is_free = seen.me.has_entered & ~seen.me.tacking
        on_a_leg = np.where(usual == Action.PENALTY, usual, self._on_a_leg(seen, usual))
        orders = np.where(seen.me.leg > 0, on_a_leg, self._in_the_prestart(seen, usual))
        return np.where(is_free, orders, usual)

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        return usual

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        return usual

    def _lengths_apart(self, seen: BatchObservation) -> Floats:
        me, her = seen.me, seen.opponent
        return np.hypot(her.x_m - me.x_m, her.y_m - me.y_m) / self._length_m


class Tailer(_Style):
    """Sits on her stern in the prestart, and when ahead matches her every tack."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        her = seen.opponent
        astern_m = 2.5 * self._length_m * np.exp(1j * np.radians(her.heading_deg))
        tailing = _steer_for(seen, _place_m(seen, her.x_m, her.y_m) - astern_m)
        tails = (_to_burn_s(seen) > 12) & (self._lengths_apart(seen) > 2) & (her.y_m < 0)
        return np.where(tails, tailing, usual)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        covers = _is_ahead(seen) & (seen.leg_kind == "beat") & _is_in_open_water(seen)
        return np.where(covers, _TACK * (seen.me.tack != seen.opponent.tack), usual)


class Parker(_Style):
    """Waits just below the line with its sails flapping, and then chases the gusts."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        waiting = _steer_for(seen, _place_m(seen, seen.line[1][0] * 0.8, -2.5 * self._length_m))
        is_there = (seen.me.tack == Tack.STARBOARD) & (np.abs(seen.me.y_m + 22) < 12)
        is_there &= (seen.me.x_m > 0) & (np.abs(seen.me.heading_deg) < 60)
        parks = (_to_burn_s(seen) > 4) & (seen.to_gun_s < 80) & (self._lengths_apart(seen) > 2)
        return np.where(parks, np.where(is_there, _EASE, waiting), usual)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        left_mps, _, right_mps = seen.upwind_mps.mean(axis=1).T
        behind_her = (2 * seen.me.tack - 1) * (left_mps - right_mps) / seen.wind_speed_mps
        turns = (behind_her > 0.1) & (seen.time_s % 15 == 0) & _is_in_open_water(seen)
        return np.where(turns, _TACK, usual)


class Gambler(_Style):
    """Starts by the book, and when behind splits from her, to get other wind."""

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        is_far_side = (2 * seen.me.tack - 1) * (seen.me.x_m - seen.opponent.x_m) > 0
        is_with_her = (seen.me.tack == seen.opponent.tack) & ~seen.opponent.tacking
        splits = _TACK * (is_with_her & ~is_far_side & (seen.time_s % 10 == 0))
        return np.where(~_is_ahead(seen) & _is_in_open_water(seen), splits, usual)


class Brawler(_Style):
    """Uses its right of way on her at every chance, for as long as there is time."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        return self._hunting(seen, usual, _to_burn_s(seen) > 6)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        is_close = (self._lengths_apart(seen) < 2.5) & ~_is_ahead(seen)
        return self._hunting(seen, usual, is_close & _is_in_open_water(seen))

    def _hunting(self, seen: BatchObservation, usual: Integers, may: Bools) -> Integers:
        hunting = np.asarray(Hunter(only_with_right_of_way=True).decide_batch(seen))
        return np.where(
            may & (hunting != _HOLD) & (self._lengths_apart(seen) > 1.6), hunting, usual
        )


class Loner(_Style):
    """Keeps out of the fight, over by the pin, and then sails to a corner of each leg."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        haven_m = _place_m(seen, seen.line[0][0], -8 * self._length_m)
        flees = (_to_burn_s(seen) > 15) & (self._lengths_apart(seen) > 2)
        return np.where(flees, _steer_for(seen, haven_m), usual)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        return np.where((usual == _TACK) & _is_in_open_water(seen), _HOLD, usual)


class Circler(_Style):
    """Circles until it is time to go, and then tacks on every header and gybes on every lift."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        ahead = np.exp(1j * np.radians(seen.me.heading_deg + 80))
        circles = (_to_burn_s(seen) > 25) & (seen.me.y_m < -3 * self._length_m)
        return np.where(circles & (self._lengths_apart(seen) > 2), _steer_for(seen, ahead), usual)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        header_deg = (2 * seen.me.tack - 1) * seen.wind_deg
        turns = np.where(seen.leg_kind == "beat", header_deg, -header_deg) > 4
        return np.where(_is_in_open_water(seen), _TACK * turns, usual)


class Blocker(_Style):
    """Stays between her and the committee boat, and on a beat tacks under her bow."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        her = seen.opponent
        station_m = _place_m(seen, her.x_m + 3 * self._length_m, her.y_m + self._length_m)
        blocks = (_to_burn_s(seen) > 10) & (self._lengths_apart(seen) > 2) & (her.y_m < -20)
        return np.where(blocks, _steer_for(seen, station_m), usual)

    def _on_a_leg(self, seen: BatchObservation, usual: Integers) -> Integers:
        me, her = seen.me, seen.opponent
        is_meeting = (me.tack != her.tack) & ((2 * me.tack - 1) * (her.x_m - me.x_m) > 0)
        is_level = (np.abs(me.y_m - her.y_m) < self._length_m) & (seen.leg_kind == "beat")
        tacks = is_meeting & is_level & (self._lengths_apart(seen) < 4) & _is_in_open_water(seen)
        return np.where(tacks, _TACK, usual)


class Joker(_Style):
    """Gives an order at random for five seconds in every twenty, until it is time to start."""

    def _in_the_prestart(self, seen: BatchObservation, usual: Integers) -> Integers:
        whim = np.where(seen.time_s % 20, seen.me.last_order, 1 + (4 * seen.dice).astype(np.int64))
        jokes = (seen.time_s % 20 < 5) & (_to_burn_s(seen) > 10) & (self._lengths_apart(seen) > 2)
        return np.where(jokes, whim, usual)


STYLES = (Loner, Circler, Blocker, Joker, Tailer, Parker, Gambler, Brawler)


def _place_m(seen: BatchObservation, x_m: Floats | float, y_m: Floats | float) -> np.ndarray:
    """From her, with the real part up the course."""
    return np.asarray((y_m - seen.me.y_m) + 1j * (x_m - seen.me.x_m))


def _steer_for(seen: BatchObservation, place_m: np.ndarray) -> Integers:
    side = 2 * seen.me.tack - 1
    wanted_deg = side * np.angle(place_m * np.exp(-1j * np.radians(seen.wind_deg)), deg=True)
    angle_deg = np.abs((seen.me.heading_deg - seen.wind_deg + 180) % 360 - 180)
    is_other_tack = (wanted_deg < -35) & (wanted_deg > -165)
    lower_deg = np.abs(wanted_deg).clip(40, 165) - angle_deg
    steering = np.where(lower_deg > 10, _BEAR_AWAY, np.where(lower_deg < -10, _LUFF, _HOLD))
    return np.where(is_other_tack, _TACK, steering)


def _to_burn_s(seen: BatchObservation) -> Floats:
    return seen.to_gun_s - seen.me.to_line_s


def _is_ahead(seen: BatchObservation) -> Bools:
    me, her = seen.me, seen.opponent
    is_further = (me.y_m > her.y_m) == (seen.leg_kind == "beat")
    return np.where(me.leg == her.leg, is_further, me.leg > her.leg)


def _is_in_open_water(seen: BatchObservation) -> Bools:
    """Well inside the laylines."""
    assert seen.mark
    mark_m = _place_m(seen, *seen.mark)
    return np.asarray(np.abs(mark_m.imag) < 0.4 * np.abs(mark_m.real) - 15)
