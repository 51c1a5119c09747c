"""Figures, and HTML pages: each one file that needs no network, where users' text stays text."""

import base64
import hashlib
import io
import re
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from racesim import files, progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NO_GLYPH = "Glyph .* missing from|Matplotlib currently does not support"
_IMPORT = re.compile(r'^import .* from "\./(.+)";\n', re.MULTILINE)


def write_page(path: Path, template: str, **contents: object) -> None:
    page = rendered(template, **contents)
    with files.replacing(path, kind=template) as file:
        file.write(page)


def rendered(template: str, **contents: object) -> bytes:
    return _templates().get_template(template).render(contents).encode(errors="backslashreplace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(files.ASSETS / "pages"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"embedded": _embedded, "shown": _shown}
    templates.filters |= {"script": _script, "digest": _digest}
    return templates


def new_figure(width_in: float, height_in: float, dpi: int = 100) -> "Figure":
    from matplotlib.figure import Figure  # slow to import

    return Figure((width_in, height_in), dpi, layout="constrained")


def png_of(figure: "Figure") -> bytes:
    with warnings.catch_warnings(record=True) as raised:
        warnings.filterwarnings("always", _NO_GLYPH)
        figure.savefig(image := io.BytesIO(), format="png")
    for each in raised:
        if re.match(_NO_GLYPH, str(each.message)):
            _warn_of_the_font()
        else:
            warnings.warn_explicit(each.message, each.category, each.filename, each.lineno)
    return image.getvalue()


@cache
def _warn_of_the_font() -> None:
    progress.notify("warning: the plots' font lacks some letters of a name, so it shows boxes")


@cache
def _script(module: str) -> str:
    """A module after all that it imports, as one. So no two modules may share a name."""
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        text = (files.ASSETS / "scripts" / name).read_text("utf-8")
        for each in _IMPORT.findall(text):
            add(each)
        joined.setdefault(name, _IMPORT.sub("", text))

    add(module)
    return "\n".join(joined.values())


def _digest(script: str) -> str:
    """By which a page's policy allows that script, and no other."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _embedded(png: bytes) -> str:
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


def _shown(number: float | None, layout: str) -> str:
    return "–" if number is None else format(number, layout).replace("-", "−")
