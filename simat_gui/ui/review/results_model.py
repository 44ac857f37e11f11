"""Targets by runs. Cells are worked out only when they are drawn."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean, stdev
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, Qt

from simat_gui.core.model.results.amount import to_figures
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.ui.review.compounds import Compound
from simat_gui.ui.review.standing import amount_of, reasons, standing_of
from simat_gui.ui.widgets.looks import STATUS_SIGNS, Tone
from simat_gui.ui.widgets.tables import ROOT, Index, Role, tooltip


def _worst_ratio(peak: Peak) -> float | None:
    known = [
        100 * ion.ratio / ion.expected_ratio
        for ion in peak.ions[1:]
        if ion.ratio and ion.expected_ratio
    ]
    return max(known, key=lambda share: max(share / 100, 100 / share), default=None)


CONCENTRATION = "Concentration"
_FIGURES = 3
# What a cell can show, and how it is written.
VALUES: dict[str, tuple[Callable[[Peak], float | None], Callable[[float], str]]] = {
    "Area": (lambda peak: peak.area, "{:,.0f}".format),
    "Height": (lambda peak: peak.height, "{:,.0f}".format),
    CONCENTRATION: (lambda peak: None, lambda value: to_figures(value, _FIGURES)),
    "Score": (lambda peak: peak.scores.overall if peak.scores else None, "{:.2f}".format),
    "RT deviation (s)": (
        lambda peak: peak.rt_min and 60 * (peak.rt_min - peak.expected_rt_min),
        "{:+.1f}".format,
    ),
    "Ion ratio (% of expected)": (_worst_ratio, "{:.0f}".format),
}
_MOST_SHOWN = 24  # isotopologues


def _fraction(number: int, peak: Peak) -> float | None:
    return next(iter(peak.label.fractions[number:]), None) if peak.label else None


def label_values(labelled_atoms: int) -> list[str]:
    """The keys of `VALUES` that a tracer study adds."""
    fractions = (f"Fraction M+{n}" for n in range(min(labelled_atoms, _MOST_SHOWN) + 1))
    return ["Enrichment", *fractions] if labelled_atoms else []


ALWAYS = list(VALUES)
VALUES["Enrichment"] = (lambda peak: peak.label.enrichment if peak.label else None, "{:.3f}".format)
VALUES |= {
    name: (partial(_fraction, n), "{:.3f}".format)
    for n, name in enumerate(label_values(_MOST_SHOWN)[1:])
}


class Look(NamedTuple):
    """What a cell shows."""

    sign: str
    number: str
    letters: str
    tone: Tone


class GridModel(QAbstractTableModel):
    """Column 0 sums up the target; the runs follow."""

    def __init__(self) -> None:
        super().__init__()
        self.results = Results(())
        self.targets: Sequence[str] = ()
        self.runs: Sequence[str] = ()
        self.labels: dict[str, str] = {}
        self.shown = "Area"
        self.quantities: Quantities | None = None
        self.without_curve: set[str] = set()  # only while concentrations are shown
        self.states: dict[str, Compound] = {}
        self.matches: Callable[[Peak], bool] = lambda peak: True

    def set_axes(self, targets: Sequence[str], runs: Sequence[str]) -> bool:
        """Set the rows and columns. Returns True if they changed, which loses the selection."""
        if (list(targets), list(runs)) == (self.targets, self.runs):
            return False
        self.beginResetModel()
        self.targets, self.runs = list(targets), list(runs)
        self.endResetModel()
        return True

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.targets)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.runs) + 1

    def value(self, cell: Cell) -> float | None:
        if self.shown == CONCENTRATION:
            amount = self.quantities and self.quantities.amounts.get(cell)
            return amount.concentration if amount else None
        peak = self.results.peak(*cell)
        return VALUES[self.shown][0](peak) if peak else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        if orientation == Qt.Orientation.Vertical:
            name = self.targets[section]
        else:
            name = self.runs[section - 1] if section else "Summary"
        if role == Role.ToolTipRole:
            return tooltip(name)
        if orientation == Qt.Orientation.Horizontal:
            return self.labels.get(name, name)
        return f"{name} (no curve)" if name in self.without_curve else name

    def peak_at(self, index: Index) -> Peak | None:
        return self.results.peak(self.runs[index.column() - 1], self.targets[index.row()])

    def look(self, peak: Peak) -> Look:
        """What a peak's cell shows.

        A good result shows only its number, so that others stand out.
        """
        standing, number = standing_of(peak, self.quantities), self._number(peak)
        if not self.matches(peak):
            return Look(standing.sign if standing.tone else "", number, standing.letters, "muted")
        is_plain = standing.sign == STATUS_SIGNS["found"]
        if not number:  # at the edge, a sign alone would seem to be the neighbour's
            return Look("", standing.sign, standing.letters, standing.tone or "muted")
        return Look("" if is_plain else standing.sign, number, standing.letters, standing.tone)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        target = self.targets[index.row()]
        if not index.column():
            return self.states[target].state if role == Role.DisplayRole else self._summary(target)
        if (peak := self.peak_at(index)) is None:
            return None
        if role == Role.DisplayRole:
            return " ".join(filter(None, self.look(peak)[:3]))
        amount = amount_of(peak, self.quantities)
        flags = amount.flags if amount and self.shown == CONCENTRATION else ()
        lines = [
            f"{target} in {peak.run}: {standing_of(peak, self.quantities).text}",
            *reasons(peak, self.quantities),
            peak.remark,
            peak.comment,
            *(flag.text for flag in flags),
        ]
        return tooltip("\n".join(filter(None, lines)))

    def _number(self, peak: Peak) -> str:
        if self.shown == CONCENTRATION:
            amount = amount_of(peak, self.quantities)
            return amount.reported(_FIGURES) if amount else ""
        read, write = VALUES[self.shown]
        return "" if (value := read(peak)) is None else write(value)

    def _counts(self, target: str) -> dict[str, int]:
        tally: Counter[Any] = self.results.tally
        if len(self.runs) < len(self.results.runs):
            peaks = filter(None, (self.results.peak(run, target) for run in self.runs))
            tally = Counter((target, peak.status) for peak in peaks)
        return {status: tally[target, status] for status in STATUS_WORDS if tally[target, status]}

    def _summary(self, target: str) -> str:
        words = ", ".join(
            f"{n} {STATUS_WORDS[status]}" for status, n in self._counts(target).items()
        )
        values = [value for run in self.runs if (value := self.value((run, target))) is not None]
        if len(values) > 1:
            write = VALUES[self.shown][1]
            words += f"\n{self.shown}: mean {write(fmean(values))}, standard deviation {write(stdev(values))}"
        return tooltip(words)
