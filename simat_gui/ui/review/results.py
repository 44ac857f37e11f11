"""The results grid."""

from collections import Counter
from collections.abc import Callable
from typing import Any, get_args

from PySide6.QtCore import QItemSelectionModel, QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QStyledItemDelegate

from simat_gui.core.model.results.amount import BY_HAND
from simat_gui.core.model.results.check_kinds import LETTERS
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Cell, EditKind, FlagCode, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.model.runs.sample import SampleType
from simat_gui.ui.review.compounds import compounds_of
from simat_gui.ui.review.results_model import ALWAYS, CONCENTRATION, GridModel, Look, label_values
from simat_gui.ui.review.standing import amount_of
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.overview import ESTIMATE
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import choice, quiet, row
from simat_gui.ui.widgets.looks import ACCEPTED_SIGN, MANUAL_SIGN, STATUS_SIGNS, tone_ink
from simat_gui.ui.widgets.tables import Grid, Index, copy_rows, paint_ground, paint_number

_EDITS = get_args(EditKind)[1:]
_FAILED = "failed"
_WHOLE_NUMBERS = "Area", "Height"
# Widths in characters. What follows a number's whole part is its decimals and its letters.
_AFTER_POINT, _AFTER_WHOLE = 4, 2
_NARROWEST, _COMFORTABLE, _WIDEST_NAME = 8, 15, 26


def _matcher(wanted: str, quantities: Quantities | None) -> Callable[[Peak], bool]:
    if wanted == _FAILED:
        return lambda peak: bool((amount := amount_of(peak, quantities)) and amount.has_failed)
    if wanted in STATUS_WORDS:
        return lambda peak: peak.status == wanted
    if wanted == "manual":
        return lambda peak: peak.manual
    if wanted in _EDITS:
        return lambda peak: peak.edit == wanted
    return lambda peak: not wanted or any(flag.code == wanted for flag in peak.flags)


def _without_curve(quantities: Quantities | None) -> set[str]:
    if quantities is None:
        return set()
    calibrated = {one.target for one in quantities.all_calibrations if one.curve}
    by_addition = {
        part.calibration.target
        for part in quantities.parts
        if part.calibration.target not in calibrated
        and any(a.has_result for a in part.amounts.values())
    }
    return set(quantities.analytes) - calibrated - by_addition


class _Cells(QStyledItemDelegate):
    """Paints a cell: its sign on the left, its number by the decimal point, and its letters."""

    def __init__(self, view: "ResultsGrid") -> None:
        super().__init__(view)
        self._view = view

    def paint(self, painter: QPainter, option: Any, index: Index) -> None:
        view, grid, metrics = self._view, self._view.grid, option.fontMetrics
        if not index.column():
            state = grid.states[grid.targets[index.row()]]
            look = Look(state.state, "", "", state.tone)
        else:
            peak = grid.peak_at(index)
            look = grid.look(peak) if peak else Look("", "", "", "")
        box = paint_ground(painter, option, view, look.tone)
        painter.setPen(tone_ink(look.tone))
        width, letters = metrics.horizontalAdvance, look.letters.replace(" ", "")
        letters_x = box.right() - width(letters)
        after_point = _AFTER_WHOLE if grid.shown in _WHOLE_NUMBERS else _AFTER_POINT
        x = min(
            box.right() - after_point * width("0") - width(look.number.partition(".")[0]),
            letters_x - 3 - width(look.number),
        )
        free_x = box.left() + (width(look.sign) + 2 if look.sign else 0)
        if look.number and x < free_x:  # a number is never cut short
            view.make_room(option.rect.width() + free_x - x)
            return
        if look.number:
            paint_number(painter, x, box, look.number, view)
        for at, text in ((box.left(), look.sign), (letters_x, letters)):
            if text:
                painter.drawText(
                    box.adjusted(at - box.left(), 0, 4, 0), Qt.AlignmentFlag.AlignVCenter, text
                )


