"""From a preset's name or a TOML file, and any changes to it, to a `Scenario`."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

import msgspec

from racesim import files
from racesim.errors import InputError, suggestion
from racesim.scenario import DEFAULT_SCENARIO, keys
from racesim.scenario.settings import Scenario

FORMAT_VERSION = 1
_LIMIT_MB = 1
_LONGEST_CHAIN = 32
# What a version 1 file builds on when it names nothing. It must not follow the default scenario,
# or stored files would change their meaning.
_IMPLIED_BASE = "match"
_ROOT = "paper"  # the preset that gives every setting

PRESETS = {path.stem: path for path in sorted((files.ASSETS / "scenarios").glob("*.toml"))}


def load_scenario(
    source: str | os.PathLike[str] = DEFAULT_SCENARIO, changes: Mapping[str, object] | None = None
) -> Scenario:
    """Load a preset by name, or a TOML file, and apply `changes` such as `{"wind.sigma_deg": 1}`.

    Raises `InputError` for an unknown key or a value out of range.
    """
    path = _locate(os.fspath(source), Path())
    settings = _read_with_bases(path, ()) | keys.checked(changes or {}, "changed settings")
    try:
        return msgspec.convert({"name": path.stem, **keys.nested(settings)}, Scenario)
    except msgspec.ValidationError as error:  # settings that are wrong only together
        raise InputError(f"{source}: {re.sub(' - at `.*`$', '', str(error))}") from None


def as_scenario(scenario: Scenario | str | os.PathLike[str]) -> Scenario:
    return scenario if isinstance(scenario, Scenario) else load_scenario(scenario)


def _locate(name: str, folder: Path, context: str = "") -> Path:
    if name in PRESETS:
        return PRESETS[name]
    path = folder / name
    if path.suffix or os.path.isfile(path):  # noqa: PTH113 - unlike Path's, it never raises
        return path
    raise InputError(f"{context}unknown scenario {name!r}{suggestion(name, PRESETS)}")


def _read_with_bases(path: Path, extended_by: tuple[Path, ...]) -> dict[str, object]:
    table = _read_toml(path)
    chain = (*extended_by, path)
    if any(path.samefile(earlier) for earlier in extended_by):
        raise InputError(f"{path} extends itself: {' -> '.join(link.name for link in chain)}")
    if len(extended_by) > _LONGEST_CHAIN:
        raise InputError(f"{chain[0]} extends more than {_LONGEST_CHAIN} scenarios in a chain")

    version = table.pop("version", 1)
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: version must be a whole number from 1, not {version!r}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} is in scenario format {version}, newer than this racesim reads"
            f" ({FORMAT_VERSION}); upgrade racesim"
        )

    base = table.pop("extends", _IMPLIED_BASE)
    if not isinstance(base, str) or "\0" in base:
        raise InputError(f"{path}: extends must name a preset or a file, not {base!r}")
    settings = keys.checked(table, str(path))
    if path == PRESETS[_ROOT]:
        return settings
    return _read_with_bases(_locate(base, path.parent, f"{path} extends an "), chain) | settings


def _read_toml(path: Path) -> dict[str, object]:
    text = files.read_text(path, _LIMIT_MB)
    if not text.strip():
        raise InputError(f"{path} is empty")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
