"""What can be measured of a real race: why each leg was won, and what each turn cost."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from racesim.coach.legs import Gains, Leg, leg_name, legs_of
from racesim.coach.metres import Metres
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, Seat, SeatName
from racesim.replay.wording import gun_s, seats_of
from racesim.tracks.losses import Ledger


class TurnCost(Struct, frozen=True):
    boat: SeatName
    time_s: float
    kind: Literal["tack", "gybe"]
    leg: str
    lost_s: float | None
    lost_m: float | None
    """Up or down the wind. None if it was part of a rounding, or fell in a gap."""


def legs_with_gains(race: Race, ledgers: Sequence[Ledger]) -> Iterator[Leg]:
    """With no rival, her gains are over her own usual pace, on the shortest way."""
    for number, leg in enumerate(legs_of(race), start=not gun_s(race.scenario)):
        lost_s = np.zeros((2, len(Gains.__struct_fields__)))
        for seat in seats_of(race.skippers):
            on_it = race.track.boats["leg"][:, seat] == number
            lost_s[seat] = [each[on_it].sum() for each in ledgers[seat].losses]
        gains_s = (lost_s[Seat.B] - lost_s[Seat.A]).round(1)
        if len(seats_of(race.skippers)) == 1:
            leg = replace(leg, lead_s=None, gain_s=round(float(gains_s.sum()), 1))
        if number and leg.gain_s is not None:
            gains_s[-1] = round(leg.gain_s - gains_s[:-1].sum(), 1)
            leg = replace(leg, gains=Gains(*gains_s.tolist()))
        yield leg


def turn_costs(race: Race, ledgers: Sequence[Ledger]) -> list[TurnCost]:
    costs = []
    for seat in seats_of(race.skippers):
        boat, ledger = race.track.boats[:, seat], ledgers[seat]
        for row, cost_s in zip(ledger.turns, ledger.turn_costs_s.tolist(), strict=True):
            cost_m = cost_s * float(ledger.usual_mps[row])
            costs.append(
                TurnCost(
                    SEAT_NAMES[seat],
                    float(race.track.time_s[row]),
                    "tack" if boat["tacks"][row] > boat["tacks"][row - 1] else "gybe",
                    leg_name(race.scenario, boat["leg"][row]),
                    *(None if math.isnan(it) else round(it, 1) for it in (cost_s, cost_m)),
                )
            )
    return sorted(costs, key=lambda cost: cost.time_s)


def metres_of(ledger: Ledger) -> Metres:
    losses, usual_mps = ledger.losses, ledger.usual_mps
    turns_m = float(np.nansum(ledger.turn_costs_s * usual_mps[ledger.turns]))
    return Metres(
        turns_m, float(losses.bad_air @ usual_mps), float(losses.overstanding @ usual_mps), 0.0
    )
