"""The internal standards over the sequence, and a PCA of the samples and QCs."""

from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.quantitation.components import Components, principal_components
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import quiet, split
from simat_gui.ui.widgets.looks import GREY, colour
from simat_gui.ui.widgets.plots import DOTTED, SYMBOLS, Plot
from simat_gui.ui.widgets.tables import tooltip

_MOST_NAMED = 30  # points; with more, a name shows when the mouse rests on one


class SequencePanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.standards = Plot("Injection", "Internal standard (% off median)")
        self.components = Plot("PC 1", "PC 2")
        self._none = quiet("These plots need internal standards, or several samples and targets.")
        self.body.addWidget(self._none)
        self.body.addWidget(split((self.standards, 1), (self.components, 1), across=True), 1)

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        if (quantities := controller.quantities()) is None:
            return
        components = controller.derived(
            "components",
            (quantities,),
            lambda _: principal_components(
                quantities.amounts, quantities.analytes, project.samples
            ),
        )
        if self.differs("components", components):
            self._draw_components(components)
        if self.differs("checks", quantities):
            drifts = (check for check in quantities.checks if check.key == "istd_drift")
            self._draw_standards([check for check in drifts if check.value_pct is not None])
        self._none.setVisible(self.standards.isHidden() and self.components.isHidden())

    def _draw_standards(self, checks: list[Check]) -> None:
        plot = self.standards
        plot.wipe()
        plot.setVisible(bool(checks))
        runs = list(dict.fromkeys(check.where for check in checks))
        for position, name in enumerate(dict.fromkeys(check.target for check in checks)):
            of_standard = [check for check in checks if check.target == name]
            self._dots(
                plot,
                [runs.index(c.where) + 1 for c in of_standard],
                [c.value_pct or 0 for c in of_standard],
                [c.where for c in of_standard],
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
            members = [n for n, name in enumerate(found.groups) if name == group]
            x, y = ([found.scores[n][axis] for n in members] for axis in (0, 1))
            self._dots(plot, x, y, [found.runs[n] for n in members], position, group)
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
