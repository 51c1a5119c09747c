"""From a preset's name or a TOML file, and any changes to it, to a `Scenario`."""

import math
import os
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import cast

import msgspec

from racesim import files, progress
from racesim.errors import InputError, newer_format, shortened, suggestion
from racesim.formats.logs.wind_log import WindLog
from racesim.formats.units import KNOT_MPS
from racesim.scenario import DEFAULT_SCENARIO, keys, own_boat, own_wind
from racesim.scenario.conflicts import ends_of, warnings_about, without_effect
from racesim.scenario.keys import TOO_DEEP, line_too_deep
from racesim.scenario.settings import MOST_STEPS, BoatSettings, Scenario

FORMAT_VERSION = 3
_LIMIT_MB = 1
_LONGEST_CHAIN = 32
_LONGEST_PATH = 4096
# What a file builds on when it names nothing. It must not follow the default scenario,
# or stored files would change their meaning.
_IMPLIED_BASE = "match"
_ROOT = "paper"  # the preset that gives every setting

Layer = dict[str, object]

PRESETS = {path.stem: path for path in sorted((files.ASSETS / "scenarios").glob("*.toml"))}

_PRESTART_LENGTHS = 25  # that a boat sails to enter, turn back and wind up to speed
_SPARE_SHARE = 0.8  # of the time that the course takes in an even wind, for lulls and mistakes
_LONGEST_PRESTART_S = 3600


def load_scenario(
    source: str | os.PathLike[str] = DEFAULT_SCENARIO,
    changes: Mapping[str, object] | None = None,
    *,
    polars: Sequence[str | os.PathLike[str]] = (),
    wind_speed_kn: float | None = None,
    wind_log: str | os.PathLike[str] | None = None,
    wind_model: str = "log",
) -> Scenario:
    """Load a preset by name, or a TOML file, and apply `changes` such as `{"wind.sigma_deg": 1}`.

    `polars` is one file for both boats, or A's and B's. `wind_model` is "log" to sail `wind_log`
    itself, or "fitted", "brownian" or "reverting". `changes` win over what those files give.
    Raises `InputError` for an unknown key, a value out of range or a file that cannot be read.
    """
    path = _locate(os.fspath(source), Path())
    asked = keys.checked(changes or {}, "changed settings")
    presets, own = _read_with_bases(path, ())
    settings, chosen = presets | own, own | asked
    is_full = settings.get("kind") == "full"  # where any boat answers the wind's strength
    if wind_model not in own_wind.REVERTING:
        hint = suggestion(wind_model, own_wind.REVERTING)
        raise InputError(f"unknown wind model {wind_model!r}{hint}")
    takes_a_speed = is_full or bool(polars)
    if (wind_model != "log" and wind_log is None) or not (wind_speed_kn is None or takes_a_speed):
        raise InputError(
            "--wind-model needs --wind, and --wind-speed needs --polar or the full race"
        )
    chosen_mps = cast(float | None, chosen.get("wind.speed_mps")) if is_full else None
    if polars and chosen_mps and wind_speed_kn is None:
        wind_speed_kn = round(chosen_mps / KNOT_MPS, 2)
    if wind_log is not None:
        from racesim.formats.logs.reading import read_wind_log  # slow to import

        log = read_wind_log(Path(wind_log))
        settings |= _wind_settings(log, wind_model, str(wind_log))
        if is_full:  # the log already holds the patches that blew past its vane
            settings["wind.patch_deg"] = own.get("wind.patch_deg", 0.0)
        if takes_a_speed and wind_speed_kn is None and not chosen_mps:
            wind_speed_kn = _wind_speed_kn(log, str(wind_log))
    if polars:
        paths = list(map(Path, [polars] if isinstance(polars, str | os.PathLike) else polars))
        preset = _built(path, own | presets, source)
        settings |= own_boat.boat_settings(paths, wind_speed_kn, preset, chosen)
    elif wind_speed_kn is not None:
        settings |= keys.checked({"wind.speed_mps": wind_speed_kn * KNOT_MPS}, "the wind's speed")
    settings |= asked
    if is_full and "drill.title" not in settings:  # a drill is meant to end early
        without_prestart = _built(path, settings | {"race.prestart_s": 0}, source)
        prestart_s = cast(float, settings.get("race.prestart_s", 0))
        settings |= _longer_times(without_prestart, prestart_s, chosen)
    scenario = _built(path, settings, source)
    for warning in (*warnings_about(scenario), *without_effect(scenario, chosen)):
        progress.notify(f"warning: {warning}")
    return scenario


def _wind_speed_kn(log: WindLog, source: str) -> float | None:
    if log.mean_speed_kn is None:
        progress.notify(f"warning: {source} gives no wind speed; choose one with --wind-speed")
        return None
    return round(log.mean_speed_kn)


def _wind_settings(log: WindLog, model: str, source: str) -> dict[str, object]:
    try:
        settings = own_wind.wind_settings(log, model)
    except InputError as error:
        raise InputError(f"{source} is {error}") from None
    for warning in own_wind.warnings(log):
        progress.notify(f"warning: {source}: {warning}")
    return keys.checked(settings, source)


