"""A race as a file of another kind, chosen by the suffix."""

import csv
import io
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from racesim import files
from racesim.engine.race import Race
from racesim.errors import InputError
from racesim.physics.terms import SEAT_NAMES, TACK_NAMES


def export(race: Race, path: Path) -> None:
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        endings = ", ".join(_WRITERS) + ", .gpx, .html, .gif or .mp4"
        raise InputError(f"cannot export to {path}: its name must end in {endings}")
    with files.replacing(path, "export") as file:
        write(race, file)


def _write_csv(race: Race, file: BinaryIO) -> None:
    track = race.track
    columns = {"time_s": track.time_s.tolist(), "wind_deg": track.wind_deg.tolist()}
    for name, boats in zip(SEAT_NAMES, track.boats.T, strict=True):
        for field in ("x_m", "y_m", "heading_deg", "speed_mps"):
            columns[f"{name}_{field}"] = boats[field].tolist()
        columns[f"{name}_tack"] = [TACK_NAMES[tack] for tack in boats["tack"]]
    columns["margin_m"] = track.margin_m.tolist()
    # Last, so that the other columns are in the same places in every race.
    for field in ("leg", "wind_deg", "wind_speed_mps"):
        if field in (track.boats.dtype.names or ()):
            for name, boats in zip(SEAT_NAMES, track.boats.T, strict=True):
                columns[f"{name}_{field}"] = boats[field].tolist()

    text = io.StringIO()
    csv.writer(text).writerows([columns.keys(), *zip(*columns.values(), strict=True)])
    file.write(text.getvalue().encode())


def _write_png(race: Race, file: BinaryIO) -> None:
    from racesim.replay.plots import four_plots  # matplotlib is slow to import

    four_plots(race).savefig(file, format="png")


_WRITERS: dict[str, Callable[[Race, BinaryIO], None]] = {".csv": _write_csv, ".png": _write_png}
