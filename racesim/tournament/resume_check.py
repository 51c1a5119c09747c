"""Sailing stored races again, to see that the skippers are still those who sailed them."""

from functools import partial

from racesim import progress
from racesim.errors import InputError
from racesim.tournament.heats import Heat, sail_heat
from racesim.tournament.results import Results
from racesim.tournament.workers.pools import Pool

_PAIRS_REPEATED = 10


def require_unchanged(results: Results, pool: Pool) -> None:
    """A digest misses the data files that a skipper does not name, and the globals of a script."""
    for pairing, stored in enumerate(results.pairs_stored()):
        skippers = results.schedule.pairings[pairing]
        has_withdrawn = any(results.hangs[each].is_withdrawn for each in skippers)
        if has_withdrawn or not stored:
            continue
        pairs = range(min(stored, _PAIRS_REPEATED))
        heat = Heat(pairing, skippers, pairs, results.schedule.seeds(pairs))
        sail = partial(sail_heat, heat=heat)
        sailed = pool.submit(sail).result()
        changed = [
            number
            for swapped, seating in enumerate(sailed)
            for pair, race in enumerate(seating)
            if not results.agrees(number := results.schedule.number(pair, pairing, swapped), race)
        ]
        who = " or ".join(results.entries[each].name for each in skippers)
        if changed and pool.submit(sail).result() == sailed:
            raise InputError(
                f"race {min(changed)} no longer comes out as it is stored in {results.path.parent}:"
                f" {who} has changed, perhaps in a file or a global that it reads."
                " Choose another folder"
            )
        if changed:
            progress.notify(f"warning: {who} does not repeat its races; see `racesim check`")
