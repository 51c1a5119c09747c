"""Tracks that are dropped on the window: the reading, its doubts, and the choice of another."""

import io
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import pygame

from racesim.engine.race import Race
from racesim.formats.tracks.fleet import FleetError
from racesim.replay.storage import record
from racesim.replay.wording import doubts_in_words, headline_of
from racesim.tracks import report
from racesim.tracks.finding import Known, SeveralRacesError
from racesim.tracks.importing import Imported, import_race
from racesim.viewer.drawing import theme
from racesim.viewer.drawing.canvas import Canvas
from racesim.viewer.screens.menu import Backdrop, Button, Menu
from racesim.viewer.window import Screen, WaitingScreen

if TYPE_CHECKING:
    from racesim.viewer.app import App


class Importer:
    def __init__(self, app: "App", paths: list[Path], backdrop: Backdrop) -> None:
        self._app, self._paths, self._backdrop = app, paths, backdrop

    def begin(self, back: Menu) -> Screen:
        return self.read(Known(), back)

    def read(self, known: Known, back: Menu) -> Screen:
        return WaitingScreen(partial(self._reading, known, back), back)

    def _reading(self, known: Known, back: Menu) -> Menu:
        try:
            imported = import_race(self._paths, known)
        except FleetError as fleet:
            return self._boats(fleet.names, known, back)
        except SeveralRacesError as several:
            note = "The tracks hold several races. This one is on their own clock."
            rows = [Button(it.words, note, partial(self.read, it.known)) for it in several.races]
            return self._menu("Which race?", rows, back)
        return self._menu("Your race", self._rows(imported), back, _Picture(imported))

    def _boats(self, names: list[str], known: Known, back: Menu) -> Menu:
        """First her own, and then its rival."""

        def choose(name: str, menu: Menu) -> Screen:
            chosen = known._replace(boats=(*known.boats, name))
            return self.read(chosen, menu) if known.boats else self._boats(names, chosen, menu)

        note = "The boat to compare with." if known.boats else "Choose your own."
        rows = [Button(it, note, partial(choose, it)) for it in names if it not in known.boats]
        return self._menu("Against?" if known.boats else "Which boat?", rows, back)

    def _rows(self, imported: Imported) -> list[Button]:
        race, keep = imported.race, cache(partial(record, imported.race))

        def go_on(to: Callable[[Race, Screen], Screen], menu: Menu) -> Screen:
            return WaitingScreen(lambda: (keep(), to(race, menu))[1], menu)

        alone = "Drop the other boat's track here, to add it." * (len(imported.found.trails) == 1)
        note = " ".join([f"{headline_of(race)}.", *doubts_in_words(race), alone])
        return [
            Button("Review it", note, partial(go_on, self._app.review)),
            Button("Watch it", note, partial(go_on, self._app.replay)),
            *(
                Button(f"Instead: {it.words}", f"Or {it.words}.", partial(self.read, it.known))
                for it in imported.found.rivals
            ),
        ]

    def _menu(
        self, title: str, rows: list[Button], back: Menu, shown: Backdrop | None = None
    ) -> Menu:
        def add(paths: list[Path], menu: Menu) -> Screen:
            return Importer(self._app, self._paths + paths, self._backdrop).begin(menu)

        return Menu(title, lambda: rows, back, shown or self._backdrop, add)


class _Picture(Backdrop):
    """The one that `racesim import` writes."""

    def __init__(self, imported: Imported) -> None:
        self._image = self._fitted = pygame.image.load(io.BytesIO(report.draw_import(imported)))

    def draw(self, canvas: Canvas, elapsed_s: float) -> None:
        canvas.box(canvas.bounds, theme.WHITE)
        area = self._image.get_rect().fit(canvas.surface.get_rect())
        if self._fitted.size != area.size:
            self._fitted = pygame.transform.smoothscale(self._image, area.size)
        canvas.surface.blit(self._fitted, area)
