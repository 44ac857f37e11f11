"""The actions that write methods, results and figures."""

from functools import partial
from itertools import chain, count
from pathlib import Path

import platformdirs
from PySide6.QtWidgets import QWidget

from simat_gui.core.design.decimals import nominal_sentence
from simat_gui.core.design.method import build_method, keep_table
from simat_gui.core.model.project import Project
from simat_gui.core.steps.exports.design_exports import (
    METHOD_FORMATS,
    MethodFormat,
    require_possible,
)
from simat_gui.core.steps.exports.figure_exports import export_figures
from simat_gui.core.steps.exports.result_exports import ResultsExport
from simat_gui.core.support.messages import Report
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.export import ExportDialog
from simat_gui.ui.shell.dialogs.figure import FigureDialog
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action

_LAYOUT_OF_INSTRUMENT = {
    "Agilent": "agilent",
    "Thermo": "thermo",
    "Shimadzu": "shimadzu",
    "Other (plain CSV)": "csv",
}
_LAYOUT_PREFERENCE = "sim_table_layout"


def _unused(folder: Path) -> Path:
    """The folder itself if it is not there yet, or else its name with a number."""
    numbered = (folder.parent / f"{folder.name} ({number})" for number in count(2))
    return next(path for path in chain([folder], numbered) if not path.exists())


class ExportCommands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self.window, self.controller = window, controller
        self._folder: Path | None = None  # that this project's results last went to
        controller.leaving.connect(self._forget_folder)
        make = partial(action, window)
        self.method = {
            name: make(
                f"{kind.label}\u2026", "Export the SIM method", partial(self._export_method, kind)
            )
            for name, kind in METHOD_FORMATS.items()
        }
        self.sim_table = make(
            "Export SIM table\u2026",
            "Write the SIM table in the layout of your instrument",
            self._export_for_instrument,
        )
        self.change_instrument = make(
            "Change the instrument\u2026",
            "Choose the layout that Export SIM table writes",
            self._ask_instrument,
        )
        self.results = make(
            "Export results\u2026",
            "Write the tables, the workbook and the report",
            self._export_results,
            "Ctrl+E",
        )
        self.figures = make(
            "Export figures\u2026", "Draw TICs and EICs as PNG or PDF", self._export_figures
        )

    def _ask_instrument(self) -> str | None:
        """The layout for the user's instrument, which is remembered; None if they cancel."""
        question = (
            "Which instrument is the SIM table for? The answer is remembered; to change it, use"
            " File > Export method > Change the instrument.\n\nThe vendors' layouts have"
            " not been tried on an instrument, so check the table after entering it."
        )
        if (instrument := dialogs.ask(self.window, question, *_LAYOUT_OF_INSTRUMENT)) is None:
            return None
        dialogs.preferences().setValue(_LAYOUT_PREFERENCE, _LAYOUT_OF_INSTRUMENT[instrument])
        return _LAYOUT_OF_INSTRUMENT[instrument]

    def _export_for_instrument(self) -> None:
        remembered = str(dialogs.preferences().value(_LAYOUT_PREFERENCE, ""))
        layout = remembered if remembered in METHOD_FORMATS else self._ask_instrument()
        if layout is not None:
            self._export_method(METHOD_FORMATS[layout])

    def _export_method(self, kind: MethodFormat) -> None:
        def write(project: Project, path: Path, report: Report) -> None:
            require_possible(method := build_method(project))
            kind.write(path, method, project)
            self.controller.session.apply("Keep the SIM table", keep_table)
            if method.behind_s:
                report.warn(
                    "This is the table as it was before the targets' times changed. Move the borders renews it."
                )
            if not project.method.imported_method and (
                nominal := nominal_sentence(project.targets)
            ):
                report.warn(nominal)
            for problem in method.problems:
                if problem.severity == "unmeasured":
                    report.skip(problem.text)

        kinds = f"{kind.label.partition(' (')[0]} (*{Path(kind.file_name).suffix})"
        self.controller.write(
            "Export SIM table",
            dialogs.save_file(
                self.window, f"Export SIM table: {kind.label}", kind.file_name, kinds
            ),
            write,
        )

    def _forget_folder(self) -> None:
        self._folder = None

    def _proposed_folder(self) -> Path:
        """Beside the project's file, or else among the user's documents."""
        if path := self.controller.session.path:
            return path.absolute().with_name(f"{path.stem} results")
        batch = Path(self.controller.project.runs[0].path).parent.name or "SIMAT"
        return _unused(platformdirs.user_documents_path() / f"{batch} results")

    def _export_results(self) -> None:
        controller, session = self.controller, self.controller.session
        overview = controller.overview()
        verdict = overview.verdict.sentence if overview else ""
        dialog = ExportDialog(
            self.window, len(controller.queue), verdict, self._folder or self._proposed_folder()
        )
        chosen = dialog.chosen() if dialog.exec() else None
        dialog.deleteLater()
        if chosen is None:
            return
        folder, wanted = chosen
        if any((folder / name).exists() for name in ("peaks.csv", "results.xlsx", "report.pdf")):
            text = (
                f"{folder} already holds results. To keep both, these go to {_unused(folder).name}."
            )
            if (answer := dialogs.ask(self.window, text, "Keep both", "Replace them")) is None:
                return
            folder = _unused(folder) if answer == "Keep both" else folder
        self._folder, name = folder, session.path.stem if session.path else "Untitled"
        controller.job(
            "Export results",
            lambda report: ResultsExport(controller.project, report, session.audit, name).write(
                folder, wanted
            ),
            lambda _: controller.written.emit(folder),
        )

    def _export_figures(self) -> None:
        if (results := self.controller.project.results) is not None:
            dialog = FigureDialog(self.window, results, self.controller.cells)
            if dialog.exec():
                runs, targets, kind = dialog.wanted()
                folder = dialogs.folder(self.window, "Folder for the figures")
                self.controller.write(
                    "Export figures",
                    folder,
                    lambda p, place, r: export_figures(p, place, runs, targets, kind, r),
                )
            dialog.deleteLater()
