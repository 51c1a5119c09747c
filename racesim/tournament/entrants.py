"""Skippers in a form that can travel to another machine, and be recognised on another day."""

import ast
import hashlib
import inspect
import marshal
import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import cloudpickle

from racesim.engine.policy import Policy, Skipper
from racesim.errors import InputError
from racesim.skippers.finding import (
    SkipperLike,
    file_of,
    find_skipper,
    find_unattended,
    read_source,
)


@dataclass(frozen=True)
class Entrant:
    name: str
    code_digest: str
    address: str | None
    """How to find her from any folder. None for a class or an instance, which is `pickled`."""
    pickled: bytes = field(repr=False)
    sources: dict[str, bytes] = field(repr=False)
    """Her file first, then those beside it that it imports, by their paths from its folder."""

    def skipper(self, scratch: Path) -> Skipper:
        """In a worker. `scratch` takes the files that this machine may lack."""
        if self.address is None:
            found = find_skipper(pickle.loads(self.pickled))
        else:
            for name, source in list(self.sources.items())[1:]:
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
                (scratch / name).write_bytes(source)
            found = find_skipper(self.address, next(iter(self.sources.values()), None))
        return Skipper(self.name, found.new_policy)


def enter(wanted: Sequence[SkipperLike]) -> tuple[list[Entrant], list[Skipper]]:
    if isinstance(wanted, str) or len(wanted) < 2:
        raise InputError("a tournament needs at least two skippers")
    skippers = [find_unattended(each) for each in wanted]
    names = _told_apart([skipper.name for skipper in skippers])
    return list(map(_entrant, wanted, skippers, names)), skippers


def _entrant(wanted: SkipperLike, skipper: Skipper, name: str) -> Entrant:
    address, pickled, sources = None, b"", {}
    code = list(_code_of(type(skipper.new_policy())))
    if isinstance(wanted, Policy | type):
        try:
            pickled = cloudpickle.dumps(wanted)
        except Exception as error:
            raise InputError(f"{name} cannot be sent to a worker: {error}") from None
        code += [cloudpickle.dumps(vars(wanted))] if isinstance(wanted, Policy) else []
    else:
        address = os.fspath(wanted).strip()
        if file := file_of(address):
            path = Path(file).absolute()
            address = f"{path}{address.removeprefix(file)}"
            sources = _with_its_imports(path)
            code = list(sources.values())
    return Entrant(name, hashlib.sha256(b"\0".join(code)).hexdigest(), address, pickled, sources)


def _code_of(policy_class: type[Policy]) -> Iterator[bytes]:
    for ancestor in policy_class.__mro__[: policy_class.__mro__.index(Policy)]:
        # A script's or a notebook's other lines are no part of the skipper.
        is_published = ancestor.__module__ != "__main__"
        try:
            yield inspect.getsource(
                sys.modules[ancestor.__module__] if is_published else ancestor
            ).encode()
        except (KeyError, OSError, TypeError):
            methods = filter(inspect.isfunction, vars(ancestor).values())
            yield from (
                marshal.dumps((each.__code__.co_code, each.__code__.co_consts), 2)
                for each in methods
            )


def _with_its_imports(path: Path) -> dict[str, bytes]:
    sources, waiting = {}, [path]
    while waiting:
        file = waiting.pop(0)
        if (name := file.relative_to(path.parent).as_posix()) in sources:
            continue
        sources[name] = read_source(file)
        for module in sorted(_imported_by(sources[name]) - {"racesim"}):
            single, package = path.parent / f"{module}.py", path.parent / module
            waiting += [single] if single.is_file() else sorted(package.rglob("*.py"))
    return sources


def _imported_by(source: bytes) -> set[str]:
    modules = []
    with suppress(SyntaxError, ValueError):  # importing it will say so, if anything does
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                modules.append(node.module)
    return {module.partition(".")[0] for module in modules}


def _told_apart(names: Sequence[str]) -> Iterator[str]:
    for place, name in enumerate(names):
        earlier = names[:place].count(name)
        yield f"{name} #{earlier + 1}" if earlier else name
