"""Many peaks at a glance: as small plots, or overlaid."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QStackedWidget

from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Peak
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.ui.review.tiles import Tiles, tile_top
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import choice, label, row, tick
from simat_gui.ui.widgets.looks import STATUS_COLOURS, faded, ink
from simat_gui.ui.widgets.plots import DASHED, Plot


class GalleryPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.tiles = Tiles(self.controller)
        self.model = self.tiles.peaks
        self.overlay = Plot("Time (min)", "Quantifier")
        self.heading = label(bold=True)
        modes = {
            "Every run": "runs",
            "Every target": "targets",
            "Overlaid": "overlay",
        }
        self.mode = choice(
            modes,
            "This target in every run, this run's targets, or all runs overlaid",
            self.invalidate,
        )
        self.shared = tick("Shared scale", "Draw all on one intensity scale")
        self.aligned = tick("Correct drift", "Move each run by its drift", checked=True)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.tiles)
        self._pages.addWidget(self.overlay)
        review = commands.review
        self.body.addWidget(
            row(
                self.mode,
                self.shared,
                self.aligned,
                None,
                review.accept,
                review.accept_target,
                review.absent,
            )
        )
        self.body.addWidget(self.heading)
        self.body.addWidget(self._pages)
        self.addActions(review.all)
        self.setFocusProxy(self.tiles)
        self.shared.toggled.connect(self.invalidate)
        self.aligned.toggled.connect(self.invalidate)
        self.tiles.doubleClicked.connect(lambda: self.controller.wanted.emit("Peak"))

    def refresh(self) -> None:
        controller, mode = self.controller, self.mode.currentData()
        if (results := controller.project.curated) is None:
            return
        subject = controller.run if mode == "targets" else controller.target
        current = controller.run if mode == "overlay" else ""
        if self.differs(
            "peaks",
            results,
            mode,
            subject,
            current,
            self.shared.isChecked(),
            self.aligned.isChecked(),
        ):
            peaks = results.of_run(subject) if mode == "targets" else results.of_target(subject)
            self.heading.setText(subject)
            self.aligned.setVisible(mode == "overlay")
            self._pages.setCurrentIndex(mode == "overlay")
            self.model.by_run, self.model.labels = mode != "targets", short_names(results.runs)
            self.tiles.show_peaks(peaks, self.shared.isChecked())
            if mode == "overlay":
                self._draw_overlay(peaks)
        self.tiles.follow((controller.run, controller.target))

    def _draw_overlay(self, peaks: Sequence[Peak]) -> None:
        self.overlay.wipe()
        usual = float(np.median([peak.expected_rt_min for peak in peaks])) if peaks else 0.0
        groups: dict[str, list[np.ndarray]] = {}
        for peak in peaks:
            if peak.trace is not None:
                x = peak.trace.minutes - (peak.expected_rt_min - usual) * self.aligned.isChecked()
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
