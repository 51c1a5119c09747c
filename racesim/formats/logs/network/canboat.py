"""NMEA 2000 as canboat writes it: raw bytes, or decoded by its analyzer as JSON or as text."""

import re
from typing import Any

from racesim.formats.cells import bare, json_number
from racesim.formats.logs.instruments.recording import Recording
from racesim.formats.logs.network import nmea_2000
from racesim.formats.logs.network.stamps import LONGEST_PREFIX, Stamps
from racesim.formats.units import RADIAN_DEG

# After the time: priority, PGN, sender, receiver, length and bytes.
RAW = re.compile(r",\s?[0-7],(\d{5,6}),(\d{1,3}),\d{1,3},\d{1,3},((?:[\da-f]{2},?)++)\s*$", re.I)
# After the time: priority, sender, receiver, PGN, the message's name and its fields.
TEXT = re.compile(r" [0-7] {1,3}(\d{1,3}) {1,3}\d{1,3} {1,2}(\d{5,6}) [^:]{1,80}: ")

_ANGLE_SCALES = {"si": RADIAN_DEG, "std": 1.0}
_REFERENCES = {
    "true": 0,
    "truegroundreferencedtonorth": 0,
    "magnetic": 1,
    "magneticgroundreferencedtomagneticnorth": 1,
    "apparent": 2,
    "trueboatreferenced": 3,
    "truewaterreferenced": 4,
}


class Canboat:
    name = "NMEA 2000"

    def __init__(self, recording: Recording, stamps: Stamps) -> None:
        self._recording, self._stamps = recording, stamps
        self._angle_scale: float | None = None
        """Older analyzers do not say whether they write degrees or radians."""

    def take_line(self, line: str) -> bool:
        """Whether it is a message, raw or as text."""
        if found := RAW.search(line):
            if (pgn := int(found[1])) in nmea_2000.PGNS:
                fields = nmea_2000.unpack(pgn, bytes.fromhex(found[3].replace(",", "")))
                self._record(line[: found.start()], pgn, found[2], fields, RADIAN_DEG)
        elif (found := TEXT.search(line)) and (pgn := int(found[2])) in nmea_2000.PGNS:
            pairs = (each.partition("=") for each in line[found.end() :].split(";"))
            fields = _decoded({name: value for name, _, value in pairs})
            scale = RADIAN_DEG if " rad" in line else 1.0
            self._record(line[: found.start()], pgn, found[1], fields, scale)
        return bool(found)

    def take_json(self, message: dict[str, Any], is_stamped: bool) -> bool:
        """Whether it is a message, or the banner with which the analyzer begins."""
        if "version" in message and isinstance(units := message.get("units"), str):
            self._angle_scale = _ANGLE_SCALES.get(units)
            return True
        if len(message) == 1 and isinstance(inner := next(iter(message.values())), dict):
            message = inner  # with -camel, it is wrapped in its name
        if (pgn := json_number(message.get("pgn"))) is None:
            return False
        if pgn in nmea_2000.PGNS and isinstance(fields := message.get("fields", message), dict):
            time = "" if is_stamped else _text(message.get("timestamp"))
            device = _text(message.get("src"))
            self._record(time, int(pgn), device, _decoded(fields), self._angle_scale)
        return True

    def _record(
        self, time: str, pgn: int, device: str, fields: nmea_2000.Fields, scale: float | None
    ) -> None:
        self._stamps.take_prefix(time[:LONGEST_PREFIX], or_seconds=True)
        nmea_2000.record(self._recording, pgn, device, fields, scale)


def _decoded(fields: dict[str, Any]) -> nmea_2000.Fields:
    decoded = {}
    for name, value in fields.items():
        if isinstance(value, dict):  # with -nv or -debug
            value = value.get("value", value.get("name"))
        if isinstance(value, str):
            value = _REFERENCES.get(bare(value), value.strip().partition(" ")[0])
        if (value := json_number(value)) is not None:
            decoded[bare(name)] = value
    return decoded


def _text(value: Any) -> str:
    return str(value) if isinstance(value, str) or json_number(value) is not None else ""
