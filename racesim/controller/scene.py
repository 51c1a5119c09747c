"""The frame of a moment, as anyone would see it: the boats, their sails, and the guide lines."""

import math
from collections.abc import Iterator
from itertools import product

from racesim.angles import wrapped_deg
from racesim.controller import captions
from racesim.controller.frame import BoatFrame, Frame, Ladder, Layline, Trim, Units
from racesim.controller.moment import Moment
from racesim.engine.course import Mark, Point, table_of
from racesim.physics.terms import Seat, Tack
from racesim.replay.wording import shown_names

_SPINNAKER_FILLS_DEG = (95.0, 120.0)
_HOISTED_S = (1.0, 5.0)  # after the rounding
_DROPPED_LENGTHS = (1.2, 3.0)  # before the next mark


def frame_of(moment: Moment, units: Units, followed: Seat) -> Frame:
    """The ladder and the dial are the `followed` boat's."""
    leader, standing = captions.standing(moment, units)
    return Frame(
        time_s=float(moment.time_s),
        to_gun_s=moment.to_gun_s,
        units=units,
        course=moment.course,
        boats=[boat_frame(moment, seat, units) for seat in Seat],
        boat_length_m=moment.boat_length_m,
        wind_deg=moment.wind_deg,
        dial_deg=moment.wind_deg_at(followed),
        dial_captions=captions.dial(moment, followed, units),
        laylines=list(dict.fromkeys(_laylines(moment))) if moment.legs else [],
        ladder=_ladder(moment, followed) if moment.legs else Ladder(),
        leader=leader,
        standing=standing,
        stage=captions.stage(moment, units),
        banners=captions.calls(moment),
    )


def boat_frame(moment: Moment, seat: Seat, units: Units) -> BoatFrame:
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
        legs=moment.legs[: moment.leg_numbers[seat] + 1][-2:],
        goal=captions.goal(moment, seat, units) if moment.legs else "",
        has_mark_room=moment.course.has_legs and bool(boat["has_mark_room"]),
        flags=captions.flags(moment, seat),
        notes=captions.notes_on(moment, seat),
        speed=units.speed(boat["speed_mps"]),
        tally=captions.tally(moment, seat),
    )


def _trim(moment: Moment, seat: Seat) -> Trim:
    off_wind_deg = float(wrapped_deg(moment.headings_deg[seat] - moment.wind_deg_at(seat)))
    angle_deg, beat_deg = abs(off_wind_deg), moment.race.scenario.boat[seat].beat_deg
    eased = float(moment.course.has_legs and moment.boats["eased"][seat])
    pinching = 1 - ramp(angle_deg, (0.45 * beat_deg, 0.8 * beat_deg))
    # With the wind astern, a sail that is let out still draws.
    luffing = max(pinching, eased * (1 - ramp(angle_deg, (90.0, 130.0))))
    return Trim(off_wind_deg, luffing, eased, _spinnaker_hoisted(moment, seat, angle_deg))


def _spinnaker_hoisted(moment: Moment, seat: Seat, off_wind_deg: float) -> float:
    boat = moment.boats[seat]
    if not moment.legs or (leg := moment.leg_of(seat)).kind != "run" or boat["penalty_left_s"]:
        return 0.0
    shares = [
        ramp(off_wind_deg, _SPINNAKER_FILLS_DEG),
        ramp(-moment.to_gun_s - boat["leg_began_s"], _HOISTED_S),
    ]
    if isinstance(leg.ends_at, Mark):
        shares.append(ramp(moment.to_go_m(seat) / moment.boat_length_m, _DROPPED_LENGTHS))
    return min(shares)


def ramp(value: float, limits: tuple[float, float]) -> float:
    """0 at the first limit and 1 at the second, and level beyond them."""
    return float(min(max((value - limits[0]) / (limits[1] - limits[0]), 0.0), 1.0))


def _ladder(moment: Moment, seat: Seat) -> Ladder:
    """Its rungs lie square to the wind, but along a starting line."""
    kind, end = moment.leg_of(seat)
    up_deg = moment.wind_deg + 180 * (kind == "run")
    if kind == "start":
        up_deg = float(table_of(moment.course)[0]["axis_deg"])
    finishes_short_m = end.ring_m if isinstance(end, Mark) and not end.berth_m else 0.0
    return Ladder(moved_m(end.middle_m, up_deg, -finishes_short_m), up_deg, counts_down=True)


def _laylines(moment: Moment) -> Iterator[Layline]:
    """To whatever each boat is zigzagging towards."""
    for seat, side in product(Seat, (-1, 1)):
        (kind, end), boat = moment.leg_of(seat), moment.race.scenario.boat[seat]
        heading_deg = moment.wind_deg + side * (boat.run_deg if kind == "run" else boat.beat_deg)
        if kind == "reach":
            continue
        if isinstance(end, Mark):
            passing_m = moved_m(end.position_m, heading_deg - 90, end.berth_m)
            yield Layline(passing_m, heading_deg, is_outermost=True)
        else:
            yield Layline(end.ends_m[0], heading_deg, is_outermost=side > 0)
            yield Layline(end.ends_m[1], heading_deg, is_outermost=side < 0)


def moved_m(point_m: Point, bearing_deg: float, by_m: float) -> Point:
    bearing_rad = math.radians(bearing_deg)
    return point_m[0] + by_m * math.sin(bearing_rad), point_m[1] + by_m * math.cos(bearing_rad)
