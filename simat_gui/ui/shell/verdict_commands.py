"""The actions that answer the verdict: further injections, and signing off."""

from PySide6.QtWidgets import QInputDialog, QWidget

from simat_gui.core.checks.engine import work_out
from simat_gui.core.model.project import Project
from simat_gui.core.model.results.verdict import Verdict, verdict_on
from simat_gui.core.steps.batch import decisions, signing
from simat_gui.core.support.messages import InputError, Report
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.dialogs.reason import Reasons
from simat_gui.ui.shell.dialogs.repeat import RepeatDialog
from simat_gui.ui.shell.overview import by_hand
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action


class VerdictCommands:
    def __init__(self, window: QWidget, controller: Controller) -> None:
        self._window, self._controller = window, controller
        self._reasons = controller.ask_reason = Reasons(window)
        self.repeat = action(
            window,
            "Injected again\u2026",
            "Say that the selected run repeats an earlier one",
            self._repeat,
        )
        self.report_from_here = action(
            window,
            "Report from this injection",
            "For this target. Choose it again to leave the choice to the program",
            self._report_from_here,
        )
        self.sign = action(
            window, "Sign off\u2026", "Record who has reviewed the batch", self._prepare
        )
        controller.leaving.connect(self._reasons.forget)
        controller.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        project, run = self._controller.project, self._controller.run
        self.sign.setEnabled(project.results is not None)
        self.repeat.setEnabled(len(project.runs) > 1)
        repeats = (r for r in project.runs if r.sample.repeat_of and r.sample.type == "sample")
        self.report_from_here.setEnabled(any(run in (r.name, r.sample.repeat_of) for r in repeats))

    def _repeat(self) -> None:
        run = self._controller.run
        dialog = RepeatDialog(self._window, self._controller.project, run)
        if dialog.exec():
            earlier, dilution = dialog.earlier.currentText(), dialog.dilution.value()
            prepared_again = dialog.prepared_again.isChecked()
            self._controller.apply(
                f"Mark {run} as a repeat of {earlier}",
                lambda project: decisions.mark_as_repeat(
                    project, run, earlier, dilution, prepared_again
                ),
            )
        dialog.deleteLater()

    def _report_from_here(self) -> None:
        cell = run, target = self._controller.run, self._controller.target
        self._controller.apply(
            f"Choose {run} for {target}", lambda project: decisions.choose_injection(project, cell)
        )

    def _prepare(self) -> None:
        def judge(report: Report) -> tuple[Project, Verdict]:
            quantities = work_out(project := self._controller.project, report.progress)
            if cause := signing.why_not_ready(project, quantities):
                raise InputError("Signing off", cause)
            return project, verdict_on(quantities)

        self._controller.job("Checking the batch", judge, lambda found: self._sign(*found))

    def _sign(self, seen: Project, verdict: Verdict) -> None:
        if verdict.failures:
            text = f"{verdict.sentence} The reports will say that it was signed with failed checks."
            if not dialogs.ask(self._window, text, "Sign with failures", is_grave=True):
                return
        unexplained, reason = decisions.without_a_reason(seen), ""
        if unexplained and not (reason := self._reasons(unexplained)):
            return
        known = str(dialogs.preferences().value("reviewer", ""))
        who, given = QInputDialog.getText(
            self._window, "Sign off", f"{by_hand(seen)}\nReviewed by:".strip(), text=known
        )

        def signed(project: Project, _: Report) -> Project:
            if project is not seen:  # as when a watched folder brought a run meanwhile
                raise InputError(
                    "Signing off", "the project has changed meanwhile; look at it again"
                )
            return signing.sign(project, who, reason)

        if given:
            self._controller.step(
                "Sign off", signed, lambda: dialogs.preferences().setValue("reviewer", who)
            )
