from pathlib import Path

from docs.figures import full_race, outputs, sailing, window
from racesim.tracks.finding import Known
from racesim.tracks.importing import import_race
from racesim.tracks.report import draw_import

FOLDER = Path(__file__).parent

for name, figure in (*sailing.figures(), *full_race.figures()):
    figure.savefig(FOLDER / f"{name}.png")
window.draw_race(FOLDER / "window.png")
window.draw_review(FOLDER / "review.png")
window.draw_board(FOLDER / "board.png")
window.draw_full_race(FOLDER)
tracks = [FOLDER.parents[1] / "examples" / f"{name}.gpx" for name in ("me", "them")]
(FOLDER / "import.png").write_bytes(draw_import(import_race(tracks, Known(gun="14:00:00"))))
for page in sorted(FOLDER.parent.glob("*.md")):
    outputs.refresh(page)
