"""The method tried on full-scan runs: each target's peak as the SIM table would have recorded it."""

import numpy as np

from simat_gui.core.design.method import move_borders
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.peaks.shading import shading
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.core.steps.method.trial import (
    GAIN_IS_ESTIMATED,
    Trial,
    Tried,
    keep_references,
    try_method,
)
from simat_gui.core.support.messages import Report, counted
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets.controls import action, label, row, split
from simat_gui.ui.widgets.looks import RATIO_SIGNS, STATUS_SIGNS, colour, faded
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.tables import Column, Table


def _state(one: Tried) -> str:
    status = "review" if one.peak.area and one.remarks else one.peak.status
    return f"{STATUS_SIGNS[status]} {'doubtful' if status == 'review' else STATUS_WORDS[status]}"


def _ratios(one: Tried) -> str:
    known = (ion for ion in one.peak.ions[1:] if ion.ratio is not None and ion.expected_ratio)
    return "  ".join(
        f"{100 * (ion.ratio or 0) / (ion.expected_ratio or 1):.0f}{RATIO_SIGNS[ion.verdict]}"
        for ion in known
    )


class TrialPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.trial: Trial | None = None
        self.heading, self.remarks, self.plot = (
            label(bold=True),
            label(),
            Plot("Time (min)", "Counts"),
        )
        self.table: Table[Tried] = Table(
            [
                Column("Target", lambda one: one.peak.target, 12, grows=True),
                Column("Peak", _state, 10),
                Column("Ratios", _ratios, 15, tip="Each qualifier's, in per cent of the library's"),
                Column("S/N", lambda one: one.peak.signal_to_noise, 5, ",.0f", "In the full scan"),
                Column("Gain", lambda one: one.gain, 3, ".0f", GAIN_IS_ESTIMATED),
                Column("Points", lambda one: one.points, 3, ".0f", "Cycles across this peak"),
                Column("Better", lambda one: "yes" * bool(one.better), 3),
            ],
            key=lambda one: one.peak.target,
        )
        self.improve = action(
            self, "Use it", "Take the better choice", lambda: self._improve(False)
        )
        self.improve_all = action(
            self, "Use all", "Take every better choice", lambda: self._improve(True)
        )
        self.keep = action(
            self, "Keep the references", "Of the sound peaks, for the method", self._keep
        )
        self.body.addWidget(row(self.heading, self.improve_all, self.keep))
        self.body.addWidget(split((self.table, 1), (self.plot, 1)), 1)
        self.body.addWidget(row(self.remarks, self.improve))
        self.body.addWidget(label(GAIN_IS_ESTIMATED))
        self.table.picked.connect(lambda one: self.controller.select(one.peak.target))

    def advice(self) -> Advice | None:
        project, inputs = self.controller.project, self.commands.inputs
        if not any(target.ions for target in project.targets):
            return "Here you can try the method, once it has targets.", [inputs.add_targets]
        if not project.batch.backgrounds:
            text = "Add a full-scan run of a standard or the matrix, to see what the SIM table would record."
            return text, [inputs.add_background]
        return None

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        method = project.method
        inputs = (
            method.targets,
            method.settings,
            method.borders_min,
            method.kept_table,
            project.batch.backgrounds,
        )
        trial = self.trial = controller.derived(
            "trial", inputs, lambda report: try_method(project, Report(progress=report.progress))
        )
        self.keep.setEnabled(trial is not None)
        self.improve_all.setEnabled(bool(trial and any(one.better for one in trial.targets)))
        self.improve.setEnabled(False)
        if trial is None:
            self.heading.setText("Trying the method\u2026")
            return
        if self.differs("rows", trial):
            self.table.set_rows(trial.targets)
        sound = sum(one.peak.status == "found" and not one.remarks for one in trial.targets)
        self.heading.setText(f"{sound} of {len(trial.targets)} targets give a sound peak")
        self.table.show_key(controller.target)
        if (one := self.table.current) is not None:
            self.improve.setEnabled(one.better is not None)
            if self.differs("one", one):
                self._show(one)

    def _show(self, one: Tried) -> None:
        peak, plot = one.peak, self.plot
        self.remarks.setText(" ".join([*one.remarks, f"Better: {one.advice}." * bool(one.better)]))
        plot.wipe()
        if peak.trace is not None:
            for position, signal in enumerate(peak.trace.signal):
                plot.line(
                    peak.trace.minutes,
                    signal,
                    colour(position),
                    1 if position else 2,
                    peak.ion_name(position),
                )
        if region := shading(peak):
            x, lower, upper = region
            outline = np.concatenate([x, x[::-1]]), np.concatenate([upper, lower[::-1]])
            plot.line(*outline, colour(0), fillLevel="enclosed", brush=faded(colour(0), 70))
        plot.show_all()

    def _improve(self, everything: bool) -> None:
        chosen = self.table.rows if everything else self.table.selected

        def edit(project: Project) -> Project:
            for better in filter(None, (one.better for one in chosen)):
                project = replace_target(project, better.name, better)
            return move_borders(project)

        self.controller.apply("Take the trial's better choice", edit)

    def _keep(self) -> None:
        if (trial := self.trial) is not None:
            self.controller.apply(
                "Keep the trial's references", lambda p: keep_references(p, trial)
            )
            count = len(self.controller.project.method.references)
            self.controller.said.emit(f"The method now has {counted(count, 'reference')}.")
