"""A trained skipper's file: an `.npz` of plain arrays, so that opening one runs no code."""

import io
import itertools
import zipfile
from collections.abc import Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from racesim import files
from racesim.errors import InputError, newer_format
from racesim.network.network import Layer, Network

FORMAT_VERSION = 1
NETWORK_1 = files.ASSETS / "skippers" / "network-1.npz"
"""Never replaced: it is a yardstick, and older tournaments are sailed again with it."""
SHIPPED = files.ASSETS / "skippers" / "network-2.npz"
"""Those that `optimal` sails by."""
_FORMAT = "racesim weights"
_LIMIT_MB = 50
_CACHE_LINE_BYTES = 64


class _Stamp(msgspec.Struct):
    format: str
    version: int


class About(msgspec.Struct):
    kind: str
    encoder: str = msgspec.field(name="senses")
    ranges: dict[str, tuple[float, float]]
    """The least and the most of each parameter that it was trained on."""
    minutes: float
    """Of training, with that of any weights that it began from."""


class Weights(NamedTuple):
    network: Network
    about: About


def save(weights: Weights, path: Path, more: Mapping[str, NDArray[Any]] | None = None) -> None:
    """A checkpoint holds `more`, and is a skipper too."""
    stamp = {"format": _FORMAT, "version": FORMAT_VERSION}
    arrays = {"about": as_array(stamp | msgspec.to_builtins(weights.about)), **(more or {})}
    for number, layer in enumerate(weights.network.layers):
        arrays |= {f"weights_{number}": layer.weights, f"biases_{number}": layer.biases}
    with files.overwriting(path) if more else files.replacing(path, "weights") as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def as_array(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(msgspec.json.encode(value), np.uint8)


@cache
def shipped(path: Path = SHIPPED) -> Weights:
    with path.open("rb") as file:
        return read(file, str(path))


def read(file: BinaryIO, name: str) -> Weights:
    return weights_in(read_arrays(file, name), name)


def read_arrays(file: BinaryIO, name: str) -> dict[str, NDArray[Any]]:
    if file.read(2) != b"PK":
        raise InputError(f"{name} is not a trained skipper: it is not an .npz file")
    try:
        with zipfile.ZipFile(file) as archive:
            if sum(each.file_size for each in archive.infolist()) > _LIMIT_MB * 10**6:
                raise InputError(f"{name} is too big for a trained skipper: over {_LIMIT_MB} MB")
            if "about.npy" not in archive.namelist():
                raise InputError(f"{name} is not a trained skipper: racesim train makes those")
            whole = {it.removesuffix(".npy"): archive.read(it) for it in archive.namelist()}
            read_array = partial(np.lib.format.read_array, allow_pickle=False)
            return {key: read_array(io.BytesIO(stored)) for key, stored in whole.items()}
    except InputError:
        raise
    except Exception as error:  # damage can raise nearly anything, depending on where it falls
        raise InputError(f"{name} is cut off or damaged: {error}") from None


def weights_in(arrays: Mapping[str, NDArray[Any]], name: str) -> Weights:
    try:
        text = arrays["about"].tobytes()
        stamp = msgspec.json.decode(text, type=_Stamp)
        if stamp.format != _FORMAT:
            raise InputError(f"{name} is not a trained skipper: racesim train makes those")
        if stamp.version > FORMAT_VERSION:
            raise newer_format(Path(name), "weights format", stamp.version, FORMAT_VERSION)
        about = msgspec.json.decode(text, type=About)
        numbers = itertools.takewhile(lambda n: f"weights_{n}" in arrays, itertools.count())
        layers = tuple(Layer(arrays[f"weights_{n}"], arrays[f"biases_{n}"]) for n in numbers)
    except (msgspec.MsgspecError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{name} is damaged: {error}") from None
    except KeyError as error:
        raise InputError(f"{name} is damaged: it lacks {error}") from None
    if fault := _fault_in(layers):
        raise InputError(f"{name} is damaged: {fault}")
    layers = tuple(Layer(*map(_aligned, layer)) for layer in layers)
    return Weights(Network(layers), about)


def _aligned(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """A copy that begins on a line of the processor's cache, which it reads a sixth faster."""
    room = np.empty(values.nbytes + _CACHE_LINE_BYTES, np.uint8)
    first = -room.ctypes.data % _CACHE_LINE_BYTES
    aligned = room[first : first + values.nbytes].view(np.float32).reshape(values.shape)
    aligned[...] = values
    return aligned


def _fault_in(layers: tuple[Layer, ...]) -> str | None:
    """Compiled code checks no bounds, so nothing that does not fit may reach it."""
    if not layers:
        return "it has no layers"
    inputs = None
    for number, (weights, biases) in enumerate(layers):
        if weights.dtype != np.float32 or biases.dtype != np.float32:
            return f"layer {number} is not of 32-bit floats"
        is_a_layer = weights.ndim == 2 and biases.shape == weights.shape[1:]
        if not is_a_layer or inputs not in (None, len(weights)):
            return f"layer {number} has the wrong shape"
        if not (weights.size and np.isfinite(weights).all() and np.isfinite(biases).all()):
            return f"layer {number} is empty, or holds a number that is not finite"
        inputs = len(biases)
    return None
