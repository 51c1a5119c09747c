"""Loading a skipper's file, and the modules and data that it uses, from a disk or as sent."""

import ast
import builtins
import hashlib
import io
import os
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.abc import SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_loader
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO

from racesim.errors import InputError, describe_exception

Sources = dict[str, bytes]
"""A file, then those beside it that it imports, by their paths from its folder."""

lent_data: dict[str, bytes] = {}
"""The data files that a worker was sent, by their paths as the skippers name them."""


def open_data_file(path: str | os.PathLike[str]) -> BinaryIO:
    """Open one of a policy's `data_files`. In a tournament, it is as it was at the start."""
    name = os.fspath(Path(path))
    try:
        return io.BytesIO(lent_data[name] if name in lent_data else Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read the data file {name}: {error.strerror}") from None


def read_sources(path: Path) -> Sources:
    sources, waiting = {}, [path]
    while waiting:
        file = waiting.pop(0)
        if (name := file.relative_to(path.parent).as_posix()) in sources:
            continue
        try:
            sources[name] = file.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}") from None
        except ValueError:
            raise InputError(f"cannot read {file}: no file can have that name") from None
        for module in sorted(_imported_by(sources[name])):
            single, package = path.parent / f"{module}.py", path.parent / module
            waiting += [single] if single.is_file() else sorted(package.rglob("*.py"))
    return sources


def import_file(path: Path, sources: Sources) -> ModuleType:
    """From the text given: the files may be on another machine, or have been edited since."""
    # Named for its path, so that a file called random.py does not replace the real module.
    location = path.resolve()
    name = f"racesim_skipper_{hashlib.sha256(os.fsencode(location)).hexdigest()[:12]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(location)
    if str(location.parent) not in sys.path:
        sys.path.append(str(location.parent))  # for what it loads by other means than `import`
    own_source, *_ = sources.values()
    _Neighbours(location.parent, dict(list(sources.items())[1:])).serve(module)
    try:
        exec(compile(own_source, location, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        cause = describe_exception(error, str(location))
        raise InputError(f"{path} does not import: {cause}") from None
    return module


class _Neighbours(SourceLoader):
    """Two versions of a skipper may each have a `helper.py`, but Python has one module of a name.

    So a skipper's `import` statements run with its own neighbours swapped into `sys.modules`.
    """

    def __init__(self, folder: Path, sources: Sources) -> None:
        self._folder, self._sources = folder, sources
        self._names = {path.partition("/")[0].removesuffix(".py") for path in sources}
        self._modules: dict[str, ModuleType] = {}

    def serve(self, module: ModuleType) -> None:
        if self._names:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}

    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        if self._path_of(fullname):
            return spec_from_loader(fullname, self)
        folder = fullname.replace(".", "/") + "/"
        is_a_bare_folder = any(path.startswith(folder) for path in self._sources)
        return ModuleSpec(fullname, None, is_package=True) if is_a_bare_folder else None

    def get_filename(self, fullname: str) -> str:
        return str(self._folder / self._path_of(fullname))

    def get_data(self, path: str) -> bytes:
        source = self._sources.get(Path(path).relative_to(self._folder).as_posix())
        return Path(path).read_bytes() if source is None else source

    def exec_module(self, module: ModuleType) -> None:
        self.serve(module)
        super().exec_module(module)

    def _path_of(self, name: str) -> str:
        paths = (name.replace(".", "/") + ending for ending in ("/__init__.py", ".py"))
        return next((path for path in paths if path in self._sources), "")

    def _import(self, *arguments: Any, **keywords: Any) -> ModuleType:
        with self._swapped_in():
            return __import__(*arguments, **keywords)

    @contextmanager
    def _swapped_in(self) -> Iterator[None]:
        if self in sys.meta_path:
            yield
            return
        theirs = self._taken_out()
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._modules = self._taken_out()
            sys.modules.update(self._modules | theirs)

    def _taken_out(self) -> dict[str, ModuleType]:
        names = [name for name in list(sys.modules) if name.partition(".")[0] in self._names]
        return {name: sys.modules.pop(name) for name in names}


def _imported_by(source: bytes) -> set[str]:
    """The top-level modules that it names, but for installed ones."""
    modules = []
    with suppress(SyntaxError, ValueError):  # importing it will say so, if anything does
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                modules.append(node.module)
    names = {module.partition(".")[0] for module in modules} - {"racesim", *sys.stdlib_module_names}
    libraries = [sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    return {name for name in names if not PathFinder.find_spec(name, libraries)}
