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
from racesim.skippers.finding import SkipperLike, file_of, find_unattended, weights_file_of
from racesim.skippers.importing import Sources, lent_data, open_data_file, read_sources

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
        lent_data.update(self.data)
        try:
            found = find_unattended(self.address or pickle.loads(self.pickled), self.sources)
        except ImportError as error:
            raise InputError(f"{self.name} does not import on a worker: {error}") from None
        return SkipperFactory(self.name, found.new_policy)


def enter(wanted: Sequence[SkipperLike], sources: Sequence[Sources] | None = None) -> list[Entrant]:
    """`sources` are what `sources_of` gave for each, if they have been read already."""
    if isinstance(wanted, str) or not isinstance(wanted, Sized) or len(wanted) < 2:
        raise InputError("a tournament needs a list of at least two skippers")
    sources = sources or list(map(sources_of, wanted))
    skippers = list(map(find_unattended, wanted, sources))
    return list(map(_entrant, wanted, sources, skippers, _told_apart(skippers)))


def sources_of(wanted: SkipperLike) -> Sources:
    """Read, and not run. Empty for a skipper that is not named by its file."""
    file = isinstance(wanted, str | os.PathLike) and file_of(os.fspath(wanted))
    return read_sources(Path(file)) if file else {}


def _entrant(wanted: SkipperLike, sources: Sources, skipper: SkipperFactory, name: str) -> Entrant:
    address, pickled, policy = None, b"", skipper.new_policy()
    code = list(sources.values() or _code_of(type(policy)))
    named = policy.data_files
    paths = map(Path, [named] if isinstance(named, str | os.PathLike) else named)
    data = {str(path): open_data_file(path).read() for path in paths}
    if isinstance(wanted, Policy | type):
        try:
            pickled = cloudpickle.dumps(wanted)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker: {error}") from None
        code += [_state_of(wanted)] if isinstance(wanted, Policy) else []
    else:
        address = os.fspath(wanted).strip()
        if file := weights_file_of(address) or file_of(address):
            address = f"{Path(file).parent.resolve() / Path(file).name}{address.removeprefix(file)}"
            data = data if sources else {address: data[str(Path(file))]}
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


def _told_apart(skippers: Sequence[SkipperFactory]) -> Iterator[str]:
    for place, skipper in enumerate(skippers):
        earlier = sum(each.name == skipper.name for each in skippers[:place])
        yield f"{skipper.name} #{earlier + 1}" if earlier else skipper.name
