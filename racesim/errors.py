"""The error for bad input, and help in wording it."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from traceback import extract_tb

_MOST_CHOICES_LISTED = 10


class InputError(ValueError):
    """Something that the user gave cannot be used. The message names it and the cause."""


def suggestion(typed: str, known: Iterable[str]) -> str:
    """What follows "unknown name": the nearest known one, or else all if they are few."""
    names = sorted(known)
    if nearest := get_close_matches(typed.lower(), names, n=1):
        return f"; did you mean {nearest[0]!r}?"
    return f"; choose from {', '.join(names)}" if 0 < len(names) <= _MOST_CHOICES_LISTED else ""


def missing_extra(extra: str, purpose: str) -> InputError:
    return InputError(f"{purpose} needs the extra {extra}: pip install 'racesim[{extra}]'")


def newer_format(path: Path, name: str, version: int, ours: int) -> InputError:
    problem = f"is in {name} {version}, newer than this racesim reads ({ours})"
    return InputError(f"{path} {problem}; upgrade racesim")


def describe_exception(error: BaseException, source_file: str | None) -> str:
    """One line for an exception in a user's code, with the last line of their file that ran."""
    summary = f"{type(error).__name__}: {error}".removesuffix(": ")
    frames = [frame for frame in extract_tb(error.__traceback__) if frame.filename == source_file]
    if not frames:
        return summary
    return f"{summary} ({Path(frames[-1].filename).name}, line {frames[-1].lineno})"
