"""From any number of files to the one or two boats of a race: the day, the parts and the names."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from difflib import SequenceMatcher
from pathlib import Path, PurePath

import numpy as np

from racesim.errors import InputError
from racesim.formats.logs.clocks import iso_time, unix_s
from racesim.formats.logs.wind_log import DAY_S
from racesim.formats.tracks.chart import Chart
from racesim.formats.tracks.fixes import MOST_BOATS, Fixes, joined, name_key
from racesim.formats.tracks.reading import read_tracks

_NIGHT_S = 8 * 3600  # a longer silence parts two outings
_FEWEST_FIXES = 20
_CALENDAR_S = (0, 1e10)

# One file follows on from another if it begins so soon after that ends, and so near.
_OVERLAP_S, _STRAIGHT_AFTER_S, _PAUSE_S = 60.0, 120.0, 1800.0
_NEAR_M, _BRISK_MPS = 200.0, 8.0

_LONGEST_NAME, _MOST_LISTED = 60, 30


@dataclass(eq=False)
class _Track:
    fixes: Fixes
    name: str
    is_named: bool
    """Whether its file holds several boats and names this one, so that the name is a boat's."""
    aliases: set[str]

    def end(self, is_last: bool) -> tuple[float, float, float]:
        """The time, latitude and longitude of its first or last fix."""
        fixes = self.fixes
        at = fixes.times_s.argmax() if is_last else fixes.times_s.argmin()
        return fixes.times_s[at], fixes.latitudes_deg[at], fixes.longitudes_deg[at]


class FleetError(InputError):
    def __init__(self, boats: list["_Track"]) -> None:
        super().__init__(
            f"a race is of one boat or two, and these are {len(boats)}: {_listed(boats)}."
            " Choose with --boat NAME --boat NAME"
        )
        self.names = [boat.name for boat in boats]


def read_boats(
    paths: Sequence[Path],
    names: Sequence[str] = (),
    gun: str | None = None,
    clocks_agree: bool = True,
) -> list[Fixes]:
    """`names` pick from a fleet, and the date in `gun` from several days.

    Unless the `clocks_agree`, times tell nothing of which tracks belong together.
    """
    if len(names) > 2:
        raise InputError(f"a race is of one boat or two, and --boat is given {len(names)} times")
    tracks = [track for path in paths for track in _tracks_in(path)]
    if clocks_agree:
        tracks = _of_one_day(tracks, iso_time((gun or "").strip()))
    if len(tracks) > MOST_BOATS:
        raise InputError(f"there are more than the limit of {MOST_BOATS} tracks of one day")
    boats = list(map(_as_one, _in_parts(tracks) if clocks_agree else [[it] for it in tracks]))
    _name_apart(boats)
    boats = [_called(name, boats) for name in names] or boats
    if len(boats) > 2:
        raise FleetError(boats)
    if len(set(boats)) < len(boats):
        raise InputError(f"--boat names {boats[0].name} twice")
    for boat in boats:
        boat.fixes.name = boat.name
    return [boat.fixes for boat in boats]


def _tracks_in(path: Path) -> list[_Track]:
    found = read_tracks(path)
    boats_in, tracks = Counter(fixes.notes.path for fixes in found), []
    for fixes in found:
        file = PurePath(fixes.notes.path)
        is_named = boats_in[fixes.notes.path] > 1 and bool(fixes.name)
        is_all_of_an_archive = len(boats_in) == 1 and not path.is_dir()
        name = fixes.name if is_named else _stem(path if is_all_of_an_archive else file)
        aliases = {name, fixes.name, _stem(file), file.name, str(file), file.parent.name}
        tracks.append(_Track(fixes, _printable(name) or "boat", is_named, aliases))
    return tracks


def _stem(file: PurePath) -> str:
    return PurePath(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name)).strip()[:_LONGEST_NAME]


def _of_one_day(tracks: list[_Track], gun: datetime | None) -> list[_Track]:
    """The outing nearest the gun, or else the only one with two tracks in it."""
    dated = [track for track in tracks if track.fixes.clock.has_date]
    outings = _outings(dated)
    is_a_pair = len(tracks) <= 2  # then one on another day has a wrong clock, and is not dropped
    if not outings or (is_a_pair and sum(map(len, outings.values())) <= len(dated) and not gun):
        return tracks
    zone_s = dated[0].fixes.clock.zone_s or 0.0
    if gun:
        gun_s = unix_s(gun) - (0.0 if gun.tzinfo else zone_s)
        first_s, last_s = min(outings, key=lambda span_s: max(span_s[0] - gun_s, gun_s - span_s[1]))
        if first_s - DAY_S / 2 < gun_s < last_s + DAY_S / 2:  # a logger may run for days on end
            first_s, last_s = max(first_s, gun_s - DAY_S), min(last_s, gun_s + DAY_S)
    else:
        shared = [span_s for span_s, out in outings.items() if len(out) > 1] or list(outings)
        if len(shared) > 1:
            days = [_date(first_s + zone_s) for first_s, _ in shared]
            raise InputError(
                f"the tracks are of {len(days)} outings: {', '.join(days[-_MOST_LISTED:])}. Choose"
                f" one by the date and time of its start, as in --gun {days[-1]}T14:05:00"
            )
        ((first_s, last_s),) = shared
    kept, left_out = [], 0
    for track in tracks:
        times_s = track.fixes.times_s
        is_then = (first_s <= times_s) & (times_s <= last_s)
        if track.fixes.clock.has_date and is_then.sum() >= min(_FEWEST_FIXES, len(times_s)):
            track.fixes = joined([track.fixes.only(is_then)])
            track.fixes.notes.skip("fixes of other days", np.count_nonzero(~is_then))
        elif track.fixes.clock.has_date and not is_a_pair:
            left_out += 1
            continue
        kept.append(track)
    for track in kept if left_out else ():
        track.fixes.notes.skip(f"tracks that are not of {_date(first_s + zone_s)}", left_out)
    return kept or tracks


