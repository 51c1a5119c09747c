"""Turning `hysteresis`, `mine.py:Cover` or `hysteresis,threshold_deg=8` into a skipper."""

import copy
import inspect
import math
import os
import re
import sys
from collections.abc import Mapping
from functools import lru_cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

import msgspec
import msgspec.inspect

from racesim.engine.policy import Policy, SkipperFactory, Steered, deciding_method
from racesim.errors import InputError, describe_exception, shortened, suggestion
from racesim.scenario.keys import parse_assignments
from racesim.skippers.importing import Sources, import_file, read_sources
from racesim.skippers.programs import PREFIX, SUFFIX, Command, Program
from racesim.skippers.trained import Trained, weights_named

SkipperLike = str | os.PathLike[str] | Policy | type[Policy]

_FILE = re.compile(r"(?P<path>.+?\.py)(?::(?P<name>\w+))?(?:,(?P<settings>.*))?", re.IGNORECASE)
_WEIGHTS = re.compile(r"(?P<path>.+\.npz)(?:,(?P<settings>[^/]*))?", re.IGNORECASE)
# From 3.14, Python evaluates annotations as they are asked for, unless told `Format.FORWARDREF`.
_UNRESOLVED: dict[str, Any] = {"annotation_format": 3} if sys.version_info >= (3, 14) else {}


def installed() -> dict[str, EntryPoint]:
    """Looking is slow, so it looks again only when a folder of packages has changed."""
    folders = [Path(each) for each in sys.path if os.path.isdir(each)]  # noqa: PTH112 - never raises
    return _installed_in(tuple((folder, folder.stat().st_mtime_ns) for folder in folders))


@lru_cache(maxsize=1)
def _installed_in(_folders: object) -> dict[str, EntryPoint]:
    return {point.name: point for point in sorted(entry_points(group="racesim.policies"), key=str)}


def file_of(wanted: str) -> str | None:
    """The file that a skipper's name points to, if it does."""
    in_file = not is_a_program(wanted) and _FILE.fullmatch(wanted.strip())
    return in_file["path"] if in_file else None


def is_a_program(wanted: str) -> bool:
    return wanted.strip().startswith(PREFIX) or wanted.strip().lower().endswith(SUFFIX)


def weights_file_of(wanted: str) -> str | None:
    """Likewise, for a trained skipper. In `mine.py,table=own.npz`, the file is only a setting."""
    trained = _WEIGHTS.fullmatch(wanted.strip())
    is_one = (
        trained
        and "=" not in Path(trained["path"]).name
        and not (file_of(wanted) or PREFIX in wanted)
    )
    return trained["path"] if trained and is_one else None


def find_skipper(wanted: SkipperLike, sources: Sources | None = None) -> SkipperFactory:
    """Raises `InputError` unless it gives a policy. An instance is copied for each race.

    `sources` stand in for a skipper's files.
    """
    if isinstance(wanted, Policy):
        name = _checked_class(type(wanted), type(wanted).__name__).__name__
        return SkipperFactory(name, partial(_copy_of, wanted), isinstance(wanted, Steered))
    if isinstance(wanted, type):
        return _configured(wanted.__name__, _checked_class(wanted, wanted.__name__), "")
    if not isinstance(wanted, str | os.PathLike):
        raise InputError(f"a skipper is a name, a file or a Policy, not {wanted!r:.60}")

    text = os.fspath(wanted).strip()
    if command := Command.named(text):
        command.arguments()  # so that a missing program is refused before anything starts
        return SkipperFactory(text, partial(Program, command))
    if in_file := _FILE.fullmatch(text):
        policy_class = _class_in_file(Path(in_file["path"]), in_file["name"], sources)
        return _configured(text, policy_class, in_file["settings"] or "")
    if path := weights_file_of(text):
        given = {"weights": weights_named(path), "path": path}
        return _configured(text, Trained, text[len(path) + 1 :], given)
    name, _, settings = text.partition(",")
    return _configured(text, installed_class(name.strip()), settings)


def find_unattended(wanted: SkipperLike, sources: Sources | None = None) -> SkipperFactory:
    """A skipper that can sail with nobody at the keyboard."""
    skipper = find_skipper(wanted, sources)
    if skipper.is_steered:
        raise InputError(f"{skipper.name} sails by the keyboard and needs a window: racesim play")
    return skipper


