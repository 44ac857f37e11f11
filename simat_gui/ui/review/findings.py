"""The batch's findings, each with the button that deals with it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QVBoxLayout, QWidget

from simat_gui.core.model.results.finding import Finding, FindingCode, Remedy
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.widgets.controls import GAP, action, button, label, quiet, row, styled

_TITLES: dict[FindingCode, str] = {
    "out_of_date": "The results are out of date",
    "several_series": "Standards of several days share one curve",
    "method_shift": "All peaks have moved from their listed times",
    "other_method": "The method does not fit this run",
    "copied_run": "This file is a copy of another run",
    "empty_run": "Nearly nothing was found in this run",
    "not_monitored": "No run monitored it at its time",
    "absent_everywhere": "It is absent in every run",
    "time_off": "Its listed time is off in every run",
    "two_candidates": "Two peaks fit it about equally",
    "ratios_off": "Its ion ratios are off in every run",
    "false_label": "It shows label in unlabelled runs",
    "rt_ri_conflict": "Its listed RT and RI disagree",
    "not_learned": "This batch could teach the method more",
}
_BUTTONS: dict[Remedy, str] = {
    "update_times": "Update the times\u2026",
    "use_time": "Use this time",
    "use_ratios": "Use these ratios",
    "learn_again": "Learn again\u2026",
    "mark_blank": "Mark as blank",
    "edit_target": "Change the target\u2026",
    "remove_run": "Remove the run",
    "split_batches": "Give each its own curve",
    "look": "Show its peaks",
}


class FindingsList(QWidget):
    """Shows one finding at a time, starting with that of the selected compound."""

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands, self._at = commands, 0
        self.findings: Sequence[Finding] = ()
        self.heading, self.text, self._place = label(bold=True), label(), quiet(wrap=False)
        self.remedy = action(self, "", "Do what the finding advises", self._mend)
        self._next = styled(
            button(action(self, "Next", "Show the next finding", self._go_on)), role="link"
        )
        styled(self, role="strip", tint="review")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(GAP + 2, GAP, GAP + 2, GAP)
        layout.setSpacing(4)
        for widget in (
            row(self._place, None, self._next),
            self.heading,
            self.text,
            row(self.remedy, None),
        ):
            layout.addWidget(widget)
        self.hide()

    def show_findings(self, findings: Sequence[Finding], target: str) -> None:
        self.findings = findings
        self.setVisible(bool(findings))
        if findings:
            at = min(self._at, len(findings) - 1)
            if findings[at].target not in (target, ""):
                at = next((n for n, one in enumerate(findings) if one.target == target), at)
            self._describe(at)

    def _describe(self, at: int) -> None:
        self._at, finding = at, self.findings[at]
        self._place.setText(f"Finding {at + 1} of {len(self.findings)}")
        self._next.setVisible(len(self.findings) > 1)
        subject, title = finding.target or finding.run, _TITLES[finding.code]
        self.heading.setText(f"{subject}: {title[0].lower()}{title[1:]}" if subject else title)
        self.text.setText(finding.text)
        self.remedy.setText(_BUTTONS[finding.remedy])

    def _go_on(self) -> None:
        self._describe((self._at + 1) % len(self.findings))
        finding = self.findings[self._at]
        self._commands.controller.select(finding.target or None, finding.run or None)

    def _mend(self) -> None:
        self._commands.method.remedy(self.findings[self._at])
