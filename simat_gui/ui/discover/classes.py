"""Chemical classes for the unknowns, by SIMCA."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from simat_gui.core.model.results.profile import Hit
from simat_gui.core.steps.profile.class_training import train_classes
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.shell.panel import Advice
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, label, row, split
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import SYMBOLS, Plot
from simat_gui.ui.widgets.tables import Column, Table

if TYPE_CHECKING:
    from simat_gui.core.profiling.simca import Simca


class ClassesPanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover)
        self.model: Simca | None = None
        self.train = action(
            self,
            "Train on the library",
            "On the compounds of Tsugawa's Table 1 that it holds",
            lambda: self._train(None),
        )
        self.train_with_table = action(
            self,
            "Train with a class table\u2026",
            "A table of library compounds and their classes",
            self._choose_table,
        )
        self.plot, self.summary = Plot("PC 1", "PC 2"), label()
        self.plot.view.setMouseEnabled(True, True)
        self.classes: Table[tuple[str, str, str, str]] = Table(
            [
                Column("Class", lambda line: line[0], 14),
                Column(
                    "Right",
                    lambda line: line[1],
                    8,
                    tip="Members given this class when left out of its model",
                ),
                Column(
                    "Nearest class",
                    lambda line: line[2],
                    20,
                    tip="With its distance; above 1 is well apart",
                ),
                Column("Important m/z", lambda line: line[3]),
            ]
        )
        self.unknowns: Table[tuple[str, str, float]] = Table(
            [
                Column("Unknown", lambda line: line[0]),
                Column("Class", lambda line: line[1], 13),
                Column("p", lambda line: line[2], 7, ".2g"),
            ],
            key=lambda line: line[0],
        )
        self.body.addWidget(row(self.summary, self.train, self.train_with_table))
        self.body.addWidget(
            split((split((self.plot, 1), (self.unknowns, 1), across=True), 2), (self.classes, 1))
        )
        self.unknowns.picked.connect(lambda line: self.controller.select(line[0]))

    def advice(self) -> Advice | None:
        if self.model is not None:
            return None
        if not self.controller.project.library.compounds:
            return super().advice()
        return "SIMCA gives unknowns a chemical class. It learns the classes from the library.", [
            self.train,
            self.train_with_table,
        ]

    def _choose_table(self) -> None:
        if path := dialogs.open_file(self, "Class table", dialogs.TABLES):
            self._train(path)

    def _train(self, table: Path | None) -> None:
        def keep(model: "Simca") -> None:
            self.model = model
            self.invalidate()

        compounds = self.controller.project.library.compounds
        self.controller.job(
            "Training SIMCA", lambda report: train_classes(compounds, table, report), keep
        )

    def refresh(self) -> None:
        found, model = self.controller.project.profile, self.model
        if model is None:
            return
        hits = found.hits if found else ()
        if self.differs("all", model, hits, self.controller.target):
            self._show_model(model)
            self._show_unknowns(
                model, [hit for hit in hits if hit.compound is None and hit.spectrum]
            )

    def _show_model(self, model: "Simca") -> None:
        counts, distances, lines = model.cross_validation(), model.distances(), []
        for k, (name, masses) in enumerate(
            zip(model.classes, model.important_masses(), strict=True)
        ):
            distance, other = min(
                (d, b if a == name else a) for a, b, d in distances if name in (a, b)
            )
            lines.append(
                (
                    name,
                    f"{counts[k][k]} of {sum(counts[k])}",
                    f"{other}, {distance:.1f}",
                    " ".join(map(str, masses)),
                )
            )
        self.classes.set_rows(lines)
        self.summary.setText(
            f"Trained on {len(model.labels)} spectra. A class is a hint, not an identification."
        )

    def _show_unknowns(self, model: "Simca", hits: list[Hit]) -> None:
        spectra = [hit.spectrum for hit in hits if hit.spectrum]
        self.unknowns.set_rows(
            [
                (hit.name, *verdict)
                for hit, verdict in zip(hits, model.classify(spectra), strict=True)
            ]
        )
        self.unknowns.show_key(self.controller.target)
        training, others = model.map(spectra)
        self.plot.wipe()
        self.plot.dots(others[:, 0], others[:, 1], GREY, "x", "unknown", 6)
        for k, name in enumerate(model.classes):
            x, y = training[model.labels == k].T
            self.plot.dots(x, y, colour(k), SYMBOLS[k % len(SYMBOLS)], name)
        chosen = np.array([hit.name == self.controller.target for hit in hits], dtype=bool)
        self.plot.dots(others[chosen, 0], others[chosen, 1], ink(), "+", size=16)
