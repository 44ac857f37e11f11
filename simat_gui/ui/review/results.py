"""The results grid."""

from collections import Counter
from collections.abc import Callable
from typing import get_args

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt, QTimer
from PySide6.QtWidgets import QHeaderView, QLineEdit

from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Cell, EditKind, FlagCode, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.model.runs.sample import SampleType
from simat_gui.ui.review.results_model import ALWAYS, CONCENTRATION, GridModel, label_values
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import choice, label, row
from simat_gui.ui.widgets.looks import ACCEPTED_SIGN, MANUAL_SIGN, STATUS_SIGNS
from simat_gui.ui.widgets.tables import Grid, copy_rows

_EDITS = get_args(EditKind)[1:]


def _matcher(wanted: str) -> Callable[[Peak], bool]:
    if wanted in STATUS_WORDS:
        return lambda peak: peak.status == wanted
    if wanted == "manual":
        return lambda peak: peak.manual
    if wanted in _EDITS:
        return lambda peak: peak.edit == wanted
    return lambda peak: not wanted or any(flag.code == wanted for flag in peak.flags)


class ResultsGrid(Grid):
    def __init__(self) -> None:
        super().__init__()
        self.grid = GridModel()
        self.grid.setParent(self)
        self.setModel(self.grid)
        header = self.horizontalHeader()
        header.setTextElideMode(Qt.TextElideMode.ElideLeft)  # runs differ at the end of their names
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMaximumWidth(self.characters(21))
        self.verticalHeader().setHighlightSections(False)

    def _block(self) -> set[tuple[int, int]]:
        return {
            (line, column)
            for span in self.selectionModel().selection()  # type: ignore[attr-defined]
            for line in range(span.top(), span.bottom() + 1)
            for column in range(max(span.left(), 1), span.right() + 1)
        }

    def cells(self) -> list[Cell]:
        return [
            (self.grid.runs[column - 1], self.grid.targets[line])
            for line, column in sorted(self._block())
        ]

    def copy(self) -> None:
        """The selection with its headers, at full precision."""
        cells = self.cells()
        runs, targets = (list(dict.fromkeys(cell[side] for cell in cells)) for side in (0, 1))
        rows = [[target, *(self.grid.value((run, target)) for run in runs)] for target in targets]
        copy_rows([[self.grid.shown, *runs], *rows])


class ResultsGridPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.view = ResultsGrid()
        self.shown = choice({name: name for name in ALWAYS}, "What the cells show", self._choose)
        self._has_chosen = False
        states = {
            "All peaks": "",
            **{w.capitalize(): s for s, w in STATUS_WORDS.items()},
            "Manual": "manual",
            **{kind.capitalize(): kind for kind in _EDITS},
        }
        flags = {f"Flag: {code.replace('_', ' ')}": code for code in get_args(FlagCode)}
        self.state = choice(
            states | flags, "Show only targets and runs that have such a peak", self.invalidate
        )
        self.kind = choice(
            {"All runs": "", **{kind: kind for kind in get_args(SampleType)}},
            "Show only runs of one type",
            self.invalidate,
        )
        for box in (self.shown, self.state):
            box.setMinimumContentsLength(11)
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 20)
        self.search = QLineEdit(placeholderText="Find a target", clearButtonEnabled=True)
        self.legend = label()
        self.body.addWidget(row(self.shown, self.state, self.kind, self.search))
        self.body.addWidget(self.view)
        self.body.addWidget(self.legend)
        self.view.addActions(commands.review.all)
        self.setFocusProxy(self.view)
        self._following = False
        self.view.activated.connect(lambda: self.controller.wanted.emit("Peak"))
        self.search.textChanged.connect(self.invalidate)
        self.view.horizontalHeader().sortIndicatorChanged.connect(self.invalidate)
        self.view.selectionModel().selectionChanged.connect(self._share_selection)
        self.view.selectionModel().currentChanged.connect(self._share_selection)

    def _choose(self) -> None:
        self._has_chosen = True
        self.invalidate()

    def _offer_label(self, atoms: int) -> None:
        if self.differs("atoms", atoms):
            while self.shown.count() > len(ALWAYS):
                self.shown.removeItem(len(ALWAYS))
            for name in label_values(max(atoms, 0)):
                self.shown.addItem(name, name)

    def refresh(self) -> None:
        project, grid, header = (
            self.controller.project,
            self.view.grid,
            self.view.horizontalHeader(),
        )
        if (results := project.curated) is None:
            return
        self._offer_label(
            max((len(project.method.cluster(t)) - 1 for t in project.targets), default=0)
        )
        if not self._has_chosen and (ready := self.controller.quantities()):
            has_curves = any(calibration.curve for calibration in ready.all_calibrations)
            with QSignalBlocker(self.shown):
                self.shown.setCurrentText(CONCENTRATION if has_curves else ALWAYS[0])
        # The last ones stay while an edit is worked out, so that the letters do not flicker.
        quantities = self.controller.quantities()
        if quantities is None and self.shown.currentData() != CONCENTRATION:
            quantities = grid.quantities
        options = (
            self.shown.currentData(),
            self.state.currentData(),
            self.kind.currentData(),
            self.search.text(),
        )
        self._following, moved = True, False
        if self.differs(
            "grid",
            results,
            project.runs,
            quantities,
            *options,
            header.sortIndicatorSection(),
            header.sortIndicatorOrder(),
        ):
            grid.results, grid.quantities, grid.shown, grid.matches = (
                results,
                quantities,
                options[0],
                _matcher(options[1]),
            )
            grid.labels = short_names(results.runs)
            if moved := grid.set_axes(*self._axes(results)):
                longest = max(
                    map(self.fontMetrics().horizontalAdvance, grid.labels.values()), default=0
                )
                header.setDefaultSectionSize(
                    min(max(longest + 16, self.view.characters(9)), self.view.characters(26))
                )
                self.view.setColumnWidth(0, self.view.characters(11))
            self.view.viewport().update()
            counts = Counter[str]()
            for (_, status), count in results.tally.items():
                counts[status] += count
            parts = [
                f"{STATUS_SIGNS[s]} {counts[s]:,} {words}" for s, words in STATUS_WORDS.items()
            ]
            parts += [f"{2 * ACCEPTED_SIGN} accepted", f"{MANUAL_SIGN} changed by hand"]
            parts += ["A letter is a failed check; point at it to read why"]
            if quantities and self.shown.currentData() == CONCENTRATION:
                units = {calibration.unit for calibration in quantities.all_calibrations}
                parts += [", ".join(sorted(units - {""}))]
            self.legend.setText("   ".join(parts))
        self._follow_selection(moved)
        self._following = False

    def _axes(self, results: Results) -> tuple[list[str], list[str]]:
        grid, header = self.view.grid, self.view.horizontalHeader()
        kinds = {run.name: run.sample.type for run in self.controller.project.runs}
        measured = set(results.runs)
        runs = [run for run in self.controller.injection_order if run in measured]
        runs = [run for run in runs if self.kind.currentData() in ("", kinds.get(run))]
        targets = [t for t in results.targets if self.search.text().casefold() in t.casefold()]
        if self.state.currentData():
            wanted_runs, wanted_targets = set(runs), set(targets)
            hits = [
                p.cell
                for p in results.peaks
                if grid.matches(p) and p.run in wanted_runs and p.target in wanted_targets
            ]
            hit_runs, hit_targets = {cell[0] for cell in hits}, {cell[1] for cell in hits}
            runs, targets = (
                [r for r in runs if r in hit_runs],
                [t for t in targets if t in hit_targets],
            )
        column, falling = (
            header.sortIndicatorSection(),
            header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder,
        )
        if column == 0:
            targets.sort(key=lambda target: -results.tally[target, "review"], reverse=falling)
        elif 0 < column <= len(runs):
            values = {target: grid.value((runs[column - 1], target)) for target in targets}
            targets.sort(
                key=lambda t: (values[t] is None, (values[t] or 0) * (-1 if falling else 1))
            )
        return targets, runs

    def _follow_selection(self, lost: bool) -> None:
        controller, grid = self.controller, self.view.grid
        if controller.target not in grid.targets or controller.run not in grid.runs:
            self.view.selectionModel().clear()
            return
        index = grid.index(
            grid.targets.index(controller.target), grid.runs.index(controller.run) + 1
        )
        current = self.view.currentIndex()
        if lost or (current != index and (current.column() or current.row() != index.row())):
            self.view.selectionModel().setCurrentIndex(
                index, QItemSelectionModel.SelectionFlag.ClearAndSelect
            )
            if lost:  # a scroll bar may yet appear, and cover the row
                QTimer.singleShot(0, self, lambda: self.view.scrollTo(self.view.currentIndex()))

    def _share_selection(self, *_: object) -> None:
        index, grid = self.view.currentIndex(), self.view.grid
        if not self._following and index.isValid():
            run = grid.runs[index.column() - 1] if index.column() else None
            self.controller.select(grid.targets[index.row()], run, self.view.cells())
