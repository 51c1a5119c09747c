"""What can be measured of a race without a forecast: its legs, its turns and the metres lost."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from racesim.arrays import Floats
from racesim.engine.kind import kind_of
from racesim.engine.race import Race
from racesim.physics.terms import SEAT_NAMES, HelmState, Seat, SeatName
from racesim.replay.wording import gun_s, numbered, seats_of
from racesim.scenario.settings import BoatSettings
from racesim.tracks.losses import Measured

_LEAST_AIR = 0.1
_TURN_ERROR_S = 1.0  # a turn that seems to gain more than this was in a gust, and is not measured


class BoatOnLeg(Struct, frozen=True):
    """As far as she sailed it."""

    time_s: float | None
    """None if she did not complete it. For the start, it is how late she was."""
    tacks: int
    gybes: int
    bad_air_s: float
    """The time that it cost her."""
    penalties: int
    """Those that she was given."""


class Gains(Struct, frozen=True):
    """A's over B, in seconds, by cause. What is left of the leg's `gain_s` is unexplained."""

    speed_s: float
    shifts_s: float
    manoeuvres_s: float
    bad_air_s: float
    overstanding_s: float
    unexplained_s: float


class LegResult(Struct, frozen=True, omit_defaults=True):
    name: str
    lead_s: float | None
    """A's, at its end. None unless both got there; but at the finish, it is the race's margin."""
    gain_s: float | None
    """By how much that lead grew."""
    a: BoatOnLeg
    b: BoatOnLeg
    gains: Gains | None = None
    """Only in a real race, and not for its start."""


class TurnCost(Struct, frozen=True):
    boat: SeatName
    time_s: float
    kind: Literal["tack", "gybe"]
    leg: str
    lost_s: float | None
    lost_m: float | None
    """Up or down the wind. None if it was part of a rounding, or a gap or a gust hides it."""


class Metres(Struct, frozen=True):
    """What a boat lost, up or down the wind."""

    tacks_m: float
    bad_air_m: float
    overstanding_m: float
    penalties_m: float


def leg_names(race: Race) -> list[str]:
    return numbered([leg.kind for leg in race.course.legs])


def leg_results(race: Race, measured: Measured | None) -> Iterator[LegResult]:
    """The start, if there was a prestart, and each leg that either boat began."""
    if not (names := leg_names(race)):
        return
    ends_s = [_ends_s(race, seat) for seat in Seat]
    before_s: float | None = 0.0
    for leg in range(not gun_s(race.scenario), int(race.track.boats["leg"].max()) + 1):
        a_s, b_s = (each.get(leg) for each in ends_s)
        lead_s = None if a_s is None or b_s is None else b_s - a_s
        if leg == len(names) - 1 and race.result.ending in ("finish", "retirement"):
            lead_s = race.result.margin_s
        gain_s = None if lead_s is None or before_s is None else lead_s - before_s
        a, b = (_boat_on_leg(race, seat, leg, ends_s[seat]) for seat in Seat)
        result, before_s = LegResult(names[leg], lead_s, gain_s, a, b), lead_s
        yield _with_gains(result, race, leg, measured) if measured else result


def turn_costs(race: Race, measured: Measured) -> list[TurnCost]:
    costs, names = [], leg_names(race)
    for seat in seats_of(race.skippers):
        ledger = measured.ledgers[seat]
        for turn, row in enumerate(ledger.turns):
            time_s, leg = float(race.track.time_s[row]), names[race.track.boats["leg"][row, seat]]
            kind: Literal["tack", "gybe"] = "tack" if ledger.are_tacks[turn] else "gybe"
            lost = float(ledger.turn_costs_s[turn]), float(ledger.turn_costs_m[turn])
            lost_s, lost_m = (
                round(max(it, 0), 1) if lost[0] > -_TURN_ERROR_S else None for it in lost
            )
            costs.append(TurnCost(SEAT_NAMES[seat], time_s, kind, leg, lost_s, lost_m))
    return sorted(costs, key=lambda cost: cost.time_s)


def metres_lost(race: Race, seat: Seat, measured: Measured | None) -> Metres:
    if not measured:
        return (_metres_on_legs if race.course.has_legs else _metres_to_windward)(race, seat)
    ledger = measured.ledgers[seat]
    return Metres(
        tacks_m=max(float(np.nansum(ledger.turn_costs_m)), 0.0),
        bad_air_m=float(ledger.losses.bad_air @ ledger.usual_mps),
        overstanding_m=float(ledger.losses.overstanding @ ledger.usual_mps),
        penalties_m=0.0,
    )


def _ends_s(race: Race, seat: Seat) -> dict[int, float]:
    """By leg, when the boat completed it, after the gun."""
    result = race.result
    if not (result.starts_s and result.roundings_s) or (start_s := result.starts_s[seat]) is None:
        return {}
    finished_s = race.track.time_s[race.track.boats["has_finished"][:, seat]]
    finish_s = (finished_s[:1] - gun_s(race.scenario)).tolist()
    return dict(enumerate([start_s, *result.roundings_s[seat], *finish_s]))


def _boat_on_leg(race: Race, seat: Seat, leg: int, ends_s: dict[int, float]) -> BoatOnLeg:
    boat = race.track.boats[:, seat]
    is_on_it = boat["leg"] == leg
    counts = (np.diff(boat[name], prepend=0) for name in ("tacks", "gybes", "penalties"))
    tacks, gybes, penalties = (int(each[is_on_it].sum()) for each in counts)
    time_s = ends_s[leg] - ends_s.get(leg - 1, 0.0) if leg in ends_s else None
    bad_air_s = float(boat["bad_air"] @ (_racing_steps_s(race) * is_on_it))
    return BoatOnLeg(time_s, tacks, gybes, bad_air_s, penalties)


def _with_gains(result: LegResult, race: Race, leg: int, measured: Measured) -> LegResult:
    """With no rival, A's gains are over her own usual pace, on the shortest way."""
    lost_s = np.zeros((2, len(Gains.__struct_fields__)))
    for seat in seats_of(race.skippers):
        is_on_it = race.track.boats["leg"][:, seat] == leg
        lost_s[seat] = [each[is_on_it].sum() for each in measured.ledgers[seat].losses]
    gains_s = (lost_s[Seat.B] - lost_s[Seat.A]).round(1)
    # No cause can be worth more than the leg took. If one seems so, the tracks do not explain it.
    gains_s *= np.abs(gains_s).max() <= max(result.a.time_s or 0, result.b.time_s or 0)
    if measured.rival == "none":
        result = replace(result, lead_s=None, gain_s=round(float(gains_s.sum()), 1))
    if race.course.legs[leg].kind == "start" or result.gain_s is None:
        return result
    gains_s[-1] = round(result.gain_s - gains_s[:-1].sum(), 1)
    return replace(result, gains=Gains(*gains_s.tolist()))


