import sqlite3
import time
from contextlib import closing

import pytest


@pytest.fixture
def stored_races():
    def stored_races(folder):
        try:
            with closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=ro", uri=True)) as db:
                return db.execute("SELECT * FROM races ORDER BY number").fetchall()
        except sqlite3.OperationalError:
            return []

    return stored_races


@pytest.fixture
def wait_until():
    def wait_until(happened):
        deadline_s = time.monotonic() + 90
        while not (answer := happened()):
            assert time.monotonic() < deadline_s, "it never happened"
            time.sleep(0.02)
        return answer

    return wait_until


@pytest.fixture
def skipper_file(write):
    """Write a skipper whose `decide` runs `body`, and then holds."""

    def skipper_file(name, body, imports="os, time"):
        head = f"import {imports}\nfrom racesim import Action, Policy\nclass Mine(Policy):\n"
        return write(name, f"{head}  def decide(self, seen):\n    {body}\n    return Action.HOLD\n")

    return skipper_file


@pytest.fixture
def alter():
    """Run statements on a results file."""

    def alter(path, *statements):
        with closing(sqlite3.connect(path)) as db, db:
            for statement in statements:
                db.execute(statement)

    return alter
