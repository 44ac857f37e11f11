"""Chemical classes for the unknowns, by SIMCA."""

from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simat_gui.core.model.results.profile import Hit
from simat_gui.core.steps.profile.class_models import MODEL_FILE_NAME, load_model, save_model
from simat_gui.core.steps.profile.class_training import train_classes
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.shell.panel import Advice
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, label, menu_button, row, split
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import SYMBOLS, Plot
from simat_gui.ui.widgets.tables import Column, Table

if TYPE_CHECKING:
    from simat_gui.core.profiling.simca import Simca

_MODEL_FILES = "SIMCA models (*.json)"


class _ClassRow(NamedTuple):
    name: str
    right: str
    nearest: str
    masses: str


class _UnknownRow(NamedTuple):
    name: str
    class_name: str
    p_value: float


_CLASS_COLUMNS: list[Column[_ClassRow]] = [
    Column("Class", lambda line: line.name, 14),
    Column("Right", lambda line: line.right, 8, tip="Members given this class when left out"),
    Column("Nearest class", lambda line: line.nearest, 20, tip="A distance above 1 is well apart"),
    Column("Important m/z", lambda line: line.masses),
]
_UNKNOWN_COLUMNS: list[Column[_UnknownRow]] = [
    Column("Unknown", lambda line: line.name),
    Column("Class", lambda line: line.class_name, 13),
    Column("p", lambda line: line.p_value, 7, ".2g"),
]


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
        self.open_model = action(
            self, "Open a model\u2026", "One that was trained and saved before", self._open
        )
        save = action(self, "Save the model\u2026", "To use it on later runs", self._save)
        others = menu_button("Another model", [self.train, self.train_with_table, self.open_model])
        self.plot, self.summary = Plot("PC 1", "PC 2"), label()
        self.plot.view.setMouseEnabled(True, True)
        self.classes = Table(_CLASS_COLUMNS)
        self.unknowns = Table(_UNKNOWN_COLUMNS, key=lambda line: line.name)
        self.body.addWidget(row(self.summary, save, others))
        self.body.addWidget(
            split((split((self.plot, 1), (self.unknowns, 1), across=True), 2), (self.classes, 1)), 1
        )
        self.unknowns.picked.connect(lambda line: self.controller.select(line.name))

    def advice(self) -> Advice | None:
        if self.model is not None:
            return None
        text = "SIMCA gives unknowns a chemical class. It learns the classes from a library."
        if not self.controller.project.library.compounds:
            return text, [self.commands.inputs.add_library, self.open_model]
        return text, [self.train, self.train_with_table, self.open_model]

    def _choose_table(self) -> None:
        if path := dialogs.open_file(self, "Class table", dialogs.TABLES):
            self._train(path)

    def _train(self, table: Path | None) -> None:
        compounds = self.controller.project.library.compounds
        self.controller.job(
            "Training SIMCA", lambda report: train_classes(compounds, table, report), self._use
        )

    def _open(self) -> None:
        if path := dialogs.open_file(self, "SIMCA model", _MODEL_FILES):
            self.controller.job("Reading the SIMCA model", lambda _: load_model(path), self._use)

    def _use(self, model: "Simca") -> None:
        self.model = model
        self.invalidate()

    def _save(self) -> None:
        if (model := self.model) is not None:
            path = dialogs.save_file(self, "Save the model", MODEL_FILE_NAME, _MODEL_FILES)
            self.controller.write(
                "Save the SIMCA model", path, lambda _, place, __: save_model(place, model)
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
                _ClassRow(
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
                _UnknownRow(hit.name, *verdict)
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