def _metres_on_legs(race: Race, seat: Seat) -> Metres:
    """From the boat's start. A turn before it, or a cancelled penalty, is free."""
    boat, settings = race.track.boats[:, seat], race.scenario.boat[seat]
    kinds = race.course.kinds_of(boat["leg"])
    is_a_beat, has_started = kinds == "beat", kinds != "start"
    steps_s = _racing_steps_s(race) * has_started
    best_deg = np.where(is_a_beat, settings.beat_deg, settings.run_deg)
    # Left to the helm, a boat reaches only to get back to a mark.
    is_free = (boat["helm"] == HelmState.ON_COURSE) & (boat["turn_way"] == 0) & ~boat["was_in_zone"]
    reach_deg = boat["trim_deg"].clip(settings.beat_deg, settings.run_deg)
    steered_deg = np.where(is_free & (is_a_beat == (reach_deg < 90)), reach_deg, best_deg)

    def made_good_m(angle_deg: Floats) -> Floats:
        """In each step, had the boat sailed at that angle in the air that she had."""
        faster = _speed_shares(settings, angle_deg) / _speed_shares(settings, steered_deg)
        return np.asarray(boat["speed_mps"] * faster * abs(np.cos(np.radians(angle_deg))) * steps_s)

    best_m = made_good_m(best_deg)
    turns = np.count_nonzero(np.diff(np.sign(boat["penalty_left_s"])) < 0)
    penalty_m = kind_of(race.scenario).penalty_lengths * settings.length_m
    return Metres(
        tacks_m=int(np.diff(boat["tacks"], prepend=0)[has_started].sum()) * settings.tack_loss_m,
        bad_air_m=float(best_m @ (boat["bad_air"] / np.maximum(1 - boat["bad_air"], _LEAST_AIR))),
        overstanding_m=float((best_m - made_good_m(steered_deg)).clip(min=0).sum()),
        penalties_m=float((turns + boat["penalties_owed"][-1]) * penalty_m),
    )


