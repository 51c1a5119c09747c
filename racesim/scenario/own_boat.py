"""Settings from a sailor's polars: her boat, and a course and openings to suit it."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from racesim import progress
from racesim.errors import InputError
from racesim.formats.polars.polar import Polar, gains
from racesim.formats.units import KNOT_MPS
from racesim.scenario import keys
from racesim.scenario.settings import BoatSettings, Opening, Scenario

Settings = dict[str, Any]

USUAL_WIND_KN = 12.0

_FULL_POWER_KN = 16.0
_KNOTS_PER_ROOT_METRE = 2.12  # a keelboat's speed close-hauled at full power, by her length
_SHORTEST_LEG_LENGTHS = 25  # in the full race


def size_m(polar: Polar) -> tuple[float, float]:
    """Length and beam: the file's own, or else a keelboat's that is as fast."""
    if polar.size_m:
        return polar.size_m
    length_m = length_for_m(polar.beat(polar.nearest_wind_kn(_FULL_POWER_KN)).speed_kn)
    return length_m, round(0.9 * math.sqrt(length_m), 1)


def length_for_m(beat_kn: float) -> float:
    """Of a keelboat that is so fast close-hauled."""
    return round(min(max((beat_kn / _KNOTS_PER_ROOT_METRE) ** 2, 4.0), 24.0), 1)


def boat_settings(
    paths: Sequence[Path], wind_kn: float | None, preset: Scenario, chosen: Settings
) -> Settings:
    """One polar is for both boats, and two are A's and B's.

    The polar says how they sail. The rest is scaled from the `preset`, unless it is `chosen`.
    """
    if not preset.course:
        raise InputError(f"a polar needs a race to a mark, and {preset.name} has a fixed angle")
    if len(paths) > 2:
        raise InputError("give --polar once for both boats, or twice for A and then B")
    wind_kn = USUAL_WIND_KN if wind_kn is None else wind_kn
    is_full = preset.kind == "full"
    boats = {path: _boat(path, wind_kn, is_full) for path in paths}
    usual = preset.boat.a if is_full else None
    a, b = _sized(boats[paths[0]], "a", usual, chosen), _sized(boats[paths[-1]], "b", usual, chosen)
    longest_m = max(a["length_m"], b["length_m"])

    # The race lasts as long as before, and the boats start as many lengths apart.
    by_length = (a["length_m"] + b["length_m"]) / (preset.boat.a.length_m + preset.boat.b.length_m)
    by_speed = min(_vmg_mps(a), _vmg_mps(b)) / _vmg_mps(msgspec.to_builtins(preset.boat.a))
    shortest_m = max(round(_SHORTEST_LEG_LENGTHS * longest_m, -1), 100) if is_full else 100
    course_m = max(round(preset.course.length_m * by_speed, -1), shortest_m)
    course_m = chosen.get("course.length_m", course_m)
    scaled = partial(_scaled, by_length=by_length, by_course=course_m / preset.course.length_m)
    suggested = {
        "shadow.cone_lengths": min(max(round(11 - wind_kn / 3), 4), 10),  # longer in light air
        "course.length_m": course_m,
        "course.finish_radius_m": max(round(preset.course.finish_radius_m * by_length, 1), 1),
        "start": scaled(Opening("", preset.start.a, preset.start.b)),
        "openings": [
            {"name": each.name.partition(",")[0], **scaled(each)} for each in preset.openings
        ],
    }
    if is_full:
        line_m = preset.course.line_m * longest_m / preset.boat.a.length_m
        suggested["course.line_m"] = round(line_m)
    given = {"boat": {"a": a, "b": b}, "wind.speed_mps": wind_kn * KNOT_MPS}
    suggestions = keys.checked(suggested, str(paths[0])).items()
    unchosen = {key: value for key, value in suggestions if key not in chosen}
    return unchosen | keys.checked(given, str(paths[0]))


def _sized(boat: Settings, name: str, usual: BoatSettings | None, chosen: Settings) -> Settings:
    """The full race has a `usual` boat to scale from: a longer one carries her way further."""
    length_m: Any = chosen.get(f"boat.{name}.length_m", boat["length_m"])
    beam_m = round(boat["beam_m"] * length_m / boat["length_m"], 2)
    sizes = {"length_m": length_m, "beam_m": beam_m, "tack_loss_m": length_m}
    if usual:
        by_length = length_m / usual.length_m
        sizes["tack_loss_m"] = round(usual.tack_loss_m * by_length, 1)
        sizes["momentum_s"] = round(usual.momentum_s * math.sqrt(by_length), 1)
    return boat | {key: chosen.get(f"boat.{name}.{key}", value) for key, value in sizes.items()}


def _scaled(opening: Opening, by_length: float, by_course: float) -> Settings:
    level_m = min(opening.a.y_m, opening.b.y_m)
    return {
        name: {
            "x_m": round(start.x_m * by_length, 1),
            "y_m": round(level_m * by_course + (start.y_m - level_m) * by_length, 1),
            "tack": start.tack,
        }
        for name, start in (("a", opening.a), ("b", opening.b))
    }


def _boat(path: Path, wind_kn: float, is_full: bool) -> Settings:
    from racesim.formats.polars.reading import read_polar  # slow to import

    polar = read_polar(path)
    try:
        beat, (length_m, beam_m) = polar.beat(wind_kn), size_m(polar)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    settings = {
        "speed_mps": round(beat.speed_kn * KNOT_MPS, 3),
        "beat_deg": round(beat.angle_deg, 1),
        "polar": [round(share, 3) for share in beat.shares],
        "length_m": length_m,
        "beam_m": beam_m,
    }
    warnings = [*polar.warnings, *beat.warnings]
    if is_full:
        run = polar.run(wind_kn)
        warnings += run.warnings
        settings |= {
            "run_deg": round(run.angle_deg, 1),
            "run_share": round(run.speed_kn / beat.speed_kn, 3),
            "polar": [round(share, 3) for share in run.shares],
            "rated_wind_mps": wind_kn * KNOT_MPS,
        }
        if both := gains(polar, wind_kn):
            settings |= {"beat_gain": round(both[0], 2), "run_gain": round(both[1], 2)}
        else:
            warnings.append(
                "it has no other wind to compare, so she answers a gust as a typical keelboat does"
            )
    for warning in warnings:
        progress.notify(f"warning: {path}: {warning}")
    return settings


def _vmg_mps(boat: Settings) -> float:
    return float(boat["speed_mps"] * math.cos(math.radians(boat["beat_deg"])))
