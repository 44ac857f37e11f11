"""The batch's findings, then the peaks that need review, worst first."""

from itertools import groupby

from simat_gui.core.model.results.finding import Finding
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.steps.batch.findings import findings
from simat_gui.core.steps.batch.review_queue import cause_of
from simat_gui.core.support.messages import counted
from simat_gui.ui.review.findings import FindingsList
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, ResultsPanel
from simat_gui.ui.widgets.controls import label, row
from simat_gui.ui.widgets.tables import Column, Table


class QueuePanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._labels: dict[str, str] = {}
        self._titles: dict[Cell, str] = {}  # of the first peak of each group
        self.heading = label(bold=True)
        self.table: Table[Peak] = Table(
            [
                Column("Target", lambda peak: self._titles.get(peak.cell, ""), 22),
                Column("Run", lambda peak: self._labels.get(peak.run), 14),
                Column("Why", lambda peak: " ".join(flag.text for flag in peak.flags)),
            ],
            key=lambda peak: peak.cell,
        )
        keys = ", ".join(
            f"{item.shortcut().toString()} {item.text().rstrip(chr(0x2026)).lower()}"
            for item in commands.review.all
        )
        self.findings = FindingsList(commands)
        self.body.addWidget(self.findings)
        self.body.addWidget(
            row(self.heading, commands.review.accept_group, commands.method.change_target)
        )
        self.table.addActions(commands.review.all)
        self.body.addWidget(self.table, 1)
        self.body.addWidget(label(f"Keys: {keys}. Select several rows to decide on them together."))
        self.addActions(commands.review.all)
        self.setFocusProxy(self.table)
        self._following = False
        self.table.picked.connect(self._share_selection)
        self.table.selectionModel().selectionChanged.connect(self._share_selection)

    def advice(self) -> Advice | None:
        done = self.controller.project.results is not None and not self.commands.review.queue
        if done and self._findings() == []:
            return "Nothing is left to review.", [self.commands.exports.results]
        return super().advice()

    def _findings(self) -> list[Finding] | None:
        project = self.controller.project
        return self.controller.derived("findings", (project,), lambda _: findings(project))

    def refresh(self) -> None:
        if (found := self._findings()) is not None and self.differs("findings", found):
            self.findings.show_findings(found)
        queue = self.commands.review.queue
        self._following = True
        if self.differs("rows", queue):
            results = self.controller.project.results
            self._labels = short_names(results.runs if results else ())
            groups = [list(own) for _, own in groupby(queue, lambda p: (p.target, cause_of(p)))]
            self._titles = {own[0].cell: f"{own[0].target} ({len(own)})" for own in groups}
            self.table.set_rows(queue)
            self.heading.setText(f"{counted(len(queue), 'peak')} left to review, worst first")
        self.table.show_key((self.controller.run, self.controller.target))
        self._following = False

    def _share_selection(self, *_: object) -> None:
        if not self._following and (peak := self.table.current) is not None:
            self.controller.select(
                peak.target, peak.run, [chosen.cell for chosen in self.table.selected]
            )
