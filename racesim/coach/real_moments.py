"""The costliest moments of a real race.

A track is too rough for the skipper to price an order. So what a moment cost is measured, in
seconds, and the skipper says what was better and what those seconds were worth.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # which loads its slow parts only on use

from racesim.angles import wrapped_deg
from racesim.arrays import Bools, Floats, Integers
from racesim.coach.analysis import RealAnalysis
from racesim.coach.course_advice import name_of, why
from racesim.coach.course_position import CoursePosition, position_in
from racesim.coach.losses import MistakeKind
from racesim.coach.mistakes import MOST_BY_CHANCE, Mistake
from racesim.engine.batch import Batch
from racesim.engine.observation import race_by_race
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Action, Seat
from racesim.scenario.real import DEAD_RUN_DEG, as_real
from racesim.tracks.losses import Ledger, Losses
from racesim.tracks.stand_in import leave_alone, move
from racesim.tracks.trails import spells

_LEAST_S = 2.0
_UNLIKELY = 2.5  # log odds of a turn, against holding, below which it would not have turned
_DECIDES_S = (12.0, 3.0)  # before she passes through the wind
_COMES_OUT_S = 4.0  # after it
_ONE_MOMENT_S, _WAITS_S, _TURNS_BACK_S = 8.0, 10.0, 20.0
_SLOW, _SLOW_OVER_S = 0.25, 3.0


class _Moment(NamedTuple):
    first: int
    last: int
    lost_s: float
    kind: MistakeKind
    better: str


def costliest_moments(
    race: Race, analysis: RealAnalysis, ledgers: Sequence[Ledger]
) -> list[Mistake]:
    """By the seconds that they cost, which still tell once the race is settled."""
    is_alone = as_real(race.scenario).rival != "track"
    boats = [_Boat(race, analysis, seat, ledgers, is_alone) for seat in list(Seat)[: 2 - is_alone]]
    found = [(it, boat) for boat in boats for it in boat.moments() if it.lost_s >= _LEAST_S]
    found.sort(key=lambda each: -each[0].lost_s)
    return [boat.priced(moment) for moment, boat in found[:MOST_BY_CHANCE]]


class _Boat:
    def __init__(
        self,
        race: Race,
        analysis: RealAnalysis,
        seat: Seat,
        ledgers: Sequence[Ledger],
        is_alone: bool,
    ) -> None:
        self._race, self._analysis, self._seat = race, analysis, seat
        self._ledger, self._her_ledger = ledgers[seat], ledgers[1 - seat]
        self._is_alone, self._states = is_alone, race.track.boats[:, seat]
        values = analysis.evaluator.order_values(self._at(analysis.judged).observe(seat))
        self._would_turn = np.full(len(self._states), np.nan)
        """In log odds against holding; NaN where it cannot say."""
        self._would_turn[analysis.judged] = values[Action.TACK] - values[Action.HOLD]
        self._would_turn[np.isinf(self._would_turn)] = np.nan
        if race.scenario.boat[seat].run_deg > DEAD_RUN_DEG:
            self._would_turn[self._states["leg"] % 2 == 0] = np.nan

    def moments(self) -> Iterator[_Moment]:
        """Those that run into each other are one, and it is named for the costliest."""
        found = [
            *self._overstandings(),
            *self._turns(),
            *self._turns_missed(),
            *self._slow_spells(),
        ]
        is_in_one = np.zeros(len(self._states), bool)
        for it in (found := [it for it in found if it.lost_s >= _LEAST_S / 2]):
            is_in_one[it.first : it.last + 1] = True
        for spell in spells(is_in_one, self._rows(_ONE_MOMENT_S)):
            parts = [it for it in found if spell.start <= it.first < spell.stop]
            worst, lost_s = max(parts, key=lambda it: it.lost_s), sum(it.lost_s for it in parts)
            yield worst._replace(first=spell.start, last=spell.stop - 1, lost_s=lost_s)

    def priced(self, moment: _Moment) -> Mistake:
        """Its loss is what her chance would have fallen had she dropped back so far at a stroke."""
        row = int(np.clip(moment.first, *self._analysis.judged[[0, -1]]))
        batch, way = self._analysis.before_orders(np.array([row, row])), 1 - 2 * self._seat
        back = -1 if self._states["leg"][row] % 2 else 1
        back_m = back * moment.lost_s * self._ledger.usual_mps[row]
        move(batch.boats[1:, self._seat], back_m)
        had, left = self._analysis.chance_in(batch).tolist()
        began_s, ended_s = self._race.track.time_s[[moment.first, moment.last]].tolist()
        loss = max(way * (had - left), 0.0) * self._analysis.is_judged(moment.last)
        verdict = (moment.kind, moment.better)
        return Mistake(
            SEAT_NAMES[self._seat], began_s, loss, *verdict, ended_s, round(moment.lost_s, 1)
        )

    def _overstandings(self) -> Iterator[_Moment]:
        """Each is paid for on the way to the mark, but is dated from the layline."""
        legs, turns = self._states["leg"], self._ledger.turns
        lost_s = self._ledger.losses.overstanding
        for leg in np.unique(legs[lost_s > 0]):
            rows = np.flatnonzero((legs == leg) & (lost_s != 0))
            middle = rows[len(rows) // 2]
            turned = turns[(turns <= middle) & (legs[turns] == leg)][-1:].tolist()
            if turned and self._analysis.is_judged(turned[0]):
                first = self._passed_the_layline(turned[0], rows)
                total_s = float(lost_s[rows].sum())
                turn = "tack" if leg % 2 else "gybe"
                kind: MistakeKind = "tack missed" if leg % 2 else "gybe missed"
                yield _Moment(
                    first, turned[0], total_s, kind, f"better to {turn}: past the layline"
                )

    def _passed_the_layline(self, turned: int, approach: Integers) -> int:
        """The row, by the wind that she then had on her way to the mark."""
        states, boat = self._states, self._race.scenario.boat[self._seat]
        leg, place_m = states["leg"][turned], states["y_m"] + 1j * states["x_m"]
        rows = np.arange(states["leg"].searchsorted(leg), turned + 1)
        to_the_mark_deg = np.angle(place_m[approach[-1]] - place_m[rows], deg=True)
        off_deg = np.abs(wrapped_deg(to_the_mark_deg - states["wind_deg"][approach].mean()))
        is_inside = off_deg < boat.beat_deg if leg % 2 else off_deg > boat.run_deg
        return int(rows[is_inside].max(initial=rows[0]))

    def _turns(self) -> Iterator[_Moment]:
        """Turns that follow closely are judged together, since a wrong one brings on the next."""
        rows, costs_s = self._ledger.turns, self._ledger.turn_costs_s
        priced = np.flatnonzero(~np.isnan(costs_s))
        breaks = 1 + np.flatnonzero(np.diff(rows[priced]) > self._rows(_TURNS_BACK_S))
        for flurry in np.split(priced, breaks):
            if needless := [row for row in rows[flurry].tolist() if self._was_needless(row)]:
                yield self._needless_turns(rows[flurry], float(costs_s[flurry].sum()), needless[0])
            else:
                yield from map(self._slow_turn, flurry)

    def _needless_turns(self, rows: Integers, cost_s: float, wrong: int) -> _Moment:
        better = f"better to hold: {self._why(Action.HOLD, self._deciding(wrong).stop - 1)}"
        if len(rows) > 1:
            better += f"; {len(rows)} turns in {np.ptp(self._race.track.time_s[rows]):.0f} s"
        kind: MistakeKind = "tack made" if self._are_tacks(wrong) else "gybe made"
        return _Moment(self._span(rows[0])[0], self._span(rows[-1])[1], cost_s, kind, better)

    def _slow_turn(self, number: int) -> _Moment:
        """It bears only what it cost beyond her usual."""
        rows, costs_s = self._ledger.turns, self._ledger.turn_costs_s
        are_tacks, cost_s = self._are_tacks(rows), float(costs_s[number])
        usual_s = max(float(np.nanmedian(costs_s[are_tacks == are_tacks[number]])), 0)
        turn = "tack" if are_tacks[number] else "gybe"
        words = f"a {turn} that cost {cost_s:.0f} s, against her usual {usual_s:.0f} s"
        return _Moment(*self._span(rows[number]), cost_s - usual_s, "slow turn", words)

    def _are_tacks(self, rows: Integers | int) -> Bools:
        return np.asarray(self._states["tacks"][rows] > self._states["tacks"][rows - 1])

    def _deciding(self, turned: int) -> slice:
        return slice(*(max(int(turned) - self._rows(it), 0) for it in _DECIDES_S))

    def _span(self, turned: int) -> tuple[int, int]:
        last = min(int(turned) + self._rows(_COMES_OUT_S), len(self._states) - 1)
        return self._deciding(turned).stop, last

    def _was_needless(self, row: int) -> bool:
        turns, legs, last = self._ledger.turns, self._states["leg"], self._deciding(row).stop
        odds = self._would_turn[self._deciding(row)]
        later = turns[turns > row]
        is_for_the_mark = not len(later) or legs[later[0]] != legs[row]
        if is_for_the_mark or np.isnan(odds).all() or not self._analysis.can_advise(last - 1):
            return False
        position = self._position(last - 1)
        is_forced = position.to_layline_s < _DECIDES_S[0] and not position.fetches
        is_one_of_two = np.sum(np.abs(turns - row) < self._rows(_TURNS_BACK_S)) > 1
        is_likely = np.any(odds > (0.0 if is_one_of_two else -_UNLIKELY))
        return not (is_forced or is_likely)

    def _turns_missed(self) -> Iterator[_Moment]:
        losses = self._ledger.losses
        for spell in spells(self._would_turn > 0, self._rows(_ONE_MOMENT_S)):
            lost_s = (losses.shifts + losses.bad_air)[spell]
            if spell.stop - spell.start < self._rows(_WAITS_S) or lost_s.sum() < _LEAST_S:
                continue
            worst = np.where(self._would_turn[spell] > 0, lost_s, -np.inf).argmax()
            if self._analysis.can_advise(row := spell.start + int(worst)):
                turn = name_of(Action.TACK, self._position(row))
                kind: MistakeKind = "tack missed" if turn == "tack" else "gybe missed"
                better = f"better to {turn}: {self._why(Action.TACK, row)}"
                yield _Moment(spell.start, spell.stop - 1, float(lost_s.sum()), kind, better)

    def _slow_spells(self) -> Iterator[_Moment]:
        """Beyond her usual loss and the other boat's, so that a lull is no mistake."""
        losses, step_s = self._ledger.losses, self._race.scenario.race.step_s
        lost_s, hers_s = (self._unusual_s(it.losses) for it in (self._ledger, self._her_ledger))
        if not self._is_alone:
            lost_s = lost_s - scipy.ndimage.gaussian_filter1d(
                hers_s, self._rows(_SLOW_OVER_S)
            ).clip(min=0)
        share = scipy.ndimage.gaussian_filter1d(lost_s / step_s, self._rows(_SLOW_OVER_S))
        is_slow: Bools = share > _SLOW / 2
        for spell in spells(is_slow):
            if share[spell].max() > _SLOW:
                off_course = losses.rest[spell].sum() > losses.speed[spell].sum()
                lasted_s, total_s = (spell.stop - spell.start) * step_s, float(lost_s[spell].sum())
                what = "off her course" if off_course else f"{total_s / lasted_s:.0%} off her pace"
                words = f"{what} for {lasted_s:.0f} s"
                yield _Moment(spell.start, spell.stop - 1, total_s, "slow spell", words)

    def _unusual_s(self, losses: Losses) -> Floats:
        lost_s = losses.speed + losses.rest
        return np.asarray(lost_s - np.median(lost_s[lost_s != 0].tolist() or [0]))

    def _at(self, rows: Integers) -> Batch:
        batch = self._analysis.before_orders(rows)
        if self._is_alone:
            leave_alone(batch.boats, self._seat, self._race.scenario.boat.a.length_m)
        return batch

    def _position(self, row: int) -> CoursePosition:
        seen = next(race_by_race(self._at(np.array([row])).observe(self._seat)))
        return position_in(seen, self._analysis.kind.scenario)

    def _why(self, order: Action, row: int) -> str:
        position = self._position(row)
        if self._is_alone:  # so that no reason is to cover a rival, or to split from one
            position = position._replace(is_ahead=False, same_tack=order is Action.HOLD)
        return why(order, position)

    def _rows(self, duration_s: float) -> int:
        return round(duration_s / self._race.scenario.race.step_s)
