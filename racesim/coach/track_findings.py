"""The findings of a real race.

A track is too rough for the network to price an order. So what a mistake cost is measured, in
seconds, and the network says what was better and what those seconds were worth.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.angles import wrapped_deg
from racesim.arrays import Floats, Integers, Places
from racesim.coach.findings import MOST_LISTED, Finding, Verdict, wrong_turn
from racesim.coach.losses import runs_of
from racesim.coach.positions import Position
from racesim.coach.reasons import Why, why
from racesim.coach.values import StandInValues
from racesim.engine.race import Race
from racesim.engine.state import RaceState
from racesim.physics.terms import Action, Seat
from racesim.scenario.real import DEAD_RUN_DEG
from racesim.tracks.losses import Ledger, Measured
from racesim.tracks.stand_in import currents_of, leave_alone, move, places_of
from racesim.tracks.trails import median_or, spells

_LEAST_S = 2.0
_UNLIKELY = 2.5  # log odds of a turn, against holding, below which `optimal` would not make it
_DECIDES_S, _COMES_OUT_S = (12.0, 3.0), 4.0  # before a boat passes through the wind; and after
_ONE_MISTAKE_S, _WAITS_S, _TURNS_BACK_S = 8.0, 10.0, 20.0
_SLOW, _SLOW_OVER_S = 0.25, 3.0  # a share of the usual pace, lost over so long


class _Fault(NamedTuple):
    """With its first and last rows."""

    first: int
    last: int
    lost_s: float
    verdict: Verdict


def findings_in_tracks(race: Race, values: StandInValues, measured: Measured) -> list[Finding]:
    """The costliest by their seconds, which still tell once the race is settled."""
    seats = list(Seat) if measured.rival == "track" else [Seat.A]
    boats = [_Boat(race, values, measured, seat) for seat in seats]
    found = [(it, boat) for boat in boats for it in boat.faults() if it.lost_s >= _LEAST_S]
    found.sort(key=lambda each: -each[0].lost_s)
    return [boat.priced(fault) for fault, boat in found[:MOST_LISTED]]


class _Boat:
    def __init__(self, race: Race, values: StandInValues, measured: Measured, seat: Seat) -> None:
        self._race, self._values, self._seat, self._times_s = race, values, seat, race.track.time_s
        self._ledger, self._other_ledger = measured.ledgers[seat], measured.ledgers[1 - seat]
        self._is_alone, self._states = measured.rival != "track", race.track.boats[:, seat]
        self._is_beating = race.course.kinds_of(self._states["leg"]) == "beat"
        log_odds = values.evaluator.order_values(self._state(values.judged).observe(seat))
        self._would_turn = np.full(len(self._states), np.nan)
        """By row, the log odds of `optimal` turning against holding; NaN where it cannot say."""
        self._would_turn[values.judged] = log_odds[Action.TACK] - log_odds[Action.HOLD]
        self._would_turn[np.isinf(self._would_turn)] = np.nan
        if race.scenario.boat[seat].run_deg > DEAD_RUN_DEG:
            self._would_turn[~self._is_beating] = np.nan

    def faults(self) -> Iterator[_Fault]:
        """Those that run into each other are one, and it is named for the costliest."""
        every = (*self._overstandings(), *self._turns(), *self._missed(), *self._slow_spells())
        found = [it for it in every if it.lost_s >= _LEAST_S / 2]
        is_in_one = np.zeros(len(self._states), bool)
        for it in found:
            is_in_one[it.first : it.last + 1] = True
        for spell in spells(is_in_one, self._rows(_ONE_MISTAKE_S)):
            parts = [it for it in found if spell.start <= it.first < spell.stop]
            worst, lost_s = max(parts, key=lambda it: it.lost_s), sum(it.lost_s for it in parts)
            yield _Fault(spell.start, spell.stop - 1, lost_s, worst.verdict)

    def priced(self, fault: _Fault) -> Finding:
        """Its loss is what the boat's chance would have fallen, had she dropped back at once."""
        row = int(np.clip(fault.first, *self._values.judged[[0, -1]]))
        state = self._values.before_orders([row, row])
        back_m = fault.lost_s * self._ledger.usual_mps[row]
        move(state.boats[1:, self._seat], -back_m if self._is_beating[row] else back_m)
        had, left = self._values.chance_in(state).tolist()
        loss = max((1 - 2 * self._seat) * (had - left), 0.0) * self._values.is_judged(fault.last)
        began_s, ended_s = self._times_s[[fault.first, fault.last]].tolist()
        return Finding(self._seat, began_s, ended_s, loss, round(fault.lost_s, 1), fault.verdict)

    def _overstandings(self) -> Iterator[_Fault]:
        """Each is paid for on the way to the mark, but is dated from the layline."""
        legs, turns = self._states["leg"], self._ledger.turns
        lost_s = self._ledger.losses.overstanding
        for leg in np.unique(legs[lost_s > 0]):
            rows = np.flatnonzero((legs == leg) & (lost_s != 0))
            before = turns[(turns <= rows[len(rows) // 2]) & (legs[turns] == leg)]
            if len(before) and self._values.is_judged(turned := int(before[-1])):
                is_a_gybe, total_s = not self._is_beating[turned], float(lost_s[rows].sum())
                verdict = wrong_turn(is_a_gybe, Why("past_layline", {}), Action.TACK)
                yield _Fault(self._passed_the_layline(turned, rows), turned, total_s, verdict)

    def _passed_the_layline(self, turned: int, approach: Integers) -> int:
        """The row, by the wind that the boat then had on her approach to the mark."""
        states, boat = self._states, self._race.scenario.boat[self._seat]
        rows = np.arange(states["leg"].searchsorted(states["leg"][turned]), turned + 1)
        to_mark_m: Places = places_of(states[approach[-1]]) - places_of(states[rows])
        to_mark_m -= currents_of(states[rows]) * np.abs(to_mark_m) / boat.speed_mps
        wind_deg = states["wind_deg"][approach].mean()
        off_deg = np.abs(wrapped_deg(np.angle(to_mark_m, deg=True) - wind_deg))
        is_inside = off_deg < boat.beat_deg if self._is_beating[turned] else off_deg > boat.run_deg
        return int(rows[is_inside].max(initial=rows[0]))

    def _turns(self) -> Iterator[_Fault]:
        """Turns that follow closely are judged together, since a wrong one brings on the next."""
        rows, costs_s = self._ledger.turns, self._ledger.turn_costs_s
        priced = np.flatnonzero(~np.isnan(costs_s))
        for flurry in runs_of(priced, self._times_s[rows], _TURNS_BACK_S):
            wrong = next((turn for turn in flurry if self._was_needless(rows[turn])), None)
            if wrong is None:
                yield from map(self._slow_turn, flurry)
                continue
            reason = self._why(Action.HOLD, self._deciding(rows[wrong]).stop - 1)
            reason.figures.update(turns=len(flurry), turns_s=np.ptp(self._times_s[rows[flurry]]))
            verdict = wrong_turn(not self._ledger.are_tacks[wrong], reason, Action.HOLD)
            yield _Fault(*self._span(rows[flurry]), float(costs_s[flurry].sum()), verdict)

    def _slow_turn(self, turn: int) -> _Fault:
        """It bears only what it cost beyond the boat's usual."""
        costs_s, are_tacks = self._ledger.turn_costs_s, self._ledger.are_tacks
        cost_s, reason = float(costs_s[turn]), "slow_tack" if are_tacks[turn] else "slow_gybe"
        usual_s = max(float(np.nanmedian(costs_s[are_tacks == are_tacks[turn]])), 0)
        verdict = Verdict("slow turn", Why(reason, {"cost_s": cost_s, "usual_s": usual_s}))
        return _Fault(*self._span(self._ledger.turns[[turn]]), cost_s - usual_s, verdict)

    def _deciding(self, turned: int) -> slice:
        return slice(*(max(int(turned) - self._rows(it), 0) for it in _DECIDES_S))

    def _span(self, turned: Integers) -> tuple[int, int]:
        last = min(int(turned[-1]) + self._rows(_COMES_OUT_S), len(self._states) - 1)
        return self._deciding(turned[0]).stop, last

    def _was_needless(self, row: int) -> bool:
        turns, legs, last = self._ledger.turns, self._states["leg"], self._deciding(row).stop - 1
        log_odds, later = self._would_turn[self._deciding(row)], turns[turns > row]
        is_for_the_mark = not len(later) or legs[later[0]] != legs[row]
        if is_for_the_mark or np.isnan(log_odds).all() or not self._values.can_advise(last):
            return False
        position = self._position(last)
        is_forced = position.to_layline_s < _DECIDES_S[0] and not position.fetches
        is_one_of_two = np.sum(np.abs(turns - row) < self._rows(_TURNS_BACK_S)) > 1
        return not (is_forced or np.any(log_odds > (0.0 if is_one_of_two else -_UNLIKELY)))

    def _missed(self) -> Iterator[_Fault]:
        """Long waits to tack or gybe, in a bad shift or bad air."""
        losses = self._ledger.losses
        for spell in spells(self._would_turn > 0, self._rows(_ONE_MISTAKE_S)):
            lost_s = (losses.shifts + losses.bad_air)[spell]
            if spell.stop - spell.start < self._rows(_WAITS_S) or lost_s.sum() < _LEAST_S:
                continue
            worst = np.where(self._would_turn[spell] > 0, lost_s, -np.inf).argmax()
            if self._values.can_advise(row := spell.start + int(worst)):
                reason = self._why(Action.TACK, row)
                verdict = wrong_turn(self._position(row).would_gybe, reason, Action.TACK)
                yield _Fault(spell.start, spell.stop - 1, float(lost_s.sum()), verdict)

    def _slow_spells(self) -> Iterator[_Fault]:
        """Beyond the boat's usual loss and the other boat's, so that a lull is no mistake."""
        losses, step_s = self._ledger.losses, self._race.scenario.race.step_s
        lost_s, width = _unusual_s(self._ledger), self._rows(_SLOW_OVER_S)
        if not self._is_alone:
            lost_s -= scipy.ndimage.gaussian_filter1d(_unusual_s(self._other_ledger), width).clip(0)
        share = scipy.ndimage.gaussian_filter1d(lost_s / step_s, width)
        for spell in spells(share > _SLOW / 2):
            if share[spell].max() > _SLOW:
                is_off_course = losses.rest[spell].sum() > losses.speed[spell].sum()
                for_s, total_s = (spell.stop - spell.start) * step_s, float(lost_s[spell].sum())
                figures = {"for_s": for_s, "share": total_s / for_s}
                reason = Why("off_course" if is_off_course else "off_pace", figures)
                yield _Fault(spell.start, spell.stop - 1, total_s, Verdict("slow spell", reason))

    def _state(self, rows: Integers | list[int]) -> RaceState:
        state = self._values.before_orders(rows)
        if self._is_alone:
            leave_alone(state.boats, self._seat, self._values.race)
        return state

    def _position(self, row: int) -> Position:
        return self._values.reader.read(self._state([row]), self._seat)[0]

    def _why(self, order: Action, row: int) -> Why:
        position = self._position(row)
        if self._is_alone:  # so that no reason is to cover a rival, or to split from one
            position = position._replace(is_ahead=False, same_tack=order is Action.HOLD)
        return why(order, position)

    def _rows(self, duration_s: float) -> int:
        return round(duration_s / self._race.scenario.race.step_s)


def _unusual_s(ledger: Ledger) -> Floats:
    lost_s = ledger.losses.speed + ledger.losses.rest
    return np.asarray(lost_s - median_or(lost_s[lost_s != 0], 0.0))
