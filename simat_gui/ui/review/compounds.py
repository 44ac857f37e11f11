"""The list of compounds, each with its worst state."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtWidgets import QLineEdit

from simat_gui.core.model.results.finding import Finding
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Status
from simat_gui.core.model.results.peak_table import Results
from simat_gui.ui.review.findings import FindingsList
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.shell.overview import ESTIMATE
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets.controls import GAP, Tabs, quiet, row
from simat_gui.ui.widgets.looks import ESTIMATE_SIGN, FAILED_SIGN, STATUS_SIGNS, Tone
from simat_gui.ui.widgets.tables import Column, Table

_BEST_FIRST: tuple[Status, ...] = ("found", "review", "absent", "not_monitored")


class Compound(NamedTuple):
    name: str
    state: str
    tone: Tone


def compounds_of(controller: Controller, with_findings: Collection[str] = ()) -> list[Compound]:
    results, overview = controller.project.curated, controller.overview()
    if results is None:
        return []
    waiting = controller.waiting
    letters = overview.letters if overview else {}
    return [
        _compound(name, results, waiting[name], letters.get(name, set()), name in with_findings)
        for name in results.targets
    ]


def _compound(
    name: str, results: Results, waiting: int, letters: set[str], has_finding: bool
) -> Compound:
    doubt = STATUS_SIGNS["review"]
    if letters - {ESTIMATE}:
        state = f"{FAILED_SIGN} {' '.join(sorted(letters))}"
        return Compound(name, f"{state}  {doubt}{waiting}" if waiting else state, "failed")
    if waiting:
        return Compound(name, f"{doubt} {waiting} to review", "review")
    if has_finding:
        return Compound(name, f"{doubt} finding", "review")
    if letters:
        return Compound(name, f"{ESTIMATE_SIGN} estimate {ESTIMATE}", "review")
    status = next((s for s in _BEST_FIRST if results.tally[name, s]), _BEST_FIRST[-1])
    if status == "found" and (harmless := results.tally[name, "review"]):
        return Compound(
            name,
            f"{STATUS_SIGNS[status]} {results.tally[name, status]}  {doubt} {harmless}",
            "muted",
        )
    if status == "found":
        return Compound(
            name, f"{STATUS_SIGNS[status]} {results.tally[name, status]} found", "muted"
        )
    words = "doubtful" if status == "review" else STATUS_WORDS[status]
    return Compound(name, f"{STATUS_SIGNS[status]} {words}", "muted")


class CompoundsPanel(Panel):
    def __init__(self, commands: Commands, with_findings: bool = False) -> None:
        super().__init__(commands)
        self.search = QLineEdit(placeholderText="Find a compound", clearButtonEnabled=True)
        self.filter = Tabs({"All": "all", "Need a look": "doubtful"}, "pills")
        self.table: Table[Compound] = Table(
            [
                Column("Compound", lambda one: one.name),
                Column("State", lambda one: one.state, 11, tone=lambda one: one.tone),
            ],
            key=lambda one: one.name,
        )
        self.table.horizontalHeader().hide()
        self.table.setSelectionMode(Table.SelectionMode.SingleSelection)
        self._none = quiet()
        self._found: Sequence[Finding] = ()  # the last ones stand while an edit is worked out
        self.findings = FindingsList(commands) if with_findings else None
        self.body.setContentsMargins(GAP, GAP, GAP, GAP)
        self.body.setSpacing(0)
        for widget in (self.search, row(self.filter, None), self._none):
            self.body.addWidget(widget)
        self.body.addWidget(self.table, 1)
        if self.findings:
            self.body.addWidget(self.findings)
            self.table.addActions([commands.review.accept_target, commands.method.change_target])
        self.setFocusProxy(self.table)
        self.table.picked.connect(self._pick)
        self.search.textChanged.connect(self.invalidate)
        self.filter.currentChanged.connect(self.invalidate)

    def _pick(self, compound: Compound) -> None:
        """Select a compound. In the list of those that need a look, go to its worst peak."""
        waiting = (peak for peak in self.controller.queue if peak.target == compound.name)
        worst = next(waiting, None) if self.filter.chosen == "doubtful" else None
        self.controller.select(compound.name, worst.run if worst else None)

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        if (results := project.curated) is None:
            return
        overview, queue = controller.overview(), controller.queue
        fresh = controller.findings()
        found = self._found = self._found if fresh is None else fresh
        if self.findings and self.differs("findings", found, controller.target):
            self.findings.show_findings(found, controller.target)
        text, wanted = self.search.text().casefold(), self.filter.chosen
        if self.differs("rows", results, overview, queue, found, text, wanted):
            rows = compounds_of(controller, {one.target for one in found})
            self._show(rows, list(controller.waiting), text)
        self.table.show_key(controller.target)

    def _show(self, rows: list[Compound], worst_first: list[str], text: str) -> None:
        doubtful = [one for one in rows if one.tone != "muted"]
        if self.differs("counts", len(rows), len(doubtful)):
            self.filter.setTabText(0, f"All {len(rows)}")
            self.filter.setTabText(1, f"Need a look {len(doubtful)}")
        if self.filter.chosen == "doubtful":
            rank = {name: position for position, name in enumerate(worst_first)}
            rows = sorted(doubtful, key=lambda one: rank.get(one.name, len(rank)))
        if (shown := [one for one in rows if text in one.name.casefold()]) != self.table.rows:
            self.table.set_rows(shown)
        self._none.setText("No name holds that text." if rows else "No compound needs a look.")
        self._none.setVisible(not self.table.rows)
