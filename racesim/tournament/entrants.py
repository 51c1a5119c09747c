"""Skippers in a form that can travel to another machine, and be recognised on another day."""

import hashlib
import inspect
import io
import marshal
import os
import pickle
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

import cloudpickle
import psutil

from racesim import progress
from racesim.engine.policy import Policy, SkipperFactory
from racesim.errors import InputError, escaped
from racesim.skippers.finding import SkipperLike, file_of, find_unattended, weights_file_of
from racesim.skippers.importing import Sources, lent_data, open_data_file, read_sources
from racesim.skippers.programs import (
    PREFIX,
    TIMEOUT_S,
    Command,
    Program,
    how_it_exited,
    kill_with_children,
)
from racesim.tournament.entry_list import Wanted

NO_CODE = hashlib.sha256().hexdigest()
"""The digest of a skipper that is all racesim's own, for which its revision vouches."""
_LONGEST_IMPORT_S = 60.0
_LARGEST_PROGRAM_MB = 50
# What gives a skipper racesim's own judgement, in Python or by the command line.
_BORROWING = re.compile(
    rb"^[^#\n]*\b(evaluator_for|search_for|rank_orders|racesim\.(policies|network|solver|skippers)"
    rb"|from\s+racesim\s+import[^#\n]*\bpolicies)\b",
    re.MULTILINE,
)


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
    """For a program, its files, by their paths from its folder."""
    decides_for_a_batch: bool
    command: Command | None = None
    borrows: bool = False
    """Whether its code names racesim's own evaluator or skippers."""

    @property
    def is_a_guest(self) -> bool:
        """Whether it brings Python of its own into a worker."""
        return not (self.command or self.code_digest.startswith(NO_CODE))

    def skipper(self, timeout_s: float = TIMEOUT_S, scratch: Path | None = None) -> SkipperFactory:
        """In a worker. With a `scratch` folder, a program runs there, from copies of its files."""
        if command := self.command:
            if scratch:
                command = command._replace(folder=self._unpacked_in(scratch))
            return SkipperFactory(self.name, partial(Program, command, timeout_s))
        lent_data.update(self.data)
        try:
            found = find_unattended(self.address or pickle.loads(self.pickled), self.sources)
        except ImportError as error:
            raise InputError(f"{self.name} does not import on a worker: {error}") from None
        return SkipperFactory(self.name, found.new_policy)

    def _unpacked_in(self, scratch: Path) -> Path:
        (folder := scratch / self.code_digest).mkdir(exist_ok=True)
        for name, content in self.data.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o700)
        return folder


def enter_all(wanted: Sequence[Wanted], skip_broken: bool) -> tuple[list[Entrant], dict[str, str]]:
    """Those that load; and by name, why each of the others does not."""
    entrants, broken = [], {}
    for skipper, name in wanted:
        try:
            entrant = _apart(skipper) if sources_of(skipper) else entrant_for(skipper, {})
            entrants.append(replace(entrant, name=name or entrant.name))
        except InputError as error:
            broken[name or str(getattr(skipper, "__name__", skipper))] = str(error)
    if broken and (not skip_broken or len(entrants) < 2):
        causes = list(broken.values())
        hint = " With --skip-broken, the rest race without" if len(entrants) >= 2 else ""
        if len(causes) == 1:
            raise InputError(causes[0] + (f".{hint} it" if hint else ""))
        heading = f"{len(causes)} skippers cannot load.{hint and f'{hint} them.'}"
        raise InputError("\n  ".join([heading, *(escaped(each, True) for each in causes)]))
    for name, cause in broken.items():
        progress.notify(f"warning: {name} is left out: {cause}")
    return _told_apart(entrants), broken


def enter(wanted: Sequence[SkipperLike], sources: Sequence[Sources] | None = None) -> list[Entrant]:
    """`sources` are what `sources_of` gave for each, if they have been read already."""
    return _told_apart(list(map(entrant_for, wanted, sources or map(sources_of, wanted))))


def _apart(wanted: SkipperLike) -> Entrant:
    """A file is imported in a fork, so that whatever it does then touches no other entrant."""
    if sys.platform != "linux":
        return entrant_for(wanted, sources_of(wanted))
    with tempfile.TemporaryFile() as reply:
        sys.stdout.flush()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            child = os.fork()
        if child == 0:
            _answer_from_a_fork(wanted, reply)
        try:
            exit_code = psutil.Process(child).wait(_LONGEST_IMPORT_S)
        except BaseException as error:
            kill_with_children(child)
            os.waitpid(child, 0)
            if isinstance(error, psutil.TimeoutExpired):
                raise InputError(f"{wanted} takes over {_LONGEST_IMPORT_S:g} s to load") from None
            raise
        reply.seek(0)
        if not (pickled := reply.read()):
            raise InputError(f"{wanted} kills its process as it loads ({how_it_exited(exit_code)})")
    answer: Entrant | InputError = pickle.loads(pickled)
    if isinstance(answer, InputError):
        raise answer
    return answer


def _answer_from_a_fork(wanted: SkipperLike, reply: IO[bytes]) -> NoReturn:
    try:
        sys.stdin = io.StringIO()  # so that `input` fails, and does not wait
        try:
            reply.write(pickle.dumps(entrant_for(wanted, sources_of(wanted))))
        except InputError as error:
            reply.write(pickle.dumps(InputError(str(error))))
        for stream in (reply, sys.stdout, sys.stderr):
            stream.flush()
    finally:
        os._exit(0)


def sources_of(wanted: SkipperLike) -> Sources:
    """Read, and not run. Empty for a skipper that is not named by its file."""
    file = isinstance(wanted, str | os.PathLike) and file_of(os.fspath(wanted))
    return read_sources(Path(file)) if file else {}


def entrant_for(wanted: SkipperLike, sources: Sources) -> Entrant:
    skipper = find_unattended(wanted, sources)
    name, address, pickled, policy = skipper.name, None, b"", skipper.new_policy()
    if isinstance(wanted, str | os.PathLike) and (command := Command.named(name)):
        return _program(name, command)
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
            data = data if sources else {weights_file_of(address) or address: data[str(Path(file))]}
    digest = f"{digest_of(code)}:{digest_of(data.values())}" if data else digest_of(code)
    is_batched, borrows = skipper.decides_for_a_batch, any(map(_BORROWING.search, code))
    return Entrant(name, digest, address, pickled, sources, data, is_batched, borrows=borrows)


def _program(name: str, command: Command) -> Entrant:
    """Its files are those in its folder that the command names, and any that are listed."""
    data = {}
    for word in (*command.words, *command.more_files):
        path = Path(os.path.normpath(command.folder / word))
        if os.path.isfile(path) and path.is_relative_to(command.folder):  # noqa: PTH113
            if path.stat().st_size > _LARGEST_PROGRAM_MB * 10**6:
                raise InputError(f"{name}: {word} is over {_LARGEST_PROGRAM_MB} MB")
            data[path.relative_to(command.folder).as_posix()] = open_data_file(path).read()
    digest = digest_of([command.line.encode(errors="replace"), *data.values()])
    borrows = any(map(_BORROWING.search, data.values()))
    return Entrant(name, digest, PREFIX + command.line, b"", {}, data, False, command, borrows)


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


def _told_apart(entrants: Sequence[Entrant]) -> list[Entrant]:
    names = [each.name for each in entrants]
    repeats = (names[:place].count(name) for place, name in enumerate(names))
    return [
        replace(each, name=f"{each.name} #{earlier + 1}") if earlier else each
        for each, earlier in zip(entrants, repeats, strict=True)
    ]
