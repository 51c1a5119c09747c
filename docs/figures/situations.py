"""Two boats put anywhere in the full race, and sailed on. The figures and the tests share it."""

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from racesim import Action, Observation, Policy, Race, load_scenario
from racesim.engine.policy import SkipperFactory
from racesim.engine.race import LiveRace
from racesim.physics.full.batch import settle
from racesim.physics.full.handling import polar_mps
from racesim.physics.full.state import count_roundings
from racesim.physics.terms import PHASES
from racesim.scenario.conflicts import DRAWN_KEYS

Order = Action | tuple[Action, float]
Orders = Callable[[Observation], Order]

STEADY = {"wind.sigma_deg": 0, "wind.gust_share": 0, "wind.patch_deg": 0}
SQUARE_CLUB = STEADY | {key: 0 for key in DRAWN_KEYS if key != "wind.swing_s"}
"""Makes `club-match` a square course in still water."""
_BEAT_DEG, _RUN_DEG = 39, 153
PORT, STARBOARD, PORT_RUN, STARBOARD_RUN = _BEAT_DEG, -_BEAT_DEG, _RUN_DEG, -_RUN_DEG


def holds(seen: Observation) -> Action:
    return Action.HOLD


def gives(order: Order, from_s: float = 0, for_s: float = 0.5, then: Orders = holds) -> Orders:
    return lambda seen: order if from_s <= seen.time_s < from_s + for_s else then(seen)


def stands_on(angle_deg: float) -> Orders:
    """She is kept near that angle by hand, so that the helm cannot keep clear for her."""
    return lambda seen: (
        Action.LUFF if abs(seen.me.heading_deg) > abs(angle_deg) else Action.BEAR_AWAY
    )


def steers(angle_deg: float, from_s: float = 0, for_s: float = math.inf) -> Orders:
    return gives((Action.STEER, abs(angle_deg)), from_s, for_s)


class Placed(NamedTuple):
    """A boat at full speed, unless `fields` say otherwise."""

    x_m: float
    y_m: float
    heading_deg: float
    orders: Orders = holds
    fields: Mapping[str, Any] = {}


FAR_AWAY = Placed(-250, 150, STARBOARD)


def beside(
    boat: Placed, ahead_m: float, to_starboard_m: float, orders: Orders = holds, **fields: float
) -> Placed:
    """On the same heading."""
    offset_m = (to_starboard_m + 1j * ahead_m) * cmath.exp(-1j * math.radians(boat.heading_deg))
    x_m, y_m = boat.x_m + offset_m.real, boat.y_m + offset_m.imag
    return Placed(x_m, y_m, boat.heading_deg, orders, fields)


class _Obeys(Policy):
    phases = PHASES

    def __init__(self, orders: Orders) -> None:
        self._orders = orders

    def decide(self, seen: Observation) -> Order:
        return self._orders(seen)


def set_up(
    a: Placed,
    b: Placed,
    seconds: float,
    changes: Mapping[str, object] | None = None,
    preset: str = "short-match",
) -> LiveRace:
    """In a steady wind with no shadow; on the first beat, or on the run if heading down it.

    Headings are from the wind.
    """
    settings = {"race.prestart_s": 0, "race.time_limit_s": seconds, "shadow.strength_per_m": 0}
    scenario = load_scenario(preset, {**SQUARE_CLUB, **settings, **(changes or {})})
    skippers = (
        SkipperFactory("a", lambda: _Obeys(a.orders)),
        SkipperFactory("b", lambda: _Obeys(b.orders)),
    )
    live = LiveRace(skippers, scenario, 0)
    batch: Any = live._state
    for boat, placed, spec in zip(batch.boats[0], (a, b), ("a", "b"), strict=True):
        angle_deg = float(abs(placed.heading_deg))
        leg = 0 if scenario.race.prestart_s else 2 if angle_deg > 90 else 1
        state = {
            "x_m": placed.x_m,
            "y_m": placed.y_m,
            "heading_deg": placed.heading_deg + boat["wind_deg"],
            "tack": placed.heading_deg > 0,
            "trim_deg": angle_deg,
            "speed_mps": polar_mps(angle_deg, batch.kind.constants[spec]),
            "leg": leg,
            "has_entered": True,
        }
        for field, value in {**state, **placed.fields}.items():
            boat[field] = value
    batch.boats["gives_way"] = False  # so that neither has just gained right of way
    count_roundings(batch.boats, batch.legs)
    settle(batch, batch.kind.constants)
    return live


def sail(*arguments: Any, **options: Any) -> Race:
    return set_up(*arguments, **options).finish()
