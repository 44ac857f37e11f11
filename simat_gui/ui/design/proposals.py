"""Back to design: what this batch suggests for the method."""

from collections.abc import Sequence

from simat_gui.core.steps.method.proposals import Proposal, accept_proposals, proposals
from simat_gui.core.support.messages import counted
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets.controls import action, label, row
from simat_gui.ui.widgets.tables import Column, Table


class ProposalsPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.heading, self.reason = label(bold=True), label()
        self.table: Table[Proposal] = Table(
            [
                Column("Target", lambda p: p.target, 16),
                Column("Change", lambda p: p.kind, 8),
                Column("Now", lambda p: p.now, 12),
                Column("Proposed", lambda p: p.proposed, 12),
                Column("Why", lambda p: p.reason),
            ],
            key=lambda p: (p.target, p.kind),
        )
        self.accept_selected = action(
            self,
            "Accept selected",
            "Make the selected changes",
            lambda: self._accept(self.table.selected),
        )
        self.accept_all = action(
            self, "Accept all", "Make every change listed", lambda: self._accept(self.table.rows)
        )
        self.body.addWidget(self.heading)
        self.body.addWidget(
            row(self.accept_selected, self.accept_all, None, commands.exports.sim_table)
        )
        self.body.addWidget(self.table)
        self.body.addWidget(self.reason)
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
        self.heading.setText(
            f"This batch suggests {counted(len(found), 'change') if found else 'no changes'}"
        )
        self.reason.setText(self.table.current.reason if self.table.current else "")
        self.accept_all.setEnabled(bool(found))
        self.accept_selected.setEnabled(bool(self.table.selected))

    def _accept(self, chosen: Sequence[Proposal]) -> None:
        self.controller.apply(
            f"Accept {counted(len(chosen), 'proposal')}", lambda p: accept_proposals(p, chosen)
        )
