"""Real polars and logs, which belong to their publishers, against values worked out apart."""

import json
from pathlib import Path

import pytest

from racesim.scenario.inspection import inspect_file

SAMPLES = Path(__file__).parents[3] / "shared" / "samples"

pytestmark = [
    pytest.mark.skipif(
        not SAMPLES.is_dir(),
        reason="the real polars and logs are not part of the project, and are absent",
    ),
    pytest.mark.parametrize("values", ["expected.json", "expected-more.json"]),
]


def expected(values, kind):
    return json.loads((SAMPLES / values).read_text("utf-8"))[kind].items()


def test_polars_agree_or_say_why_not(values):
    for name, known in expected(values, "polars"):
        facts = inspect_file(SAMPLES / "polars" / name, known["tws_kn"], None)
        estimated = known["beat_twa_deg"] == 52 and "table begins at" in facts["warnings"][0]
        vmg_kn = pytest.approx(known["beat_vmg_kn"], rel=0.1 if estimated else 0.02)
        assert facts["beat_vmg_kn"] == vmg_kn, name


def test_logs_agree(values):
    for name, known in expected(values, "wind"):
        facts = inspect_file(SAMPLES / "wind" / name, None, None)
        off_deg = (facts["mean_direction_deg"] - known["mean_direction_deg"] + 180) % 360 - 180
        assert abs(off_deg) <= 3, name
        assert facts["mean_speed_kn"] == pytest.approx(known["mean_speed_kn"], rel=0.05), name
        assert facts["duration_s"] == pytest.approx(known["duration_s"], rel=0.01), name
