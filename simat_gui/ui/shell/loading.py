"""Takes dropped files and folders into the project, asking what has to be asked on the way."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QDialog, QWidget

from simat_gui.core.formats.hints import ASKING, Hints, UnclearError
from simat_gui.core.formats.runs.acquisition_methods import is_acquisition_method, method_file_in
from simat_gui.core.model.results.detected import Detected
from simat_gui.core.model.runs.run import Run, RunEntry
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.session import opening
from simat_gui.core.session.session import Step
from simat_gui.core.session.workers import quantify_on_all_cores
from simat_gui.core.steps.inputs import self_description
from simat_gui.core.steps.inputs.file_kinds import Kind, kind_of
from simat_gui.core.steps.inputs.folders import Offer, is_plain_folder, offers_in
from simat_gui.core.steps.inputs.run_edits import load_run
from simat_gui.core.steps.inputs.target_edits import with_targets
from simat_gui.core.support.messages import InputError, Report, counted
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.folder import FolderDialog
from simat_gui.ui.shell.dialogs.mapping import MappingDialog
from simat_gui.ui.shell.dialogs.preview import PreviewDialog
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.tables import Column

Then = Callable[[], object]
Stage = Callable[[Then], None]  # a stage calls its argument when the next may begin
_NEED_TARGETS: tuple[Kind, ...] = "levels", "samples"  # their columns may be named for targets


def _nothing() -> None:
    """Do nothing: the default for what follows the last stage."""


def _in_turn(stages: Sequence[Stage]) -> None:
    if stages:
        stages[0](partial(_in_turn, stages[1:]))


class Loader:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller
        self._acquisition: Path | None = None  # the last one that was loaded; it names the peaks
        controller.leaving.connect(self._forget)

    def _forget(self) -> None:
        self._acquisition = None

    def load(self, paths: Sequence[Path], to_results: bool = False) -> None:
        """Load files and folders.

        The peaks are found too with `to_results`, or if a folder holds more than runs.
        """

        def look(_: Report) -> tuple[list[Offer], Path | None]:
            folders = [path for path in paths if is_plain_folder(path)]
            offers = [Offer(kind_of(p), p.name, (p,)) for p in paths if p not in folders]
            inside = [offer for folder in folders for offer in offers_in(folder)]
            is_a_choice = any(offer.kind != "run" or not offer.ticked for offer in inside)
            return offers + inside, folders[0] if is_a_choice else None

        self._controller.job(
            "Looking at the files", look, lambda found: self._offer(*found, to_results)
        )

    def _offer(self, offers: list[Offer], folder: Path | None, to_results: bool) -> None:
        if folder is None:
            self._take(offers, to_results)
        else:
            dialog = FolderDialog(self._window, folder, offers)
            dialog.accepted.connect(lambda: self._take(dialog.ticked, to_results=True))
            dialog.open()

    def _take(self, offers: list[Offer], to_results: bool) -> None:
        """Read the files one by one, so that a bad file does not stop the others."""
        runs = [path for offer in offers if offer.kind == "run" for path in offer.paths]
        kinds = {offer.kind for offer in offers}
        panel = "Runs" if runs or kinds.issubset(_NEED_TARGETS) else "Targets"

        def files(order: Sequence[Kind]) -> list[Stage]:
            in_order = (offer for kind in order for offer in offers if offer.kind == kind)
            return [
                partial(self.read, offer.kind, offer.paths[0], panel, ASKING) for offer in in_order
            ]

        stages: list[Stage] = []
        if runs:
            stages.append(partial(self._step, "Add runs", opening.adding_runs(runs), panel))
        stages += files([kind for kind in opening.LOADING_ORDER if kind not in _NEED_TARGETS])
        stages.append(partial(self._go_on, files(_NEED_TARGETS), kinds, to_results))
        _in_turn(stages)

    def _go_on(self, sheets: list[Stage], kinds: set[Kind], to_results: bool, _: Then) -> None:
        """Read the sheets.

        For a whole folder, or runs with their method, go on to find the peaks.
        """
        project = self._controller.project
        is_named = self._acquisition or any(method_file_in(Path(r.path)) for r in project.runs[:1])
        has_sim = any(run.segments for run in project.runs)
        is_new = has_sim and not project.targets and bool(kinds & {"run", "method"})
        stages: list[Stage] = []
        if is_new and (to_results or is_named):
            stages.append(self.propose_targets)
            to_results = True
        stages += sheets
        if to_results and "samples" not in kinds:
            stages.append(partial(self.propose_sheet, only_if_any=True))
        _in_turn([*stages, self._find_peaks] if to_results else stages)

    def _find_peaks(self, _: Then) -> None:
        controller = self._controller
        if controller.project.targets and controller.project.runs:
            show = partial(controller.wanted.emit, "Peaks")
            controller.step("Find peaks", quantify_on_all_cores, show)

    def _step(
        self,
        label: str,
        step: Step,
        panel: str,
        then: Then,
        ask: Callable[[UnclearError], None] | None = None,
    ) -> None:
        controller = self._controller

        def attempt(report: Report) -> InputError | None:
            try:
                controller.session.run(label, step, report)
            except InputError as error:
                return error
            return None

        def done(error: InputError | None) -> None:
            if ask and isinstance(error, UnclearError):
                ask(error)
                return
            if error:
                controller.failed.emit(error)
            else:
                controller.wanted.emit(panel)
            then()

        controller.job(label, attempt, done)

    def read(self, kind: Kind, path: Path, panel: str, hints: Hints, then: Then = _nothing) -> None:
        """Read a file. If it is unclear, offer a preview, and read it again as the user says."""
        if kind == "method" and is_acquisition_method(path):
            self._acquisition = path
        ask = partial(self.ask_how_to_read, kind, panel, hints, then=then)
        self._step(f"Add {path.name}", opening.reading(kind, path, hints), panel, then, ask)

    def ask_how_to_read(
        self, kind: Kind, panel: str, earlier: Hints, error: UnclearError, then: Then = _nothing
    ) -> None:
        dialog, path = MappingDialog(self._window, error, earlier), Path(error.source)
        dialog.accepted.connect(lambda: self.read(kind, path, panel, dialog.hints(), then))
        dialog.rejected.connect(then)
        dialog.open()

    def propose_targets(self, then: Then = _nothing) -> None:
        controller = self._controller

        def find(report: Report) -> tuple[list[Detected], dict[str, Run]]:
            from simat_gui.core.steps.method import detecting  # it would slow the window's start

            project = controller.project
            try:
                peaks = detecting.detect(project, report, acquisition=self._acquisition)
            except InputError as error:
                if self._acquisition is None or not Path(error.source).is_relative_to(
                    self._acquisition
                ):
                    raise
                report.warn(f"{error}, so it names no peaks.")
                peaks = detecting.detect(project, report)
            shown = {peak.tallest_in for peak in peaks}
            return peaks, {run.name: load_run(run) for run in project.runs if run.name in shown}

        def offer(peaks: list[Detected], runs: dict[str, Run]) -> None:
            from simat_gui.ui.shell.dialogs.detect import DetectDialog  # and so would the plots

            dialog = DetectDialog(self._window, peaks, runs)

            def add() -> None:
                targets = dialog.targets
                label = f"Add {counted(len(targets), 'detected target')}"
                if controller.apply(label, lambda project: with_targets(project, targets)):
                    controller.wanted.emit("Samples")

            dialog.accepted.connect(add)
            self._open(dialog, then)

        controller.job("Propose targets", find, lambda found: offer(*found))

    def propose_sheet(self, then: Then = _nothing, only_if_any: bool = False) -> None:
        """Show what the runs say of themselves, for the chemist to confirm."""
        controller = self._controller
        proposed = self_description.proposed_samples(controller.project, report := Report())
        controller.note(report.notes)
        if all(sample.type == "sample" for sample in proposed.values()):
            if not only_if_any:
                dialogs.tell(
                    self._window,
                    "There is nothing to propose. Either every run is described already, or no name"
                    " says that its run is a standard, a blank or a QC.",
                )
            then()
            return
        rows = [
            (run, proposed[run.name]) for run in controller.project.runs if run.name in proposed
        ]
        text = (
            "This is what the runs' names say. Check the types and the concentrations, since the"
            " calibration rests on them. You can change any of it later on the Samples page."
        )
        dialog = PreviewDialog(self._window, "Use this sample sheet", text, _SHEET_COLUMNS, rows)
        dialog.accepted.connect(
            lambda: controller.apply(
                "Use the proposed sample sheet", lambda p: self_description.confirm(p, proposed)
            )
        )
        dialog.resize(900, 620)
        self._open(dialog, then)

    @staticmethod
    def _open(dialog: QDialog, then: Then) -> None:
        dialog.accepted.connect(then)
        dialog.rejected.connect(then)
        dialog.open()


def _holds(sample: Sample) -> str:
    stated = [f"{name} {value:g} {sample.unit_of(name)}" for name, value in sample.by_target]
    if sample.concentration is not None:
        stated.insert(0, f"{sample.concentration:g} {sample.unit}")
    if not stated and sample.level_name:
        return f"level {sample.level_name}"
    return ", ".join(stated)


_SHEET_COLUMNS: Sequence[Column[tuple[RunEntry, Sample]]] = (
    Column("Run", lambda row: row[0].name, 10),
    Column("Its own name", lambda row: row[0].acquired.name, 30, grows=True),
    Column("Type", lambda row: row[1].type, 8),
    Column("Holds", lambda row: _holds(row[1]), 28),
    Column("Dilution", lambda row: row[1].dilution, 6, needed=lambda row: row[1].dilution != 1),
    Column("Injected", lambda row: row[0].acquired.injected[:16].replace("T", " "), 14),
)
