"""What a tactician would notice, from one boat."""

from typing import NamedTuple, Self

import numpy as np

from racesim.arrays import Floats
from racesim.coach.analysis import Analysis
from racesim.engine.observation import observe_boat
from racesim.physics.beat import batch as beat_step
from racesim.physics.beat.constants import BeatConstants
from racesim.physics.beat.step import time_to_contact_s
from racesim.physics.geometry import Vector, cross, direction
from racesim.physics.sailing import shadow_map
from racesim.physics.state import Boats
from racesim.physics.terms import Action, Rule, Seat, Tack
from racesim.solver.beat.laylines import boards_m

LOOKS_AHEAD_S = 12.0


class Position(NamedTuple):
    header_deg: float
    to_layline_s: float
    fetches: bool
    on_long_tack: bool
    tack_saves_s: float
    """Of her time to the finish if she were alone. Mostly negative."""
    bad_air: float
    """The share of her speed that it takes."""
    her_bad_air: float
    is_ahead: bool
    same_tack: bool
    converging: bool
    to_contact_s: float
    rule: Rule
    """By which she gives way."""
    tack_would_foul: bool

    @classmethod
    def of(cls, analysis: Analysis, row: int, seat: Seat) -> Self:
        beat, packed_beat = analysis.solved.duel.beat, analysis.solved.packed_beat
        boats, winds_deg = analysis.boats[row : row + 1], analysis.wind_deg[row : row + 1]
        (a, b), wind_deg = boats[0], float(winds_deg[0])
        me, her = (a, b) if seat == Seat.A else (b, a)
        side = 1 if me["tack"] == Tack.PORT else -1
        mark_m, ring_m = beat.finish.mark_m, beat.finish.ring_m
        to_mark_m = Vector(mark_m.x - me["x_m"], mark_m.y - me["y_m"])
        this_board_m, other_board_m = boards_m(
            to_mark_m, int(me["tack"]), wind_deg, packed_beat.specs[seat], ring_m
        )
        from_her_m = Vector(me["x_m"] - her["x_m"], me["y_m"] - her["y_m"])
        to_go_m = beat_step.distances_to_go_m(boats, winds_deg, packed_beat)[0]
        route = analysis.solved.grid.routes[seat]
        holding_s, tacking_s = route.times_s(observe_boat(boats[:, seat]), winds_deg)[:, 0]
        return cls(
            header_deg=side * wind_deg,
            to_layline_s=this_board_m / beat.specs[seat].performance.speed_mps,
            fetches=other_board_m < ring_m < this_board_m,
            on_long_tack=this_board_m > other_board_m,
            tack_saves_s=holding_s - tacking_s,
            bad_air=_bad_air(boats[0], seat, wind_deg, beat),
            her_bad_air=_bad_air(boats[0], 1 - seat, wind_deg, beat),
            is_ahead=to_go_m[seat] < to_go_m[1 - seat],
            same_tack=me["tack"] == her["tack"],
            converging=side * cross(from_her_m, direction(wind_deg)) < 0,
            to_contact_s=time_to_contact_s(a, b, wind_deg, LOOKS_AHEAD_S, packed_beat),
            rule=Rule(me["rule"]),
            tack_would_foul=_tack_would_foul(boats, seat, winds_deg, packed_beat),
        )


def _bad_air(pair: Boats, seat: int, wind_deg: float, beat: BeatConstants) -> float:
    me, her = pair[seat], pair[1 - seat]
    x_m, y_m = np.array([[me["x_m"] - her["x_m"]], [me["y_m"] - her["y_m"]]])
    return (
        1 - shadow_map(x_m, y_m, wind_deg, beat.specs[seat].performance.shadow, her["tack"]).item()
    )


def _tack_would_foul(boats: Boats, seat: Seat, winds_deg: Floats, beat: BeatConstants) -> bool:
    trial, orders = boats.copy(), np.full((2, 1), Action.HOLD.value)
    orders[seat] = Action.TACK
    beat_step.take_orders(trial, np.ones(1, bool), (orders[0], orders[1]), winds_deg, beat)
    return bool(trial["refusal"][0, seat])
