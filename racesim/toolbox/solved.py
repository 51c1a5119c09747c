"""What has been worked out for a scenario: for a boat alone, and for the two together."""

import math

from racesim.arrays import Bools, Floats
from racesim.engine.evaluator import Evaluator
from racesim.engine.kind import kind_of
from racesim.engine.observation import BatchBoat, BatchObservation, Observation, read_only
from racesim.errors import InputError
from racesim.network.evaluator import NetworkEvaluator
from racesim.network.search import Search
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.terms import Seat
from racesim.scenario.settings import Scenario
from racesim.solver.beat.route import route_for
from racesim.solver.paper import problem


def evaluator_for(scenario: Scenario, kind: str | None = None) -> Evaluator:
    """The scenario's solved game. With `kind="paper"`, the paper's, for its boats and wind."""
    if kind not in (None, scenario.kind, "paper"):
        raise InputError(f"{scenario.name} cannot be sailed as the kind {kind!r}")
    return kind_of(scenario, kind).evaluator()


def search_for(scenario: Scenario, think: int = 1) -> Search:
    """The search that `optimal` sails the full race by. Make one for each skipper."""
    evaluator = evaluator_for(scenario) if scenario.kind == "full" else None
    if not isinstance(evaluator, NetworkEvaluator):
        raise InputError(f"{scenario.name} is not the full race, which alone can be searched")
    return Search(evaluator, think)


class TimeToGo:
    """The time that a boat can expect to need to reach the mark, sailing her best as if alone."""

    def __init__(self, scenario: Scenario) -> None:
        if scenario.mark is None:
            raise InputError(f"{scenario.name} has no mark, so there is no time to go")
        self._mark_m = scenario.mark
        self._routes = [route_for(scenario, seat) for seat in Seat]

    def mine_s(self, seen: BatchObservation) -> Floats:
        """Two rows: if she holds her course for now, and if she tacks now."""
        return self._routes[seen.seat].times_s(self._placed(seen.me, seen), seen.wind_deg)

    def opponents_s(self, seen: BatchObservation) -> Floats:
        """By whichever of the two is quicker for her."""
        times_s = self._routes[1 - seen.seat].times_s(
            self._placed(seen.opponent, seen), seen.wind_deg
        )
        least_s: Floats = times_s.min(axis=0)
        return least_s

    def _placed(self, boat: BatchBoat, seen: BatchObservation) -> BatchBoat:
        """The route is solved for one mark, and a beat of the full race may end at another."""
        if not (seen.mark and hasattr(seen, "leg_kind")):
            return boat
        x_m, y_m = (
            (solved_m - own_m) * (seen.leg_kind == "beat")
            for solved_m, own_m in zip(self._mark_m, seen.mark, strict=True)
        )
        return boat._replace(x_m=read_only(boat.x_m + x_m), y_m=read_only(boat.y_m + y_m))


def theta_star_deg(scenario: Scenario, seat: int) -> float:
    """θ*: the header at which a tack starts to pay, for a boat alone in the paper's game."""
    return math.degrees(problem.theta_star_rad(problem.PaperProblem.of(scenario), seat))


def is_headed(seen: Observation | BatchObservation, threshold_deg: float) -> Bools:
    """Whether the wind has turned her away from the course's axis by more than the threshold."""
    return problem.is_headed(seen.wind_deg, seen.me.tack, math.radians(threshold_deg))


def tack_time_s(scenario: Scenario, seat: int) -> float:
    """How long a tack takes from close-hauled. In the paper's game it takes none."""
    if kind_of(scenario).tacks_are_instant:
        return 0.0
    return BeatConstants.of(scenario).specs[seat].tack_s
