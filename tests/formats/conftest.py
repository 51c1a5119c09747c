import pytest

from racesim.formats.logs.reading import read_wind_log
from racesim.formats.polars.reading import read_polar

pytest.register_assert_rewrite("tests.formats.outing")


@pytest.fixture
def log_of(write):
    return lambda text: read_wind_log(write("log", text))


@pytest.fixture
def polar_of(write):
    return lambda text: read_polar(write("polar", text))
