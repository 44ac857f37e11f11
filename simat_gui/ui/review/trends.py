"""A control chart of one target, over this batch and any earlier ones."""

from functools import partial
from itertools import groupby
from pathlib import Path

from simat_gui.core.checks.engine import work_out
from simat_gui.core.formats.project_file import read_project
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.model.renaming import identity
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import BLANKS
from simat_gui.core.quantitation import trends
from simat_gui.core.support.messages import InputError, Report
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, choice, label, row
from simat_gui.ui.widgets.looks import GREY, colour, ink
from simat_gui.ui.widgets.plots import DASHED, DOTTED, SYMBOLS, Plot
from simat_gui.ui.widgets.tables import tooltip

_THIS = "this batch"
_RUNS = {"All but blanks": "", "QCs": "qc", "Samples": "sample", "Blanks": "blank"}
_Earlier = dict[str, tuple[Project, Quantities]]


def _read(paths: list[Path], report: Report) -> _Earlier:
    batches = {}
    for path in paths:
        if (project := read_project(path).project).results is None:
            raise InputError(path, "has no results")
        if results_are_stale(project):
            report.warn(f"{path}: its results are out of date, and are plotted as they are.")
        batches[f"{path.parent.name}/{path.stem}"] = project, work_out(project, report.progress)
    return batches


class TrendsPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._earlier: _Earlier = {}
        titles = {title: key for key, title in trends.MEASURES.items()}
        self.measure = choice(titles, "What is plotted", self.invalidate)
        self.runs = choice(_RUNS, "Which runs are plotted", self.invalidate)
        add = action(self, "Add projects\u2026", "Plot earlier batches too", self._add)
        self._clear = action(self, "This batch only", "Drop the others", partial(self._keep, {}))
        self.heading, self.summary, self.plot = label(bold=True), label(), Plot("Injection")
        self.points: list[trends.TrendPoint] = []
        self.body.addWidget(row(self.measure, self.runs, None, add, self._clear))
        for widget in (self.heading, self.plot, self.summary):
            self.body.addWidget(widget)
        self.controller.leaving.connect(self._clear.trigger)

    def _add(self) -> None:
        if paths := dialogs.open_files(self, "Earlier projects", dialogs.PROJECTS):
            self.controller.job(
                "Reading projects",
                partial(_read, paths),
                lambda new: self._keep(self._earlier | new),
            )

    def _keep(self, batches: _Earlier) -> None:
        self._earlier = batches
        self.invalidate()

    def refresh(self) -> None:
        quantities, name = self.controller.quantities(), self.controller.target
        key, kind = self.measure.currentData(), self.runs.currentData()
        self._clear.setEnabled(bool(self._earlier))
        if not quantities or not self.differs("all", quantities, name, key, kind, self._earlier):
            return
        batches = self._earlier | {_THIS: (self.controller.project, quantities)}
        known_as = identity(self.controller.project.target(name) or Target(name))
        of_batches = [
            trends.trend(batch, project, amounts, trends.name_in(project, known_as, name))
            for batch, (project, amounts) in batches.items()
        ]
        points = trends.in_order_of_time(of_batches)
        self.points = [
            p for p in points if (p.type == kind if kind else p.type not in (*BLANKS, "ladder"))
        ]
        self.heading.setText(name)
        self.plot.wipe()
        self.plot.name_axis("left", trends.MEASURES[key])
        known = [
            (x, y, p) for x, p in enumerate(self.points, 1) if (y := p.values[key]) is not None
        ]
        self._draw_points(known)
        summary = self._draw_limits([y for _, y, _ in known])
        if lacking := len(self.points) - len(known):
            summary += f" Without a value: {lacking}."
        self.summary.setText(summary)
        self.plot.show_all()

    def _draw_points(self, known: list[tuple[int, float, trends.TrendPoint]]) -> None:
        plot = self.plot
        plot.line([x for x, _, _ in known], [y for _, y, _ in known], GREY)
        for position, (batch, entries) in enumerate(groupby(known, lambda entry: entry[2].batch)):
            x, y, points = zip(*entries, strict=True)
            name = batch if self._earlier else ""
            dots = plot.dots(
                x, y, colour(position), SYMBOLS[position % len(SYMBOLS)], name,
                data=[point.run for point in points], hoverable=True, tip=lambda x, y, data: tooltip(data),
            )  # fmt: skip
            if batch == _THIS:
                dots.sigClicked.connect(
                    lambda _, hit, __: self.controller.select(run=hit[0].data())
                )

    def _draw_limits(self, values: list[float]) -> str:
        if (limits := trends.control_limits(values)) is None:
            return "There are too few points for control limits."
        mean, spread = limits
        for away, style in ((0, None), (-2, DOTTED), (2, DOTTED), (-3, DASHED), (3, DASHED)):
            hue = colour(3) if abs(away) == 3 else ink()
            self.plot.line(
                [0.5, len(self.points) + 0.5], [mean + away * spread] * 2, hue, style=style
            )
        beyond = sum(abs(value - mean) > 3 * spread for value in values)
        return (
            f"The mean is {mean:,.7g}; the lines are 2 and 3 standard deviations of {spread:,.3g}."
            f" Outside the outer lines: {beyond} of {len(values)}."
        )
