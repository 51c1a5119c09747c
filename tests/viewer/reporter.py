"""An opponent that tells a test how the person's boat lies, and holds each step until told."""

import json
import socket

from racesim import Action, Policy

ADDRESS = "reporter.socket"
_FIELDS = ("y_m", "heading_deg", "leg", "tacking", "tacks", "gybes")
_OF_PENALTIES = ("penalties_owed", "penalty_left_s")


class Reporter(Policy):
    """Once it has entered, it sails away downwind, and so is in nobody's way."""

    phases = ("prestart", "beat", "run")
    _line = None

    def decide(self, seen):
        if seen.time_s > 0:  # and so not while it is warmed up
            self._report(seen.opponent)
        return Action.BEAR_AWAY if seen.me.has_entered else Action.HOLD

    def _report(self, boat):
        if not self._line:
            (connection := socket.socket(socket.AF_UNIX)).connect(ADDRESS)
            self._line = connection.makefile("rw")
        fields = {name: float(getattr(boat, name)) for name in _FIELDS + _OF_PENALTIES}
        print(json.dumps(fields), file=self._line, flush=True)
        self._line.readline()