def installed_class(name: str) -> type[Policy]:
    points = installed()
    if name not in points:
        raise InputError(f"unknown skipper {name!r}{suggestion(name, points)}")
    try:
        found = points[name].load()
    except Exception as error:
        where, cause = points[name].value, describe_exception(error, None)
        raise InputError(f"skipper {name} ({where}) does not import: {cause}") from None
    return _checked_class(found, name)


def described(name: str) -> tuple[str, list[str]]:
    """An installed skipper's summary and settings. One broken package hides no other."""
    try:
        policy_class = installed_class(name)
    except InputError as error:
        return str(error), []
    summary = inspect.cleandoc(policy_class.__doc__ or "").partition("\n")[0].replace("`", "")
    return summary, list(settings_of(policy_class))


def settings_of(policy_class: type[Policy]) -> dict[str, inspect.Parameter]:
    """The keyword arguments of its constructor."""
    try:
        signature = inspect.signature(policy_class, eval_str=True)
    except Exception:  # annotations that only a type checker can resolve
        signature = inspect.signature(policy_class, **_UNRESOLVED)
    return {name: it for name, it in signature.parameters.items() if it.kind != it.VAR_POSITIONAL}


def _class_in_file(path: Path, name: str | None, sources: Sources | None) -> type[Policy]:
    module = import_file(path, sources or read_sources(path))
    classes = {key: it for key, it in vars(module).items() if isinstance(it, type)}
    policies = {key: it for key, it in classes.items() if Policy in it.__mro__[1:]}
    if name:
        if name not in vars(module):
            raise InputError(f"{path} has no class {name!r}{suggestion(name, policies)}")
        return _checked_class(vars(module)[name], f"{path}:{name}")
    own = [each for each in dict.fromkeys(policies.values()) if each.__module__ == module.__name__]
    if not own:
        raise InputError(f"{path} holds no subclass of racesim.Policy")
    able = [found for found in own if deciding_method(found)] or own
    if len(able) > 1:
        choices = ", ".join(f"{path}:{found.__name__}" for found in able)
        raise InputError(f"{path} holds several policies; name one of {choices}")
    return _checked_class(able[0], str(path))


def _checked_class(found: object, name: str) -> type[Policy]:
    if not (isinstance(found, type) and issubclass(found, Policy)):
        raise InputError(f"{name} is not a subclass of racesim.Policy")
    if not deciding_method(found):
        raise InputError(f"{name} has neither a decide nor a decide_batch method")
    return found


def _configured(
    name: str, policy_class: type[Policy], settings_text: str, given: Mapping[str, object] = {}
) -> SkipperFactory:
    """`given` are arguments that are not the user's to set."""
    parameters = {key: it for key, it in settings_of(policy_class).items() if key not in given}
    label = shortened(name)
    takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
    settings = parse_assignments(settings_text.split(",") if settings_text else [], label)
    for key, value in settings.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(f"{label}: {shortened(key)} must be a finite number, not {value}")
        if key in parameters:
            settings[key] = _converted(value, parameters[key], label)
        elif not takes_any:
            hint = suggestion(key, parameters) if parameters else "; it has no settings"
            raise InputError(f"{label}: unknown setting {shortened(key)!r}{hint}")

    def new_policy() -> Policy:
        try:
            return policy_class(**given, **settings)
        except (Exception, SystemExit) as error:
            source_file = getattr(sys.modules.get(policy_class.__module__), "__file__", None)
            plain = isinstance(error, InputError)
            cause = str(error) if plain else describe_exception(error, source_file)
            raise InputError(f"{label}: {cause}") from None

    trial = new_policy()  # so that bad settings are refused before anything starts
    return SkipperFactory(name, new_policy, isinstance(trial, Steered))


def _converted(value: object, parameter: inspect.Parameter, name: str) -> object:
    """The value as the type that the parameter is annotated with, where that is a plain one."""
    expected = parameter.annotation
    try:
        if isinstance(msgspec.inspect.type_info(expected), msgspec.inspect.CustomType):
            return value
        return msgspec.convert(str(value) if expected is str else value, expected)
    except msgspec.ValidationError as error:
        raise InputError(f"{name}: {parameter.name} cannot be {value!r:.60}. {error}") from None
    except Exception:  # an annotation may be any expression
        return value


def _copy_of(policy: Policy) -> Policy:
    try:
        return copy.deepcopy(policy)
    except Exception as error:
        raise InputError(
            f"each race needs its own {type(policy).__name__}, and this one cannot be copied"
            f" ({error}); pass the class instead"
        ) from None
