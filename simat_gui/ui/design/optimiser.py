"""The fragment optimiser: the selected target's candidate ions, ranked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QModelIndex

from simat_gui.core.design import choice
from simat_gui.core.design.decimals import source_of
from simat_gui.core.design.ranking import Ranker, Ranking
from simat_gui.core.design.reasons import reason, strong_ions_passed_over
from simat_gui.core.model.library.spectrum import mz_text, nominal
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.steps.method import designing
from simat_gui.core.support.memo import same_objects
from simat_gui.core.support.messages import Report, counted
from simat_gui.ui.design import optimiser_plots as plots
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.dialogs.settings_form import SettingsForm
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets.controls import action, label, menu_button, row, split
from simat_gui.ui.widgets.plots import Plot
from simat_gui.ui.widgets.spectrum_plot import SpectrumPlot
from simat_gui.ui.widgets.tables import Column, Table

_TICKED, _UNTICKED = "\u2611", "\u2610"
_MOST_PASSED_OVER = 2  # sentences in view; any other ion gives its own when it is clicked
_ON, _OFF = "\u25c9", "\u25cb"
_SWITCHES: dict[str, tuple[str, Callable[[Target, int], Target]]] = {
    "Quant.": ("Promote", choice.promote),
    "Pin": ("Pin", choice.pin),
    "Ban": ("Ban", choice.ban),
}


@dataclass(frozen=True)
class _Ion:
    mass: int
    mz: float  # with its decimal, if the ion is chosen
    intensity: float
    penalty: float
    purity: float
    measured: float
    position: int | None  # among the target's ions
    pinned: bool
    banned: bool
    note: str


def _role(ranking: Ranking, index: int) -> str:
    """What the ion is used for, or what keeps it from use, in a few words."""
    target, mass, notes = ranking.target, int(ranking.masses[index]), []
    source = "stated"
    if mass in target.masses:
        position = target.masses.index(mass)
        ion = target.ions[position]
        notes.append("qualifier" if position else "quantifier")
        if ion.origin == "given":
            notes.append("given")
        source = source_of(ion, target)
    drawbacks = {
        "avoided": ranking.avoided[index],
        "silyl ion": ranking.silyl[index],
        "weak": ranking.weak[index],
        f"isotope of {ranking.isotope_of[index]}": ranking.isotope_of[index],
    }
    notes += [text for text, applies in drawbacks.items() if applies]
    if source != "stated":
        notes.append("nominal m/z" if source == "nominal" else f"decimal from {source}")
    return ", ".join(notes)


class OptimiserPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._ranker: tuple[tuple[object, ...], Ranker] | None = None
        self.ranking: Ranking | None = None
        self.heading, self.hint, self.reason = label(bold=True), label(), label()
        self.passed_over = label()
        self.table: Table[_Ion] = Table(
            [
                Column("m/z", lambda ion: ion.mz, 5, "g"),
                Column(
                    "Intensity %",
                    lambda ion: 100 * ion.intensity,
                    5,
                    ".1f",
                    "Share of the base peak",
                ),
                Column(
                    "Penalty",
                    lambda ion: ion.penalty,
                    7,
                    ".3f",
                    "The neighbours' signal and the noise, over the ion's intensity; lower is better",
                ),
                Column(
                    "Purity %",
                    lambda ion: 100 * ion.purity,
                    4,
                    ".0f",
                    "The target's share of the ion at its apex, were all library compounds equally abundant",
                ),
                Column(
                    "In run %",
                    lambda ion: 100 * ion.measured,
                    4,
                    ".0f",
                    "The same share, as measured in the background run",
                ),
                Column(
                    "Quant.",
                    lambda ion: _ON if ion.position == 0 else _OFF,
                    2,
                    tip="Click to make it the quantifier",
                ),
                Column(
                    "Pin",
                    lambda ion: _TICKED if ion.pinned else _UNTICKED,
                    2,
                    tip="Click to keep it whatever the optimiser says",
                ),
                Column(
                    "Ban",
                    lambda ion: _TICKED if ion.banned else _UNTICKED,
                    2,
                    tip="Click to rule it out",
                ),
                Column("Role", lambda ion: ion.note),
            ],
            key=lambda ion: ion.mass,
        )
        self.interferers: Table[tuple[str, float, float, float]] = Table(
            [
                Column("Interferes", lambda n: n[0]),
                Column("Away (s)", lambda n: n[1], 5, "+.1f"),
                Column(
                    "Its intensity %",
                    lambda n: 100 * n[2],
                    4,
                    ".1f",
                    "The ion's share of that compound's base peak",
                ),
                Column(
                    "Adds %",
                    lambda n: 100 * n[3],
                    4,
                    ".0f",
                    "What it adds at the target's apex, were both equally abundant",
                ),
            ]
        )
        self.spectrum, self.predicted, self.measured = (
            SpectrumPlot(),
            Plot(y_label="%"),
            Plot(y_label="Counts"),
        )
        self.form = SettingsForm(self.controller, "ions", ("penalty", "delta_ri", "ion_count"))
        background = menu_button(
            "Background",
            [
                commands.inputs.add_background,
                commands.observed_times,
                commands.observed_masses,
                commands.inputs.remove_backgrounds,
            ],
        )
        self.adopt = action(
            self,
            "Use them",
            "Choose this target's automatic ions again",
            lambda: self._retune("Optimise", lambda t: t),
        )
        self.body.addWidget(
            row(self.heading, background, commands.settings_action("Settings\u2026", "ions"))
        )
        self.body.addWidget(row(self.form, None))
        self._hint_row = row(self.hint, self.adopt)
        self.body.addWidget(self._hint_row)
        self.body.addWidget(self.reason)
        self.body.addWidget(self.passed_over)
        self.body.addWidget(
            split(
                (self.table, 7),
                (split((self.spectrum, 1), (self.interferers, 1), across=True), 5),
                (split((self.predicted, 1), (self.measured, 1), across=True), 5),
            )
        )
        self.table.picked.connect(self.invalidate)
        self.table.clicked.connect(self._switch)
        self.spectrum.clicked_at.connect(self._pick_mass)

    def advice(self) -> Advice | None:
        target = self.controller.project.target(self.controller.target)
        if target is None:
            return "Here you will see why each ion was chosen, once there are targets.", [
                self.commands.inputs.add_targets
            ]
        if target.compound is None:
            return (
                f"{target.name} has no spectrum to choose ions from. Add a library that holds it.",
                [self.commands.inputs.add_library],
            )
        return None

    def _rank(self, project: Project, target: Target) -> Ranking:
        """Runs on the job thread. A change of settings keeps the ranker."""
        inputs = (
            project.batch.background_library or project.library,
            project.targets,
            project.batch.backgrounds,
            project.method.ri_table,
            project.settings.tracing,
        )
        known = self._ranker
        if known is None or not same_objects(known[0], inputs):
            known = self._ranker = inputs, Ranker(project, earlier=known and known[1])
        return known[1].rank(target, project.settings.ions)

    def refresh(self) -> None:
        project = self.controller.project
        if (target := project.target(self.controller.target)) is None:
            return
        ranking = self.controller.derived(
            "ranking", (project, target), lambda _: self._rank(project, target)
        )
        if ranking is None:
            return
        if self.differs("ranking", ranking):
            other_target = self.ranking is None or self.ranking.target.name != target.name
            self.ranking = ranking
            self._show_ranking(ranking, project)
            if target.ions and (other_target or self.table.current is None):
                self.table.show_key(target.masses[0])
        if (ion := self.table.current) is not None and self.differs("ion", ranking, ion.mass):
            index = ranking.index(ion.mass)
            self.reason.setText(f"m/z {mz_text(ion.mz)}: {reason(ranking, ion.mass)}")
            self.interferers.set_rows(ranking.interferers(index))
            plots.draw_prediction(
                self.predicted, ranking, index, project.settings.method.peak_width_s
            )
            plots.draw_measured(self.measured, ranking, index)

    def _show_ranking(self, ranking: Ranking, project: Project) -> None:
        target, settings = ranking.target, project.settings.ions
        heading = target.name
        if choice.short_of_ions(target, settings):
            heading += f": {counted(len(target.ions), 'ion')} only"
        self.heading.setText(heading)
        chosen = {nominal(ion.mz): ion for ion in target.ions}
        columns = ranking.intensity, ranking.penalty, ranking.purity, ranking.measured_purity
        numbers, rows = np.column_stack(columns).tolist(), []
        for index, mass in enumerate(ranking.masses.tolist()):
            ion = chosen.get(mass)
            intensity, penalty, purity, measured = numbers[index]
            rows.append(
                _Ion(
                    mass,
                    ion.mz if ion else mass,
                    intensity,
                    penalty,
                    purity,
                    measured,
                    position=target.masses.index(mass) if ion else None,
                    pinned=ion is not None and ion.origin == "pinned",
                    banned=mass in target.banned_mz,
                    note=_role(ranking, index),
                )
            )
        strong = strong_ions_passed_over(ranking)[:_MOST_PASSED_OVER]
        self.passed_over.setText("\n".join(f"Not m/z {m}: {reason(ranking, m)}" for m in strong))
        self.passed_over.setVisible(bool(strong))
        rows.sort(
            key=lambda ion: (
                ion.position is None,
                ion.position or 0,
                np.nan_to_num(ion.penalty, nan=np.inf),
            )
        )
        self.table.set_rows(rows)
        self.table.setColumnHidden(4, not ranking.measured)
        self.measured.setVisible(bool(ranking.measured))
        plots.draw_spectrum(self.spectrum, ranking)
        best = choice.choose_ions(ranking, settings).masses
        self.hint.setText(f"With these settings the best ions are {' '.join(map(str, best))}.")
        self._hint_row.setVisible(best != target.masses)

    def _pick_mass(self, mz: float, *_: object) -> None:
        if self.ranking is not None:
            self.table.show_key(int(self.ranking.masses[np.abs(self.ranking.masses - mz).argmin()]))
            self.invalidate()

    def _switch(self, index: QModelIndex) -> None:
        if switch := _SWITCHES.get(self.table.columns[index.column()].title):
            mass = self.table.rows[index.row()].mass
            self._retune(f"{switch[0]} m/z {mass} of", lambda target: switch[1](target, mass))

    def _retune(self, verb: str, change: Callable[[Target], Target]) -> None:
        name = self.ranking.target.name if self.ranking else ""

        def step(project: Project, report: Report) -> Project:
            target = project.target(name)
            return designing.retune(project, change(target), report) if target else project

        self.controller.step(f"{verb} {name}", step)
