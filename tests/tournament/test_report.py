import csv
import html
import os
import shutil
import subprocess
import sys

import pytest

from racesim import run_tournament

TAG = "&lt;" if sys.platform == "win32" else "<img src=x onerror=alert(1)>"  # as a name may hold
NAME = f"=HYPERLINK(1){TAG}$^$.py"


@pytest.fixture
def folder(skipper_file, tmp_path):
    skipper_file(NAME, "if seen.time_s == 9 and seen.wind_deg > 1: raise ValueError('</table><b>')")
    run_tournament([NAME, "router"], "drill-last-cross", pairs=6, out="out", workers=1)
    return tmp_path / "out"


def test_a_name_stays_text_in_a_spreadsheet_and_in_a_browser(folder):
    rows = list(csv.DictReader((folder / "races.csv").read_text("utf-8-sig").splitlines()))
    assert rows[0]["a"] == f"'{NAME}"
    assert any(float(row["margin_m"] or 0) < 0 for row in rows)  # numbers stay numbers

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed, so the report cannot be opened")
    offline = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
    ]
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        chromium,
        "--headless",
        "--disable-gpu",
        "--dump-dom",
        *offline,
        *as_root,
        f"--user-data-dir={folder}/profile",
    ]
    page = subprocess.check_output(
        [*command, (folder / "report.html").as_uri()], encoding="utf-8", timeout=90
    )
    assert f"<td>{html.escape(NAME)}</td>" in page
    assert "&lt;/table&gt;&lt;b&gt;" in page
    assert page.count('<img src="') == page.count('<img src="data:image/png') == 5
