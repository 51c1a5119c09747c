import subprocess
import sys

import racesim


def test_every_public_name_can_be_imported_and_is_documented():
    assert all(getattr(racesim, name).__doc__ for name in racesim.__all__)


def test_the_command_line_loads_without_the_slow_libraries():
    code = "import sys, racesim.cli.main; print({'numpy', 'numba', 'pygame'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
