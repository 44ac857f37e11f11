"""One compound's numbers in every run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt

from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.peak import Cell, Peak
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.sample import CONTROLS, Sample
from simat_gui.ui.review.scores import SCORES
from simat_gui.ui.review.standing import Standing, amount_of, standing_of
from simat_gui.ui.shell.controller import Controller
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action
from simat_gui.ui.widgets.looks import RATIO_SIGNS
from simat_gui.ui.widgets.tables import Column, Table

_CHOSEN = "compound columns/"  # in the preferences


@dataclass(frozen=True)
class _Line:
    peak: Peak
    run: str
    sample: Sample
    amount: Amount | None
    has_standard: bool
    standing: Standing
    reported: str  # whether it is the one that is reported, of a sample's several injections

    @property
    def accuracy_pct(self) -> float | None:
        is_known = self.sample.type in ("standard", *CONTROLS)
        stated = self.sample.level(self.peak.target) if is_known else None
        found = self.amount.concentration if self.amount else None
        return 100 * found / stated if found and stated else None

    @property
    def ratios(self) -> str:
        ions = () if self.peak.is_cluster else self.peak.ions[1:]
        return "  ".join(
            f"{100 * ion.ratio:.0f}{RATIO_SIGNS[ion.verdict]}"
            for ion in ions
            if ion.ratio is not None
        )


def _standing(peak: Peak, quantities: Quantities | None, is_left_out: bool) -> Standing:
    standing = standing_of(peak, quantities)
    return standing._replace(words="not in curve") if is_left_out else standing


def _reported(quantities: Quantities | None, peak: Peak) -> str:
    sample = quantities.sample_of.get(peak.run, "") if quantities else ""
    if not (quantities and (sample, peak.target) in quantities.chosen):
        return ""
    return "yes" if quantities.is_reported(peak.run, peak.target) else "no"


def _numeric(
    title: str, value: Callable[[_Line], float | None], width: int, form: str, tip: str = ""
) -> Column[_Line]:
    return Column(title, value, width, form, tip, needed=lambda line: value(line) is not None)


def _score(field: str, line: _Line) -> float | None:
    return getattr(line.peak.scores, field) if line.peak.scores else None


_SCORE_COLUMNS = [
    _numeric(title, partial(_score, field), 4, ".2f", tip) for field, (title, tip) in SCORES.items()
]
_COLUMNS: list[Column[_Line]] = [
    Column("Run", lambda line: line.run, 9, grows=True),
    Column("Type", lambda line: line.sample.type, 9, fits=True),
    Column(
        "State",
        lambda line: line.standing.text,
        13,
        fits=True,
        tone=lambda line: line.standing.tone,
    ),
    _numeric("RT", lambda line: line.peak.rt_min, 6, ".3f", "In minutes"),
    _numeric("Area", lambda line: line.peak.area, 10, ",.0f"),
    _numeric("S/N", lambda line: line.peak.signal_to_noise, 6, ",.0f"),
    _numeric(
        "Label %",
        lambda line: 100 * line.peak.label.enrichment if line.peak.label else None,
        5,
        ".1f",
        "Enrichment",
    ),
    _numeric(
        "IS ratio",
        lambda line: line.amount.response if line.amount and line.has_standard else None,
        7,
        "#.3g",
        "The area over the internal standard's",
    ),
    _numeric(
        "Conc.",
        lambda line: line.amount.concentration if line.amount else None,
        8,
        "#.4g",
        "Concentration",
    ),
    _numeric(
        "Acc. %",
        lambda line: line.accuracy_pct,
        5,
        ".1f",
        "Accuracy: found over stated concentration",
    ),
    *_SCORE_COLUMNS,
    Column(
        "Reported",
        lambda line: line.reported,
        7,
        tip="Of a sample's several injections",
        needed=lambda line: line.reported,
    ),
    Column(
        "Ratios %",
        lambda line: line.ratios,
        16,
        tip="Of each qualifier to the quantifier",
        fits=True,
        needed=lambda line: line.ratios,
    ),
]


class RunTable(Table[_Line]):
    def __init__(self, controller: Controller) -> None:
        super().__init__(_COLUMNS, key=lambda line: line.peak.cell)
        self._controller, self._following = controller, False
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)  # runs' names differ at their ends
        self.keep_names_in_view()
        self.column_choices = []
        for column in _COLUMNS[1:]:
            usual = "hidden" if column in _SCORE_COLUMNS[1:] else "shown"
            item = action(self, column.title, column.tip, partial(self._choose, column.title))
            item.setCheckable(True)
            item.setChecked(dialogs.preferences().value(_CHOSEN + column.title, usual) == "shown")
            self.column_choices.append(item)
        self.hidden = {item.text() for item in self.column_choices if not item.isChecked()}
        self.picked.connect(self._share_selection)
        self.selectionModel().selectionChanged.connect(self._share_selection)

    def show_peaks(self, peaks: Sequence[Peak], labels: dict[str, str]) -> None:
        project, name = self._controller.project, self._controller.target
        quantities, target = self._controller.latest_quantities(), project.target(name)
        has_standard = bool(
            target and target.internal_standard and project.settings.quantitation.internal_standards
        )
        calibrations = quantities.all_calibrations if quantities else ()
        of_target = (one for one in calibrations if one.target == name and not one.stored_on)
        left_out = {point.run for one in of_target for point in one.points if point.left_out}
        self._following = True
        self.set_rows(
            [
                _Line(
                    peak,
                    labels[peak.run],
                    project.samples.get(peak.run, Sample()),
                    amount_of(peak, quantities),
                    has_standard,
                    _standing(peak, quantities, peak.run in left_out),
                    _reported(quantities, peak),
                )
                for peak in peaks
            ]
        )
        self._following = False

    def follow(self, cell: Cell) -> None:
        self._following = True
        self.show_key(cell)
        self._following = False

    def _choose(self, title: str) -> None:
        self.hidden ^= {title}
        dialogs.preferences().setValue(
            _CHOSEN + title, "hidden" if title in self.hidden else "shown"
        )
        self.set_rows(self.rows)

    def _share_selection(self, *_: object) -> None:
        if not self._following and (line := self.current) is not None:
            cells = [chosen.peak.cell for chosen in self.selected]
            self._controller.select(line.peak.target, line.peak.run, cells)
