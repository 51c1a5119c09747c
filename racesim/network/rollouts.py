"""Sailing copies of a race on, each by a plan for either boat, and then by the networks.

Rollouts form a tree: those that have had the same luck and the same orders share one copy.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from racesim import progress
from racesim.arrays import Bools, Floats, Integers
from racesim.engine.evaluator import IS_STEERING
from racesim.engine.state import RaceState
from racesim.network.evaluator import NetworkEvaluator, payoff_of_a
from racesim.physics.full.batch import gaps_m
from racesim.physics.races import Orders
from racesim.physics.terms import Action, Seat

OWN_PLAY = -1
"""In place of an order: whatever the network would do."""


class Plan(NamedTuple):
    """Times are in decisions, which are about a second apart."""

    order: int
    until: int
    begins: int = 0
    """Until then, the boat is left to the helm."""


class Roots(NamedTuple):
    """The races that rollouts begin from."""

    state: RaceState
    depths: Integers
    """In decisions."""
    like: Integers
    """The place of the network that sails the other boat."""


class Outcomes(NamedTuple):
    """Of each rollout, for the searcher's boat."""

    payoff: Floats
    least_gap_m: Floats
    """To the other boat, while giving way."""
    contacts: Integers
    """With the other boat or with marks."""
    fouls: Integers
    turns: Integers


class Rollouts:
    def __init__(
        self,
        networks: Sequence[NetworkEvaluator],
        seat: Seat,
        roots: Roots,
        root_of: Integers,
        plans: Integers,
    ) -> None:
        """The first network sails that seat. `plans` are `[own or other, rollout, field]`."""
        self._networks, self._seat, self._roots = networks, seat, roots
        self._plans, self._node_of = np.moveaxis(plans, 2, 0).copy(), root_of
        self._before = _tallies(roots.state, seat)
        # These have a row for each node of the tree.
        self._state, self._root = roots.state, np.arange(len(roots.depths))
        self._for_a, self._least_m = np.full((len(self._root), 2), (np.nan, np.inf)).T

    def sail(self) -> Outcomes:
        for decision in range(self._roots.depths.max()):
            progress.give_way()
            self._state.racing[:] &= decision < self._roots.depths[self._root]
            self._advance(*self._branch(*self._orders(decision)))
        unfinished = np.flatnonzero(np.isnan(for_a := self._for_a))
        for_a[unfinished], _ = self._networks[0].by_both_views(self._state, unfinished)
        tallies = _tallies(self._state, self._seat) - self._before[:, self._root]
        by_node = (-for_a if self._seat else for_a, self._least_m, *tallies)
        return Outcomes._make(each[self._node_of] for each in by_node)

    def _orders(self, decision: int) -> tuple[Integers, Integers]:
        """For each rollout: that seat's, and the other's."""
        state, seat, nodes = self._state, int(self._seat), self._node_of
        order, until, begins = self._plans
        own, other = np.where(decision < until, order * (begins <= decision), OWN_PLAY)
        own = np.where(
            own < 0, self._networks[0].orders_in(state, seat, self._nodes(own < 0))[nodes], own
        )
        like = self._roots.like[self._root[nodes]]
        for place, network in enumerate(self._networks):
            if (is_its := (other < 0) & (like == place)).any():
                # To count on her taking a penalty soon would be to race as if she had.
                its = network.orders_in(state, 1 - seat, self._nodes(is_its), takes_penalties=False)
                other[is_its] = its[nodes[is_its]]
        return own, other

    def _nodes(self, is_chosen: Bools) -> Bools:
        """Which of them hold any of those rollouts."""
        return np.bincount(self._node_of[is_chosen], minlength=len(self._root)) > 0

    def _branch(self, own: Integers, other: Integers) -> tuple[Integers, Integers]:
        """Part the rollouts whose orders differ. Returns the orders of each node."""
        branches = (self._node_of * len(Action) + own) * len(Action) + other
        _, firsts, node_of = np.unique(branches, return_index=True, return_inverse=True)
        parents, self._node_of = self._node_of[firsts], node_of
        if not np.array_equal(parents, np.arange(len(self._root))):
            self._state, self._root = self._state.copy(parents), self._root[parents]
            self._for_a, self._least_m = self._for_a[parents], self._least_m[parents]
        return own[firsts], other[firsts]

    def _advance(self, own: Integers, other: Integers) -> None:
        """By one decision."""
        state, actions = self._state, (other, own) if self._seat else (own, other)
        firsts = [Orders.of(it) for it in actions]
        repeats = [Orders(it.action * IS_STEERING[it.action], it.angle_deg) for it in firsts]
        for part in range(self._networks[0].encoder.steps_a_decision):
            for node, ending in state.advance(*(repeats if part else firsts)).items():
                result = state.result(node, ending)
                self._for_a[node] = payoff_of_a(result, state.scenario.boat.a.length_m)
        gives_way = state.boats["gives_way"][:, self._seat]
        water_m = gaps_m(state.boats, state.kind.constants)
        np.minimum(self._least_m, water_m, out=self._least_m, where=gives_way)


def _tallies(state: RaceState, seat: Seat) -> Integers:
    boats, touches = state.boats[:, seat], state.scoresheets["touches"]
    turns = boats["tacks"] + boats["gybes"]
    return np.array([touches[:, 0] + touches[:, 1 + seat], boats["penalties"], turns])
