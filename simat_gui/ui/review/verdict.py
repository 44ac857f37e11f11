"""The batch's verdict: what failed, whom it touches, and what to do."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from simat_gui.core.model.results.verdict import Problem, Verdict
from simat_gui.core.support.messages import listed
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.widgets.controls import label, row
from simat_gui.ui.widgets.tables import Column, Table


def _targets(problem: Problem) -> str:
    return listed(list(dict.fromkeys(check.target or "all" for check in problem.checks)), 3)


class VerdictView(QWidget):
    picked = Signal(object)  # a check

    def __init__(self, commands: Commands) -> None:
        super().__init__()
        self.heading, self.detail, self.signed = label(bold=True), label(), label()
        self.table: Table[Problem] = Table(
            [
                Column("Letter", lambda p: p.checks[0].letter, 5),
                Column("Check", lambda p: p.checks[0].kind, 20),
                Column("Run", lambda p: p.where, 9),
                Column("Targets", _targets),
                Column("Touches", lambda p: listed(list(p.samples), 3) or "no result"),
            ],
            key=lambda p: (p.checks[0].key, p.where, p.checks[0].made, p.checks[0].batch),
        )
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        for widget in (
            self.heading,
            self.table,
            self.detail,
            row(self.signed, commands.verdict.sign),
        ):
            layout.addWidget(widget)
        self.table.picked.connect(self._follow)

    def show_verdict(self, verdict: Verdict, statement: str) -> None:
        self.heading.setText(verdict.text)
        self.table.set_rows(verdict.problems)
        self.table.setVisible(bool(verdict.problems))
        self.signed.setText(statement)
        self._describe(self.table.current)

    def _describe(self, problem: Problem | None) -> None:
        hint = "Click a row to see its cause." if self.table.rows else ""
        self.detail.setText(f"{problem.text} {problem.advice}" if problem else hint)

    def _follow(self, problem: Problem) -> None:
        self._describe(problem)
        self.picked.emit(problem.checks[0])
