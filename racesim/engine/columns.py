"""Boats' states to an array for each field, and back, in one pass. NumPy takes one a field."""

from collections.abc import Callable, Sequence
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Floats, Integers
from racesim.physics.kernel import kernel
from racesim.physics.state import Boats

Columns = Sequence[NDArray[Any]]

_FLOAT, _COUNT, _FLAG = range(3)
_RACES_AT_ONCE = 32  # whose states stay in the processor's nearest cache


class _Layout(NamedTuple):
    fields: Integers
    """For each: its type, and its place in a record, counted in that type."""
    picks: list[Callable[[Columns], Columns]]
    """Each seat's columns in the order asked for, from both seats' in order of type."""


def columns_of(boats: bytes, dtype: np.dtype[Any], fields: tuple[str, ...]) -> list[Columns]:
    """As `[seat][field]`, and read-only."""
    layout = _layout(dtype, fields)
    records = np.frombuffer(boats, np.uint8).reshape(-1, 2, dtype.itemsize)
    columns: list[NDArray[Any]] = []
    for of_one_type in _gathered(records, layout.fields):
        of_one_type.setflags(write=False)
        columns.extend(of_one_type)
    return [pick(columns) for pick in layout.picks]


def records_from(
    columns: Columns, fields: tuple[str, ...], races: Integers, dtype: np.dtype[Any]
) -> Boats:
    """For those races, from A's columns and then B's. The other fields are 0."""
    values = np.concatenate(columns, dtype=float).reshape(2, len(fields), -1)
    records = _scattered(values, races, _layout(dtype, fields).fields, dtype.itemsize)
    return np.ndarray((len(records), 2), dtype, records)


def mask_of(dtype: Any, fields: tuple[str, ...]) -> NDArray[np.uint8]:
    """Bytes that, by `&`, keep those fields of a record and make the others 0."""
    mask = np.zeros(dtype.itemsize, np.uint8)
    for its_type, place in (dtype.fields[name][:2] for name in fields):
        mask[place : place + its_type.itemsize] = 0xFF
    return mask


@cache
def _layout(dtype: Any, fields: tuple[str, ...]) -> _Layout:
    types = ["fib".index(dtype[it].kind) for it in fields]
    places = [dtype.fields[it][1] // dtype[it].itemsize for it in fields]
    by_type = np.repeat(types, 2).argsort(kind="stable").argsort()
    picks = [itemgetter(*by_type[seat::2].tolist()) for seat in range(2)]
    return _Layout(np.column_stack([types, places]), list(picks))


@kernel
def _gathered(records: NDArray[np.uint8], fields: Integers) -> tuple[Floats, Integers, Bools]:
    return (
        _gathered_of_type(records.view(np.float64), fields, _FLOAT),
        _gathered_of_type(records.view(np.int64), fields, _COUNT),
        _gathered_of_type(records.view(np.bool_), fields, _FLAG),
    )


@kernel
def _gathered_of_type(records: NDArray[Any], fields: Integers, wanted: int) -> NDArray[Any]:
    """With a row for each field and seat."""
    races, places = len(records), [place for its_type, place in fields if its_type == wanted]
    rows = np.empty((2 * len(places), races), records.dtype)
    for first in range(0, races, _RACES_AT_ONCE):
        for row in range(len(rows)):
            seat, place = row % 2, places[row // 2]
            for race in range(first, min(first + _RACES_AT_ONCE, races)):
                rows[row, race] = records[race, seat, place]
    return rows


@kernel
def _scattered(values: Floats, races: Integers, fields: Integers, size: int) -> NDArray[np.uint8]:
    records = np.zeros((len(races), 2, size), np.uint8)
    floats, counts = records.view(np.float64), records.view(np.int64)
    for first in range(0, len(races), _RACES_AT_ONCE):
        for seat, field in np.ndindex(2, len(fields)):
            its_type, place, column = fields[field, 0], fields[field, 1], values[seat, field]
            for n in range(first, min(first + _RACES_AT_ONCE, len(races))):
                if its_type == _FLOAT:
                    floats[n, seat, place] = column[races[n]]
                elif its_type == _COUNT:
                    counts[n, seat, place] = int(column[races[n]])
                else:
                    records[n, seat, place] = column[races[n]] != 0.0
    return records
