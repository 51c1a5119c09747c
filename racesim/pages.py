"""Figures, and HTML pages: each one file that needs no network, where users' text stays text."""

import io
from base64 import b64encode
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from racesim import files

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_page(path: Path, template: str, **contents: object) -> None:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(files.ASSETS / "pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["shown"] = _shown
    templates.filters["embedded"] = lambda png: f"data:image/png;base64,{b64encode(png).decode()}"
    page = templates.get_template(template).render(contents)
    with files.replacing(path, kind=template) as file:
        file.write(page.encode(errors="backslashreplace"))


def new_figure(width_in: float, height_in: float, dpi: int = 100) -> "Figure":
    from matplotlib.figure import Figure  # slow to import

    return Figure((width_in, height_in), dpi, layout="constrained")


def png_of(figure: "Figure") -> bytes:
    figure.savefig(image := io.BytesIO(), format="png")
    return image.getvalue()


def _shown(number: float | None, layout: str) -> str:
    return "–" if number is None else format(number, layout).replace("-", "−")
