"""How far the hits lie from the library's retention indices, as TargetSearch plots it."""

from simat_gui.core.model.results.chart import Point
from simat_gui.core.profiling.deviation_charts import deviations_across_runs, deviations_of_all
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.studies.chart_view import ChartView
from simat_gui.ui.studies.study_panel import ask_and_save
from simat_gui.ui.widgets.controls import action, label, quiet, row, split


class DeviationPanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover)
        self.of_all, self.of_one = ChartView(), ChartView()
        self.heading, self.caption = label(bold=True), quiet()
        save = action(self, "Save figure\u2026", "As SVG, PDF or PNG", self._save)
        self.body.addWidget(row(self.heading, save))
        self.body.addWidget(split((self.of_one, 1), (self.of_all, 1)), 1)
        self.body.addWidget(self.caption)
        self.of_all.picked.connect(self._select)
        self.of_one.picked.connect(self._select)

    def _select(self, point: Point) -> None:
        run, compound = point.cell
        self.controller.select(compound, run)

    def _save(self) -> None:
        ask_and_save(self, [self.of_all.chart, self.of_one.chart], "deviation", of_profile=True)

    def refresh(self) -> None:
        project, name = self.controller.project, self.controller.target
        if not self.differs("all", project, name):
            return
        hits, results = project.profile.hits if project.profile else (), project.curated
        of_all = deviations_of_all(hits, results, name) if results else None
        hit = next((one for one in hits if one.name == name), None)
        of_one = None
        if hit and results and len(results.runs) > 1:
            of_one = deviations_across_runs(hit, results)
        self.of_all.draw(of_all)
        self.of_one.draw(of_one)
        self.of_one.setVisible(of_one is not None)
        self.heading.setText(name if hit and hit.compound else "Choose a library hit.")
        self.caption.setText(of_all.caption if of_all else "No library compound was found.")
