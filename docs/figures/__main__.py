from pathlib import Path

from docs.figures import full_race, outputs, sailing, window

FOLDER = Path(__file__).parent

for name, figure in (*sailing.figures(), *full_race.figures()):
    figure.savefig(FOLDER / f"{name}.png")
window.draw_race(FOLDER / "window.png")
window.draw_review(FOLDER / "review.png")
window.draw_full_race(FOLDER)
for page in sorted(FOLDER.parent.glob("*.md")):
    outputs.refresh(page)
