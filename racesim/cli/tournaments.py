"""The commands that sail many races: `tournament` and `paper`."""

from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import racesim
from racesim.cli.options import SKIPPER_HELP, AsJson, Conditions, output_option, with_conditions
from racesim.cli.output import print_json, print_table, prints_to_stderr
from racesim.errors import escaped
from racesim.tournament import DEFAULT_PAIRS, DEFAULT_SPRT_PAIRS, DEFAULT_TIMEOUT_S

if TYPE_CHECKING:
    from racesim.tournament.scoring import PairingScore, Summary
    from racesim.tournament.sweeps import Sweep

_MOST_PAIRINGS_LISTED = 30  # --json and the report have them all
_PAIRS_HELP = (
    "Winds for each pairing; each is sailed from both seats."
    f" By default {DEFAULT_PAIRS:,}, or with --sprt at most {DEFAULT_SPRT_PAIRS:,}."
)


@with_conditions
def tournament(
    conditions: Conditions,
    skippers: Annotated[
        list[str],
        Argument(
            help=f"Two or more, or a folder of them. {SKIPPER_HELP} NAME= before one names it."
        ),
    ],
    pairs: Annotated[int | None, Option(metavar="N", help=_PAIRS_HELP)] = None,
    seed: Annotated[int, Option(metavar="N", help="Picks the winds.")] = 0,
    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Keep results and a report here, and go on from them."),
    ] = None,
    workers: Annotated[
        int | None, Option(metavar="N", help="Processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Race on a Dask cluster.")
    ] = None,
    sprt: Annotated[
        str | None,
        Option(metavar="ELO0,ELO1", help="Stop once it is clear which lead the first has."),
    ] = None,
    sweep: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=V1,V2,…",
            help="A tournament for each value, or for FIRST:LAST:STEP. Repeat it for a grid.",
        ),
    ] = None,
    gauntlet: Annotated[
        int | None, Option(metavar="[N]", help="Only the first N, by default one, meet the others.")
    ] = None,
    budget: Annotated[
        float | None, Option(metavar="SECONDS", help="A skipper's thinking time for a whole race.")
    ] = None,
    isolate: Annotated[
        bool, Option("--isolate", help="A process for each skipper. No sandbox.")
    ] = False,
    skip_broken: Annotated[
        bool, Option("--skip-broken", help="Go on without any that cannot load.")
    ] = False,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="A slower decision forfeits the race.")
    ] = DEFAULT_TIMEOUT_S,
    as_json: AsJson = False,
) -> None:
    """Race every skipper against every other."""
    options: dict[str, Any] = {
        "pairs": pairs,
        "seed": seed,
        "workers": workers,
        "scheduler": scheduler,
    }
    options |= {"sprt": None if sprt is None else sprt.split(","), "timeout_s": timeout}
    options |= {
        "budget_s": budget,
        "gauntlet": gauntlet,
        "isolate": isolate,
        "skip_broken": skip_broken,
    }
    if sweep is None:
        with prints_to_stderr():
            summary = racesim.run_tournament(skippers, conditions(), out=out, **options)
        print_json(summary) if as_json else _print_summary(summary)
    else:
        from racesim.tournament.sweeps import parsed, sweep_over

        with prints_to_stderr():
            swept = sweep_over(parsed(sweep), skippers, conditions, out, options)
        print_json(swept) if as_json else _print_sweep(swept)
    if out and not as_json:
        print(f"\nReport: {out / ('report.html' if sweep is None else 'sweep.html')}")
    elif not as_json:
        print("\nWith --out DIR, the races and a report are kept.")


