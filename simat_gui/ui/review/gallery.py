"""Many peaks at a glance: as small plots, as a table, or overlaid."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.ui.review.run_table import RunTable
from simat_gui.ui.review.scores import ScoresPanel
from simat_gui.ui.review.tiles import Tiles, tile_top
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import GAP, Tabs, menu_button, row, tick
from simat_gui.ui.widgets.looks import STATUS_COLOURS, faded, ink
from simat_gui.ui.widgets.plots import DASHED, Plot

_ROOM_FOR_BUTTONS = 860  # pixels
_MODES = {
    "Every run": "runs",
    "Table": "table",
    "Overlaid": "overlay",
    "Every target": "targets",
    "Scores": "scores",
}


class GalleryPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.tiles, self.table = Tiles(self.controller), RunTable(self.controller)
        self.overlay, self.scores = Plot("Time (min)", "Quantifier"), ScoresPanel(commands)
        self.mode = Tabs(_MODES, "pills")
        self.shared = tick("One scale", "Draw all on one intensity scale")
        self.aligned = tick("Correct drift", "Move each run by its drift", checked=True)
        self._columns = menu_button("Columns", self.table.column_choices)
        self._views: dict[str, QWidget] = {
            "runs": self.tiles,
            "table": self.table,
            "overlay": self.overlay,
            "targets": self.tiles,
            "scores": self.scores,
        }
        self._stack = QStackedWidget()
        for view in dict.fromkeys(self._views.values()):
            self._stack.addWidget(view)
        review, method = commands.review, commands.method
        self.body.setContentsMargins(GAP, 0, 2 * GAP, 2)
        self.body.setSpacing(0)
        self._accepting = row(review.accept_group, review.accept_target)
        self.body.addWidget(
            row(self.mode, None, self.aligned, self.shared, self._columns, self._accepting)
        )
        self.body.addWidget(self._stack, 1)
        self.table.addActions(
            [*review.all, method.use_time, method.make_reference, commands.verdict.report_from_here]
        )
        self.setFocusProxy(self._stack)
        self.mode.currentChanged.connect(self._show_mode)
        self.shared.toggled.connect(self.invalidate)
        self.aligned.toggled.connect(self.invalidate)
        self._show_mode()

    @property
    def settled(self) -> bool:
        return super().settled and self.scores.settled

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._accepting.setVisible(
            self.width() >= _ROOM_FOR_BUTTONS
        )  # the keys and the menu remain
        super().resizeEvent(event)

    def _show_mode(self) -> None:
        mode = self.mode.chosen
        self._stack.setCurrentWidget(self._views[mode])
        self._stack.setFocusProxy(self._views[mode])
        self.aligned.setVisible(mode == "overlay")
        self.shared.setVisible(mode not in ("table", "scores"))
        self._columns.setVisible(mode == "table")
        self.invalidate()

    def refresh(self) -> None:
        controller, mode = self.controller, self.mode.chosen
        if (results := controller.project.curated) is None or mode == "scores":
            return
        subject = controller.run if mode == "targets" else controller.target
        current = controller.run if mode == "overlay" else ""
        options = mode, subject, current, self.shared.isChecked(), self.aligned.isChecked()
        quantities, order = controller.latest_quantities(), controller.injection_order
        if self.differs("peaks", results, quantities, order, *options):
            by_run, labels = results.by_target.get(subject, {}), short_names(results.runs)
            peaks = (
                results.of_run(subject)
                if mode == "targets"
                else [by_run[run] for run in order if run in by_run]
            )
            if mode == "overlay":
                self._draw_overlay(peaks)
            elif mode == "table":
                self.table.show_peaks(peaks, labels)
            else:
                model = self.tiles.peaks
                model.by_run, model.labels, model.quantities = mode == "runs", labels, quantities
                model.samples = controller.project.samples
                self.tiles.show_peaks(peaks, self.shared.isChecked())
        if mode != "overlay":
            view = self.table if mode == "table" else self.tiles
            view.follow((controller.run, controller.target))

    def _draw_overlay(self, peaks: Sequence[Peak]) -> None:
        self.overlay.wipe()
        usual = float(np.median([peak.expected_rt_min for peak in peaks])) if peaks else 0.0
        groups: dict[str, list[np.ndarray]] = {}
        for peak in peaks:
            if peak.trace is not None:
                drift = peak.expected_rt_min - usual if self.aligned.isChecked() else 0
                x = peak.trace.minutes - drift
                y = peak.trace.signal[0] / (
                    1 if self.shared.isChecked() or not peak.area else tile_top(peak)
                )
                # Scaled to itself, the noise of a run without a peak would hide the others.
                if peak.area or self.shared.isChecked():
                    group: str = "current" if peak.run == self.controller.run else peak.status
                    groups.setdefault(group, []).append(np.column_stack([[x, y], [np.nan, np.nan]]))
        for group, curves in groups.items():
            x, y = np.concatenate(curves, axis=1)
            if group == "current":
                self.overlay.line(x, y, ink(), 2, self.controller.run).setZValue(1)
            else:
                style = DASHED if group == "review" else None
                self.overlay.line(
                    x, y, faded(STATUS_COLOURS[group], 190), 1, STATUS_WORDS[group], style
                )
        self.overlay.show_all()
        if not self.shared.isChecked():
            self.overlay.view.setYRange(0, 1.3)
