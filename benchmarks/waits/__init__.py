"""What a user waits for, beside its target: `python -m benchmarks.waits [PART...]`."""

from typing import NamedTuple


class Row(NamedTuple):
    what: str
    measured: str
    target: str


def ratio(what: str, ours: float, theirs: float, unit: str, target: str) -> Row:
    return Row(what, f"{ours / theirs:.2f} ({ours:,.4g} to {theirs:,.4g} {unit})", target)
