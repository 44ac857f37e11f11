"""What the panels of groups and of labelling have in common."""

from collections.abc import Sequence

from simat_gui.core.model.results.chart import Chart, Point
from simat_gui.core.steps.exports.result_exports import safe_file_name
from simat_gui.core.steps.exports.study_exports import export_study_figures, save_figure
from simat_gui.core.studies.groups_from_names import grouped_by_names
from simat_gui.core.studies.study import Study, study_of
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel, ResultsPanel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action

_FIGURE_FILES = "SVG (*.svg);;PDF (*.pdf);;PNG (*.png)"


def ask_and_save(
    panel: Panel, charts: Sequence[Chart | None], name: str, of_profile: bool = False
) -> None:
    """Save what these charts show as one figure."""
    shown = [chart for chart in charts if chart is not None]
    if not shown:
        panel.controller.said.emit("There is no plot to save.")
        return
    file_name = safe_file_name(f"{name} {shown[0].title}") + ".svg"
    path = dialogs.save_file(panel, "Save figure", file_name, _FIGURE_FILES)
    panel.controller.write(
        "Save figure",
        path,
        lambda project, place, _: save_figure(project, place, shown, of_profile),
    )


class StudyPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.group_by_names = action(
            self,
            "Group by the runs' names",
            "Take each sample's group and specimen from its file's name",
            self._group_by_names,
        )
        self.show_runs = action(
            self, "Show the runs", "Give each a group", lambda: self.controller.wanted.emit("Runs")
        )
        self.save_all = action(
            self, "Save all figures\u2026", "Those of every target, as SVG files", self._save_all
        )

    def study(self) -> Study | None:
        """None while it is being worked out."""
        project, quantities = self.controller.project, self.controller.quantities()
        if quantities is None:
            return None
        return self.controller.derived(
            "study", (project, quantities), lambda _: study_of(project, quantities)
        )

    def show_peak(self, point: Point) -> None:
        run, target = point.cell
        self.controller.select(target, run)
        self.controller.wanted.emit("Peak")

    def _group_by_names(self) -> None:
        if self.controller.apply("Group the samples by their names", grouped_by_names):
            self.controller.said.emit(
                "The groups and specimens are read from the runs' names. Check them in the sample sheet."
            )

    def _save_all(self) -> None:
        self.controller.write(
            "Save all figures",
            dialogs.folder(self, "Folder for the figures"),
            lambda project, place, report: export_study_figures(project, place, "svg", report),
        )
