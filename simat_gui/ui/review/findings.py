"""The batch's findings, each with the button that mends it."""

from collections.abc import Sequence

from PySide6.QtWidgets import QVBoxLayout, QWidget

from simat_gui.core.model.results.finding import Finding, FindingCode, Remedy
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.widgets.controls import GAP, action, label, quiet, row
from simat_gui.ui.widgets.tables import Column, Table

_MOST_ROWS = 3
_TITLES: dict[FindingCode, str] = {
    "out_of_date": "The results are out of date",
    "several_series": "Standards of several days share one curve",
    "method_shift": "All peaks have moved from their listed times",
    "other_method": "The method does not fit this run",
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


def _title(finding: Finding) -> str:
    subject, title = finding.target or finding.run, _TITLES[finding.code]
    return f"{subject}: {title[0].lower()}{title[1:]}" if subject else title


class FindingsList(QWidget):
    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self._commands = commands
        self.heading, self.text = label(bold=True), quiet()
        self.table: Table[Finding] = Table(
            [Column("Finding", _title, tone=lambda _: "review")],
            key=lambda one: (one.code, one.target, one.run),
        )
        self.table.horizontalHeader().hide()
        self.remedy = action(self, "", "Do what the finding advises", self._mend)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2 * GAP, 0, 0)
        layout.setSpacing(4)
        for widget in (self.heading, self.table, self.text, row(self.remedy, None)):
            layout.addWidget(widget)
        self.table.picked.connect(self._follow)
        self.hide()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        self.table.set_rows(findings)
        self.table.fit_rows(_MOST_ROWS)
        self.heading.setText(f"{counted(len(findings), 'finding')} to settle first")
        self.setVisible(bool(findings))
        if findings:
            shown = self.table.current or findings[0]
            self.table.show_key((shown.code, shown.target, shown.run))
            self._describe(shown)

    def _describe(self, finding: Finding) -> None:
        self.text.setText(finding.text)
        self.remedy.setText(_BUTTONS[finding.remedy])

    def _follow(self, finding: Finding) -> None:
        self._describe(finding)
        self._commands.controller.select(finding.target or None, finding.run or None)

    def _mend(self) -> None:
        if (finding := self.table.current) is not None:
            self._commands.method.remedy(finding)
