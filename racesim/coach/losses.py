"""What each skipper's orders cost, step by step, with the wind's luck left out."""

from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.coach.analysis import Analysis
from racesim.engine.batch import Batch
from racesim.engine.race import Race
from racesim.physics.terms import Action, HelmState, Rule, Seat
from racesim.physics.wind import next_winds_deg

MistakeKind = Literal[
    "tack made",
    "tack missed",
    "gybe made",
    "gybe missed",
    "steering",
    "penalty turn",
    "foul",
    "slow turn",
    "slow spell",
]
Losses = dict[MistakeKind, Floats]
"""At each step: of her own chance to win, unless a name says seconds."""

_ONE_MOMENT_S = 3.0  # losses closer together than this are one mistake
_ROUNDING = 0.001  # a tack foreseen to cost less than this is no mistake


class _Spells(NamedTuple):
    """The steps in which one skipper's mistakes of one kind last."""

    seat: Seat
    kind: MistakeKind
    steps: Integers
    charged_to: Integers
    """For each, the step of the order that it is due to."""


def losses_by_seat(race: Race, analysis: Analysis) -> list[Losses]:
    """The evaluator says which orders were wrong, and roughly by how much.

    Its estimates are biased, which would pass for luck in a weak skipper. So a mistake also bears
    whatever more or less the chance fell while it lasted, on average over the wind.
    """
    losses = [_foreseen(race, analysis, seat) for seat in Seat]
    spells = [each for seat in Seat for each in _spells(race, seat, losses[seat])]
    rows, sharing = np.unique(np.concatenate([each.steps for each in spells]), return_counts=True)
    by_a, by_b = (np.sum(list(each.values()), axis=0)[rows] for each in losses)
    unforeseen = np.zeros(len(race.track))
    unforeseen[rows] = (mean_fall(race, analysis, rows) - by_a + by_b) / sharing
    for seat, kind, steps, charged_to in spells:
        by_step = losses[seat][kind]
        np.add.at(by_step, charged_to, unforeseen[steps] * (1 - 2 * seat))
        for run in moments(race, by_step):
            by_step[run] *= by_step[run].sum() > 0  # a mistake earns no credit
    return losses


def moments(race: Race, by_step: Floats) -> list[Integers]:
    """The steps with a loss, in runs that are each one mistake."""
    rows = np.flatnonzero(by_step)
    return np.split(rows, 1 + np.flatnonzero(np.diff(race.track.time_s[rows]) > _ONE_MOMENT_S))


def _foreseen(race: Race, analysis: Analysis, seat: Seat) -> Losses:
    """Judged before the wind of each step was known."""
    steps = len(race.track) - 1
    before, after = analysis.boats[:steps, seat], race.track.boats[:steps, seat]
    tacked = after["tacks"] > before["tacks"]
    chances = analysis.order_chances[:steps, seat]
    given = np.where(tacked, analysis.evaluator.orders.index(Action.TACK), 0)
    lost = chances.max(axis=1) - chances[np.arange(steps), given]
    # Holding is weighed over some seconds, and a step is charged its share of those.
    share_of_hold = np.minimum(race.scenario.race.step_s / analysis.hold_s[:steps].clip(1e-9), 1)
    steering = np.zeros(steps)
    fouled = after["foul"] != Rule.NONE
    if len(rows := steps_by_hand(race, seat)):
        steered, helmed = steered_and_helmed(race, analysis, seat, rows)
        for_a = analysis.chance_after_sailing(helmed) - analysis.chance_after_sailing(steered)
        steering[rows] = for_a * (1 - 2 * seat)
    return {
        "tack made": np.where(tacked, lost, 0),
        "tack missed": np.where(tacked, 0, lost * share_of_hold),
        "steering": np.where(fouled, 0, steering),
        "foul": np.where(fouled, steering, 0),
    }


def _spells(race: Race, seat: Seat, foreseen: Losses) -> list[_Spells]:
    boat = race.track.boats[:-1, seat]
    last_tack = np.searchsorted(boat["tacks"], boat["tacks"])
    made = np.flatnonzero((foreseen["tack made"][last_tack] > _ROUNDING) & (boat["tacking"] != 0))
    missed = np.flatnonzero(foreseen["tack missed"])
    return [
        _Spells(seat, "tack made", made, last_tack[made]),
        _Spells(seat, "tack missed", missed, missed),
    ]


def mean_fall(race: Race, analysis: Analysis, rows: Integers) -> Floats:
    """In A's chance over each of these steps, with a shift either way."""
    fall = analysis.chance[rows]
    for to_deg in next_winds_deg(race.scenario, race.track.wind_deg[rows]):
        fall -= analysis.chance_after_sailing(analysis.after_orders(race.track, rows), to_deg) / 2
    return fall


def steps_by_hand(race: Race, seat: Seat) -> Integers:
    """Those in which she was steered, or was penalised for it."""
    boat = race.track.boats[:-1, seat]
    return np.flatnonzero((boat["helm"] == HelmState.BY_HAND) | (boat["foul"] != Rule.NONE))


def steered_and_helmed(
    race: Race, analysis: Analysis, seat: Seat, rows: Integers
) -> tuple[Batch, Batch]:
    """Each step as it was ordered; and with her left to the helm, and the other boat the same."""
    steered, helmed = analysis.after_orders(race.track, rows), analysis.before_orders(rows)
    helmed.boats["answerable_s"][:, seat] = 0.0
    helmed.take_orders(lambda _: np.full(len(rows), Action.HOLD.value))
    helmed.boats[:, 1 - seat] = steered.boats[:, 1 - seat]
    return steered, helmed
