import numpy as np
import pytest

from racesim import files, load_scenario
from racesim.solver import store
from racesim.solver.paper import tables, two_boats
from racesim.solver.paper.problem import PaperProblem

TINY = {"solver.nodes": 15}


@pytest.fixture(autouse=True)
def nothing_in_memory():
    tables._switching_maps.cache_clear()


@pytest.mark.parametrize(
    ("preset", "range_m"),
    [("paper", (-94.921, 94.921)), ("paper-asymmetric", (-94.576, 113.564))],
)
def test_the_full_grid_gives_the_known_range_and_the_shipped_maps(preset, range_m):
    game = PaperProblem.of(load_scenario(preset))
    shipped = store.read(game.table_name)
    solution = two_boats.solve(game)
    assert (solution.value_m.min(), solution.value_m.max()) == pytest.approx(range_m, abs=2e-3)
    # Another processor may round a near tie the other way.
    assert np.unpackbits(tables.table_of(solution)["bits"] ^ shipped["bits"]).mean() < 1e-5


def test_every_preset_has_its_table_shipped():
    for preset in ("paper", "paper-asymmetric", "paper-port"):
        assert store.read(PaperProblem.of(load_scenario(preset)).table_name)


def test_the_assets_stay_within_15_megabytes():
    assert sum(path.stat().st_size for path in files.ASSETS.rglob("*.*")) < 15e6


def test_only_settings_that_matter_change_the_fingerprint(paper):
    def fingerprint(changes):
        return PaperProblem.of(load_scenario("paper", changes)).table_name

    assert fingerprint({"start.a.x_m": 5, "rules.port_range_m": 9}) == fingerprint({})
    assert fingerprint({"boat.b.tack_loss_m": 21}) != fingerprint({})


@pytest.mark.parametrize(
    "damage",
    [lambda old: b"", lambda old: old[:200], lambda old: old[:250] + bytes(20) + old[270:]],
    ids=["empty", "cut off", "overwritten"],
)
def test_a_damaged_table_is_solved_again(damage, capsys):
    scenario = load_scenario("paper", TINY)
    sound = tables.switching_maps(scenario)
    (path,) = files.tables_folder().glob("*.npz")
    path.write_bytes(damage(path.read_bytes()))
    tables._switching_maps.cache_clear()
    assert np.array_equal(tables.switching_maps(scenario).bits, sound.bits)
    assert "damaged" in capsys.readouterr().err
    assert store.read(sound.game.table_name)


def test_a_race_goes_on_where_no_table_can_be_stored(write, monkeypatch, capsys):
    monkeypatch.setenv("RACESIM_CACHE", str(write("a-file", "") / "tables"))
    assert tables.switching_maps(load_scenario("paper", TINY)).bits.any()
    assert "not stored" in capsys.readouterr().err


@pytest.mark.slow
def test_of_two_processes_that_want_a_table_one_solves_it(spawn):
    command = "race optimal random --scenario paper --set solver.nodes=81 --seed 1 --json"
    outputs = [process.communicate() for process in [spawn(command), spawn(command)]]
    assert outputs[0][0] == outputs[1][0] != ""
    assert sum("Solving" in errors for _, errors in outputs) == 1
