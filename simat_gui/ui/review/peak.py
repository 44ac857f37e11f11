"""The selected peak: its ions, its ratios, what is doubtful, and the tools to mend it."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.results.peak import IonPeak, Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.ion_traces import IonTraces
from simat_gui.core.model.runs.run import Run
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.peaks.candidates import candidates_of
from simat_gui.core.peaks.manual import Bounds, with_baseline
from simat_gui.core.steps.batch import curation
from simat_gui.core.support.messages import Report
from simat_gui.ui.review.peak_plot import PeakPlot
from simat_gui.ui.review.standing import amount_of, reasons, standing_of
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, ResultsPanel
from simat_gui.ui.shell.raw_runs import raw_run
from simat_gui.ui.widgets.controls import (
    GAP,
    OneLine,
    action,
    button,
    choice,
    column,
    label,
    menu_button,
    quiet,
    row,
    scrolling,
    styled,
    tick,
)
from simat_gui.ui.widgets.facts import Fact, Facts
from simat_gui.ui.widgets.tables import Column, Table, tooltip

_HOW = {
    "baseline": "from the trace",
    "drop": "from the trace, dropped at a valley",
    "skim": "skimmed off a neighbour",
    "fit": "from the fitted shape",
    "range": "over the whole range",
    "manual": "set by hand",
}
_WIDE, _LOW = 900, 270  # pixels
_DETAIL_WIDTH = 58  # characters
_FIGURES = 4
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


def _facts(peak: Peak, quantities: Quantities | None) -> list[Fact]:
    amount = amount_of(peak, quantities)
    if peak.rt_min is None:
        return [("Expected at", f"{peak.expected_rt_min:.3f} min", "")]
    facts: list[Fact] = [
        ("Retention time", f"{peak.rt_min:.3f} min", ""),
        ("Off the expected", f"{60 * (peak.rt_min - peak.expected_rt_min):+.1f} s", ""),
    ]
    if peak.scores:
        facts.append(("Score", f"{peak.scores.overall:.2f}", ""))
    if peak.area is None:
        return [*facts, ("Apex height", f"{peak.height or 0:,.0f}", "")]
    facts += [("Area", f"{peak.area:,.0f}", ""), ("S/N", f"{peak.signal_to_noise or 0:,.0f}", "")]
    standing = standing_of(peak, quantities)
    if peak.label:
        facts.append(
            ("Enrichment", f"{100 * peak.label.enrichment:.1f} % {standing.letters}", standing.tone)
        )
    elif amount and amount.has_result:
        value = f"{amount.reported(_FIGURES)} {standing.letters}"
        facts.append(
            (f"Conc. ({amount.unit})" if amount.unit else "Concentration", value, standing.tone)
        )
    return facts


def _details(peak: Peak) -> str:
    if peak.area is None:
        return "An apex search keeps no traces." if peak.rt_min else peak.remark
    text = f"The area is {_HOW[peak.integration or 'fit']}."
    if scores := peak.scores:
        text += f"\nSIMAT's scores: apex {scores.apex:.2f}, area {scores.area:.2f}, combined {scores.combined:.2f}."
    return text


class PeakPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading, self.state = OneLine(bold=True, scale=1.2), label(bold=True, wrap=False)
        self.state.setContentsMargins(GAP, 2, GAP, 2)
        self.facts, self.numbers, self.reasons = Facts(), quiet(), label()
        self.reasons.setContentsMargins(GAP, 4, GAP, 4)
        self.plot = PeakPlot()
        self.plot.setToolTip(
            "Drag a line to move a bound, or a square up or down to move the baseline. Shift-drag draws a peak."
            " Drag elsewhere to zoom, double-click to reset, and right-click for more."
        )
        self.ions: Table[tuple[int, IonPeak]] = Table(
            [
                Column("m/z", lambda entry: self._mz(*entry), 4, fits=True),
                Column("Area", lambda entry: entry[1].area, 8, ",.0f"),
                Column(
                    "Ratio %",
                    lambda entry: entry[1].ratio and 100 * entry[1].ratio,
                    5,
                    ".1f",
                    "Of the quantifier",
                ),
                Column(
                    "Expected",
                    lambda entry: _allowed(entry[1]) if entry[0] else "",
                    9,
                    needed=lambda entry: entry[1].expected_ratio,
                ),
                Column(
                    "Check",
                    lambda entry: self._check(*entry),
                    tone=lambda entry: "review" if entry[1].verdict in ("high", "low") else "",
                ),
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
            {"in this run": "run", "in selected runs": "selected", "in all runs": "all"},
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
        self.of_target = menu_button(
            "Target",
            [
                commands.method.change_target,
                commands.method.make_reference,
                commands.method.use_time,
            ],
        )
        self._lay_out()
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

    def _lay_out(self) -> None:
        decisions = [button(item) for item in self.commands.review.for_one]
        self._top = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._top.addWidget(row(self.heading, self.state, None), 1)
        self._top.addWidget(row(*decisions, None))
        tools = row(self.scaled, None, self.draw_peak, self.scope, self.of_target)
        lines = column(self.reasons, self.facts, self.ions, self.numbers, (QWidget(), 1))
        self._lines, self._is_brief = scrolling(lines), False
        self._detail = detail = column((self._lines, 1), tools)
        self._middle = QBoxLayout(QBoxLayout.Direction.LeftToRight)
        self._middle.setSpacing(2 * GAP)
        self._middle.addWidget(self.plot, 3)
        self._middle.addWidget(detail, 2)
        self.body.addLayout(self._top)
        self.body.addLayout(self._middle, 1)

    def leave_out_details(self) -> None:
        """For a page that shows the numbers elsewhere: the plot gets their room."""
        self._is_brief = True
        self.of_target.hide()
        self._lines.hide()
        self.body.insertWidget(1, self.reasons)
        self._middle.setStretchFactor(self._detail, 0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The details stand beside the plot where there is room, and else under it."""
        is_wide, ways = self.width() >= _WIDE, QBoxLayout.Direction
        is_beside = (is_wide or self.height() < _LOW) and not self._is_brief
        self._top.setDirection(ways.LeftToRight if is_wide else ways.TopToBottom)
        self._middle.setDirection(ways.LeftToRight if is_beside else ways.TopToBottom)
        self._detail.setMaximumWidth(
            self.ions.characters(_DETAIL_WIDTH) if is_beside else self.width()
        )
        self.scaled.setText("Scale by ratio" if is_wide or not is_beside else "Scale")
        super().resizeEvent(event)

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
            self.ions.fit_rows(len(peak.ions))
            self.ions.setMinimumHeight(self.ions.maximumHeight())
        if self.differs("words", peak, quantities := self.controller.latest_quantities()):
            self._describe(peak, quantities)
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

    def _mz(self, position: int, ion: IonPeak) -> str:
        peak = self.controller.peak
        return "all" if peak and peak.is_cluster and not position else mz_text(ion.mz)

    def _check(self, position: int, ion: IonPeak) -> str:
        peak = self.controller.peak
        if peak is None or not peak.is_cluster:
            return _VERDICTS[ion.verdict] if position else ""
        if position == 0:
            return "sum"
        fractions = peak.label.fractions[position - 1 : position] if peak.label else ()
        return f"M+{position - 1}" + "".join(f": fraction {f:.3f}" for f in fractions)

    def _on_zoom(self) -> None:
        if self.plot.wants_more:
            self.invalidate()

    def _set_baseline(self, dropped: bool) -> None:
        if (peak := self.controller.peak) and (bounds := with_baseline(peak, dropped)):
            self._set_bounds(bounds)

    def _describe(self, peak: Peak, quantities: Quantities | None) -> None:
        standing = standing_of(peak, quantities)
        tone = standing.tone or "passed"
        tint = "plain" if tone == "muted" else tone
        results = self.controller.project.results
        run = short_names(results.runs)[peak.run] if results else peak.run
        self.heading.setText(f"{peak.target} in {run}")
        self.heading.setToolTip(tooltip(f"{peak.target} in {peak.run}"))
        styled(self.state, role="strip", tone=tone, tint=tint).setText(standing.text)
        self.facts.show_facts(_facts(peak, quantities))
        self.numbers.setText(_details(peak))
        lines = reasons(peak, quantities)
        if peak.comment:
            lines.append(f"Comment: {peak.comment}")
        styled(self.reasons, role="strip", tint="plain" if tint == "passed" else tint)
        self.reasons.setText(
            "\n".join(f"\u2022 {line}" if len(lines) > 1 else line for line in lines)
        )
        self.reasons.setVisible(bool(lines))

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
        self.differs("peak")  # force a redraw, so that a refused drag snaps back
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
