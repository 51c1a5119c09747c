"""What each skipper's orders cost her, step by step, with the wind's luck left out."""

from typing import Literal, NamedTuple

import numpy as np

from racesim.arrays import Floats, Integers
from racesim.coach.analysis import Analysis
from racesim.engine.race import Race
from racesim.physics.beat import batch as beat_step
from racesim.physics.terms import HelmState, Rule, Seat
from racesim.physics.wind import shift_deg

MistakeKind = Literal["tack made", "tack missed", "steering", "foul"]
Losses = dict[MistakeKind, Floats]
"""Of her own chance to win, at each step."""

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
    """The table says which orders were wrong, and roughly by how much.

    Its estimates are biased, which would pass for luck in a weak skipper. So a mistake also bears
    whatever more or less the chance fell while it lasted, on average over the wind.
    """
    losses = [_foreseen(race, analysis, seat) for seat in Seat]
    spells = [each for seat in Seat for each in _spells(race, seat, losses[seat])]
    rows, sharing = np.unique(np.concatenate([each.steps for each in spells]), return_counts=True)
    by_a, by_b = (np.sum(list(each.values()), axis=0)[rows] for each in losses)
    unforeseen = np.zeros(len(race.track))
    unforeseen[rows] = (_mean_fall(race, analysis, rows) - by_a + by_b) / sharing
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
    # The gain is on holding for some seconds, and a step is charged its share of those.
    share_of_hold = np.minimum(race.scenario.race.step_s / analysis.held_s[:steps].clip(1e-9), 1)
    steering = np.zeros(steps)
    fouled = after["foul"] != Rule.NONE
    if len(rows := np.flatnonzero((after["helm"] == HelmState.BY_HAND) | fouled)):
        steering[rows] = _cost_of_steering(race, analysis, seat, rows)
    return {
        "tack made": np.where(tacked, analysis.tack_cost[:steps, seat], 0),
        "tack missed": np.where(tacked, 0, analysis.tack_gain[:steps, seat] * share_of_hold),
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


def _mean_fall(race: Race, analysis: Analysis, rows: Integers) -> Floats:
    """In A's chance over each of these steps, with a shift either way."""
    wind, step_s = race.scenario.wind, race.scenario.race.step_s
    from_deg, beat = race.track.wind_deg[rows], analysis.solved.packed_beat
    pull_per_deg, spread_deg = shift_deg(1.0, step_s, wind.sigma_deg, wind.memory_s)
    fall = analysis.chance[rows]
    for side in (-1, 1):
        boats, to_deg = race.track.boats[rows], from_deg * (1 + pull_per_deg) + side * spread_deg
        beat_step.sail(boats, np.ones(len(rows), bool), from_deg, to_deg, beat)
        fall -= analysis.chance_in(boats, to_deg) / 2
    return fall


def _cost_of_steering(race: Race, analysis: Analysis, seat: Seat, rows: Integers) -> Floats:
    """Against a step in which she leaves it to the helm, and the other boat does as she did."""
    wind_deg, beat = race.track.wind_deg[rows], analysis.solved.packed_beat
    steered, helmed = race.track.boats[rows], analysis.boats[rows]
    helmed["answerable_s"][:, seat] = 0.0
    holds = np.zeros(len(rows), np.int64)
    beat_step.take_orders(helmed, np.ones(len(rows), bool), (holds, holds), wind_deg, beat)
    helmed[:, 1 - seat] = steered[:, 1 - seat]
    for boats in (steered, helmed):
        beat_step.sail(boats, np.ones(len(rows), bool), wind_deg, wind_deg, beat)
    for_a: Floats = analysis.chance_in(helmed, wind_deg) - analysis.chance_in(steered, wind_deg)
    return for_a * (1 - 2 * seat)
