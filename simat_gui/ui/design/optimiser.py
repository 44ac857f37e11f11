"""The selected target's ions: its spectrum, the chosen ions, their traces and their neighbours."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QStackedWidget, QToolButton

from simat_gui.core.design import choice
from simat_gui.core.design.decimals import with_decimals
from simat_gui.core.design.matching import short_name
from simat_gui.core.design.ranking import Ranker, Ranking
from simat_gui.core.design.reasons import best_first, reason, role, strong_ions_passed_over
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Target
from simat_gui.core.model.project import Project
from simat_gui.core.steps.inputs.target_edits import replace_target
from simat_gui.core.steps.method import designing
from simat_gui.core.support.memo import same_objects
from simat_gui.core.support.messages import Report
from simat_gui.ui.design import derived
from simat_gui.ui.design.chips import chip
from simat_gui.ui.design.optimiser_plots import IonSpectrum, draw_traces
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets.controls import action, button, heading, label, quiet, row, split
from simat_gui.ui.widgets.spectrum_plot import CaptionedPlot
from simat_gui.ui.widgets.tables import Column, Table

_MOST_WORDY_CHIPS = 4  # more would not fit a small screen
_SWITCHES = {"Quant.": choice.promote, "Pin": choice.pin, "Ban": choice.ban}


class OptimiserPanel(Panel):
    ranking: Ranking  # from the first refresh on

    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._ranker: tuple[tuple[object, ...], Ranker] | None = None
        self._name, self.mass = "", 0  # the target in view, and the ion that is explained
        self.heading, self.reason, self._passed_over = heading(), label(), ""
        self.chips: list[QToolButton] = []
        self._chip_row = QHBoxLayout()
        self.spectrum, self.traces = IonSpectrum(), CaptionedPlot()
        self.table: Table[int] = Table(self._ion_columns(), key=int)
        self.interferers: Table[tuple[str, float, float, float]] = Table([
            Column("Neighbour", lambda n: short_name(n[0])),
            Column("Away s", lambda n: n[1], 5, "+.1f"),
            Column("Ion %", lambda n: 100 * n[2], 3, ".0f", "The ion's share of that compound's base peak"),
            Column("Adds %", lambda n: 100 * n[3], 3, ".0f", "At the target's apex, were both equally abundant"),
        ])  # fmt: skip
        self._views = QStackedWidget()
        self._views.addWidget(self.spectrum)
        self._views.addWidget(self.table)
        self.all_ions = action(
            self, "All ions", "List the ions with their penalties", self.invalidate
        )
        self.all_ions.setCheckable(True)
        self.adopt = action(
            self,
            "",
            "Choose the automatic ions again",
            lambda: self._retune("Optimise", lambda t: t),
        )
        self._adopt_button = button(self.adopt)
        self._chip_row.addStretch()
        settings = commands.settings_action("Settings\u2026", "ions")
        self._hint = quiet("A click on an ion takes or drops it.", wrap=False)
        self.body.addWidget(
            row(self.heading, self._hint, self._adopt_button, self.all_ions, settings)
        )
        self.body.addLayout(self._chip_row)
        self._alone, self._neighbours = quiet(), QStackedWidget()
        self._alone.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._neighbours.addWidget(self._alone)
        self._neighbours.addWidget(self.interferers)
        lower = split((self.traces, 4), (self._neighbours, 5), across=True)
        self.body.addWidget(split((self._views, 2), (lower, 1)), 1)
        # Two lines high whatever the text, so that the plots do not jump.
        self.reason.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.body.addWidget(self.reason)
        self.table.picked.connect(self._explain)
        self.table.clicked.connect(self._switch)
        self.spectrum.pointed.connect(self._explain)
        self.spectrum.clicked_at.connect(self._on_click)

    def _ion_columns(self) -> list[Column[int]]:
        def number(title: str, name: str, times: int, form: str, tip: str) -> Column[int]:
            def value(mass: int) -> float:
                return times * float(getattr(self.ranking, name)[self.ranking.index(mass)])

            return Column(title, value, 6, form, tip, needed=lambda mass: value(mass) >= 0)

        def switch(
            title: str, masses: Callable[[Target], tuple[int, ...]], tip: str
        ) -> Column[int]:
            def sign(mass: int) -> str:
                return "\u25cf" if mass in masses(self.ranking.target) else "\u25cb"

            return Column(title, sign, 2, tip=f"Click to {tip}")

        return [
            Column("m/z", lambda mass: mass, 5, "d"),
            number("Intensity %", "intensity", 100, ".1f", "Share of the base peak"),
            number("Penalty", "penalty", 1, ".3f", "Others' signal and noise, over its intensity"),
            number("Purity %", "purity", 100, ".0f", "The target's share, at equal amounts of all"),
            number("In run %", "measured_purity", 100, ".0f", "That share in the background run"),
            switch("Quant.", lambda target: target.masses[:1], "make it the quantifier"),
            switch("Pin", choice.pinned_masses, "keep it whatever the optimiser says"),
            switch("Ban", lambda target: target.banned_mz, "rule it out"),
            Column("Role", lambda mass: role(self.ranking, mass)),
        ]

    def advice(self) -> Advice | None:
        target = self.controller.project.target(self.controller.target)
        if target is None or target.compound is not None:
            return None
        text = f"{target.name} has no spectrum to choose ions from. Add a library that holds it."
        return text, [self.commands.inputs.add_library]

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
        self._views.setCurrentIndex(self.all_ions.isChecked())
        ranking = self.controller.derived(
            "ranking", (project, target), lambda _: self._rank(project, target)
        )
        if ranking is None:
            return
        if self.differs("ranking", ranking):
            self._show_ranking(ranking, project)
        appraisal = derived.appraisal(self.controller)
        tried = appraisal.standings[target.name].tried if appraisal else None
        if self.differs("ion", ranking, self.mass, tried):
            more = self._passed_over if self.mass in target.masses else ""
            self.reason.setText(f"m/z {self.mass}: {reason(ranking, self.mass)} {more}")
            self.spectrum.mark(self.mass)
            self.table.show_key(self.mass)
            self.interferers.set_rows(ranking.interferers(ranking.index(self.mass)))
            self._alone.setText(f"No library compound near it gives m/z {self.mass}.")
            self._neighbours.setCurrentWidget(
                self.interferers if self.interferers.rows else self._alone
            )
            width_s = project.settings.method.peak_width_s
            draw_traces(self.traces, ranking, self.mass, width_s, tried.peak if tried else None)

    def _show_ranking(self, ranking: Ranking, project: Project) -> None:
        target, masses = ranking.target, best_first(ranking)
        is_other_target, self._name, self.ranking = target.name != self._name, target.name, ranking
        if is_other_target or self.mass not in masses:
            self.mass = masses[0]
        self.heading.setText(short_name(target.name))
        self.table.set_rows(masses)
        self.spectrum.show_ranking(ranking, is_other_target)
        self._show_chips(ranking)
        strong = strong_ions_passed_over(ranking)
        strongest = next((m for m in strong if not ranking.silyl[ranking.index(m)]), None)
        self._passed_over = (
            f"Not m/z {strongest}: {reason(ranking, strongest)}" if strongest else ""
        )
        best = choice.choose_ions(ranking, project.settings.ions).masses
        if best[:1] == target.masses[:1] and set(best) == set(target.masses):
            best = target.masses  # the qualifiers' order does not matter
        self.adopt.setText(f"Use the best ions: {' '.join(map(str, best))}")
        self._adopt_button.setVisible(best != target.masses)
        self._hint.setVisible(best == target.masses)

    def _show_chips(self, ranking: Ranking) -> None:
        while self.chips:
            old = self.chips.pop()
            old.hide()
            old.deleteLater()
        for position, mass in enumerate(ranking.target.masses):
            purity = ranking.expected_purity[ranking.index(mass)]
            text = mz_text(ranking.target.mz[position])
            if len(ranking.target.ions) <= _MOST_WORDY_CHIPS:
                text = text if position else f"Quantifier {text}"
                text += (
                    f" \u00b7 {purity:.0%} pure" if purity >= 0 else " \u00b7 not in the spectrum"
                )
            made = chip(text, position, self._actions_on(mass))
            made.setToolTip(f"{role(ranking, mass)}. {reason(ranking, mass)}")
            self._chip_row.insertWidget(position, made)
            self.chips.append(made)

    def _actions_on(self, mass: int) -> list[QAction]:
        is_pinned = mass in choice.pinned_masses(self.ranking.target)
        slots = {
            "Make it the quantifier": partial(self._retune_ion, "Quant.", mass),
            "Unpin it" if is_pinned else "Pin it": partial(self._retune_ion, "Pin", mass),
            "Replace it by the next best": partial(self._retune_ion, "Ban", mass),
            "Drop it": partial(self._take_or_drop, mass),
        }
        if mass == self.ranking.target.masses[0]:
            del slots["Make it the quantifier"]
        return [action(self, text, "", slot) for text, slot in slots.items()]

    def _explain(self, mass: int) -> None:
        self.mass = mass
        self.invalidate()

    def _on_click(self, mz: float, height: float, _: bool) -> None:
        if (mass := self.spectrum.mass_near(mz, height)) is not None:
            self._explain(mass)
            self._take_or_drop(mass)

    def _take_or_drop(self, mass: int) -> None:
        if (target := self.controller.project.target(self._name)) is None:
            return
        if target.masses == (mass,):
            self.controller.said.emit("A target needs one ion. Take another before you drop this.")
            return
        verb, change = ("Drop", choice.drop) if mass in target.masses else ("Take", choice.take)
        new = with_decimals(change(target, mass), self.ranking)
        step = f"{verb} m/z {mass} of {target.name}"
        self.controller.apply(step, lambda project: replace_target(project, target.name, new))

    def _switch(self, index: QModelIndex) -> None:
        if (title := self.table.columns[index.column()].title) in _SWITCHES:
            self._retune_ion(title, self.table.rows[index.row()])

    def _retune_ion(self, switch: str, mass: int) -> None:
        change = _SWITCHES[switch]
        self._retune(f"{change.__name__.title()} m/z {mass} of", partial(change, mass=mass))

    def _retune(self, verb: str, change: Callable[[Target], Target]) -> None:
        name = self._name

        def step(project: Project, report: Report) -> Project:
            target = project.target(name)
            return designing.retune(project, change(target), report) if target else project

        self.controller.step(f"{verb} {name}", step)
