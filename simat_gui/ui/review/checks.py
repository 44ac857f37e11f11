"""The batch's checks: what failed and whom it touches, and the list of them all."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QHeaderView

from simat_gui.core.model.results.check_kinds import LETTERS
from simat_gui.core.model.results.checks import Check
from simat_gui.core.model.results.verdict import Problem, checks_summary
from simat_gui.core.support.messages import listed
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.overview import ESTIMATE
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import OneLine, action, button, label, quiet, row, styled, tick
from simat_gui.ui.widgets.looks import FAILED_SIGN, Tone
from simat_gui.ui.widgets.tables import Column, Table

_MOST_WRAPPED = 60  # rows; Qt measures every row that wraps


def _select(controller: Controller, check: Check) -> None:
    controller.select(check.target or None, check.run or None)


def _open(controller: Controller, check: Check) -> None:
    _select(controller, check)
    controller.wanted.emit("Peak" if check.target or check.key != "sheet" else "Runs")


def _touches(problem: Problem) -> str:
    return listed(list(problem.samples), 4) or "no reported result"


def _letter(problem: Problem) -> str:
    letter = problem.checks[0].letter
    return f"{letter}  {LETTERS[letter].partition(' of the')[0]}"


def _gravity(problem: Problem) -> Tone:
    if not problem.touches_a_result:
        return "muted"
    return "review" if problem.checks[0].letter == ESTIMATE else "failed"


class VerdictPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.table: Table[Problem] = Table(
            [
                Column(
                    "Letter",
                    _letter,
                    17,
                    tone=_gravity,
                ),
                Column("What failed", lambda problem: problem.text),
                Column("It touches", _touches, 20),
                Column("What to do", lambda problem: problem.advice, 32),
            ],
            key=lambda p: (p.checks[0].key, p.where, p.checks[0].made, p.checks[0].batch),
        )
        self.table.setWordWrap(True)
        self.summary, self.signature = label(), styled(OneLine(), role="quiet")
        self._open = button(
            action(self, "Show the peak", "Go to the cause of the selected row", self._open_cause)
        )
        self._wants_first = False
        self.body.addWidget(self.table, 1)
        self.body.addWidget(row(self.summary, self._open))
        self.body.addStretch()
        self.setFocusProxy(self.table)
        self.table.picked.connect(lambda problem: _select(self.controller, problem.checks[0]))
        self.table.picked.connect(self.invalidate)
        self.table.activated.connect(self._open_cause)
        self.controller.changed.connect(self._show_signature)  # it stays in sight over other views

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.table.setColumnWidth(len(self.table.columns) - 1, self.width() // 4)

    def show_first_cause(self) -> None:
        self._wants_first = True
        self.invalidate()

    def _show_signature(self) -> None:
        if self.signature.isVisible() and (overview := self.controller.overview()):
            self.signature.setText(overview.signature)

    def refresh(self) -> None:
        if (overview := self.controller.overview()) is None:
            return
        verdict = overview.verdict
        self._show_signature()
        if self.differs("verdict", verdict):
            modes = QHeaderView.ResizeMode
            wraps = len(verdict.problems) <= _MOST_WRAPPED
            self.table.verticalHeader().setSectionResizeMode(
                modes.ResizeToContents if wraps else modes.Fixed
            )
            self.table.set_rows(verdict.problems)
            self.table.setVisible(bool(verdict.problems))
            todo = f"Inject again: {listed(verdict.to_inject, 12)}." if verdict.to_inject else ""
            self.summary.setText(
                f"{todo if verdict.problems else 'No check has failed.'} {overview.by_hand}".strip()
            )
        if self._wants_first and verdict.problems:
            self.table.selectRow(0)
            _select(self.controller, self.table.rows[0].checks[0])
        self._wants_first = False
        current = self.table.current
        self._open.setVisible(current is not None)
        is_of_sheet = current is not None and current.checks[0].key == "sheet"
        self._open.defaultAction().setText("Show the run" if is_of_sheet else "Show the peak")

    def _open_cause(self) -> None:
        if problem := self.table.current:
            _open(self.controller, problem.checks[0])


def _outcome(check: Check) -> str:
    if check.excused:
        return "\u2013 excused"
    if check.passed:
        return "\u2713 passed"
    return f"{FAILED_SIGN} {check.outcome} {check.letter}"


def _tone(check: Check) -> Tone:
    return "failed" if check.is_failure else "muted"


class ChecksPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading = quiet()
        self.failed_only = tick("Failed only", "Hide the checks that passed")
        self.table: Table[Check] = Table(
            [
                Column("Result", _outcome, 12, tone=_tone),
                Column("Check", lambda c: c.kind, 28),
                Column("Target", lambda c: c.target, 24),
                Column("Where", lambda c: c.where, 14),
                Column("Value", lambda c: c.value_pct, 9, ".4g"),
                Column("Unit", lambda c: c.unit, 10),
                Column("Limit", lambda c: c.limit_text, 14),
                Column("Remark", lambda c: c.remark),
            ],
            key=lambda c: (c.key, c.target, c.where, c.batch, c.remark),
        )
        self.body.addWidget(row(self.heading, self.failed_only))
        self.body.addWidget(self.table, 1)
        self.failed_only.toggled.connect(self.invalidate)
        self.table.picked.connect(lambda check: _select(self.controller, check))
        self.table.activated.connect(lambda at: _open(self.controller, self.table.rows[at.row()]))

    def refresh(self) -> None:
        quantities = self.controller.quantities()
        if quantities and self.differs("checks", quantities, self.failed_only.isChecked()):
            failed = [check for check in quantities.standing if check.is_failure]
            others = () if self.failed_only.isChecked() else quantities.checks
            self.table.set_rows([*failed, *(check for check in others if not check.stands)])
            none = "Mark blanks and QCs on the Samples page to get checks."
            self.heading.setText(checks_summary(quantities.checks) if quantities.checks else none)
