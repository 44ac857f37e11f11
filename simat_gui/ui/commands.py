"""The actions that menus, the toolbar and the panels share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtGui import QAction, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QWidget

from simat_gui.core.design.method import build_method
from simat_gui.core.formats.hints import NO_HINTS, Hints, UnclearError
from simat_gui.core.model.messages import Report
from simat_gui.core.model.project import Project
from simat_gui.core.session import designing, library_edits, opening, run_edits, target_edits
from simat_gui.core.session.design_exports import METHOD_FORMATS, MethodFormat, require_possible
from simat_gui.core.session.result_exports import export_figures, export_report, export_results
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import add_runs_on_all_cores, quantify_on_all_cores
from simat_gui.ui import dialogs
from simat_gui.ui.controller import Controller
from simat_gui.ui.figure_dialog import FigureDialog
from simat_gui.ui.mapping_dialog import MappingDialog
from simat_gui.ui.project_files import ProjectFiles
from simat_gui.ui.review_commands import ReviewCommands
from simat_gui.ui.shared.panel import action
from simat_gui.ui.shared.settings_form import SettingsDialog

Keys = QKeySequence.StandardKey
_MAPPED_STEPS: dict[str, Callable[[Project, Path, Report, Hints], Project]] = {
    "library": lambda project, path, report, hints: library_edits.add_libraries(
        project, [path], report, hints
    ),
    "targets": target_edits.add_targets,
    "ri-table": run_edits.set_ri_table,
    "markers": run_edits.set_markers,
    "samples": run_edits.apply_sample_sheet,
}


def then_fill_ions(step: Step) -> Step:
    return lambda project, report: designing.fill_ions(step(project, report), report)


class Commands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self.window, self.controller = window, controller
        self.files = ProjectFiles(window, controller)
        self.review = ReviewCommands(window, controller)
        self._hints: dict[Path, Hints] = {}
        self.open_demo = self.files.open_demo
        make = partial(action, window)
        self.undo = make("&Undo", "Take back the last change", controller.undo, Keys.Undo)
        self.redo = make("&Redo", "Make that change again", controller.redo, Keys.Redo)
        self.settings = self.settings_action("Settings\u2026", "ions")
        self._make_input_actions(make)
        self._make_work_actions(make)
        controller.changed.connect(self._enable)
        self._enable()

    def _make_input_actions(self, make: Callable[..., QAction]) -> None:
        self.add_library = make(
            "Add library\u2026",
            "Read spectra: MSL, MSP, MassBank, JCAMP-DX or TargetSearch",
            self._add_library,
        )
        self.add_targets = self._file_action(
            "Add targets", "Read a target list", target_edits.add_targets, "Targets"
        )
        self.paste_targets = make(
            "Paste targets", "Add rows copied from a spreadsheet", self._paste_targets
        )
        self.add_ri_table = self._file_action(
            "Add RI table", "Read the RT and RI of retention standards", run_edits.set_ri_table
        )
        self.add_markers = self._file_action(
            "Add RI markers", "Read markers to find in the runs", run_edits.set_markers, "Retention"
        )
        self.add_samples = self._file_action(
            "Load sample sheet",
            "Read the runs' types, levels and groups",
            run_edits.apply_sample_sheet,
            "Runs",
        )
        self.add_runs, self.add_run_folder = self._run_actions(
            "Add runs", "Add run folder", add_runs_on_all_cores, "Runs"
        )
        self.add_background, self.add_background_folder = self._run_actions(
            "Add background run",
            "Add background .D folder",
            designing.add_backgrounds,
            "Fragment optimizer",
        )
        self.add_background.setToolTip(
            "Rank ions by the interference in a full-scan run of the matrix"
        )
        self.remove_backgrounds = make(
            "Remove background runs", "Rank by the library again", self._remove_backgrounds
        )
        self.import_method = make(
            "Import method\u2026",
            "Check the targets against a SIM run or acqmeth.txt",
            self._import_method,
        )
        self.relink = make("Relink raw files\u2026", "Find runs that have been moved", self._relink)

    def _make_work_actions(self, make: Callable[..., QAction]) -> None:
        def stepping(
            label: str, tip: str, step: Step, panel: str = "", key: str | None = None
        ) -> QAction:
            return make(
                label,
                tip,
                lambda: self.controller.step(
                    label, step, partial(self.controller.wanted.emit, panel)
                ),
                key,
            )

        adopt = designing.adopt_from_background
        self.optimise = stepping(
            "Optimise ions",
            "Choose all automatic ions again; given and pinned ions stay",
            designing.optimise,
            key="F6",
        )
        self.force_optimise = stepping(
            "Optimise, replacing given ions",
            "Only pinned ions stay",
            partial(designing.optimise, force=True),
        )
        self.observed_times = stepping(
            "Take RT from the background", "For targets seen there", partial(adopt, centroids=False)
        )
        self.observed_masses = stepping(
            "Take exact m/z from the background",
            "For targets seen there",
            partial(adopt, times=False),
        )
        self.find_peaks = stepping(
            "Find peaks",
            "Find and measure every target in every run",
            quantify_on_all_cores,
            "Results",
            "F5",
        )
        self.update_times = stepping(
            "Update the times", "Move every target to where this batch has it",
            lambda project, report: quantify_on_all_cores(target_edits.adopt_observed_times(project), report),
        )  # fmt: skip
        self.export_method = {
            name: make(
                f"{kind.label}\u2026", "Export the SIM method", partial(self._export_method, kind)
            )
            for name, kind in METHOD_FORMATS.items()
        }
        self.export_sim_table = make(
            "Export SIM table\u2026",
            "Write the SIM table as CSV",
            partial(self._export_method, METHOD_FORMATS["csv"]),
        )
        self.export_results = make(
            "Export results\u2026",
            "Write the tables, the workbook and the report",
            self._export_results,
            "Ctrl+E",
        )
        self.export_figures = make(
            "Export figures\u2026", "Draw TICs and EICs as PNG or PDF", self._export_figures
        )

    def _enable(self) -> None:
        project, session = self.controller.project, self.controller.session
        has_ions = any(target.ions for target in project.targets)
        for allowed, actions in (
            (project.targets, [self.optimise, self.force_optimise]),
            (has_ions, [self.export_sim_table, *self.export_method.values()]),
            (
                project.backgrounds,
                [self.remove_backgrounds, self.observed_times, self.observed_masses],
            ),
            (project.runs, [self.add_samples, self.relink]),
            (project.runs and project.targets, [self.find_peaks]),
            (project.results, [self.export_results, self.export_figures, self.update_times]),
        ):
            for item in actions:
                item.setEnabled(bool(allowed))
        for item, verb, what in (
            (self.undo, "&Undo", session.undo_label),
            (self.redo, "&Redo", session.redo_label),
        ):
            item.setEnabled(what is not None)
            item.setText(f"{verb} {(what or '').replace('&', '&&')}".strip())

    @cached_property
    def settings_dialog(self) -> SettingsDialog:
        return SettingsDialog(self.window, self.controller)

    def settings_action(self, text: str, group: str) -> QAction:
        return action(
            self.window, text, "Open the settings", lambda: self.settings_dialog.show_group(group)
        )

    def _file_action(
        self,
        label: str,
        tip: str,
        step: Callable[[Project, Path, Report], Project],
        panel: str = "",
    ) -> QAction:
        def run() -> None:
            if path := dialogs.open_file(self.window, label, dialogs.TABLES):
                self._add(label, lambda project, report: step(project, path, report), panel)

        return action(self.window, f"{label}\u2026", tip, run)

    def _run_actions(
        self,
        label: str,
        folder_label: str,
        step: Callable[[Project, list[Path], Report], Project],
        panel: str,
    ) -> tuple[QAction, QAction]:
        def run(paths: list[Path]) -> None:
            if paths:
                self._add(label, lambda project, report: step(project, paths, report), panel)

        def from_folder() -> None:
            run([path] if (path := dialogs.folder(self.window, folder_label)) else [])

        return (
            action(
                self.window,
                f"{label}\u2026",
                "Choose run files",
                lambda: run(dialogs.open_files(self.window, label, dialogs.RUNS)),
            ),
            action(
                self.window,
                f"{folder_label}\u2026",
                "Choose an Agilent .D folder, or a folder of runs",
                from_folder,
            ),
        )

    def _add(self, label: str, step: Step, panel: str = "") -> None:
        self.controller.step(
            label, then_fill_ions(step), partial(self.controller.wanted.emit, panel)
        )

    def _add_library(self) -> None:
        if paths := dialogs.open_files(self.window, "Add library", dialogs.LIBRARIES):
            self._add("Add library", lambda p, r: library_edits.add_libraries(p, paths, r))

    def _paste_targets(self) -> None:
        text = QGuiApplication.clipboard().text()
        self._add("Paste targets", lambda p, r: target_edits.paste_targets(p, text, r), "Targets")

    def _remove_backgrounds(self) -> None:
        self.controller.apply(
            "Remove background runs", lambda project: replace(project, backgrounds=())
        )

    def _import_method(self) -> None:
        if path := dialogs.open_file(
            self.window, "Import method", "Methods (*.cdf *.CDF acqmeth.txt);;All files (*)"
        ):
            self._add(
                "Import method", lambda p, r: designing.import_method(p, path, r), "SIM method"
            )

    def _relink(self) -> None:
        if folder := dialogs.folder(self.window, "Folder that now holds the runs"):
            self.controller.step(
                "Relink raw files", lambda p, r: run_edits.relink_runs(p, folder, r)
            )

    def ask_how_to_read(self, error: UnclearError) -> bool:
        """Offer a preview, and read the file again as mapped. False if it is no file of ours to map."""
        path, step = Path(error.source), _MAPPED_STEPS.get(error.kind)
        if step is None or not path.exists():
            return False
        dialog = MappingDialog(self.window, error, self._hints.get(path, NO_HINTS))

        def read_again() -> None:
            hints = self._hints[path] = dialog.hints()
            self._add(
                f"Read {path.name}", lambda project, report: step(project, path, report, hints)
            )

        dialog.accepted.connect(read_again)
        dialog.open()
        return True

    def drop(self, paths: Sequence[Path]) -> None:
        if projects := [path for path in paths if path.suffix.lower() == ".simat"]:
            self.files.open(projects[0])
            return

        def load(steps: list[tuple[str, Step]]) -> None:
            panel = "Runs" if steps and steps[0][0] == "Add runs" else "Targets"
            for label, step in steps:  # one by one, so that a bad file costs none of the others
                self.controller.step(label, step, partial(self.controller.wanted.emit, panel))

        self.controller.job("Looking at the files", lambda _: opening.in_loading_order(paths), load)

    def export(
        self, label: str, place: Path | None, write: Callable[[Project, Path, Report], object]
    ) -> None:
        """Write something out, in a job, if a place was chosen."""
        if place is not None:
            controller = self.controller
            controller.job(
                label,
                lambda r: write(controller.project, place, r),
                lambda _: controller.said.emit(f"Written: {place}"),
            )

    def _export_method(self, kind: MethodFormat) -> None:
        def write(project: Project, path: Path, report: Report) -> None:
            require_possible(method := build_method(project))
            kind.write(path, method, project)
            for problem in method.problems:
                if problem.severity == "unmeasured":
                    report.skip(problem.text)

        kinds = f"{kind.label.partition(' (')[0]} (*{Path(kind.file_name).suffix})"
        self.export(
            "Export SIM table",
            dialogs.save_file(self.window, "Export SIM table", kind.file_name, kinds),
            write,
        )

    def _export_results(self) -> None:
        def write(project: Project, folder: Path, report: Report) -> None:
            export_results(project, folder, report)
            export_report(project, folder, report, self.controller.session.audit)

        folder = dialogs.folder(self.window, "Folder for the results")
        is_free = folder is None or not (folder / "peaks.csv").exists()
        if is_free or dialogs.ask(self.window, f"{folder} already holds results.", "Replace them"):
            self.export("Export results", folder, write)

    def _export_figures(self) -> None:
        if (results := self.controller.project.results) is not None:
            dialog = FigureDialog(self.window, results, self.controller.cells)
            if dialog.exec():
                runs, targets, kind = dialog.wanted()
                folder = dialogs.folder(self.window, "Folder for the figures")
                self.export(
                    "Export figures",
                    folder,
                    lambda p, place, r: export_figures(p, place, runs, targets, kind, r),
                )
            dialog.deleteLater()
