"""The actions that learn a method, measure by it, and take it from batch to batch."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from simat_gui.core.design.method import build_method, move_borders
from simat_gui.core.formats.project_file import METHOD_SUFFIX, write_method
from simat_gui.core.model.freshness import results_are_stale
from simat_gui.core.model.method.sim_method import SimMethod
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.finding import Finding
from simat_gui.core.session.session import Edit
from simat_gui.core.session.workers import quantify_on_all_cores
from simat_gui.core.steps.batch import references
from simat_gui.core.steps.batch.differences import Difference, differences
from simat_gui.core.steps.batch.findings import remedied
from simat_gui.core.steps.batch.references import NewTime
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.core.steps.method import designing
from simat_gui.core.steps.method.stored_methods import method_of, use_method
from simat_gui.core.support.messages import InputError, Report, counted
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.borders import borders_dialog
from simat_gui.ui.shell.dialogs.preview import PreviewDialog
from simat_gui.ui.shell.dialogs.references import ReferencesDialog
from simat_gui.ui.shell.dialogs.target import TargetDialog
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action
from simat_gui.ui.widgets.tables import Column

_METHODS = f"SIMAT methods (*{METHOD_SUFFIX})"
_OF_AN_EARLIER_VERSION = (
    "These numbers were measured by an earlier version. Measuring anew replaces every automatic"
    " result, and some will change. A manual edit whose peak changes goes back to the queue, and"
    " Undo brings the old numbers back."
)
_TIME_COLUMNS: list[Column[NewTime]] = [
    Column("Target", lambda time: time.target),
    Column("Listed, min", lambda time: time.listed_min, 10, ".3f"),
    Column("New, min", lambda time: time.new_min, 10, ".3f"),
    Column("Change, s", lambda time: 60 * (time.new_min - time.listed_min), 9, "+.1f"),
    Column("From", lambda t: counted(t.peaks, "peak") if t.peaks else "the method's shift", 18),
]
_DIFFERENCE_COLUMNS: list[Column[Difference]] = [
    Column("Target", lambda one: one.target, 20),
    Column("Statuses", lambda one: one.statuses, 6, tip="How many would change"),
    Column("Areas", lambda one: one.areas, 6, tip="How many would change by over 0.5 %"),
    Column("Most, %", lambda one: one.largest_pct or None, 7, "+.1f", "The largest change of area"),
    Column("Reference now", lambda one: one.before.summary if one.before else "none"),
    Column("New reference", lambda one: one.after.summary if one.after else "none"),
]


class MethodCommands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller
        make = partial(action, window)
        self.find_peaks = make(
            "Find peaks",
            "Find and measure every target in every run",
            self._find_peaks,
            "F5",
        )
        self.update_times = make(
            "Update the times\u2026",
            "List every target where this batch has it",
            self._update_times,
        )
        self.learn_again = make(
            "Learn again\u2026",
            "Learn the references from this batch, and see first what would change",
            self._learn_again,
        )
        self.show_references = make(
            "References\u2026",
            "See and edit what the method has learned of each target",
            lambda: ReferencesDialog(window, controller).show(),
        )
        self.make_reference = make(
            "Make reference",
            "Take this peak's time, width and ratios as its target's reference, in every run",
            self._make_reference,
        )
        self.use_time = make("Use this time", "List the target at this peak's time", self._use_time)
        self.change_target = make(
            "Change target\u2026",
            "Change the quantifier, the RT or the window",
            self._change_target,
        )
        self.move_borders = make(
            "Move the borders\u2026",
            "Lay the SIM table out for the targets' present times",
            self._move_borders,
        )
        self.propose_standards = make(
            "Propose internal standards\u2026",
            "The labelled analogue, or else the nearest",
            self._propose_standards,
        )
        self.calibrate_anew = make(
            "Calibrate anew",
            "Use this batch's standards in the place of the stored calibration",
            lambda: controller.apply(
                "Calibrate anew", lambda p: p.with_batch(uses_stored_calibration=False)
            ),
        )
        self.open = make(
            "Open method\u2026", "Use a method file's, or another project's", self._open
        )
        self.save = make(
            "Save method as\u2026", "Write the method to a file of its own", self._save
        )
        controller.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        project, peak = self._controller.project, self._controller.peak
        learned = project.method.references
        for item, allowed in (
            (self.find_peaks, project.runs and project.targets),
            (self.update_times, project.results),
            (self.learn_again, project.runs and learned),
            (self.show_references, learned),
            (self.make_reference, learned and peak and peak.area),
            (self.use_time, peak and peak.rt_min),
            (self.save, project.targets),
            (self.propose_standards, project.targets),
            (self.move_borders, project.method.kept_table or project.results),
        ):
            item.setEnabled(bool(allowed))

    def _find_peaks(self) -> None:
        """Find the peaks. If there were results already, the user stays on their page of Review."""
        page = "Review" if self._controller.project.results else "Peaks"
        self.measure(partial(self._controller.wanted.emit, page))

    def measure(self, then: Callable[[], object] | None = None) -> None:
        results = self._controller.project.results
        if not (results and results.earlier_format) or dialogs.ask(
            self._window, _OF_AN_EARLIER_VERSION, "Measure anew"
        ):
            self._controller.step("Find peaks", quantify_on_all_cores, then)

    def change_and_measure(self, label: str, edit: Edit) -> None:
        """Edit, then measure.

        The edit is a step of its own, and stays if the raw files are missing.
        """
        if self._controller.apply(label, edit) and results_are_stale(self._controller.project):
            self.measure()

    def remedy(self, finding: Finding) -> None:
        self._controller.select(finding.target or None, finding.run or None)
        if finding.remedy == "update_times":
            self._update_times()
        elif finding.remedy == "learn_again":
            self._learn_again()
        elif finding.remedy == "edit_target":
            self._change_target()
        elif finding.remedy == "look":
            self._controller.wanted.emit("Gallery")
        else:
            subject = finding.target or finding.run
            self.change_and_measure(f"Mend {subject}", partial(remedied, finding=finding))

    def _update_times(self) -> None:
        times = references.new_times(self._controller.project)
        times.sort(key=lambda time: -abs(time.new_min - time.listed_min))
        text = (
            "Each target will be listed at the median time of its peaks in this batch."
            " Check the large changes first: the peak there must be the target."
        )
        dialog = PreviewDialog(self._window, "Update the times", text, _TIME_COLUMNS, times)
        if dialog.exec():
            self.change_and_measure("Update the times", references.update_times)

    def _learn_again(self) -> None:
        def trial(report: Report) -> tuple[Project, Project, list[Difference]]:
            old = self._controller.project
            new = quantify_on_all_cores(references.forget(old), report)
            return old, new, differences(old, new)

        self._controller.job("Learn again", trial, lambda outcome: self._offer(*outcome))

    def _offer(self, old: Project, new: Project, changes: list[Difference]) -> None:
        def taken(project: Project) -> Project:
            if project is not old:
                raise InputError("Learn again", "the project has changed meanwhile; try once more")
            return new

        statuses, areas = sum(c.statuses for c in changes), sum(c.areas for c in changes)
        text = (
            f"Learning again would change the status of {counted(statuses, 'peak')} and the area of"
            f" {counted(areas, 'peak')}. Manual edits and references set by hand stay as they are."
        )
        dialog = PreviewDialog(self._window, "Learn again", text, _DIFFERENCE_COLUMNS, changes)
        dialog.accepted.connect(lambda: self._controller.apply("Learn again", taken))
        dialog.open()

    def _make_reference(self) -> None:
        cell = run, target = self._controller.run, self._controller.target
        label = f"Make {target} in {run} the reference"
        self.change_and_measure(label, lambda project: references.pick_reference(project, cell))

    def _use_time(self) -> None:
        peak = self._controller.peak
        if peak and peak.rt_min and (target := self._controller.project.target(peak.target)):
            new = replace(target, rt_min=round(peak.rt_min, 3))
            self.change_and_measure(
                f"Edit {target.name}", lambda p: replace_target(p, target.name, new)
            )

    def _change_target(self) -> None:
        project, peak = self._controller.project, self._controller.peak
        if peak is None or (target := project.target(peak.target)) is None:
            return
        dialog = TargetDialog(self._window, target, peak, project)
        if dialog.exec() and (new := dialog.changed_target()) != target:
            label = f"Edit {target.name}"
            self.change_and_measure(label, lambda p: replace_target(p, target.name, new))
        dialog.deleteLater()

    def _move_borders(self) -> None:
        """Offer a new SIM table. If there are results, the targets first take the batch's times."""
        controller, project = self._controller, self._controller.project

        def moved(start: Project) -> Project:
            current = start.results is not None and not results_are_stale(start)
            return references.update_times(start) if current else start

        def both(_: Report) -> tuple[SimMethod, SimMethod]:
            return build_method(timed := moved(project)), build_method(move_borders(timed))

        def offer(tables: tuple[SimMethod, SimMethod]) -> None:
            dialog = borders_dialog(self._window, tables[0], tables[1], project.settings.method)
            dialog.accepted.connect(
                lambda: self.change_and_measure(
                    "Move the borders", lambda p: move_borders(moved(p))
                )
            )
            dialog.open()

        controller.job("Laying out the table", both, offer)

    def _propose_standards(self) -> None:
        found = list(designing.standards_to_propose(self._controller.project).items())
        if not found:
            dialogs.tell(self._window, designing.NO_STANDARD)
            return
        columns: list[Column[tuple[str, tuple[str, str]]]] = [
            Column("Target", lambda row: row[0]),
            Column("Internal standard", lambda row: row[1][0]),
            Column("Why", lambda row: row[1][1]),
        ]
        text = "Targets that have an internal standard keep it."
        dialog = PreviewDialog(self._window, "Use them", text, columns, found)
        dialog.accepted.connect(
            lambda: self._controller.step("Propose internal standards", designing.propose_standards)
        )
        dialog.open()

    def _open(self) -> None:
        if path := dialogs.open_file(self._window, "Open method", dialogs.METHODS):
            warning = (
                f"The method of {path.name} will replace this project's targets, settings and rules,"
                " and also its references and stored calibration curves."
            )
            if not self._controller.project.targets or dialogs.ask(
                self._window, warning, "Replace"
            ):
                label = f"Use the method of {path.name}"
                self._controller.step(
                    label, lambda project, notes: use_method(project, path, notes)
                )

    def _save(self) -> None:
        path = dialogs.save_file(self._window, "Save method", f"method{METHOD_SUFFIX}", _METHODS)
        self._controller.write(
            "Save method", path, lambda p, place, report: write_method(place, method_of(p, report))
        )
        if path:
            dialogs.remember(path)
