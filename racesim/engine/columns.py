"""Copying fields of the boats' states, each into an array of its own, in one pass."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from racesim.arrays import Bools, Integers
from racesim.physics.kernel import kernel
from racesim.physics.state import Boats

_WORD_BYTES = 8
_RACES_AT_ONCE = 32  # whose states stay in the processor's nearest cache


def columns_of(boats: Boats, fields: tuple[str, ...]) -> list[list[NDArray[Any]]]:
    """As `[seat][field]`, and read-only."""
    word_places, flag_places, floats, order = _layout(boats.dtype, fields)
    each_boat = np.ascontiguousarray(boats)[..., np.newaxis]
    words, flags = _gathered(
        each_boat.view(np.int64), each_boat.view(np.bool_), word_places, flag_places
    )
    words.flags.writeable = flags.flags.writeable = False
    by_type = (
        [*words[seat, :floats].view(np.float64), *words[seat, floats:], *flags[seat]]
        for seat in range(2)
    )
    return [[columns[place] for place in order] for columns in by_type]


@cache
def _layout(dtype: Any, fields: tuple[str, ...]) -> tuple[Integers, Integers, int, list[int]]:
    """Where the numbers and the flags lie; how many are floats; and how to put them in order."""
    floats, counts, flags = ([it for it in fields if dtype[it].kind == kind] for kind in "fib")
    word_places = np.array([dtype.fields[it][1] // _WORD_BYTES for it in floats + counts])
    flag_places = np.array([dtype.fields[it][1] for it in flags])
    return (
        word_places,
        flag_places,
        len(floats),
        list(map([*floats, *counts, *flags].index, fields)),
    )


@kernel
def _gathered(
    as_words: Integers, as_flags: Bools, word_places: Integers, flag_places: Integers
) -> tuple[Integers, Bools]:
    races = len(as_words)
    words = np.empty((2, len(word_places), races), np.int64)
    flags = np.empty((2, len(flag_places), races), np.bool_)
    for first in range(0, races, _RACES_AT_ONCE):
        last = min(first + _RACES_AT_ONCE, races)
        for seat in range(2):
            for column in range(len(word_places)):
                for race in range(first, last):
                    words[seat, column, race] = as_words[race, seat, word_places[column]]
            for column in range(len(flag_places)):
                for race in range(first, last):
                    flags[seat, column, race] = as_flags[race, seat, flag_places[column]]
    return words, flags