def _outings(tracks: list[_Track]) -> dict[tuple[float, float], set[_Track]]:
    """Who was out, by the first and last time of each spell in which any was."""
    spells = []
    for track in tracks:
        times_s = np.sort(track.fixes.times_s)
        times_s = times_s[(_CALENDAR_S[0] < times_s) & (times_s < _CALENDAR_S[1])]
        ends = np.flatnonzero(np.diff(times_s, prepend=-np.inf, append=np.inf) > _NIGHT_S)
        is_long = np.diff(ends) >= _FEWEST_FIXES
        for first, stop in zip(ends[:-1][is_long], ends[1:][is_long], strict=True):
            spells.append((float(times_s[first]), float(times_s[stop - 1]), track))
    outings: dict[tuple[float, float], set[_Track]] = {}
    for first_s, last_s, track in sorted(spells, key=lambda spell: spell[0]):
        out: set[_Track] = set()
        if outings and first_s - next(reversed(outings))[1] <= _NIGHT_S:
            (first_s, until_s), out = outings.popitem()
            last_s = max(last_s, until_s)
        out.add(track)
        outings[first_s, last_s] = out
    return outings


def _date(time_s: float) -> str:
    return f"{datetime.fromtimestamp(max(time_s, 0), UTC):%Y-%m-%d}"


def _in_parts(tracks: list[_Track]) -> list[list[_Track]]:
    """Each boat's tracks in order of time, and the boats in the order given."""
    ends = {track: (track.end(False), track.end(True)) for track in tracks}
    # Just two files far apart in time are more likely two boats, one with a wrong clock or zone.
    has_zones = all(track.fixes.clock.zone_s is not None for track in tracks)
    longest_s = _NIGHT_S if len(tracks) > 2 else _PAUSE_S if has_zones else _STRAIGHT_AFTER_S
    links = []
    for before, (_, (ended_s, *left_at)) in ends.items():
        for after, ((began_s, *began_at), _) in ends.items():
            if before is after or ends[before][0][0] >= began_s or not _may_be_one(before, after):
                continue
            pause_s, apart_m = began_s - ended_s, float(abs(Chart(*left_at).places_m(*began_at)))
            is_soon = -_OVERLAP_S < pause_s < longest_s
            is_near = apart_m < _NEAR_M + _BRISK_MPS * abs(pause_s)
            if (is_soon and is_near) or (before.is_named and after.is_named):
                # After a long pause the place says little, and the files' names say more.
                is_paused = pause_s > _STRAIGHT_AFTER_S
                files = (before.fixes.notes.path, after.fixes.notes.path)
                doubt = -SequenceMatcher(None, *files).ratio() if is_paused else apart_m
                links.append(((pause_s // _PAUSE_S * is_paused, is_paused, doubt), before, after))
    boats = {track: [track] for track in tracks}
    for _, before, after in sorted(links, key=lambda link: link[0]):
        if boats[before][-1] is before and boats[after][0] is after:
            boats |= dict.fromkeys(whole := boats[before] + boats[after], whole)
    return list({parts[0]: parts for parts in boats.values()}.values())


def _may_be_one(one: _Track, other: _Track) -> bool:
    if one.is_named and other.is_named:
        return name_key(one.name) == name_key(other.name)
    is_of_one_file = one.fixes.notes.path == other.fixes.notes.path
    return not is_of_one_file and one.fixes.clock.has_date == other.fixes.clock.has_date


def _as_one(parts: list[_Track]) -> _Track:
    fixes = joined([part.fixes for part in parts])
    if len(parts) > 1:
        files = ", ".join(PurePath(part.fixes.notes.path).name for part in parts)
        fixes.notes.assumed.add(
            f"{files} follow each other, and are joined as one boat's; if they are two boats and a"
            " clock is wrong, give --clock-ahead HOURS"
        )
    aliases = {alias for part in parts for alias in part.aliases}
    return _Track(fixes, parts[0].name, parts[0].is_named, aliases)


def _name_apart(boats: list[_Track]) -> None:
    """Of a fleet, by their folders or files if those differ. Otherwise by number."""
    for longer in ("{0.parent.name}/{0.stem}", "{0.name}") if len(boats) > 2 else ():
        counts = Counter(boat.name for boat in boats)
        alike = [boat for boat in boats if counts[boat.name] > 1 and not boat.is_named]
        names = [_printable(longer.format(PurePath(boat.fixes.notes.path))) for boat in alike]
        if len(set(names)) == len(names):
            for boat, name in zip(alike, names, strict=True):
                boat.name = name
    seen: Counter[str] = Counter()
    for boat in boats:
        seen[boat.name] += 1
        if seen[boat.name] > 1:
            boat.name += f" {seen[boat.name]}"


def _called(name: str, boats: list[_Track]) -> _Track:
    """By her name, else by her file's or folder's, else by part of her name."""
    key = name_key(name)
    found = (
        [boat for boat in boats if boat.name == name]
        or [boat for boat in boats if name_key(boat.name) == key]
        or [boat for boat in boats if key in map(name_key, filter(None, boat.aliases))]
        or [boat for boat in boats if key in name_key(boat.name)]
    )
    if len(found) == 1:
        return found[0]
    problem = "could be any of" if found else "is none of the boats:"
    raise InputError(f"--boat {name!r:.60} {problem} {_listed(found or boats)}")


def _listed(boats: list[_Track]) -> str:
    more = ", …" if len(boats) > _MOST_LISTED else ""
    return ", ".join(boat.name for boat in boats[:_MOST_LISTED]) + more
