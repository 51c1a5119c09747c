"""The full race that stands in for a real one, so that the skipper can judge it or sail it.

Its marks lie on one line, and a real course's do not. So the boats are moved, both alike, until
the mark that they are sailing for is in its true place from them.
"""

import dataclasses

import numpy as np
from msgspec.structs import replace

from racesim.arrays import Floats, Places
from racesim.engine.kind import RaceKind, kind_of
from racesim.engine.race import Race, Track
from racesim.errors import InputError
from racesim.kinds.full import Full
from racesim.physics.full import batch
from racesim.physics.full.state import count_roundings
from racesim.physics.gusts import WAVES_SHAPE
from racesim.physics.state import Boats
from racesim.scenario.real import RealScenario, as_real
from racesim.scenario.settings import Scenario

_FOLLOWS_LENGTHS = 12.0  # beyond the reach of a shadow


def stand_in(race: Race, at_s: float | None = None) -> Race:
    """Moved row by row; or, to be sailed on from `at_s`, all as at that moment.

    Its track ends as the leader finishes the last beat or run.
    """
    real, track = as_real(race.scenario), race.track
    if real.limits:
        raise InputError(f"This race cannot be simulated: {'; '.join(real.limits)}")
    kind = kind_of(scenario_for(real))
    is_over = (track.boats["leg"] > real.judged_legs) | track.boats["has_finished"]
    if real.judged_legs % 2 == 0:  # the engine would finish her by her bow
        to_go_m = track.boats["y_m"] - real.legs[real.judged_legs].end_m.real
        is_over |= (track.boats["leg"] == real.judged_legs) & (to_go_m < real.boat.a.length_m)
    rows = slice(max(int(np.append(is_over.any(axis=1), True).argmax()), 1))
    boats, time_s = track.boats[rows].copy(), track.time_s[rows]
    legs = boats["leg"].min(axis=1)
    legs = legs if at_s is None else legs[[min(time_s.searchsorted(at_s), len(legs) - 1)]]
    move(boats, offsets_m(real, kind)[legs, np.newaxis])
    boats["x_m"][:, 1] += 0.01 * (
        boats["x_m"][:, 0] == boats["x_m"][:, 1]
    )  # one must have a bearing
    count_roundings(boats)
    boats = settled(kind, boats, track.wind_deg[rows])
    beyond_deg = (*track.wind_deg[len(boats) :].tolist(), *race.wind_beyond_deg)
    moved = Track(time_s, track.wind_deg[rows], track.margin_m[rows], boats)
    result = replace(race.result, duration_s=float(time_s[-1]))
    return dataclasses.replace(
        race, scenario=kind.scenario, track=moved, wind_beyond_deg=beyond_deg, result=result
    )


def scenario_for(real: RealScenario) -> Scenario:
    shared = {name: getattr(real, name) for name in Scenario.__struct_fields__}
    shared["kind"] = "full"
    try:
        return Scenario(**shared)
    except ValueError as error:
        raise InputError(f"This race cannot be simulated: {error}") from None


def offsets_m(real: RealScenario, kind: RaceKind) -> Places:
    """By leg: what to add to a real place."""
    assert isinstance(kind, Full)
    legs = zip(kind.leg_ends_m, real.legs[: real.judged_legs + 1], strict=False)
    return np.array([y_m - leg.end_m for y_m, leg in legs])


def ways_of(scenario: RealScenario) -> Places:
    """For each leg, the direction in which a boat makes good."""
    kinds = np.array([leg.kind for leg in scenario.legs])
    straight = np.exp(1j * np.angle(np.diff([leg.end_m for leg in scenario.legs], prepend=0)))
    return np.where(kinds == "reach", straight, np.where(kinds == "run", -1, 1))


def move(boats: Boats, by_m: Places | complex) -> None:
    boats["x_m"] += np.imag(by_m)
    boats["y_m"] += np.real(by_m)


def settled(kind: RaceKind, boats: Boats, wind_deg: Floats) -> Boats:
    """A copy with the course's wind, each boat's bad air and her rights."""
    assert isinstance(kind, Full)
    boats, time_s = boats.copy(), kind.scenario.race.step_s * np.arange(len(boats), dtype=float)
    batch.settle(
        boats, np.zeros((len(boats), *WAVES_SHAPE)), time_s, wind_deg.copy(), kind.constants
    )
    return boats


def leave_alone(boats: Boats, seat: int, length_m: float) -> None:
    """The other boat becomes her twin, far astern. The skipper then sails as if by itself."""
    boats[:, 1 - seat] = boats[:, seat]
    is_a_run = (boats["leg"][:, seat] > 0) & (boats["leg"][:, seat] % 2 == 0)
    boats["y_m"][:, 1 - seat] += _FOLLOWS_LENGTHS * length_m * np.where(is_a_run, 1, -1)
    boats["bad_air"] = 0.0
