"""Work that numba would do and racesim has no use for.

These reach into numba, so a release that they have not been tested with does without them.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.runtime import rtsys

ARE_SAFE = numba.version_info.short <= (0, 68)


def counting_options(makes_arrays: bool) -> dict[str, Any]:
    """A function that makes no arrays need not count its references to those that it is lent."""
    return {"_nrt": makes_arrays} if ARE_SAFE else {}


def subroutine_options() -> dict[str, Any]:
    """For a function that only compiled code calls, and so need be no more than LLVM's input."""
    pipeline = _SubroutineCompiler if ARE_SAFE else Compiler
    return {"no_cpython_wrapper": True, "pipeline_class": pipeline}


def prepare_to_load(context: Any) -> None:
    """Stored code needs numba's allocator, but not its compiler, which is slow to import."""
    rtsys.initialize(context) if ARE_SAFE else context.refresh()


class _SubroutineCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        codegen = self.state.targetctx.codegen()
        self.state.library = _SubroutineLibrary(codegen, function.__qualname__)
        return super().compile_extra(function)


class _NothingLoaded:
    def set_env(self, name: str, environment: object) -> None:
        pass


class _SubroutineLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Stays as LLVM's input. numba would optimise and assemble it, then again in each caller."""

    codegen = _NothingLoaded()

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    def _optimize_functions(self, module: object) -> None:
        pass

    def _get_module_for_linking(self) -> Any:
        return self._with_callees

    @cached_property
    def _with_callees(self) -> Any:
        # Callers first, since the linker drops whatever nothing has yet asked for.
        libraries = reversed([*_callees_first(self, set())])
        own, *callees = map(JITCodeLibrary._get_module_for_linking, libraries)
        linked = own.clone()
        for callee in callees:
            linked.link_in(callee, preserve=True)
        return linked


def _callees_first(library: Any, seen: set[object]) -> Iterator[Any]:
    if library not in seen:
        seen.add(library)
        for callee in library._linking_libraries if isinstance(library, _SubroutineLibrary) else ():
            yield from _callees_first(callee, seen)
        yield library
