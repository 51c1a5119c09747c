"""Standard output holds a command's answer, and nothing that a skipper prints.

Names and faults come from files that anyone may have written, so no print may command the terminal.
"""

import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, Literal, TextIO, cast

import msgspec

from racesim.errors import escaped

_STDOUT, _STDERR = 1, 2
_SIDES: dict[str, Literal["left", "right"]] = {"l": "left", "r": "right"}


class _Guarded:
    def __init__(self, stream: TextIO) -> None:
        self.unguarded = stream

    def write(self, text: str) -> int:
        self.unguarded.write(escaped(text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.unguarded, name)


@contextmanager
def escaping_prints() -> Iterator[None]:
    out, err = (stream and cast(TextIO, _Guarded(stream)) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        yield


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Also diverts the descriptor, which compiled code and child processes write to.

    A skipper's own prints keep their colours, as they do in a worker.
    """
    sys.stdout.flush()
    saved = os.dup(_STDOUT)
    os.dup2(_STDERR, _STDOUT)
    try:
        with redirect_stdout(getattr(sys.stderr, "unguarded", sys.stderr)):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, _STDOUT)
        os.close(saved)


def print_json(answer: object) -> None:
    print(json.dumps(answer, indent=2, allow_nan=False, default=msgspec.to_builtins))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has a letter a column: l for left or r for right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, side in zip(headings, align, strict=True):
        table.add_column(escaped(heading), justify=_SIDES[side], overflow="fold")
    for row in rows:
        table.add_row(*map(escaped, row))
    width = None if sys.stdout.isatty() else 200  # a pipe has no edge to wrap at
    plain = getattr(sys.stdout, "unguarded", sys.stdout)  # for the table's own bold
    Console(file=plain, markup=False, emoji=False, highlight=False, width=width).print(table)
