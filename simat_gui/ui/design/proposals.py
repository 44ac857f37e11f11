"""Back to design: what this batch suggests for the method."""

from collections.abc import Sequence

from PySide6.QtGui import QAction

from simat_gui.core.design.matching import short_name
from simat_gui.core.steps.method.proposals import Proposal, accept_proposals, proposals
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import action, heading, label, row
from simat_gui.ui.widgets.tables import Column, Table


class ProposalsPanel(Panel):
    def __init__(self, commands: Commands, close: QAction) -> None:
        super().__init__(commands)
        self.heading, self.reason = heading(), label()
        self.table: Table[Proposal] = Table([
            Column("Target", lambda p: short_name(p.target), 20),
            Column("Change", lambda p: p.kind, 8),
            Column("Now", lambda p: p.now, 16),
            Column("Proposed", lambda p: p.proposed, 16),
            Column("Why", lambda p: p.reason),
        ], key=lambda p: (p.target, p.kind))  # fmt: skip
        self.accept_selected = action(
            self, "Accept selected", "Make these changes", lambda: self._accept(self.table.selected)
        )
        self.accept_all = action(
            self, "Accept all", "Make every change listed", lambda: self._accept(self.table.rows)
        )
        self.body.addWidget(row(self.heading, self.accept_selected, self.accept_all, close))
        self.body.addWidget(self.table)
        self.body.addWidget(self.reason)
        self.setFocusProxy(self.table)
        self.table.picked.connect(lambda proposal: self.controller.select(proposal.target))
        self.table.selectionModel().selectionChanged.connect(self.invalidate)

    def refresh(self) -> None:
        project = self.controller.project
        if (
            found := self.controller.derived("proposals", (project,), lambda _: proposals(project))
        ) is None:
            return
        if self.differs("rows", found):
            self.table.set_rows(found)
        changes = counted(len(found), "change") if found else "no changes"
        self.heading.setText(
            f"This batch suggests {changes}" if project.results else "Measure a batch first"
        )
        one = self.table.current
        self.reason.setText(f"From {one.now} to {one.proposed}. {one.reason}" if one else "")
        self.accept_all.setEnabled(bool(found))
        self.accept_selected.setEnabled(bool(self.table.selected))

    def _accept(self, chosen: Sequence[Proposal]) -> None:
        self.controller.apply(
            f"Accept {counted(len(chosen), 'proposal')}", lambda p: accept_proposals(p, chosen)
        )
