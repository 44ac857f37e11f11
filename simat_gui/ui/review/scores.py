"""The histogram of SIMAT's similarity scores."""

import numpy as np
import pyqtgraph as pg

from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import choice, label, row
from simat_gui.ui.widgets.looks import colour, faded
from simat_gui.ui.widgets.plots import Plot

# By their fields in `Scores`.
SCORES = {
    "overall": (
        "Score",
        "SIMAT's overall score: the combined score times that of the retention index",
    ),
    "combined": ("Combined score", "Of the apex and the areas together"),
    "apex": ("Apex score", "How well the ions' heights match the reference"),
    "area": ("Area score", "How well the ions' areas match the reference"),
    "r_package": ("R score", "As SIMAT's R package reports it"),
}


class ScoresPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.kind = choice(
            {title: field for field, (title, _) in SCORES.items()},
            "Which of SIMAT's scores to count",
            self.invalidate,
        )
        self.plot, self.summary = Plot("Score", "Peaks"), label()
        settings = commands.settings_action("Settings\u2026", "peaks")
        self.body.setContentsMargins(0, 0, 0, 0)
        self.body.addWidget(self.plot, 1)
        self.body.addWidget(row(self.kind, self.summary, settings))

    def refresh(self) -> None:
        results, kind = self.controller.project.curated, self.kind.currentData()
        if results is None or not self.differs("all", results, kind):
            return
        scores = np.array(
            [getattr(peak.scores, kind) for peak in results.peaks if peak.scores]
        ).clip(0, 1)
        counts, edges = np.histogram(scores, 40, (0, 1))
        self.plot.wipe()
        self.plot.add(
            pg.BarGraphItem(
                x0=edges[:-1],
                x1=edges[1:],
                height=counts,
                brush=faded(colour(0), 170),
                pen=colour(0),
            )
        )
        shares = ", ".join(
            f"{np.count_nonzero(scores >= least):,} reach {least}"
            for least in (0.6, 0.7, 0.8)
            if len(scores)
        )
        self.summary.setText(
            f"Of {len(scores):,} scored peaks, {shares}."
            if shares
            else "A score needs two ions with known ratios."
        )
