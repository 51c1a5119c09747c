"""Dotted keys such as `boat.a.speed_mps`: which exist, and what each accepts."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from types import UnionType
from typing import Any, get_args, get_origin

import msgspec
import msgspec.inspect

from racesim.errors import InputError, shortened, suggestion
from racesim.scenario.settings import Scenario, Settings

_SECTIONS_FOR_BOTH_BOATS = ("boat", "shadow")

MOST_LEVELS = 16
TOO_DEEP = f"deeper than the limit of {MOST_LEVELS} levels"

# Text matches even if it is never closed, so that nothing is scanned twice.
_TOKEN = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+"
    r"|(?P<dot>\.)|(?P<opening>[\[{])|(?P<closing>[\]}])|(?P<end>[=,\n])",
    re.DOTALL,
)


def _leaves(settings: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field in msgspec.structs.fields(settings):
        kind = get_args(field.type)[0] if isinstance(field.type, UnionType) else field.type
        if (get_origin(kind) or kind) in Settings.__subclasses__():
            yield from _leaves(kind, f"{prefix}{field.name}.")
        elif (key := prefix + field.name) != "name":
            yield key, field.type


TYPE_OF_KEY = dict(_leaves(Scenario))

# `boat.speed_mps` stands for `boat.a.speed_mps` and `boat.b.speed_mps`, and so on.
_SHORTHANDS = {
    key.replace(".a.", "."): (key, key.replace(".a.", ".b."))
    for key in TYPE_OF_KEY
    if ".a." in key and key.startswith(_SECTIONS_FOR_BOTH_BOATS)
}

ALL_KEYS = (*_SHORTHANDS, *TYPE_OF_KEY)


def checked(layer: Mapping[str, object], source: str) -> dict[str, object]:
    """One file's or command's settings under their full keys; a boat's own beats a shorthand."""
    settings: dict[str, object] = {}
    for key, value in flattened(layer):
        full_keys = _SHORTHANDS.get(key, (key,))
        if full_keys[0] not in TYPE_OF_KEY:
            raise InputError(f"{source}: unknown key {shortened(key)!r}{_nearest_key(key)}")
        expected = TYPE_OF_KEY[full_keys[0]]
        info = msgspec.inspect.type_info(expected)
        is_text = isinstance(info, msgspec.inspect.StrType)
        try:
            accepted = msgspec.convert(value if is_text else _plain(value), expected)
        except msgspec.ValidationError as error:
            if isinstance(info, msgspec.inspect.VarTupleType):
                raise InputError(f"{source}: {key}: {shortened(str(error))}") from None
            wanted = _describe(expected)
            raise InputError(f"{source}: {key} must be {wanted}, not {value!r:.40}") from None
        if key in _SHORTHANDS:
            settings = dict.fromkeys(full_keys, accepted) | settings
        else:
            settings[key] = accepted
    if any(key.startswith("start.") for key in settings):
        settings.setdefault("openings", ())  # a start of one's own replaces them
    return settings


def nested(settings: Mapping[str, object]) -> dict[str, Any]:
    """Dotted keys as tables within tables."""
    tree: dict[str, Any] = {}
    for key, value in settings.items():
        *sections, leaf = key.split(".")
        table = tree
        for section in sections:
            table = table.setdefault(section, {})
        table[leaf] = value
    return tree


def parse_assignments(assignments: Iterable[str], source: str) -> dict[str, object]:
    """`KEY=VALUE` texts, each value read as in TOML except that text needs no quotes."""
    values: dict[str, object] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError(f"{source}: expected KEY=VALUE, not {shortened(assignment)!r}")
        if key.count(".") >= MOST_LEVELS or (text.startswith(("[", "{")) and line_too_deep(text)):
            raise InputError(f"{source}: {shortened(assignment)!r} is {TOO_DEEP}")
        values[key] = _parse_value(text)
    return values


def _parse_value(text: str) -> object:
    if not line_too_deep(text):  # unquoted text may hold any number of dots
        with suppress(ValueError):
            return parse_toml(f"value = {text}")["value"]
    try:
        return float(text)  # ".5" and "5." are numbers to everyone but TOML
    except ValueError:
        return text


def parse_toml(text: str) -> dict[str, Any]:
    table = tomllib.loads(text)
    repr(table)  # raises ValueError now, and not in a message, for thousands of hexadecimal digits
    return table


def flattened(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and prefix.count(".") < MOST_LEVELS:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _plain(value: Any) -> object:
    """Forgive what cannot be misread: capitals, spaces, and NumPy's own kinds of number."""
    if isinstance(value, str):
        return value.strip().lower()
    return value.item() if getattr(value, "shape", None) == () else value


def _nearest_key(typed: str) -> str:
    in_its_section = [key for key in ALL_KEYS if key.endswith(f".{typed}")]
    return suggestion(in_its_section[0] if in_its_section else typed, ALL_KEYS)


def _describe(expected: Any) -> str:
    info = msgspec.inspect.type_info(expected)
    if isinstance(info, msgspec.inspect.UnionType):
        return f"{_describe(get_args(expected)[0])}, or a range of them as [low, high]"
    if isinstance(info, msgspec.inspect.IntType):
        return f"a whole number from {info.ge} to {info.le}"
    if isinstance(info, msgspec.inspect.FloatType):
        return f"a number from {info.ge:g} to {info.le:g}"
    if isinstance(info, msgspec.inspect.StrType):
        return f"text of up to {info.max_length} characters"
    return " or ".join(f'"{choice}"' for choice in get_args(expected))


def line_too_deep(toml: str) -> int | None:
    """The number of the first line where a key has too many parts, or brackets nest too far.

    tomllib takes quadratic time over a dotted key, so this is checked before parsing.
    """
    parts, brackets = 1, 0
    for token in _TOKEN.finditer(toml):
        if kind := token.lastgroup:
            parts = parts + 1 if kind == "dot" else 1
            brackets = max(brackets + (kind == "opening") - (kind == "closing"), 0)
            if max(parts, brackets) > MOST_LEVELS:
                return toml.count("\n", 0, token.start()) + 1
    return None
