"""The selected peak: its ions, its ratios, what is doubtful, and the tools to mend it."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import IonPeak, Peak
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Run
from simat_gui.core.peaks.candidates import candidates_of
from simat_gui.core.peaks.manual import Bounds, with_baseline
from simat_gui.core.steps.batch import curation
from simat_gui.core.support.messages import Report
from simat_gui.ui.review.peak_plot import PeakPlot
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, ResultsPanel
from simat_gui.ui.shell.raw_runs import raw_run
from simat_gui.ui.widgets.controls import action, choice, label, row, split, tick
from simat_gui.ui.widgets.looks import colour, sign_of
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.tables import Column, Table

_HOW = {
    "baseline": "from the trace",
    "drop": "from the trace, dropped at a valley",
    "skim": "skimmed off a neighbour",
    "fit": "from the fitted shape",
    "range": "over the whole range",
    "manual": "set by hand",
}
_VERDICTS = {
    "": "",
    "ok": "\u2713 within",
    "high": "\u25b2 high",
    "low": "\u25bc low",
    "unclear": "? unclear",
}


def _allowed(ion: IonPeak) -> str:
    parts = (ion.expected_ratio, ion.ratio_tolerance) if ion.expected_ratio else ()
    return " \u00b1 ".join(f"{100 * x:.{0 if x >= 1 else 1}f}" for x in parts if x is not None)


class PeakPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading, self.numbers, self.reasons = label(bold=True), label(), label()
        self.plot, self.reference = PeakPlot(), Plot("Reference ratios")
        self.plot.setToolTip(
            "Drag a line to move a bound, a square to move the baseline; Shift-drag draws a peak."
            " Drag elsewhere to zoom, double-click to reset, and right-click for more."
        )
        self.reference.hideAxis("left")
        self.reference.getAxis("bottom").setTicks([[]])
        self.reference.view.setMouseEnabled(False, False)
        self.reference.hideButtons()
        self.ions: Table[tuple[int, IonPeak]] = Table(
            [
                Column("m/z", lambda entry: mz_text(entry[1].mz), 5),
                Column("Area", lambda entry: entry[1].area, 10, ",.0f"),
                Column(
                    "Ratio %",
                    lambda entry: entry[1].ratio and 100 * entry[1].ratio,
                    5,
                    ".1f",
                    "Of the quantifier",
                ),
                Column(
                    "Expected %",
                    lambda entry: _allowed(entry[1]) if entry[0] else "",
                    10,
                    needed=lambda entry: entry[1].expected_ratio,
                ),
                Column("Check", lambda entry: self._check(*entry)),
                Column(
                    "Shape",
                    lambda entry: entry[1].shape_score,
                    4,
                    ".2f",
                    "How Gaussian the ion's peak is, from 0 to 1",
                ),
            ],
            key=lambda entry: entry[0],
        )
        self.ions.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scaled = tick(
            "Scale by ratio",
            "Divide each qualifier by its expected ratio: they should all coincide",
        )
        self.scope = choice(
            {"Edit this run": "run", "Edit selected runs": "selected", "Edit all runs": "all"},
            "Where a change of bounds applies, following each run's drift",
            lambda: None,
        )
        self.draw_peak = action(
            self,
            "Draw peak",
            "Then drag across the peak; or hold Shift and drag",
            self._toggle_drawing,
        )
        self.draw_peak.setCheckable(True)
        self.of_target = row(commands.method.make_reference, commands.method.change_target)
        self.body.addWidget(row(*commands.review.for_one, None))
        for widget in (self.heading, self.numbers, self.reasons):
            self.body.addWidget(widget)
        self.body.addWidget(
            split((self.plot, 14), (split((self.ions, 4), (self.reference, 1), across=True), 5)), 1
        )
        self.body.addWidget(row(self.scaled, None, self.draw_peak, self.scope, self.of_target))
        self.addActions(commands.review.all)
        self.setFocusProxy(self.plot)
        self.scaled.toggled.connect(self.invalidate)
        self.plot.bounds_set.connect(self._set_bounds)
        self.plot.view.sigXRangeChanged.connect(self._on_zoom)
        self._baselines = [
            action(
                self,
                "Drop the baseline",
                "Level, from the lower of the two bounds",
                partial(self._set_baseline, True),
            ),
            action(
                self,
                "Baseline from valley to valley",
                "From the trace at one bound to the trace at the other",
                partial(self._set_baseline, False),
            ),
        ]
        self.plot.addActions(
            [*self._baselines, commands.method.use_time, commands.method.make_reference]
        )

    def advice(self) -> Advice | None:
        if self.controller.project.results is not None and self.controller.peak is None:
            return "This target has not been looked for in this run yet.", [
                self.commands.find_peaks
            ]
        return super().advice()

    def refresh(self) -> None:
        if (peak := self.controller.peak) is None:
            return
        if self.differs("peak", peak, self.scaled.isChecked()):
            same_view = not self.differs("view", peak.trace, self.scaled.isChecked())
            segments = next(
                (run.segments for run in self.controller.project.runs if run.name == peak.run), ()
            )
            left, right = self.plot.view.viewRange()[0]
            in_view = left <= (peak.rt_min or left) <= right
            in_view &= (
                self.plot.view.zoomed
                or left <= (peak.start_min or left) <= (peak.end_min or right) <= right
            )
            self.plot.draw(
                peak,
                self.scaled.isChecked(),
                [s.start_min for s in segments[1:]],
                same_view and in_view,
            )
            self.ions.set_rows(list(enumerate(peak.ions)))
            self._describe(peak)
            if self.differs("reference", repr([ion.expected_ratio for ion in peak.ions])):
                self._draw_reference(peak)
        if self.plot.candidates is None:
            self.plot.offer(candidates_of(peak))
        for item in self._baselines:
            item.setEnabled(peak.area is not None)
        if self.plot.wants_more:
            self._show_more(peak)

    def _show_more(self, peak: Peak) -> None:
        entry = next((run for run in self.controller.project.runs if run.name == peak.run), None)
        if isinstance(raw := entry and raw_run(self.controller, entry), Run):
            whole = IonTraces(raw).trace([ion.mz for ion in peak.ions], 0, np.inf)
            if peak.is_cluster:
                whole.signal[0] = whole.signal[1:].sum(axis=0)
            self.plot.extend(whole)
        elif isinstance(raw, str):
            self.controller.said.emit(f"No more of the trace can be shown. {raw}")

    def _check(self, position: int, ion: IonPeak) -> str:
        peak = self.controller.peak
        if peak is None or not peak.is_cluster:
            return _VERDICTS[ion.verdict] if position else "quantifier"
        fractions = peak.label.fractions[position - 1 : position] if peak.label else ()
        return (
            f"M+{position - 1}" + "".join(f": fraction {f:.3f}" for f in fractions)
            if position
            else "sum"
        )

    def _on_zoom(self) -> None:
        if self.plot.wants_more:
            self.invalidate()

    def _set_baseline(self, dropped: bool) -> None:
        if (peak := self.controller.peak) and (bounds := with_baseline(peak, dropped)):
            self._set_bounds(bounds)

    def _describe(self, peak: Peak) -> None:
        self.heading.setText(
            f"{peak.target} in {peak.run}:  {sign_of(peak)} {STATUS_WORDS[peak.status]}{f', {peak.edit}' * peak.manual}"
        )
        numbers = f"Expected at {peak.expected_rt_min:.3f} min. {peak.remark}"
        if peak.area is not None:
            numbers = (
                f"{peak.rt_min:.3f} min, area {peak.area:,.0f} {_HOW[peak.integration or 'fit']}"
            )
            numbers += f", S/N {peak.signal_to_noise or 0:,.0f}" + (
                f", score {peak.scores.overall:.2f}" if peak.scores else ""
            )
            numbers += f", enrichment {peak.label.enrichment:.1%}" if peak.label else ""
        elif peak.rt_min:
            numbers = f"{peak.rt_min:.3f} min, apex height {peak.height or 0:,.0f}. An apex search keeps no traces."
        self.numbers.setText(numbers)
        lines = [f"\u25b2 {flag.text}" for flag in peak.flags] + [
            f"Comment: {peak.comment}"
        ] * bool(peak.comment)
        self.reasons.setText("\n".join(lines))
        self.reasons.setVisible(bool(lines))

    def _draw_reference(self, peak: Peak) -> None:
        """SIMAT's pseudo-peak: what the ions would look like at their reference ratios."""
        self.reference.wipe()
        x = np.linspace(-3.5, 3.5, 50)
        for position, ion in enumerate(peak.ions):
            if ion.expected_ratio:
                self.reference.line(
                    x,
                    ion.expected_ratio * np.exp(-0.5 * x**2),
                    colour(position),
                    1.2 if position else 2,
                )
        self.reference.setVisible(any(ion.expected_ratio for ion in peak.ions[1:]))

    def _toggle_drawing(self) -> None:
        self.plot.view.drawing = self.draw_peak.isChecked()

    def _set_bounds(self, bounds: Bounds) -> None:
        controller, report = self.controller, Report()
        cell, results = (controller.run, controller.target), controller.project.results
        runs = {
            "run": [],
            "selected": [run for run, target in controller.cells if target == controller.target],
            "all": results.runs if results else [],
        }[self.scope.currentData()]
        label = f"Integrate {cell[1]} in {cell[0] if len(runs) < 2 else f'{len(runs)} runs'}"
        self.differs("peak")  # a refused drag must snap back
        if len(runs) > 50:
            controller.step(
                label,
                lambda project, notes: curation.set_bounds(project, cell, bounds, runs, notes),
            )
        else:
            controller.apply(
                label, lambda project: curation.set_bounds(project, cell, bounds, runs, report)
            )
            controller.note(report.notes)
        self.draw_peak.setChecked(False)
        self._toggle_drawing()