def _built(path: Path, settings: Mapping[str, object], source: object) -> Scenario:
    try:
        scenario = msgspec.convert({"name": path.stem, **keys.nested(settings)}, Scenario)
    except msgspec.ValidationError as error:  # settings that are wrong only together
        raise InputError(f"{source}: {re.sub(' - at `.*`$', '', str(error))}") from None
    if (asked := settings.get("kind", scenario.kind)) != scenario.kind:
        raise InputError(f"{source}: for kind = {asked!r}, start from a preset of that kind")
    return scenario


def as_scenario(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def _locate(name: str, folder: Path, context: str = "") -> Path:
    if name in PRESETS:
        return PRESETS[name]
    path = folder / name
    if path.suffix or os.path.isfile(path):  # noqa: PTH113 - unlike Path's, it never raises
        return path
    raise InputError(f"{context}unknown scenario {shortened(name)!r}{suggestion(name, PRESETS)}")


def _read_with_bases(path: Path, extended_by: tuple[Path, ...]) -> tuple[Layer, Layer]:
    """The settings that come from presets, and those that come from the user's own files."""
    table = _read_toml(path)
    chain = (*extended_by, path)
    if any(path.samefile(earlier) for earlier in extended_by):
        raise InputError(f"{path} extends itself: {' -> '.join(link.name for link in chain)}")
    if len(extended_by) > _LONGEST_CHAIN:
        raise InputError(f"{chain[0]} extends more than {_LONGEST_CHAIN} scenarios in a chain")

    version = table.pop("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: version must be a whole number from 1, not {version!r:.40}")
    if version > FORMAT_VERSION:
        raise newer_format(path, "scenario format", version, FORMAT_VERSION)

    base = table.pop("extends", _IMPLIED_BASE)
    if not isinstance(base, str) or "\0" in base or len(base) > _LONGEST_PATH:
        raise InputError(f"{path}: extends must name a preset or a file, not {base!r:.40}")
    settings = keys.checked(table, str(path))
    if path == PRESETS[_ROOT]:
        return settings, {}
    presets, own = _read_with_bases(_locate(base, path.parent, f"{path} extends an "), chain)
    return (presets | settings, own) if path in PRESETS.values() else (presets, own | settings)


def _read_toml(path: Path) -> dict[str, object]:
    text = files.read_text(path, _LIMIT_MB)
    if line := line_too_deep(text):
        raise InputError(f"{path}: line {line} is {TOO_DEEP}")
    try:
        return keys.parse_toml(text)
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {shortened(str(error))}") from None


def _longer_times(
    scenario: Scenario, prestart_s: float, chosen: Collection[str]
) -> dict[str, float]:
    """A longer prestart and time limit, if the boats need them and they are not `chosen`.

    `scenario` has no prestart, since one that is too short would have been refused.
    """
    assert scenario.course
    race, boats = scenario.race, (scenario.boat.a, scenario.boat.b)
    wind_mps, longer = scenario.wind.speed_mps, {}
    slowest_mps = min(boat.best_speeds_mps(wind_mps)[0] for boat in boats)
    needed_s = _PRESTART_LENGTHS * max(boat.length_m for boat in boats) / slowest_mps
    if "race.prestart_s" not in chosen and 0 < prestart_s < min(needed_s, _LONGEST_PRESTART_S):
        prestart_s = longer["race.prestart_s"] = min(_in_minutes_s(needed_s), _LONGEST_PRESTART_S)

    sailing_s = max(_sailing_time_s(scenario, boat) for boat in boats)
    needed_s = _in_minutes_s(prestart_s + (1 + _SPARE_SHARE) * sailing_s)
    needed_s = min(needed_s, math.floor(MOST_STEPS * min(race.step_s, 1)))
    if "race.time_limit_s" not in chosen and race.time_limit_s < needed_s:
        longer["race.time_limit_s"] = needed_s
    for key, time_s in longer.items():
        progress.notify(f"note: {key} is raised to {time_s:,.0f}, to give these boats time")
    return longer


def _sailing_time_s(scenario: Scenario, boat: BoatSettings) -> float:
    """Round the course, as if it were half beats and half runs, with the current against one."""
    course = scenario.course
    assert course
    each_way_m = course.laps * course.length_m
    if course.marks or course.finish:
        marks_m = [(it.x_m, it.y_m) for it in course.marks] or [
            (0, course.length_m),
            (0, 0),
        ] * course.laps
        route_m = [(0, 0), *marks_m, (*course.finish, (0, 0))[0]]
        each_way_m = sum(map(math.dist, route_m, route_m[1:])) / 2
    current_mps = ends_of(scenario, "water.current_mps")[1]
    slower_mps, faster_mps = sorted(boat.vmgs_mps(scenario.wind.speed_mps))
    return each_way_m / (slower_mps - current_mps) + each_way_m / (faster_mps + current_mps)


def _in_minutes_s(time_s: float) -> float:
    return 60.0 * math.ceil(time_s / 60)
