"""Quality control: the checks, the internal standards over the sequence, and a PCA."""

from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.verdict import checks_summary
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.quantitation.components import Components, principal_components
from simat_gui.ui.review.verdict import VerdictView
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import label, row, split, tick
from simat_gui.ui.widgets.looks import GREY, colour
from simat_gui.ui.widgets.plots import DOTTED, SYMBOLS, Plot
from simat_gui.ui.widgets.tables import Column, Table, tooltip

_MOST_NAMED = 30  # points; with more, a name shows when the mouse rests on one


def _verdict(check: Check) -> str:
    if not check.made:
        return "? not made"
    if check.excused:
        return "\u2013 excused"
    return "\u2713 passed" if check.passed else "\u25b2 failed"


class QualityPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading = label(bold=True)
        self.failed_only = tick("Failed only", "Hide the checks that passed")
        self.table: Table[Check] = Table(
            [
                Column("Result", _verdict, 10),
                Column("Check", lambda c: c.kind, 14),
                Column("Target", lambda c: c.target, 15, grows=True),
                Column("Where", lambda c: c.where, 8),
                Column("Value", lambda c: c.value_pct, 7, ".4g"),
                Column("Unit", lambda c: c.unit, 8),
                Column("Limit", lambda c: c.limit_text, 8),
                Column("Remark", lambda c: c.remark, 22, needed=lambda c: c.remark),
            ],
            key=lambda c: (c.key, c.target, c.where, c.batch, c.remark),
        )
        self.verdict = VerdictView(commands)
        self.standards = Plot("Injection", "Internal standard (% off median)")
        self.components = Plot("PC 1", "PC 2")
        self._plots = split((self.standards, 1), (self.components, 1), across=True)
        self.body.addWidget(
            row(
                self.heading,
                self.failed_only,
                commands.batch.rules,
            )
        )
        self.body.addWidget(split((self.verdict, 2), (self.table, 1), (self._plots, 1)))
        self.failed_only.toggled.connect(self.invalidate)
        self.verdict.picked.connect(self._show_check)
        self.table.picked.connect(self._show_check)

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        if (quantities := controller.quantities()) is None:
            return
        if (verdict := controller.verdict()) and self.differs("verdict", verdict):
            self.verdict.show_verdict(*verdict)
        components = controller.derived(
            "components",
            (quantities,),
            lambda _: principal_components(
                quantities.amounts, quantities.analytes, project.samples
            ),
        )
        if self.differs("components", components):
            self._draw_components(components)
        if not self.differs("checks", quantities, self.failed_only.isChecked()):
            return
        failed = [check for check in quantities.standing if check.is_failure]
        others = () if self.failed_only.isChecked() else quantities.checks
        self.table.set_rows([*failed, *(check for check in others if not check.stands)])
        none = "Mark blanks and QCs in the Runs panel to get checks"
        self.heading.setText(checks_summary(quantities.checks) if quantities.checks else none)
        self._plots.setVisible(not project.method.is_regulated)
        drifts = (check for check in quantities.checks if check.key == "istd_drift")
        self._draw_standards([check for check in drifts if check.value_pct is not None])

    def _show_check(self, check: Check) -> None:
        self.controller.select(check.target or None, check.run or None)
        if check.target:
            self.controller.wanted.emit("Peak" if check.run else "Calibration")
        elif check.key == "sheet":
            self.controller.wanted.emit("Runs")

    def _draw_standards(self, checks: list[Check]) -> None:
        plot = self.standards
        plot.wipe()
        plot.setVisible(bool(checks))
        runs = list(dict.fromkeys(check.where for check in checks))
        for position, name in enumerate(dict.fromkeys(check.target for check in checks)):
            own = [check for check in checks if check.target == name]
            self._dots(
                plot,
                [runs.index(c.where) + 1 for c in own],
                [c.value_pct or 0 for c in own],
                [c.where for c in own],
                position,
                name,
            )
        if checks and (limit := checks[0].limit_pct):
            for level in (-limit, limit):
                plot.marker(level, GREY, DOTTED, angle=0)
            reach = 1.3 * max(limit, *(abs(check.value_pct or 0) for check in checks))
            plot.view.setYRange(-reach, reach)

    def _draw_components(self, found: Components | None) -> None:
        plot = self.components
        plot.wipe()
        plot.setVisible(found is not None)
        if found is None:
            return
        for side, number in (("bottom", 0), ("left", 1)):
            plot.name_axis(side, f"PC {number + 1} ({found.explained_pct[number]:.0f} %)")
        for position, group in enumerate(dict.fromkeys(found.groups)):
            own = [n for n, name in enumerate(found.groups) if name == group]
            x, y = ([found.scores[n][axis] for n in own] for axis in (0, 1))
            self._dots(plot, x, y, [found.runs[n] for n in own], position, group)
        names = short_names(found.runs)
        for run, (across, up) in (
            zip(found.runs, found.scores, strict=True) if len(names) <= _MOST_NAMED else ()
        ):
            plot.text(across, up, names[run], GREY, (0.5, -0.1))
        low, high = (bound(score[1] for score in found.scores) for bound in (min, max))
        plot.view.setYRange(low, high + 0.4 * (high - low))  # room for the legend

    def _dots(
        self, plot: Plot, x: list[float], y: list[float], runs: list[str], position: int, name: str
    ) -> None:
        dots = plot.dots(
            x,
            y,
            colour(position),
            SYMBOLS[position % 8],
            name[:28],
            data=runs,
            hoverable=True,
            tip=lambda x, y, data: tooltip(data),
        )
        dots.sigClicked.connect(lambda _, points, __: self.controller.select(run=points[0].data()))
