"""The target list, editable in place."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from simat_gui.core.design.matching import NameMatcher, other_records
from simat_gui.core.formats.libraries.msl import write_library
from simat_gui.core.formats.numbers import (
    MAX_RT_MIN,
    distinct_ions,
    is_number,
    parse_ion_count,
    parse_ions,
    parse_retention,
    parse_within,
)
from simat_gui.core.formats.tables.target_lists import ion_list_of, write_targets
from simat_gui.core.formats.tables.target_sheets import parse_tolerance_mode
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.retention.calibration import calibration_of, listed_time
from simat_gui.core.steps.inputs import target_edits
from simat_gui.core.steps.method import designing
from simat_gui.core.steps.method.appraisal import Appraisal
from simat_gui.core.steps.method.trial import keep_references, take_better
from simat_gui.core.support.messages import counted, listed
from simat_gui.ui.design import derived
from simat_gui.ui.design.chips import IonCells, NameCells
from simat_gui.ui.design.match_dialog import MatchDialog
from simat_gui.ui.design.routine_columns import routine_columns
from simat_gui.ui.shell.commands import Commands, Keys
from simat_gui.ui.shell.input_commands import then_fill_ions
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, button, heading, label, menu_button, row
from simat_gui.ui.widgets.looks import FAILED_SIGN, STATUS_SIGNS, Tone
from simat_gui.ui.widgets.sheet import Sheet, pasted_cells
from simat_gui.ui.widgets.tables import Column

_IONS_COLUMN = 2
_SIGNS = {
    "failed": FAILED_SIGN,
    "review": STATUS_SIGNS["review"],
    "unknown": STATUS_SIGNS["absent"],
    "passed": STATUS_SIGNS["found"],
}


def _time(text: str) -> float | None:
    return parse_within(text, 0.001, MAX_RT_MIN)


class TargetsPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self.appraisal = Appraisal({}, {}, None, "")  # the latest that is ready
        self._matcher = NameMatcher(self.controller.project.library)
        self._other_records: dict[str, list[Compound]] = {}
        self.table: Sheet[Target] = Sheet(
            self._columns(),
            lambda target: target.name,
            lambda: self.controller.project.targets,
            self.controller.as_one_step,
        )
        self.table.setItemDelegateForColumn(_IONS_COLUMN, IonCells(self.table))
        self.table.setItemDelegateForColumn(0, NameCells(self.table))
        self.table.removeAction(self.table.paste)  # the panel's own Paste decides
        self.all_columns = self.table.column_switch()
        self.heading, self.summary = heading(), label()
        make = partial(action, self)
        self.browse = make(
            "Library", "Search the library", partial(self.controller.wanted.emit, "Library")
        )
        self.match = make(
            "Match names\u2026", "Pick library records for unmatched names", self._match
        )
        self.derivatives = make(
            "Choose derivatives\u2026",
            "Pick the record that a name means",
            self._choose_derivatives,
        )
        self.improve = make(
            "", "Take the trial's better choice", lambda: self._improve(self.table.selected)
        )
        self.improve_all = make(
            "Use all better choices", "Of the trial", lambda: self._improve(self.table.rows)
        )
        self.keep = make("Keep the references", "Of the trial's sound peaks", self._keep_references)
        self._offers = {item: button(item) for item in (self.match, self.derivatives, self.improve)}
        self.body.addWidget(row(self.heading, self.all_columns, self.browse, *self._menus()))
        self.body.addWidget(self.table, 1)
        self.body.addWidget(self.summary)
        self.body.addWidget(row(*self._offers.values(), None))
        self.setFocusProxy(self.table)
        self.table.picked.connect(lambda target: self.controller.select(target.name))

    def _menus(self) -> list[QWidget]:
        commands, inputs, make = self.commands, self.commands.inputs, partial(action, self)
        paste = make("Paste", "Rows or cells from a spreadsheet", self._paste, Keys.Paste)
        remove = make("Remove", "Remove the selected targets", self._remove, Keys.Delete)
        for item in (remove, paste):
            item.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            self.addAction(item)
        new = make("New", "Add an empty target to type into", self._new)
        export = make("Export\u2026", "Write the target list", self._export)
        trial = [inputs.add_background, self.improve_all, self.keep, commands.observed_times]
        return [
            menu_button("Trial", [*trial, commands.observed_masses, inputs.remove_backgrounds]),
            menu_button("List", [new, paste, remove, inputs.add_ri_table, export]),
        ]

    def _columns(self) -> list[Column[Target]]:
        def field(name: str, parse: Callable[[str], Any]) -> Callable[[Target, str], None]:
            return lambda target, text: self._change(target, replace(target, **{name: parse(text)}))

        def standards() -> list[str]:
            return [
                "",
                *(t.name for t in self.controller.project.targets if t is not self.table.current),
            ]

        def whole_sheet(target: Target) -> bool:
            """For the columns that show only under All columns."""
            return False

        index = partial(parse_retention, is_index=True)
        window, tolerance = (partial(parse_within, low=1, high=high) for high in (300, 500))
        return [
            Column("Name", lambda t: t.name, 14, edit=field("name", str), grows=True),
            Column("RT (min)", self._time_of, 6, ".3f", "From the RI table, for a target with no RT of its own",
                   field("rt_min", _time)),
            Column("Ions", lambda t: " ".join(map(mz_text, t.mz)), 17, tip="m/z values, the quantifier first",
                   edit=self._set_ions),
            Column("Check", self._brief, 23, tip="By the method check, the library and the trial", tone=self._tone),
            Column("RI", lambda t: t.ri, 6, ".1f", edit=field("ri", index), needed=lambda t: t.ri and not t.rt_min),
            Column("Purity %", self._purity, 4, ".0f", "Of the quantifier", needed=whole_sheet),
            Column("Ion count", lambda t: t.ion_count, 3, "d", "How many ions to choose; empty follows the settings",
                   self._set_count, needed=whole_sheet),
            Column("Window \u00b1 s", lambda t: t.window_s, 3, "g", "Monitored and searched either side of its time",
                   field("window_s", window), needed=lambda t: t.window_s),
            Column("Internal standard", lambda t: t.internal_standard, 15, edit=field("internal_standard", str),
                   choices=standards, needed=lambda t: t.internal_standard and not t.compound),
            Column("Ratio \u00b1 %", lambda t: t.ratio_tolerance_pct, 5, "g", "Its own ion ratio tolerance",
                   field("ratio_tolerance_pct", tolerance), needed=lambda t: t.ratio_tolerance_pct),
            Column("Tolerance is", lambda t: t.ratio_tolerance_mode or "", 8,
                   edit=field("ratio_tolerance_mode", parse_tolerance_mode),
                   choices=lambda: ["", "relative", "absolute"], needed=lambda t: t.ratio_tolerance_mode),
            *routine_columns(self._change, standards),
            Column("Library record", lambda t: t.compound.name if t.compound else "", 20, needed=whole_sheet),
        ]  # fmt: skip

    def advice(self) -> Advice | None:
        project, inputs = self.controller.project, self.commands.inputs
        if project.targets:
            return None
        lists = [inputs.add_targets, inputs.paste_targets]
        if project.library.compounds:
            text = "Double-click the compounds to measure in the library, or add a list of them."
            return text, [*lists, self.browse, self.commands.batch.propose]
        text = "Start with a spectral library. A target list with times and ions needs none."
        return text, [inputs.add_library, *lists, inputs.import_method]

    def _time_of(self, target: Target) -> float | None:
        return listed_time(target, calibration_of(self.controller.project.method.ri_table))

    def _purity(self, target: Target) -> float | None:
        purity = self.appraisal.purities.get(target.name)
        return None if purity is None else 100 * purity

    def _brief(self, target: Target) -> str:
        standing = self.appraisal.standings.get(target.name)
        return f"{_SIGNS[standing.grade]} {standing.brief}" if standing else ""

    def _tone(self, target: Target) -> Tone:
        standing = self.appraisal.standings.get(target.name)
        return "muted" if standing is None or standing.grade == "unknown" else standing.grade

    def refresh(self) -> None:
        project, name = self.controller.project, self.controller.target
        self.appraisal = (appraisal := derived.appraisal(self.controller)) or self.appraisal
        if self.differs("rows", project.targets, project.method.ri_table, self.appraisal):
            self.table.set_rows(project.targets)
        self.table.show_key(name)
        standings = self.appraisal.standings
        doubted = sum(standing.grade in ("failed", "review") for standing in standings.values())
        count = counted(len(project.targets), "target")
        self.heading.setText(f"{count}, {doubted} to check" if doubted else count)
        self._find_other_records(project)
        standing, trial = standings.get(name), appraisal.trial if appraisal else None
        sentences = [*(standing.sentences if standing else ()), self.appraisal.why_no_trial]
        lost = [other for other in standings.values() if other.grade == "failed"]
        if lost and not (standing and standing.grade == "failed"):  # it may be far down the list
            sentences.append(f"{FAILED_SIGN} {lost[0].sentences[0]}")
        if self._other_records:
            sentences.append(f"Several records fit {listed(list(self._other_records), 2)}.")
        self.summary.setText(" ".join(sentences).strip())
        self.summary.setVisible(bool(self.summary.text()))
        advice = standing.tried.advice if trial and standing and standing.tried else ""
        self.improve.setText(f"Use {advice}")
        self.improve_all.setEnabled(bool(trial and any(one.better for one in trial.targets)))
        self.keep.setEnabled(trial is not None)
        unmatched = project.library.compounds and any(t.compound is None for t in project.targets)
        self._offers[self.improve].setVisible(bool(advice))
        self._offers[self.match].setVisible(bool(unmatched))
        self._offers[self.derivatives].setVisible(bool(self._other_records))

    def _find_other_records(self, project: Project) -> None:
        if self._matcher.library is not project.library:
            self._matcher = NameMatcher(project.library)
        find = partial(other_records, project.targets, self._matcher)
        others = self.controller.derived(
            "derivatives", (project.targets, project.library), lambda _: find()
        )
        if others is not None:
            self._other_records = others

    def _improve(self, targets: Sequence[Target]) -> None:
        tried = [one for t in targets if (one := self.appraisal.standings[t.name].tried)]
        self.controller.apply("Take the trial's better choice", lambda p: take_better(p, tried))

    def _keep_references(self) -> None:
        if trial := self.appraisal.trial:
            self.controller.apply(
                "Keep the trial's references", lambda p: keep_references(p, trial)
            )
            count = len(self.controller.project.method.references)
            self.controller.said.emit(f"The method now has {counted(count, 'reference')}.")

    def _choose_derivatives(self) -> None:
        targets = self.controller.project.targets
        in_use = {t.name: t.compound for t in targets if t.compound}
        others = {name: found for name, found in self._other_records.items() if name in in_use}
        self._offer(MatchDialog(self, others, in_use))

    def _offer(self, dialog: MatchDialog) -> None:
        dialog.accepted.connect(lambda: self._link(dialog.matches()))
        dialog.open()

    def _change(self, old: Target, new: Target) -> None:
        edit = partial(target_edits.replace_target, name=old.name, new=new)
        if self.controller.apply(f"Edit {old.name}", edit) and new.name != old.name:
            self.controller.select(new.name)

    def _set_ions(self, target: Target, text: str) -> None:
        known = {ion.mz: ion for ion in target.ions}
        ions = (known.get(mz, Ion(mz)) for mz in distinct_ions(parse_ions(text)))
        typed = tuple(
            ion if ion.origin == "pinned" else replace(ion, origin="given") for ion in ions
        )
        self._change(target, replace(target, ions=typed, ion_count=None))

    def _set_count(self, target: Target, text: str) -> None:
        count = parse_ion_count(text)
        new = replace(target, ion_count=count, ions=target.ions[:count])
        self.controller.step(f"Edit {target.name}", lambda p, r: designing.retune(p, new, r))

    def _paste(self) -> None:
        """Rows that start with a name are new targets. Values go into the cells."""
        first = next(iter(pasted_cells()), [""])[0].partition(" ")[0]
        column = self.table.columns[max(self.table.currentIndex().column(), 0)]
        in_values = self.table.current is not None and column.title != "Name"
        into_cells = in_values and (is_number(first) or column.choices is not None)
        (self.table.paste if into_cells else self.commands.inputs.paste_targets).trigger()

    def _new(self) -> None:
        name = target_edits.unused_name(
            "New target", {t.name for t in self.controller.project.targets}
        )
        self.controller.apply(
            "New target", lambda p: p.with_method(targets=(*p.targets, Target(name)))
        )
        self.controller.select(name)

    def _remove(self) -> None:
        if names := {target.name for target in self.table.selected}:
            self.controller.apply(
                f"Remove {counted(len(names), 'target')}",
                lambda p: target_edits.remove_targets(p, names),
            )

    def _match(self) -> None:
        project = self.controller.project
        matcher = NameMatcher(project.library)

        def offer(nearest: dict[str, list[Compound]]) -> None:
            self._offer(MatchDialog(self, nearest))

        names = [target.name for target in project.targets if target.compound is None]
        self.controller.job(
            "Looking for similar names", lambda _: {n: matcher.nearest(n, 10) for n in names}, offer
        )

    def _link(self, matches: dict[str, Compound]) -> None:
        self.controller.step(
            "Match names", then_fill_ions(lambda p, _: target_edits.link_records(p, matches))
        )

    def _export(self) -> None:
        kinds = "CSV (*.csv);;Excel (*.xlsx);;SIMAT target table (*.txt);;Ion lists (*.msl)"
        path = dialogs.save_file(self, "Export targets", "targets.csv", kinds)
        if path and path.suffix.lower() == ".msl":
            self.controller.write(
                "Export targets",
                path,
                lambda p, place, _: write_library(
                    place, [ion_list_of(t) for t in p.targets if t.ions]
                ),
            )
        else:
            self.controller.write(
                "Export targets", path, lambda p, place, _: write_targets(place, p.targets)
            )
