"""The commands that read a sailor's own files: `import` and `inspect`."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from racesim.cli.options import AsJson, WindSpeed, output_option
from racesim.cli.output import print_json, print_table
from racesim.errors import InputError

_TIME = "HH:MM:SS on the first file's own clock, or a full date and time."
_POLAR_LINES = (
    "Wind: {wind_speed_kn:g} kn",
    "Beat: {beat_speed_kn:.2f} kn at {beat_twa_deg:.1f}°, making good {beat_vmg_kn:.2f} kn",
    "Run: {run_speed_kn:.2f} kn at {run_twa_deg:.1f}°, making good {run_vmg_kn:.2f} kn",
    "Hull: {length_m:.1f} m by {beam_m:.1f} m",
)


def import_tracks(
    tracks: Annotated[
        list[Path], Argument(metavar="TRACK...", help="GPS tracks, or folders or archives of them.")
    ],
    output: Annotated[Path, output_option("RACE.json", "The replay.")],
    boats: Annotated[
        list[str] | None, Option("--boat", metavar="NAME", help="Once or twice, from a fleet.")
    ] = None,
    gun: Annotated[str | None, Option(metavar="TIME", help=f"The start: {_TIME}")] = None,
    finish: Annotated[str | None, Option(metavar="TIME", help="When the first finished.")] = None,
    wind_from: Annotated[float | None, Option(metavar="DEG", help="The mean wind, true.")] = None,
    marks: Annotated[
        list[str] | None, Option("--mark", metavar="LAT,LON", help="Give every one, or none.")
    ] = None,
    line: Annotated[
        tuple[str, str] | None,
        Option(metavar="LAT,LON LAT,LON", help="The pin, and the committee boat."),
    ] = None,
    polar: Annotated[Path | None, Option(metavar="FILE", help="For both boats.")] = None,
    length: Annotated[float | None, Option(metavar="M", help="A boat's.")] = None,
    clock_ahead: Annotated[
        float | None, Option(metavar="HOURS", help="The second file's, of the first's.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Make a replay of a real race, from one or two boats' GPS tracks."""
    from racesim import files, progress
    from racesim.replay.storage import save_replay
    from racesim.replay.wording import doubts_in_words
    from racesim.tracks import report
    from racesim.tracks.finding import Known
    from racesim.tracks.importing import import_race

    if output.suffix.lower() != ".json":
        raise InputError(f"a replay's name must end in .json, and {output} does not")
    for option, value, least, most in (
        ("--wind-from", wind_from, -360, 360),
        ("--length", length, 2, 60),
        ("--clock-ahead", clock_ahead, -1e6, 1e6),
    ):
        if value is not None and not least <= value <= most:
            raise InputError(f"{option} must be from {least:g} to {most:g}, not {value:g}")
    files.require_writable(output)
    places = [_place(mark, "--mark") for mark in marks or ()]
    ends = [_place(end, "--line") for end in line or ()]
    known = Known(gun, finish, wind_from, places, clock_ahead, polar, length, boats or (), ends)
    imported = import_race(tracks, known)
    saved = save_replay(imported.race, output)
    picture = files.write_new(saved.with_suffix(".png"), report.draw_import(imported))
    if as_json:
        print_json({"replay": str(saved), "picture": str(picture), **report.facts(imported, known)})
        return
    print(*doubts_in_words(imported.race), *report.tracks_read(imported), "", sep="\n")
    print_table(("what", "found", "how surely"), report.table_rows(imported, known), "lll")
    print(f"\nReplay: {saved}\nCheck it against: {picture}", flush=True)
    for warning in report.warnings(imported):
        progress.notify(f"warning: {warning}")


def _place(text: str, option: str) -> tuple[float, float]:
    from racesim.formats.tracks.fixes import coordinate

    north, east, *more = map(coordinate, [*text.split(","), ""])
    if north is None or east is None or len(more) != 1 or abs(north) > 90 or abs(east) > 360:
        raise InputError(f"{option} takes LAT,LON in degrees, such as 50.76,-1.3, and not {text!r}")
    return north, east


def inspect(
    file: Annotated[Path, Argument(help="A polar or a wind log.")],
    wind_speed_kn: WindSpeed = None,
    output: Annotated[Path | None, output_option("OUT.png", "Draw it too.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what is read from a polar or a wind log."""
    from racesim.scenario.inspection import inspect_file

    facts = inspect_file(file, wind_speed_kn, output)
    if as_json:
        print_json(facts)
        return
    print(f"A {facts['kind']}: {facts['dialect']}")
    for line in _POLAR_LINES if facts["kind"] == "polar" else _log_lines(facts):
        print(f"  {line.format_map(facts)}")
    for warning in facts["warnings"]:
        print(f"  Note: {warning}")
    if output:
        print(f"Wrote {output}")


def _log_lines(facts: Mapping[str, Any]) -> Iterator[str]:
    yield "Read from: {source}"
    yield "Readings: {samples:,} in {duration_s:,.0f} s"
    yield "Direction: from {mean_direction_deg:.0f}°, with a spread of {direction_sd_deg:.1f}°"
    yield "Speed: {mean_speed_kn:.1f} kn" if facts["mean_speed_kn"] else "Speed: not given"
    if facts["sigma_deg"] is not None:
        model = "reverting in {memory_s:.0f} s" if facts["memory_s"] else "Brownian"
        yield "Model: " + model + ", σ {sigma_deg:.2f}°/√s, beneath {noise_deg:.1f}° of noise"
