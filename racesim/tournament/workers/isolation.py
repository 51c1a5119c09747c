"""A skipper in a process of its own, so that it cannot change its opponent or the race.

This is no sandbox: the process has the user's rights, and began as a copy of the race's.
"""

import io
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn

from racesim.engine.callers import CannotShareError, caller_for
from racesim.engine.conduct import Conduct
from racesim.engine.observation import BatchObservation
from racesim.engine.policy import SkipperFactory
from racesim.engine.result import Result
from racesim.engine.state import RaceState
from racesim.errors import InputError
from racesim.physics.races import Orders
from racesim.physics.terms import Seat
from racesim.skippers.racing import warm_up

_KEPT_OF_CONDUCT = ("own_s", "shared_s", "notes", "printed", "accounts")
_PULSE_S = 0.005


class Isolated:
    """Each batch forks a process, which alone imports the skipper, and is sent what it sees."""

    def __init__(
        self,
        name: str,
        load: Callable[[], SkipperFactory],
        warm_up_s: float,
        pulse: Callable[[], None],
    ) -> None:
        """`pulse` tells the supervisor that the warm-up, of up to `warm_up_s`, is no hang."""
        self.name, self._load, self._warm_up_s, self._pulse = name, load, warm_up_s, pulse
        self._child = 0
        self.faults: dict[int, str] = {}

    def caller(
        self, state: RaceState, seat: Seat, seeds: Sequence[int], conduct: Conduct
    ) -> "Isolated":
        self.close()
        # Both processes have these already, and they are most of an observation.
        self._shared = (state.kind.without_log, *state.settled_bytes)
        self._line, far_end = Pipe()
        sys.stdout.flush()
        if (child := os.fork()) == 0:
            self._line = far_end
            self._serve(state, seat, seeds)
        far_end.close()
        self._child, deadline_s = child, time.monotonic() + self._warm_up_s
        while not self._line.poll(_PULSE_S) and time.monotonic() < deadline_s:
            self._pulse()
        self._answer()
        self.faults = self._answer()
        conduct.when_over.append(lambda results: self._finish(results, conduct))
        return self

    def orders(self, seen: BatchObservation) -> Orders:
        _SharingPickler(message := io.BytesIO(), self._shared).dump(seen)
        self._line.send_bytes(message.getbuffer())
        orders, self.faults = self._answer()
        return Orders(*orders)

    def close(self) -> None:
        if self._child:
            os.kill(self._child, signal.SIGKILL)
            os.waitpid(self._child, 0)
            self._line.close()
            self._child = 0

    def _finish(self, results: Mapping[int, Result], conduct: Conduct) -> None:
        self._line.send(None)
        vars(conduct).update(self._answer())
        self.close()

    def _answer(self) -> Any:
        """If the skipper's process dies then so does this, for the supervisor to blame it."""
        while not self._line.poll(_PULSE_S * 20):  # a process of its own may hold the line open
            if (ended := os.waitpid(self._child, os.WNOHANG))[0]:
                end_as(ended[1])
        try:
            answer = self._line.recv()
        except (EOFError, OSError):
            end_as(os.waitpid(self._child, 0)[1])
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _serve(self, state: RaceState, seat: Seat, seeds: Sequence[int]) -> NoReturn:
        line: Connection = self._line
        try:
            warm_up(skipper := self._load(), state.scenario)
            line.send(None)
            caller = caller_for(skipper, seat, state.kind, seeds, conduct := Conduct(len(seeds)))
            line.send(caller.faults)
            while seen := _SharingUnpickler(io.BytesIO(line.recv_bytes()), self._shared).load():
                seen._notes = conduct.notes
                orders = caller.orders(seen)
                line.send((tuple(orders), caller.faults))
            line.send({name: getattr(conduct, name) for name in _KEPT_OF_CONDUCT})
        except (CannotShareError, InputError) as error:
            line.send(error)
        except EOFError:
            pass
        except Exception:
            traceback.print_exc()
        finally:
            sys.stdout.flush()
            os._exit(0)


def end_as(wait_status: int) -> NoReturn:
    """End this process as its child ended."""
    if (code := os.waitstatus_to_exitcode(wait_status)) < 0:
        if -code != signal.SIGKILL:
            signal.signal(-code, signal.SIG_DFL)
        os.kill(os.getpid(), -code)
    os._exit(code % 256)


class _SharingPickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO, shared: Sequence[object]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._places = {id(each): place for place, each in enumerate(shared)}

    def persistent_id(self, value: object) -> int | None:
        return self._places.get(id(value))


class _SharingUnpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: Sequence[object]) -> None:
        super().__init__(file)
        self._shared = shared

    def persistent_load(self, place: int) -> object:
        return self._shared[place]
