"""The table of what the runs hold."""

from collections import Counter
from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit

from simat_gui.core.model.freshness import profile_is_stale
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.profile import Hit
from simat_gui.core.steps.profile.discovery import curated_hits
from simat_gui.ui.discover.commands import DiscoverCommands, DiscoverPanel
from simat_gui.ui.widgets.controls import action, choice, label, row
from simat_gui.ui.widgets.looks import STATUS_SIGNS
from simat_gui.ui.widgets.tables import Column, Table

_FILTERS: dict[str, Callable[[Hit], object]] = {
    "Library hits": lambda hit: hit.compound and hit.rt_min,
    "Found": lambda hit: hit.compound and hit.status == "found",
    "To review": lambda hit: hit.status == "review",
    "Ambiguous": lambda hit: hit.ambiguous_with,
    "Unknowns": lambda hit: not hit.compound,
    "Everything": lambda hit: True,
}


def _status(hit: Hit) -> str:
    if hit.compound is None and hit.rt_min:
        return "? unknown"
    return f"{STATUS_SIGNS[hit.status]} {STATUS_WORDS[hit.status]}"


def _mean_quantity(hit: Hit) -> float | None:
    known = [quantity for quantity in hit.quantities if quantity]
    return sum(known) / len(known) if known else None


class HitsPanel(DiscoverPanel):
    def __init__(self, discover: DiscoverCommands) -> None:
        super().__init__(discover)
        self.table: Table[Hit] = Table(
            [
                Column("Compound", lambda hit: hit.name, 22, grows=True),
                Column("Status", _status, 10),
                Column("RT (min)", lambda hit: hit.rt_min, 6, ".3f"),
                Column(
                    "Match",
                    lambda hit: hit.score,
                    4,
                    ".2f",
                    "With the library's spectrum, from 0 to 1",
                ),
                Column(
                    "Runs",
                    lambda hit: hit.runs_found,
                    3,
                    "d",
                    needed=lambda hit: hit.runs_found > 1,
                ),
                Column(
                    "Area",
                    _mean_quantity,
                    9,
                    ",.0f",
                    "The mean over the runs that have it; a height in an apex search",
                ),
                Column("Could also be", lambda hit: "; ".join(hit.ambiguous_with), 16),
            ],
            key=lambda hit: hit.name,
        )
        self.kind = choice({name: name for name in _FILTERS}, "Which hits to list", self.invalidate)
        self.search = QLineEdit(placeholderText="Find a compound", clearButtonEnabled=True)
        self.summary = label()
        self.outdated = label("\u25b2 Runs have been added or removed since this profile was made.")
        self.add = action(
            self,
            "Add to targets",
            "Take the selected hits into Design, with their observed time and spectrum",
            lambda: discover.add_to_targets(self._chosen()),
        )
        self.body.addWidget(row(self.kind, self.search, self.add, discover.use_as_background))
        self.body.addWidget(self.outdated)
        self.body.addWidget(self.table)
        self.body.addWidget(self.summary)
        self.table.addActions(self.commands.review.all)
        self.setFocusProxy(self.table)
        self.search.textChanged.connect(self.invalidate)
        self.table.picked.connect(lambda hit: self.controller.select(hit.name))
        self.table.selectionModel().selectionChanged.connect(self.invalidate)

    def _chosen(self) -> list[str]:
        return [hit.name for hit in self.table.selected if hit.rt_min]

    def refresh(self) -> None:
        project, text = self.controller.project, self.search.text().casefold()
        has_library = project.profile is None or any(hit.compound for hit in project.profile.hits)
        if self.differs("library", has_library):
            self.kind.setCurrentText("Library hits" if has_library else "Unknowns")
        if self.differs("rows", project.profile, self.kind.currentData(), text):
            hits, wanted = curated_hits(project), _FILTERS[self.kind.currentData()]
            shown = [hit for hit in hits if wanted(hit) and text in hit.name.casefold()]
            if has_library:  # without one, the profile has the tallest peaks first
                shown.sort(key=lambda hit: hit.rt_min or float("inf"))
            self.table.set_rows(shown)
            self.summary.setText(
                "   ".join(
                    f"{words}: {count:,}" for words, count in Counter(map(_status, hits)).items()
                )
            )
        self.outdated.setVisible(profile_is_stale(project))
        self.table.show_key(self.controller.target)
        self.add.setEnabled(bool(self._chosen()))
