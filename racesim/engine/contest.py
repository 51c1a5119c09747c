"""The race loop: two skippers sailing a batch of races."""

from collections.abc import Callable, Sequence

from racesim.engine.batch import Batch
from racesim.engine.helms import CannotShareError, take_helm
from racesim.engine.policy import Skipper
from racesim.engine.result import Ending, Result
from racesim.physics.terms import Seat, SeatName
from racesim.scenario.settings import Scenario

_DEAD_HEAT_M = 1e-6  # closer than this is rounding


class Contest:
    def __init__(
        self, skippers: tuple[Skipper, Skipper], scenario: Scenario, seeds: Sequence[int]
    ) -> None:
        self.batch = Batch.of(scenario, seeds)
        self._helms = [take_helm(skippers[seat], seat, scenario, seeds) for seat in Seat]
        self._races = len(seeds)
        self.results: dict[int, Result] = {}
        """By race, for those that have ended."""

    @property
    def is_over(self) -> bool:
        return len(self.results) == self._races

    def step(self, before_sailing: Callable[[], None] = lambda: None) -> None:
        self.batch.take_orders(lambda seen: self._helms[seen.seat].orders(seen))
        for race in self._helms[0].faults.keys() | self._helms[1].faults.keys():
            self._end(race, "forfeit")
        if self.is_over:
            return
        before_sailing()
        for race, ending in self.batch.sail().items():
            self._end(race, ending)

    def abandon(self) -> None:
        for race in range(self._races):
            self._end(race, "abandoned")

    def _end(self, race: int, ending: Ending) -> None:
        if race in self.results:
            return
        self.batch.racing[race] = False
        boats = self.batch.boats[race]
        fault_a, fault_b = (helm.faults.get(race) for helm in self._helms)
        margin_m = payoff_m = winner = None
        if ending == "forfeit":
            winner = _leader(bool(fault_b) - bool(fault_a))
        elif ending == "disqualification":
            winner = _leader(boats["penalties"][Seat.B] - boats["penalties"][Seat.A])
        elif ending != "abandoned":
            margin_m = self.batch.margin_m(race)
            margin_m = margin_m if abs(margin_m) > _DEAD_HEAT_M else 0.0
            payoff_m = None if self.batch.payoff_m is None else float(self.batch.payoff_m[race])
            winner = _leader(margin_m)
        self.results[race] = Result(
            ending=ending,
            winner=winner,
            margin_m=margin_m,
            payoff_m=payoff_m,
            duration_s=float(self.batch.duration_s[race]),
            tacks=tuple(boats["tacks"].tolist()),
            penalties=tuple(boats["penalties"].tolist()),
            faults=(fault_a, fault_b),
        )


def sail_races(
    skippers: tuple[Skipper, Skipper], scenario: Scenario, seeds: Sequence[int]
) -> list[Result]:
    """A result for each seed: the same as that race would have alone."""
    try:
        contest = Contest(skippers, scenario, seeds)
        while not contest.is_over:
            contest.step()
    except CannotShareError:
        return [sail_races(skippers, scenario, [seed])[0] for seed in seeds]
    return [contest.results[race] for race in range(len(seeds))]


def _leader(lead_of_a: float) -> SeatName | None:
    return None if lead_of_a == 0 else "a" if lead_of_a > 0 else "b"
