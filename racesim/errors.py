"""The error for bad input, and help in wording it."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from traceback import extract_tb, walk_tb

_MOST_CHOICES_LISTED = 10
# C0 but for tab and newline, DEL, C1, and the controls that reorder a line.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names it and the cause."""


def suggestion(typed: str, known: Iterable[str]) -> str:
    """What follows "unknown name": the nearest known one, or else all if they are few."""
    names = sorted(known)
    if nearest := get_close_matches(typed.lower(), names, n=1):
        return f"; did you mean {nearest[0]!r}?"
    return f"; choose from {', '.join(names)}" if 0 < len(names) <= _MOST_CHOICES_LISTED else ""


def shortened(text: str, longest: int = 120) -> str:
    """A user's text, of a length to quote. Its ends tell the most."""
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[-longest // 2 :]}"


def escaped(text: str, one_line: bool = False) -> str:
    """With whatever a terminal would obey spelt out, as in `\\x1b`."""

    def spelt(control: re.Match[str]) -> str:
        code = ord(control[0])
        return f"\\x{code:02x}" if code < 0x100 else f"\\u{code:04x}"

    text = _CONTROLS.sub(spelt, text)
    return text.replace("\n", r"\n").replace("\t", r"\t") if one_line else text


def out_of_memory(error: MemoryError) -> InputError:
    detail = f" ({error})" if str(error) else ""
    return InputError(f"out of memory{detail}; free some, raise its limit, or ask for less")


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f"{purpose} needs the extra {extra}: pip install 'racesim[{extra}]'")


def newer_format(path: Path, name: str, version: int, ours: int) -> InputError:
    problem = f"is in {name} {version}, newer than this racesim reads ({ours})"
    return InputError(f"{path} {problem}; upgrade racesim")


def raised_within(error: BaseException, *packages: str) -> bool:
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_tb(error.__traceback__))
    return any(module.startswith(packages) for module in modules)


def describe_exception(error: BaseException, source_file: str | None) -> str:
    """One line for an exception in a user's code, with the last line of their file that ran."""
    summary = f"{type(error).__name__}: {error}".removesuffix(": ")
    frames = [frame for frame in extract_tb(error.__traceback__) if frame.filename == source_file]
    if not frames:
        return summary
    return f"{summary} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
