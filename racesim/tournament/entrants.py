"""Skippers in a form that can travel to another machine, and be recognised on another day."""

import hashlib
import inspect
import marshal
import os
import pickle
import sys
from collections.abc import Iterable, Iterator, Sequence, Sized
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle

from racesim.engine.policy import Policy, SkipperFactory
from racesim.errors import InputError
from racesim.skippers import data_files
from racesim.skippers.finding import (
    SkipperLike,
    file_of,
    find_skipper,
    find_unattended,
    is_weights_file,
)
from racesim.skippers.importing import Sources, read_sources

NO_CODE = hashlib.sha256().hexdigest()
"""The digest of a skipper that is all racesim's own, for which its revision vouches."""


@dataclass(frozen=True)
class Entrant:
    name: str
    code_digest: str
    """Of its code and then, after a colon, of any data files."""
    address: str | None
    """How to find it from any folder. None for a class or an instance, which is `pickled`."""
    pickled: bytes = field(repr=False)
    sources: Sources = field(repr=False)
    data: dict[str, bytes] = field(repr=False)
    decides_for_a_batch: bool

    def skipper(self) -> SkipperFactory:
        """In a worker."""
        data_files.lent.update(self.data)
        try:
            found = find_skipper(self.address or pickle.loads(self.pickled), self.sources)
        except ImportError as error:
            raise InputError(f"{self.name} does not import on a worker: {error}") from None
        return SkipperFactory(self.name, found.new_policy)


def enter(wanted: Sequence[SkipperLike], sources: Sequence[Sources] | None = None) -> list[Entrant]:
    """`sources` are what `sources_of` gave for each, if they have been read already."""
    if isinstance(wanted, str) or not isinstance(wanted, Sized) or len(wanted) < 2:
        raise InputError("a tournament needs a list of at least two skippers")
    sources = sources or list(map(sources_of, wanted))
    skippers = list(map(find_unattended, wanted, sources))
    names = _told_apart([skipper.name for skipper in skippers])
    return list(map(_entrant, wanted, sources, skippers, names))


def sources_of(wanted: SkipperLike) -> Sources:
    """Read, and not run. Empty for a skipper that is not named by its file."""
    file = isinstance(wanted, str | os.PathLike) and file_of(os.fspath(wanted))
    return read_sources(Path(file)) if file else {}


def _entrant(wanted: SkipperLike, sources: Sources, skipper: SkipperFactory, name: str) -> Entrant:
    address, pickled = None, b""
    policy = skipper.new_policy()
    code = list(_code_of(type(policy)))
    if isinstance(wanted, Policy | type):
        try:
            pickled = cloudpickle.dumps(wanted)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker: {error}") from None
        code += [_state_of(wanted)] if isinstance(wanted, Policy) else []
    else:
        address = os.fspath(wanted).strip()
        if file := file_of(address):
            path = Path(file).parent.resolve() / Path(file).name
            address = f"{path}{address.removeprefix(file)}"
            code = list(sources.values())
    data = data_files.read_all(policy)
    if address and is_weights_file(address):
        address = str(Path(address).parent.resolve() / Path(address).name)
        data = dict(zip([address], data.values(), strict=True))
    digest = f"{digest_of(code)}:{digest_of(data.values())}" if data else digest_of(code)
    return Entrant(name, digest, address, pickled, sources, data, skipper.decides_for_a_batch)


def digest_of(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()


def _code_of(policy_class: type[Policy]) -> Iterator[bytes]:
    for ancestor in policy_class.__mro__[: policy_class.__mro__.index(Policy)]:
        if ancestor.__module__.startswith("racesim."):
            continue
        # A script's or a notebook's other lines are no part of the skipper.
        is_published = ancestor.__module__ != "__main__"
        try:
            source = sys.modules[ancestor.__module__] if is_published else ancestor
            yield inspect.getsource(source).encode()
        except (KeyError, OSError, TypeError):
            for method in filter(inspect.isfunction, vars(ancestor).values()):
                yield marshal.dumps((method.__code__.co_code, method.__code__.co_consts), 2)


def _state_of(policy: Policy) -> bytes:
    state = {  # a set's order changes from one run of Python to the next
        name: sorted(map(repr, value)) if isinstance(value, set | frozenset) else value
        for name, value in vars(policy).items()
    }
    return bytes(cloudpickle.dumps(state))


def _told_apart(names: Sequence[str]) -> Iterator[str]:
    for place, name in enumerate(names):
        earlier = names[:place].count(name)
        yield f"{name} #{earlier + 1}" if earlier else name
