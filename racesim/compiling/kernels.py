"""A compiled function, and the bar that shows how far compiling has got."""

import gc
import inspect
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, update_wrapper
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from racesim import progress
from racesim.compiling import shortcuts
from racesim.compiling.cache import KernelCache, cache_for


class Kernel:
    """Python calls its `entry_point`, which is stored. Other kernels link its `subroutine`."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        update_wrapper(self, function)
        self.function, self._has_run = function, False
        self._options = {
            "nogil": True,
            "forceinline": is_inlined,
            "no_cfunc_wrapper": True,
            "error_model": "numpy",
            **shortcuts.counting_options(makes_arrays="np" in function.__code__.co_names),
        }

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if numba.config.DISABLE_JIT:
            return self.function(*map(_with_named_fields, arguments), **keywords)
        if not (self._has_run or keywords or self.is_stored):
            self._compile(self._signature(arguments))
        self._has_run = True
        return self.entry_point(*arguments, **keywords)

    @cached_property
    def entry_point(self) -> Any:
        compiled = numba.njit(self.function, **self._options)
        if self._cache:
            compiled._cache = self._cache  # as `cache=True` does, with numba's own
        _listener.kernels[compiled] = self
        return compiled

    @cached_property
    def subroutine(self) -> Any:
        return numba.njit(self.function, **self._options, **shortcuts.subroutine_options())

    @cached_property
    def callees(self) -> set["Kernel"]:
        """The kernels that this one calls, however indirectly, and itself."""
        names, scope = self.function.__code__.co_names, self.function.__globals__
        modules = [vars(it) for it in map(scope.get, names) if isinstance(it, ModuleType)]
        named = (each.get(name) for each in (scope, *modules) for name in names)
        called = (it for it in named if isinstance(it, Kernel) and it is not self)
        return {self, *(callee for each in called for callee in each.callees)}

    @property
    def can_be_stored(self) -> bool:
        return self._cache is not None

    @property
    def is_stored(self) -> bool:
        return self._cache is not None and not self._cache.is_empty

    @cached_property
    def _cache(self) -> KernelCache | None:
        return cache_for(self.function)

    def _signature(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        left_out = list(inspect.signature(self.function).parameters.values())[len(arguments) :]
        defaults = (numba.types.Omitted(each.default) for each in left_out)
        return (*map(self.entry_point.typeof_pyval, arguments), *defaults)

    def _compile(self, signature: tuple[Any, ...]) -> None:
        """If another process is compiling this kernel, wait, and then load what it stored."""
        with _listener.shown(self):
            while self._cache and not self._cache.claim():
                _listener.update()
            try:
                self.entry_point.compile(signature)
            finally:
                if self._cache:
                    self._cache.release()


typeof_impl.register(Kernel)(lambda kernel, _: numba.typeof(kernel.subroutine))


def _with_named_fields(argument: Any) -> Any:
    """Compiled code reads `boats[0].x_m`, which plain NumPy allows only in a record array."""
    if isinstance(argument, tuple) and hasattr(argument, "_make"):
        return argument._make(map(_with_named_fields, argument))
    is_structured = type(argument) is np.ndarray and argument.dtype.names
    return argument.view(np.recarray) if is_structured else argument


def expect(kernels: Iterable[Kernel]) -> None:
    """Measure these kernels, which are about to be needed, on one progress bar."""
    _listener.expected |= dict.fromkeys(together := set(kernels), together)


def seconds_compiling() -> float:
    """So far in this process, so that a solve can leave it out of its time."""
    return _listener.total_s


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Progress is the share of the code that is compiled, whether here or by another process."""

    def __init__(self) -> None:
        self.total_s = 0.0
        self.expected: dict[Kernel, set[Kernel]] = {}
        self.kernels: dict[object, Kernel] = {}
        """By the numba dispatcher of each one's entry point."""
        self._compiled: set[object] = set()
        self._unforeseen = ExitStack()
        self._bars: list[tuple[progress.Task, set[Kernel]]] = []

    @contextmanager
    def shown(self, kernel: Kernel) -> Iterator[None]:
        needed = self.expected.get(kernel, {kernel})
        began_s, collects = time.perf_counter() - self.total_s, gc.isenabled()
        with progress.task("Compiling (first run only)") as task:
            self._bars.append(bar := (task, needed))
            gc.disable()  # numba makes millions of objects, and keeps most
            try:
                self.update()
                yield
            finally:
                if collects:
                    gc.enable()
                self._bars.remove(bar)
                self.total_s = max(self.total_s, time.perf_counter() - began_s)

    def update(self) -> None:
        for task, needed in list(self._bars):
            done = {it for each in needed if each.is_stored for it in each.callees}
            every = {it for each in needed for it in each.callees}
            done |= {it for it in every if it.function in self._compiled}
            task.update(_size(done) / _size(every))

    def on_start(self, compiling: Any) -> None:
        """A stored kernel is compiled again if it is damaged, or meets other types."""
        if not self._bars and (kernel := self.kernels.get(compiling.data["dispatcher"])):
            self._unforeseen.enter_context(self.shown(kernel))

    def on_end(self, compiling: Any) -> None:
        self._compiled.add((dispatcher := compiling.data["dispatcher"]).py_func)
        self.update()
        if dispatcher in self.kernels:
            self._unforeseen.close()


def _size(kernels: set[Kernel]) -> int:
    return sum(len(each.function.__code__.co_code) for each in kernels)


_listener = _CompileListener()
event.register("numba:compile", _listener)