def paper(
    output: Annotated[Path, output_option("DIR", "Where the page goes.")],
    races: Annotated[int, Option(metavar="N", help="Races for each test.")] = 10_000,
    nodes: Annotated[int, Option(metavar="N", help="Nodes on a side of the grid.")] = 201,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a setting of its game. Repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Recompute the paper's results, and test its claims."""
    from racesim.scenario.keys import parse_assignments
    from racesim.study.page import write_study

    findings = write_study(output, races, nodes, parse_assignments(changes or [], "--set"))
    if as_json:
        print_json(findings)
    else:
        print(f"Wrote {output / 'index.html'}")


def with_a_count_for_the_gauntlet(arguments: list[str]) -> list[str]:
    """`--gauntlet` may stand alone, which the parser allows of no option that takes a value."""
    filled = []
    for argument, following in zip_longest(arguments, arguments[1:], fillvalue=""):
        is_bare = argument == "--gauntlet" and not following.lstrip("-").isdecimal()
        filled.append("--gauntlet=1" if is_bare else argument)
    return filled


def _print_summary(summary: "Summary") -> None:
    from racesim.tournament.scoring import settled_places

    print(f"{summary['scenario']}: {summary['pairs']:,} pairs a pairing, seed {summary['seed']}\n")
    is_timed = "think_s" in summary["standings"][0]
    standings = [
        (
            each["skipper"] + " (withdrawn)" * each["withdrawn"],
            f"{each['elo']:+.0f}",
            "{:+.0f} to {:+.0f}".format(*each["elo_ci95"]),
            f"{each['score']:.1%}",
            f"{each['races']:,}",
            *[f"{each.get('think_s', 0):.3f} s"] * is_timed,
        )
        for each in summary["standings"]
    ]
    headings = ("skipper", "Elo", "95% interval", "score", "races", *["thinking"] * is_timed)
    print_table(headings, standings, align="l".ljust(len(headings), "r"))
    if len(standings) > 2:
        print(settled_places(summary["standings"]))
    if len(summary["pairings"]) <= _MOST_PAIRINGS_LISTED:
        _print_pairings(summary)
    _print_remarks(summary)


def _print_pairings(summary: "Summary") -> None:
    print()
    columns = ("skipper", "against", "score", "95% interval", "Elo lead", "margin", "forfeits")
    print_table(columns, map(_pairing_row, summary["pairings"]), align="llrrrrr")
    if places := [lead["at"] for lead in summary["pairings"][0].get("leads", ())]:
        won = "won the start, and " * ("start" in places)
        print(f"\nThe races in which each skipper {won}led at each mark:\n")
        rows = [
            (each["a"], each["b"], *("{:,} : {:,}".format(*it["races"]) for it in each["leads"]))
            for each in summary["pairings"]
        ]
        print_table(("skipper", "against", *places), rows, align="ll" + "r" * len(places))


def _print_remarks(summary: "Summary", opening: str = "") -> None:
    for each in summary["forfeits"]:
        first = "first in race {first_race}, in seat {seat} with seed {seed}".format(**each)
        loss = f"{each['skipper']} forfeited {each['races']:,}"
        print(f"\n{opening}{loss} ({first}): {escaped(each['reason'], one_line=True)}")
    if gauntlet := summary.get("gauntlet"):
        (first, second), interval = gauntlet["candidates"], gauntlet["ci95"]
        within = " ({:+.1%} to {:+.1%})".format(*interval) if interval else ""
        print(f"\n{opening}{first} scores {gauntlet['difference']:+.1%}{within} more than {second}")
    if test := summary["sprt"]:
        outcome = {
            "H1": f"H1 accepted, nearer {test['elo1']:+g} Elo than {test['elo0']:+g}",
            "H0": f"H0 accepted, nearer {test['elo0']:+g} Elo than {test['elo1']:+g}",
            None: "undecided; give more --pairs",
        }[test["accepted"]]
        evidence = f"LLR {test['llr']:.2f}, bounds ±{test['bounds'][1]:.2f}"
        print(f"\n{opening}SPRT: {outcome} ({evidence})")


def _print_sweep(sweep: "Sweep") -> None:
    from racesim.tournament.sweeps import standings_as_named

    rows, settings = [], [key.rpartition(".")[2] for key in sweep["keys"]]
    for point in sweep["points"]:
        scores = (f"{it['score']:.1%} ({_shares(it['ci95'])})" for it in standings_as_named(point))
        rows.append([*map(str, point["values"].values()), f"{point['pairs']:,}", *scores])
    skippers = [
        ",".join(
            part for part in each["skipper"].split(",") if part.partition("=")[0] not in settings
        )
        for each in standings_as_named(sweep["points"][0])
    ]
    align = "l" * len(settings) + "r" * (1 + len(skippers))
    print_table([*sweep["keys"], "pairs", *skippers], rows, align)
    for point in sweep["points"]:
        values = " and ".join(f"{key}={value}" for key, value in point["values"].items())
        _print_remarks(point, f"With {values}, ")


def _pairing_row(pairing: "PairingScore") -> tuple[str, ...]:
    is_timed = "mean_margin_s" in pairing
    margin, unit = (pairing["mean_margin_s"], "s") if is_timed else (pairing["mean_margin_m"], "m")
    return (
        pairing["a"],
        pairing["b"],
        f"{pairing['a_score']:.1%}",
        _shares(pairing["ci95"]),
        "{:+.0f} ({:+.0f} to {:+.0f})".format(pairing["elo"], *pairing["elo_ci95"]),
        "" if margin is None else f"{margin:+.1f} {unit}",
        " : ".join(map(str, pairing["forfeits"])),
    )


def _shares(interval: list[float]) -> str:
    return f"{interval[0]:.1%} to {interval[1]:.1%}"
