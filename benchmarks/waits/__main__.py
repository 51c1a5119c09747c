import sys

from benchmarks.waits import engine, launches, long_runs

PARTS = {
    part.__name__: part
    for part in (
        launches.commands,
        launches.start_screen,
        engine.engine,
        long_runs.tournament,
        long_runs.vector,
        long_runs.training,
        long_runs.growth,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"no part is called {unknown.pop()}; there are {', '.join(PARTS)}")
    print("| wait | measured | target |\n|---|---|---|")
    for name in sys.argv[1:] or PARTS:
        for row in PARTS[name]():
            print(f"| {' | '.join(row)} |", flush=True)
