"""A run's folder: its checkpoint, its learning curve and its former selves."""

import csv
import io
from contextlib import AbstractContextManager
from pathlib import Path
from typing import NamedTuple

import msgspec
import numpy as np

from racesim import files
from racesim.errors import InputError
from racesim.network import weights
from racesim.network.weights import Weights
from racesim.pages import new_figure, png_of


class Point(NamedTuple):
    """Of the learning curve."""

    minutes: float
    races: int
    score: float
    """The learner's; or an exploiter's, against it."""
    is_an_exploiters: bool
    decisions: int = 0


class Progress(msgspec.Struct):
    purpose: str
    """A digest of the scenario, the rival and the options, which a resumed run must share."""
    seconds: float = 0.0
    decisions: int = 0
    exploited_at: int = 0
    """The decisions by which its last exploiter was done."""
    curve: list[Point] = []
    began_from: str = ""
    """A digest of the weights of `--from`. Runs of the first release kept none."""


class Run:
    def __init__(self, output: Path) -> None:
        self.output, self.folder = output, output.with_suffix(".training")
        self.rivals, self.plot = self.folder / "rivals", self.folder / "curve.png"
        self._checkpoint = self.folder / "checkpoint.npz"

    def claimed(self) -> AbstractContextManager[object]:
        """Two runs of one name would overwrite each other's checkpoints by turns."""
        files.require_writable(self._checkpoint)
        refusal = f"{self.output} is being trained already; stop that first"
        return files.claim(self.folder / "lock", refusal)

    def resume(self, purpose: str, began_from: str) -> tuple[Weights | None, Progress]:
        """From the checkpoint. A new run has no weights."""
        if not self._checkpoint.exists():
            if self.output.exists():
                raise InputError(
                    f"{self.output} is there already, with no checkpoint to resume."
                    f" Choose another name, and to go on from it add --from {self.output}"
                )
            return None, Progress(purpose, began_from=began_from)
        name = str(self._checkpoint)
        arrays = weights.read_arrays(io.BytesIO(self._checkpoint.read_bytes()), name)
        try:
            progress = msgspec.json.decode(arrays["progress"].tobytes(), type=Progress)
        except (KeyError, msgspec.MsgspecError) as error:
            raise InputError(f"{name} is damaged: {error}") from None
        if progress.purpose != purpose or progress.began_from not in ("", began_from):
            raise InputError(
                f"{self.folder} holds a run with another scenario, rival or options."
                " Give the same ones to resume it, or choose another name"
            )
        return weights.weights_in(arrays, name), progress

    def keep(self, learnt: Weights, progress: Progress) -> None:
        weights.save(learnt, self._checkpoint, {"progress": weights.as_array(progress)})
        weights.save(learnt, self.output)
        table = io.StringIO()
        csv.writer(table).writerows([Point._fields, *progress.curve])
        with files.replacing(self.plot.with_suffix(".csv"), "learning curve") as file:
            file.write(table.getvalue().encode())

    def add_rival(self, rival: Weights, name: str) -> None:
        weights.save(rival, self.rivals / f"{name}.npz")

    def draw(self, curve: list[Point], rival: str) -> None:
        figure = new_figure(7, 3.6)
        plot = figure.add_subplot(xlabel="minutes of training", ylabel="% of races won")
        plot.set_ylim(0, 100)
        for is_an_exploiters, style, label in (
            (False, ".-", f"against {rival}".replace("$", r"\$")),
            (True, "x", "by an exploiter, against it"),
        ):
            if points := [it for it in curve if it.is_an_exploiters == is_an_exploiters]:
                minutes, _, scores, *_ = np.transpose(points)
                plot.plot(minutes, 100 * scores, style, label=label)
                plot.legend(loc="lower right")
        plot.axhline(50, color="grey", linewidth=0.5)
        with files.replacing(self.plot, "learning curve") as file:
            file.write(png_of(figure))
