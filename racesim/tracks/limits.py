"""Why a real race may be beyond what the skipper can judge."""

from collections.abc import Iterator, Sequence

import numpy as np

from racesim.formats.units import KNOT_MPS
from racesim.scenario.real import LegKind
from racesim.tracks.boats import Performance
from racesim.tracks.route import Route
from racesim.tracks.trails import Trail
from racesim.tracks.wind import Steady, Wind

_FOILS_MPS = 6.5
_BEAT_DEG, _HIGHEST_RUN_DEG = (28.0, 58.0), 132.0
_UNEQUAL_TACKS, _SKEW_DEG = 1.2, 18.0
_UNEQUAL_BOATS = 1.15
_SHORT_REACH = 0.15  # of the race
_SHORTEST_LEG_LENGTHS, _LONGEST_LEG_M = 15, 19_000
_COARSEST_S, _MOST_MISSING = 10.5, 0.2


def of_the_boats(boats: Sequence[Performance], kinds: Sequence[LegKind]) -> Iterator[str]:
    speeds_mps, both = [boat.beat_mps for boat in boats], Performance(*np.mean(boats, axis=0))
    if both.beat_mps > _FOILS_MPS:
        yield f"at {both.beat_mps / KNOT_MPS:.0f} knots upwind these are foilers or fast multihulls"
    if max(speeds_mps) > _UNEQUAL_BOATS * min(speeds_mps):
        yield "one boat is so much faster that they seem to be of different classes"
    if "run" in kinds and both.run_deg < _HIGHEST_RUN_DEG:
        yield f"the runs were sailed as reaches, at {both.run_deg:.0f}° to the wind"


def of_the_tide(boats: Sequence[Performance], wind: Wind, steady: Steady) -> Iterator[str]:
    both, signs = Performance(*np.mean(boats, axis=0)), []
    if (faster := max(both.port_over_starboard, 1 / both.port_over_starboard)) > _UNEQUAL_TACKS:
        signs.append(f"one tack was {faster - 1:.0%} faster than the other")
    if not _BEAT_DEG[0] < both.beat_deg < _BEAT_DEG[1]:
        signs.append(f"they tacked through {2 * both.beat_deg:.0f}° over the ground")
    if steady.running.any() and steady.beating.any():
        skew_deg = abs(
            wind.course_deg[steady.running].mean() - wind.course_deg[steady.beating].mean()
        )
        signs += [f"the runs lay {skew_deg:.0f}° off the beats"] * bool(skew_deg > _SKEW_DEG)
    if signs:
        yield f"there seems to be a strong tide: {', and '.join(signs)}"


def of_the_course(
    kinds: Sequence[LegKind], route: Route, heights_m: Sequence[float], length_m: float
) -> Iterator[str]:
    """A short reach to the finish is let pass, and is only measured."""
    ends = route.ends(0)
    if kinds[-1] == "reach" and ends[-1] - ends[-2] < _SHORT_REACH * (ends[-1] - ends[0]):
        kinds = kinds[:-1]
    if "reach" in kinds:
        yield "the course has reaches, and the skipper knows only beats and runs"
    elif any(kind != ("beat", "run")[number % 2] for number, kind in enumerate(kinds)):
        yield "the course is not a beat and a run by turns"
    elif min(heights_m[: len(kinds)]) < _SHORTEST_LEG_LENGTHS * length_m:
        yield f"a leg is under {_SHORTEST_LEG_LENGTHS} lengths long, unless --length is wrong"
    elif max(heights_m) > _LONGEST_LEG_M:
        yield f"a leg is over {_LONGEST_LEG_M / 1000:g} km long"


def of_the_tracks(trails: Sequence[Trail], route: Route) -> Iterator[str]:
    racing = slice(route.gun, int(min(route.finish)))
    if (interval_s := max(trail.interval_s for trail in trails)) > _COARSEST_S:
        yield f"the fixes are {interval_s:.0f} s apart"
    elif (missing := 1 - min(trail.is_known[racing].mean() for trail in trails)) > _MOST_MISSING:
        yield f"a track is missing for {missing:.0%} of the race"
