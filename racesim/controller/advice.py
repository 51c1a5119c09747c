"""The coach's advice as it is shown, which need not hold up a frame."""

from concurrent.futures import Future
from functools import partial

from racesim import progress
from racesim.coach.advice import Coach
from racesim.controller.frame import AdviceCard
from racesim.physics.terms import Seat

_LONGEST_LAG_ROWS = 6


class AdviceCards:
    def __init__(self, seats: tuple[Seat, ...]) -> None:
        self._seats = seats
        self._row, self._cards = -1, list[AdviceCard]()
        self._to_come: Future[tuple[int, list[AdviceCard]]] | None = None

    def cards(self, coach: Coach, row: int, may_lag: bool) -> list[AdviceCard]:
        """If they `may_lag`, a recent row's stay up while this one's are worked out."""
        if self._to_come and self._to_come.done():
            (self._row, self._cards), self._to_come = self._to_come.result(), None
        if not (may_lag and self._cards and 0 <= row - self._row <= _LONGEST_LAG_ROWS):
            self._row, self._cards = self._worked_out(coach, row)
            self._to_come = None
        elif row > self._row and not self._to_come:
            self._to_come = progress.in_background(partial(self._worked_out, coach, row))
        return self._cards

    def _worked_out(self, coach: Coach, row: int) -> tuple[int, list[AdviceCard]]:
        return row, [_card(coach, row, seat) for seat in self._seats]


def _card(coach: Coach, row: int, seat: Seat) -> AdviceCard:
    if not (advice := coach.advice(row, seat)):
        return AdviceCard(seat, "Turning", "", "advice resumes on the new tack", is_urgent=False)
    return AdviceCard(seat, advice.name.capitalize(), advice.why, advice.cost, bool(advice.order))