class ResultsGrid(Grid):
    def __init__(self) -> None:
        super().__init__()
        self.grid = GridModel()
        self.grid.setParent(self)
        self.setModel(self.grid)
        self.setItemDelegate(_Cells(self))
        self.needed_width = 0
        self._widening = QTimer(self, singleShot=True, interval=0)
        self._widening.timeout.connect(self._widen)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 11)
        self.verticalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignVCenter)
        header = self.horizontalHeader()
        header.setTextElideMode(Qt.TextElideMode.ElideLeft)  # runs differ at the end of their names
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.verticalHeader().setMaximumWidth(self.characters(30))
        self.verticalHeader().setHighlightSections(False)

    def fit_columns(self) -> None:
        """They share the room, but each holds its run's name and its longest number."""
        names = map(self.fontMetrics().horizontalAdvance, self.grid.labels.values())
        name = min(max(names, default=0) + 14, self.characters(_WIDEST_NAME))
        summary = self.characters(13)
        share = (self.viewport().width() - summary) // max(len(self.grid.runs), 1)
        share = min(max(share, self.characters(_NARROWEST)), self.characters(_COMFORTABLE))
        self.horizontalHeader().setDefaultSectionSize(max(name, share, self.needed_width))
        self.setColumnWidth(0, summary)

    def make_room(self, width: int) -> None:
        if width > self.needed_width:
            self.needed_width = width
            self._widening.start()  # not in the middle of painting

    def _widen(self) -> None:
        was_in_view = self.viewport().rect().contains(self.visualRect(self.currentIndex()))
        self.fit_columns()
        if was_in_view:
            self.scrollTo(self.currentIndex())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self.fit_columns()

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
        """Copy the selection with its headers, at full precision."""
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
            "Failed a check": _FAILED,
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
            box.setMinimumContentsLength(12)
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 20)
        self.search = QLineEdit(placeholderText="Find a target", clearButtonEnabled=True)
        self.legend = quiet()
        self.search.setMaximumWidth(self.view.characters(32))
        self.body.addWidget(row(self.shown, self.state, self.kind, self.search, None))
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
        project, grid = self.controller.project, self.view.grid
        header = self.view.horizontalHeader()
        if (results := project.curated) is None:
            return
        self._offer_label(
            max((len(project.method.cluster(t)) - 1 for t in project.targets), default=0)
        )
        if not self._has_chosen and (ready := self.controller.quantities()):
            has_curves = any(calibration.curve for calibration in ready.all_calibrations)
            with QSignalBlocker(self.shown):
                self.shown.setCurrentText(CONCENTRATION if has_curves else ALWAYS[0])
        quantities, overview = self.controller.latest_quantities(), self.controller.overview()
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
            overview,
            *options,
            header.sortIndicatorSection(),
            header.sortIndicatorOrder(),
        ):
            grid.results, grid.quantities, grid.shown = results, quantities, options[0]
            grid.matches, grid.labels = _matcher(options[1], quantities), short_names(results.runs)
            grid.states = {one.name: one for one in compounds_of(self.controller)}
            without_curve = _without_curve(quantities) if grid.shown == CONCENTRATION else set()
            if without_curve != grid.without_curve:
                grid.without_curve = without_curve
                grid.set_axes((), ())  # so that the names are measured anew
            moved = grid.set_axes(*self._axes(results))
            if self.differs("widths", grid.runs, grid.shown):
                self.view.needed_width = 0
                self.view.fit_columns()
            self.view.viewport().update()
            self.legend.setText(self._legend(results, quantities))
        self._follow_selection(moved)
        self._following = False

    def _legend(self, results: Results, quantities: Quantities | None) -> str:
        counts = Counter[str]()
        for (_, status), count in results.tally.items():
            counts[status] += count
        parts = [f"{counts['found']:,} found"]
        words_of = STATUS_WORDS | {
            "review": f"doubtful, {len(self.controller.queue):,} of them to review"
        }
        if quantities and self.shown.currentData() == CONCENTRATION:
            units = {calibration.unit for calibration in quantities.all_calibrations} - {""}
            parts = [f"In {', '.join(sorted(units))}", *parts] if units else parts
        parts += [
            f"{STATUS_SIGNS[s]} {counts[s]:,} {words}"
            for s, words in words_of.items()
            if counts[s] and s != "found"
        ]
        if self.controller.project.batch.manual_peaks:
            parts += [f"{2 * ACCEPTED_SIGN} accepted", f"{MANUAL_SIGN} changed by hand"]
        overview = self.controller.overview()
        letters = set[str]().union(*overview.letters.values()) if overview else set()
        if overview and self.controller.queue:
            letters.add(ESTIMATE)
        if overview and overview.by_hand:
            letters.add(BY_HAND)
        parts += [f"{letter} {words}" for letter, words in LETTERS.items() if letter in letters]
        return "  \u00b7  ".join(parts)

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
            runs = [run for run in runs if run in hit_runs]
            targets = [target for target in targets if target in hit_targets]
        column = header.sortIndicatorSection()
        falling = header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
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
