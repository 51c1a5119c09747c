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
        self.batch = Batch(scenario, seeds)
        self._helms = [take_helm(skippers[seat], seat, scenario, seeds) for seat in Seat]
        self._races = len(seeds)
        self.results: dict[int, Result] = {}
        """By race, for those that have ended."""

    @property
    def is_over(self) -> bool:
        return len(self.results) == self._races

    def step(self, before_sailing: Callable[[], None] = lambda: None) -> None:
        """A decides, then B, who sees A's new tack as in the paper; then both sail."""
        for seat, helm in zip(Seat, self._helms, strict=True):
            self.batch.obey(seat, helm.orders(self.batch.observe(seat)))
        for race in self._helms[0].faults.keys() | self._helms[1].faults.keys():
            self._end(race, "forfeit")
        if self.is_over:
            return
        before_sailing()
        self.batch.sail()
        if self.batch.time_is_up:
            self.end_all("time limit")

    def end_all(self, ending: Ending) -> None:
        for race in range(self._races):
            self._end(race, ending)

    def _end(self, race: int, ending: Ending) -> None:
        if race in self.results:
            return
        fault_a, fault_b = (helm.faults.get(race) for helm in self._helms)
        margin_m = payoff_m = winner = None
        if ending == "forfeit":
            winner = _leader(bool(fault_b) - bool(fault_a))
        elif ending == "time limit":
            margin_m, payoff_m = float(self.batch.margin_m[race]), float(self.batch.payoff_m[race])
            margin_m = margin_m if abs(margin_m) > _DEAD_HEAT_M else 0.0
            winner = _leader(margin_m)
        boats = self.batch.boats[race]
        self.results[race] = Result(
            ending=ending,
            winner=winner,
            margin_m=margin_m,
            payoff_m=payoff_m,
            duration_s=self.batch.time_s,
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
