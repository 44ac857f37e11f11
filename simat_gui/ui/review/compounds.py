"""One compound on one screen: its state, its runs, its peak in each, and its curve."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget

from simat_gui.core.model.results.amount import Amount
from simat_gui.core.model.results.palette import STATUS_WORDS
from simat_gui.core.model.results.peak import Peak, Status
from simat_gui.core.model.results.peak_table import Results
from simat_gui.core.model.results.quantities import Quantities
from simat_gui.core.model.runs.run_names import short_names
from simat_gui.core.model.runs.sample import CONTROLS
from simat_gui.core.steps.batch.findings import findings
from simat_gui.ui.review.curve_plot import draw_curve, mark_run
from simat_gui.ui.review.tiles import Tiles
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import ResultsPanel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, label, menu_button, row, split, tick
from simat_gui.ui.widgets.looks import RATIO_SIGNS, STATUS_SIGNS, sign_of
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.tables import Column, Table

_BEST_FIRST: tuple[Status, ...] = ("found", "absent", "not_monitored")
_STRIP_HEIGHT = 112
_CHOSEN = "compound columns/"  # in the preferences


@dataclass(frozen=True)
class _Line:
    peak: Peak
    run: str
    amount: Amount | None
    has_standard: bool
    accuracy_pct: float | None
    left_out: str
    choice: str  # whether it is the one that is reported, of a sample's several injections


def _choice(quantities: Quantities | None, peak: Peak) -> str:
    sample = quantities.sample_of.get(peak.run, "") if quantities else ""
    if not (quantities and (sample, peak.target) in quantities.chosen):
        return ""
    return "yes" if quantities.is_reported(peak.run, peak.target) else "no"


def _state(line: _Line) -> str:
    peak = line.peak
    words = "not in curve" if line.left_out else peak.edit or STATUS_WORDS[peak.status]
    if line.amount and line.amount.has_failed and peak.status == "found" and not line.left_out:
        return f"fails {line.amount.letters}"
    return f"{sign_of(peak)} {words} {line.amount.letters if line.amount else ''}".strip()


def _ratios(line: _Line) -> str:
    known = (
        ion for ion in line.peak.ions[1:] if ion.ratio is not None and not line.peak.is_cluster
    )
    return " ".join(f"{100 * (ion.ratio or 0):.0f}{RATIO_SIGNS[ion.verdict]}" for ion in known)


def _numeric(
    title: str, value: Callable[[_Line], float | None], width: int, form: str, tip: str = ""
) -> Column[_Line]:
    return Column(title, value, width, form, tip, needed=lambda line: value(line) is not None)


_COLUMNS: list[Column[_Line]] = [
    Column("Run", lambda line: line.run, 9, grows=True),
    Column("State", _state, 10),
    _numeric("RT", lambda line: line.peak.rt_min, 5, ".3f", "In minutes"),
    _numeric("Area", lambda line: line.peak.area, 8, ",.0f"),
    _numeric("S/N", lambda line: line.peak.signal_to_noise, 5, ",.0f"),
    Column("Ratios %", _ratios, 11, tip="Of each qualifier to the quantifier", needed=_ratios),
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
        5,
        "#.3g",
        "The area over the internal standard's",
    ),
    _numeric(
        "Conc.",
        lambda line: line.amount.concentration if line.amount else None,
        5,
        "#.4g",
        "Concentration",
    ),
    Column(
        "Reported",
        lambda line: line.choice,
        7,
        tip="Of a sample's several injections",
        needed=lambda line: line.choice,
    ),
    _numeric(
        "Acc. %",
        lambda line: line.accuracy_pct,
        4,
        ".1f",
        "Accuracy: found over stated concentration",
    ),
]


class CompoundsPanel(ResultsPanel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._results, self._with_findings, self._following = Results(()), set[str](), False
        self._waiting = Counter[str]()
        self.targets: Table[str] = Table(
            [Column("Target", str), Column("State", self._summary, 13)], key=str
        )
        self.runs: Table[_Line] = Table(_COLUMNS, key=lambda line: line.peak.cell)
        self.runs.setTextElideMode(Qt.TextElideMode.ElideLeft)  # runs' names differ at their ends
        self.strip, self.curve = Tiles(self.controller, one_row=True), Plot("Concentration")
        self.strip.setFixedHeight(_STRIP_HEIGHT)
        self.curve.key_on_left = True
        self.no_curve, self._curve_pages = label(), QStackedWidget()
        self.no_curve.setContentsMargins(20, 0, 20, 0)
        self._curve_pages.addWidget(self.curve)
        self._curve_pages.addWidget(self.no_curve)
        self.heading = label(bold=True)
        self.shared = tick("One scale", "Draw the strip of peaks on one intensity scale")
        self.column_choices = [
            action(self, column.title, column.tip, partial(self._choose, column.title))
            for column in _COLUMNS[1:]
        ]
        for item in self.column_choices:
            item.setCheckable(True)
            item.setChecked(dialogs.preferences().value(_CHOSEN + item.text(), "shown") == "shown")
        self.runs.hidden = {item.text() for item in self.column_choices if not item.isChecked()}
        top = split((self.targets, 1), (self._curve_pages, 1), across=True)
        self.body.addWidget(split((top, 4), (self.runs, 5)), 1)
        self.body.addWidget(
            row(self.heading, self.shared, menu_button("Columns", self.column_choices))
        )
        self.body.addWidget(self.strip)
        self.addActions(commands.review.all)
        self.runs.addActions(
            [
                *commands.review.all,
                commands.method.use_time,
                commands.method.make_reference,
                commands.verdict.report_from_here,
            ]
        )
        self.targets.addActions([commands.review.accept_target, commands.method.change_target])
        self.setFocusProxy(self.runs)
        self.targets.picked.connect(lambda name: self.controller.select(name))
        self.runs.picked.connect(self._share_selection)
        self.runs.selectionModel().selectionChanged.connect(self._share_selection)
        self.shared.toggled.connect(self.invalidate)

    def _summary(self, name: str) -> str:
        tally = self._results.tally
        if count := self._waiting[name]:
            return f"{STATUS_SIGNS['review']} {count} to review"
        if name in self._with_findings:
            return f"{STATUS_SIGNS['review']} see Queue"
        status = next((s for s in _BEST_FIRST if tally[name, s]), _BEST_FIRST[-1])
        return f"{STATUS_SIGNS[status]} {tally[name, status]} {STATUS_WORDS[status]}"

    def _choose(self, title: str) -> None:
        self.runs.hidden ^= {title}
        dialogs.preferences().setValue(
            _CHOSEN + title, "hidden" if title in self.runs.hidden else "shown"
        )
        self.runs.set_rows(self.runs.rows)

    def refresh(self) -> None:
        controller, project = self.controller, self.controller.project
        if (results := project.curated) is None:
            return
        quantities, name = controller.quantities(), controller.target
        found = controller.derived("findings", (project,), lambda _: findings(project))
        self._following = True
        if self.differs("targets", results, found, controller.queue):
            self._waiting = Counter(peak.target for peak in controller.queue)
            self._results = results
            self._with_findings = (
                self._with_findings if found is None else {one.target for one in found}
            )
            self.targets.set_rows(results.targets)
        if self.differs("strip", results, name, self.shared.isChecked()):
            self.strip.peaks.labels = short_names(results.runs)
            self.strip.show_peaks(results.of_target(name), self.shared.isChecked())
            self.heading.setText(f"{name} in every run")
        # While concentrations are being worked out, the columns that hold them must not flicker.
        if (quantities or self.differs("subject", name)) and self.differs(
            "runs", results, name, quantities
        ):
            self.runs.set_rows(self._lines(name, quantities))
        calibration = quantities.calibration_for(controller.run, name) if quantities else None
        if quantities and self.differs("curve", quantities, name, calibration):
            self._draw_curve(name, quantities)
        elif quantities and name in quantities.calibrations:
            mark_run(self.curve, controller, quantities)
        self.targets.show_key(name)
        self.runs.show_key((controller.run, name))
        self.strip.follow((controller.run, name))
        self._following = False

    def _lines(self, name: str, quantities: Quantities | None) -> list[_Line]:
        project, labels = self.controller.project, self.strip.peaks.labels
        target, samples = project.target(name), project.samples
        has_standard = bool(
            target and target.internal_standard and project.settings.quantitation.internal_standards
        )
        calibrations = quantities.all_calibrations if quantities else ()
        own = (one for one in calibrations if one.target == name and not one.stored_on)
        left_out = {point.run: point.left_out for one in own for point in one.points}
        lines = []
        for peak in self.strip.peaks.peaks:
            amount, sample = (
                quantities.amounts.get(peak.cell) if quantities else None,
                samples[peak.run],
            )
            stated = sample.level(name) if sample.type in ("standard", *CONTROLS) else None
            accuracy = (
                100 * amount.concentration / stated
                if amount and amount.concentration and stated
                else None
            )
            lines.append(
                _Line(
                    peak,
                    labels[peak.run],
                    amount,
                    has_standard,
                    accuracy,
                    left_out.get(peak.run, ""),
                    _choice(quantities, peak),
                )
            )
        return lines

    def _draw_curve(self, name: str, quantities: Quantities) -> None:
        calibration = quantities.calibration_for(self.controller.run, name)
        self.curve.wipe()
        self._curve_pages.setCurrentIndex(not (calibration and calibration.points))
        if calibration:
            self.no_curve.setText(
                calibration.borrowed or f"There is no curve. {calibration.message}"
            )
            self.curve.name_axis("bottom", f"Concentration {calibration.unit}".strip())
            self.curve.show_all()
            draw_curve(self.curve, self.controller, quantities, calibration)

    def _share_selection(self, *_: object) -> None:
        if not self._following and (line := self.runs.current) is not None:
            cells = [chosen.peak.cell for chosen in self.runs.selected]
            self.controller.select(line.peak.target, line.peak.run, cells)
