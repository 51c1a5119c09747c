"""A trained skipper's file: an `.npz` of plain arrays, so that opening one runs no code."""

import io
import itertools
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO, NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from racesim import files
from racesim.errors import InputError, newer_format
from racesim.trained.network import Layer, Network

FORMAT_VERSION = 1
SHIPPED = files.ASSETS / "skippers" / "optimal.npz"
_FORMAT = "racesim weights"
_LIMIT_MB = 50
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    MemoryError,
    NotImplementedError,
    OSError,
    RuntimeError,
    SyntaxError,
    TokenError,
    TypeError,
    ValueError,
)


class _Stamp(msgspec.Struct):
    format: str
    version: int


class About(msgspec.Struct):
    kind: str
    senses: str
    ranges: dict[str, tuple[float, float]]
    """The least and the most of each parameter that it was trained on."""
    minutes: float
    """Of training, with that of any weights that it began from."""


class Weights(NamedTuple):
    network: Network
    about: About
    starters: tuple[Network, ...] = ()
    """Other networks. Each is as likely as `network` to be drawn to sail a prestart."""

    @property
    def networks(self) -> tuple[Network, ...]:
        return (self.network, *self.starters)


def save(weights: Weights, path: Path, more: Mapping[str, NDArray[Any]] | None = None) -> None:
    """A checkpoint holds `more`, and is a skipper too."""
    stamp = {"format": _FORMAT, "version": FORMAT_VERSION}
    arrays = {"about": as_array(stamp | msgspec.to_builtins(weights.about)), **(more or {})}
    for prefix, network in zip(_prefixes(), weights.networks, strict=False):
        for n, layer in enumerate(network.layers):
            arrays |= {f"{prefix}weights_{n}": layer.weights, f"{prefix}biases_{n}": layer.biases}
    with files.replacing(path) as file:
        np.savez_compressed(file, allow_pickle=False, **arrays)


def _prefixes() -> Iterator[str]:
    """Of the names of each network's arrays."""
    return (f"starter_{number}_" if number else "" for number in itertools.count())


def as_array(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(msgspec.json.encode(value), np.uint8)


@cache
def shipped() -> Weights:
    with SHIPPED.open("rb") as file:
        return read(file, str(SHIPPED))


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
            return {
                member.removesuffix(".npy"): np.lib.format.read_array(
                    io.BytesIO(archive.read(member)), allow_pickle=False
                )
                for member in archive.namelist()
            }
    except InputError:
        raise
    except _DAMAGE as error:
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
        prefixes = itertools.takewhile(lambda it: not it or f"{it}weights_0" in arrays, _prefixes())
        network, *starters = (_network_in(arrays, prefix, name) for prefix in prefixes)
    except (msgspec.MsgspecError, UnicodeDecodeError) as error:
        raise InputError(f"{name} is damaged: {error}") from None
    except KeyError as error:
        raise InputError(f"{name} is damaged: it lacks {error}") from None
    return Weights(network, about, tuple(starters))


def _network_in(arrays: Mapping[str, NDArray[Any]], prefix: str, name: str) -> Network:
    numbers = itertools.takewhile(lambda n: f"{prefix}weights_{n}" in arrays, itertools.count())
    layers = [Layer(arrays[f"{prefix}weights_{n}"], arrays[f"{prefix}biases_{n}"]) for n in numbers]
    if fault := _fault_in(layers):
        raise InputError(f"{name} is damaged: {fault}")
    return Network(tuple(Layer(*map(np.ascontiguousarray, layer)) for layer in layers))


def _fault_in(layers: list[Layer]) -> str | None:
    """Compiled code checks no bounds, so nothing that does not fit may reach it."""
    if not layers:
        return "it has no layers"
    inputs = None
    for number, (weights, biases) in enumerate(layers):
        if weights.dtype != np.float32 or biases.dtype != np.float32:
            return f"layer {number} is not of 32-bit floats"
        if (
            weights.ndim != 2
            or biases.shape != weights.shape[1:]
            or inputs not in (None, len(weights))
        ):
            return f"layer {number} has the wrong shape"
        if not (weights.size and np.isfinite(weights).all() and np.isfinite(biases).all()):
            return f"layer {number} is empty, or holds a number that is not finite"
        inputs = len(biases)
    return None
