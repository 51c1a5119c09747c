"""The frame of a moment, as anyone would see it: the boats, their sails, and the guide lines."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from racesim.angles import wrapped_deg
from racesim.controller import captions
from racesim.controller.frame import BoatFrame, Flag, Frame, Ladder, Layline, Trim, Units
from racesim.controller.moment import LegEnd, Moment, crossing_deg
from racesim.engine.course import Mark, Point
from racesim.physics.terms import Rule, Seat, Tack
from racesim.replay.wording import shown_names

_MOST_PENALTY_FLAGS = 3
_SPINNAKER_FILLS_DEG = (95.0, 120.0)
_HOISTED_S = (1.0, 5.0)  # after the rounding
_DROPPED_LENGTHS = (1.2, 3.0)  # before the next mark


def frame_of(moment: Moment, units: Units, followed: Seat, orders: Mapping[Seat, str]) -> Frame:
    """The ladder and the dial are the `followed` boat's. `orders` have only just been given."""
    leader, standing = captions.standing(moment, units)
    return Frame(
        time_s=float(moment.time_s),
        to_gun_s=moment.to_gun_s,
        units=units,
        course=moment.course,
        boats=[boat_frame(moment, seat, units, orders.get(seat)) for seat in Seat],
        wind_deg=moment.wind_deg,
        dial_deg=moment.wind_deg_at(followed),
        dial_captions=captions.dial(moment, followed, units),
        laylines=list(_laylines(moment)),
        ladder=_ladder(moment, followed),
        leader=leader,
        standing=standing,
        stage=captions.stage(moment, units),
        banners=captions.calls(moment),
    )


def boat_frame(moment: Moment, seat: Seat, units: Units, order: str | None = None) -> BoatFrame:
    boat, settings = moment.boats[seat], moment.race.scenario.boat[seat]
    return BoatFrame(
        seat=seat,
        skipper=shown_names(moment.race.skippers)[seat],
        colour=moment.kind.boat_colour_names[seat],
        ink=moment.kind.boat_colours[seat],
        length_m=settings.length_m,
        beam_m=settings.beam_m,
        position_m=moment.positions_m[seat],
        heading_deg=moment.headings_deg[seat],
        tack=Tack(boat["tack"]),
        trim=_trim(moment, seat),
        leg=moment.leg_numbers[seat],
        to_go_m=moment.to_go_m[seat] if moment.to_go_m else None,
        goal=captions.goal(moment, seat, units),
        right_of_way=Rule(moment.boats["rule"][1 - seat]),
        has_mark_room=moment.course.has_legs and bool(boat["has_mark_room"]),
        flags=_flags(boat) if moment.course.has_legs else [],
        notes=captions.notes_on(moment, seat, order),
        speed=units.speed(boat["speed_mps"]),
        tally=captions.tally(moment, seat),
    )


def _flags(boat: np.void) -> list[Flag]:
    flags: list[Flag] = ["recall"] if boat["over_early"] else []
    flags += ["penalty"] * min(boat["penalties_owed"], _MOST_PENALTY_FLAGS)
    return flags


def _trim(moment: Moment, seat: Seat) -> Trim:
    off_wind_deg = float(wrapped_deg(moment.headings_deg[seat] - moment.wind_deg_at(seat)))
    if not moment.course.has_legs:
        return Trim(off_wind_deg)
    angle_deg, beat_deg = abs(off_wind_deg), moment.race.scenario.boat[seat].beat_deg
    eased = float(moment.boats["eased"][seat])
    pinching = 1 - ramp(angle_deg, (0.45 * beat_deg, 0.8 * beat_deg))
    # With the wind astern, a sail that is let out still draws.
    luffing = max(pinching, eased * (1 - ramp(angle_deg, (90.0, 130.0))))
    return Trim(off_wind_deg, luffing, eased, _spinnaker_hoisted(moment, seat, angle_deg))


def _spinnaker_hoisted(moment: Moment, seat: Seat, off_wind_deg: float) -> float:
    leg, boat = moment.leg_of(seat), moment.boats[seat]
    if leg.kind != "run" or boat["penalty_left_s"] > 0:
        return 0.0
    shares = [
        ramp(off_wind_deg, _SPINNAKER_FILLS_DEG),
        ramp(-moment.to_gun_s - boat["leg_began_s"], _HOISTED_S),
    ]
    if isinstance(leg.ends_at, Mark):
        shares.append(ramp(moment.to_go_m[seat] / moment.boat_length_m, _DROPPED_LENGTHS))
    return min(shares)


def ramp(value: float, limits: tuple[float, float]) -> float:
    """0 at the first limit and 1 at the second, and level beyond them."""
    return float(min(max((value - limits[0]) / (limits[1] - limits[0]), 0.0), 1.0))


def _ladder(moment: Moment, seat: Seat) -> Ladder:
    """Its rungs lie square to the wind, but along a starting line."""
    wind_deg = moment.wind_deg
    if moment.course.has_legs:
        kind, end = moment.leg_of(seat)
        up_deg = crossing_deg(end) if kind == "start" else wind_deg + 180 * (kind == "run")
        return Ladder(end.middle_m, up_deg, counts_down=True)
    if not moment.course.marks:
        return Ladder()
    mark = moment.course.marks[0]
    return Ladder(_moved_m(mark.position_m, wind_deg, -mark.ring_m), wind_deg, counts_down=True)


def _laylines(moment: Moment) -> Iterator[Layline]:
    for (end, angle_deg), side in product(dict.fromkeys(_approaches(moment)), (-1, 1)):
        heading_deg = moment.wind_deg + side * angle_deg
        if isinstance(end, Mark):
            passing_m = _moved_m(end.position_m, heading_deg - 90, end.berth_m)
            yield Layline(passing_m, heading_deg, is_outermost=True)
        else:
            yield Layline(end.ends_m[0], heading_deg, is_outermost=side > 0)
            yield Layline(end.ends_m[1], heading_deg, is_outermost=side < 0)


def _approaches(moment: Moment) -> Iterator[tuple[LegEnd, float]]:
    """What each boat is zigzagging towards, and at what angle to the wind."""
    for seat in Seat:
        boat = moment.race.scenario.boat[seat]
        if not moment.course.has_legs:
            yield from ((mark, boat.beat_deg) for mark in moment.course.marks)
        elif (leg := moment.leg_of(seat)).kind != "reach":
            yield leg.ends_at, boat.run_deg if leg.kind == "run" else boat.beat_deg


def _moved_m(point_m: Point, bearing_deg: float, by_m: float) -> Point:
    bearing_rad = math.radians(bearing_deg)
    return point_m[0] + by_m * math.sin(bearing_rad), point_m[1] + by_m * math.cos(bearing_rad)
