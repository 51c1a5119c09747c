"""The analysis board: a paused moment's best plans, of which one is chosen."""

from concurrent.futures import Future
from functools import partial

from racesim import progress
from racesim.coach.analysis import Candidate, analyse
from racesim.coach.tables import plan_rows
from racesim.coach.values import values_of
from racesim.controller.frame import BoardCard
from racesim.engine.race import RaceRecord
from racesim.errors import InputError
from racesim.physics.terms import Seat


class Board:
    """It works in the background, on one moment at a time, so that no frame waits for it."""

    def __init__(self, race: RaceRecord, seat: Seat) -> None:
        self.seat, self._chosen, self._race = seat, 0, race
        self._plans: list[Candidate] = []
        self._asked: tuple[int, Seat] | None = None
        self._answer: Future[list[Candidate]] | None = None

    @property
    def chosen(self) -> Candidate | None:
        return self._plans[self._chosen] if self._plans else None

    def choose(self, by: int) -> None:
        self._chosen = (self._chosen + by) % max(len(self._plans), 1)

    def swap_seat(self) -> None:
        self.seat, self._plans = Seat(1 - self.seat), []

    def card(self, row: int) -> BoardCard:
        if self._asked != (row, self.seat):
            self._plans, self._chosen = [], 0
            if not self._answer or self._answer.done():
                self._asked = row, self.seat
                self._answer = progress.in_background(partial(self._analysed, row, self.seat))
        note = "Trying the plans…"
        if self._answer and self._answer.done() and self._asked == (row, self.seat):
            try:
                self._plans, note = self._answer.result(), ""
            except InputError as error:
                note = str(error).capitalize()
        paths_m = [plan.path for plan in self._plans]
        return BoardCard(self.seat, plan_rows(self._plans), paths_m, self._chosen, note)

    def _analysed(self, row: int, seat: Seat) -> list[Candidate]:
        return analyse(values_of(self._race), row, seat)