def _metres_to_windward(race: Race, seat: Seat) -> Metres:
    track, settings = race.track, race.scenario.boat[seat]
    vmg_mps = settings.speed_mps * np.cos(np.radians(settings.beat_deg)).item()
    steps_s, boat = np.diff(track.time_s), track.boats[:-1, seat]
    bad_air = kind_of(race.scenario).resume(track.boats, track.wind_deg).bad_air(seat)[:-1]
    # Left to the helm, a boat falls short to windward only if she has borne away for a mark.
    free = (boat["helm"] == HelmState.ON_COURSE) & ~boat["tacking"] & (boat["penalty_left_s"] == 0)
    off_wind_rad = np.radians(boat["heading_deg"] - track.wind_deg[:-1])
    short_m = ((1 - bad_air) * vmg_mps - boat["speed_mps"] * np.cos(off_wind_rad)) * steps_s
    owed_m = _overstood_at_the_end_m(race, seat)
    overstood_m = 0.0 if owed_m is None else float(short_m[free].sum()) + owed_m
    penalty_m = kind_of(race.scenario).penalty_lengths * settings.length_m
    return Metres(
        tacks_m=race.tacks[seat] * settings.tack_loss_m,
        bad_air_m=float(bad_air @ steps_s) * vmg_mps,
        overstanding_m=max(0.0, round(overstood_m, 3)),
        penalties_m=race.penalties[seat] * penalty_m,
    )


def _overstood_at_the_end_m(race: Race, seat: Seat) -> float | None:
    """What the boat had yet to pay if the race ended past a layline. None with no finish."""
    end = kind_of(race.scenario).resume(race.track.boats[-1:], race.track.wind_deg[-1:])
    end.boats["penalty_left_s"] = 0.0
    if (to_go_m := end.to_go_m()) is None:
        return None
    mark, boat, wind_rad = race.course.marks[-1], end.boats[0, seat], np.radians(end.wind_deg[0])
    x_m, y_m = np.subtract(mark.position_m, (boat["x_m"], boat["y_m"]))
    to_windward_m = x_m * np.sin(wind_rad) + y_m * np.cos(wind_rad) - mark.ring_m
    return float(to_go_m[0, seat] - max(to_windward_m, 0.0))


def _speed_shares(boat: BoatSettings, angles_deg: Floats) -> Floats:
    """Of her close-hauled speed."""
    points = dict(zip(np.linspace(boat.beat_deg, 180, len(boat.polar)), boat.polar, strict=True))
    points[boat.run_deg] = boat.run_share
    return np.asarray(np.interp(angles_deg, *np.transpose(sorted(points.items()))))


def _racing_steps_s(race: Race) -> Floats:
    """How long each row lasted after the gun."""
    time_s = race.track.time_s.clip(min=gun_s(race.scenario))
    return np.diff(time_s, append=time_s[-1])
