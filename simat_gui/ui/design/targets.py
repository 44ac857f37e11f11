"""The target list, editable in place."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from simat_gui.core.design.check import doubt_about_ions
from simat_gui.core.design.matching import NameMatcher, other_records, what_is_missing
from simat_gui.core.design.reasons import RISKY_PURITY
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
from simat_gui.core.formats.tables.target_lists import (
    ion_list_of,
    write_targets,
)
from simat_gui.core.formats.tables.target_sheets import parse_tolerance_mode
from simat_gui.core.model.library.compound import Compound
from simat_gui.core.model.library.spectrum import mz_text
from simat_gui.core.model.method.target import Ion, Target
from simat_gui.core.model.project import Project
from simat_gui.core.retention.calibration import calibration_of, listed_time
from simat_gui.core.steps.inputs import target_edits
from simat_gui.core.steps.method import designing
from simat_gui.core.support.messages import counted, listed
from simat_gui.core.tracing.formulas import why_untraceable
from simat_gui.ui.design.match_dialog import MatchDialog
from simat_gui.ui.design.recent import recent_rows
from simat_gui.ui.design.routine_columns import routine_columns
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.input_commands import then_fill_ions
from simat_gui.ui.shell.panel import Advice, Panel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, label, row
from simat_gui.ui.widgets.looks import STATUS_SIGNS
from simat_gui.ui.widgets.sheet import Sheet, pasted_cells
from simat_gui.ui.widgets.tables import Column


def _time(text: str) -> float | None:
    return parse_within(text, 0.001, MAX_RT_MIN)


class TargetsPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)
        self._purities: dict[str, float] = {}
        self._matcher = NameMatcher(self.controller.project.library)
        self._other_records: dict[str, list[Compound]] = {}
        self.table: Sheet[Target] = Sheet(
            self._columns(),
            lambda target: target.name,
            lambda: self.controller.project.targets,
            self.controller.as_one_step,
        )
        self.table.removeAction(self.table.paste)  # the panel's own Paste decides
        self.new = action(self, "New", "Add an empty target to type into", self._new)
        self.remove = action(
            self,
            "Remove",
            "Remove the selected targets",
            self._remove,
            QKeySequence.StandardKey.Delete,
        )
        self.match = action(
            self, "Match names\u2026", "Pick library records for unmatched names", self._match
        )
        self.derivatives = action(
            self,
            "Choose derivatives\u2026",
            "Pick the record for each name that fits several",
            self._choose_derivatives,
        )
        self.export = action(self, "Export\u2026", "Write the target list", self._export)
        self.browse = action(
            self,
            "Pick from the library",
            "Show the library",
            lambda: self.controller.wanted.emit("Library"),
        )
        paste = action(
            self,
            "Paste",
            "Add rows copied from a spreadsheet, or put copied values into the cells",
            self._paste,
            QKeySequence.StandardKey.Paste,
        )
        for item in (self.remove, paste):
            item.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
            self.addAction(item)
        self.summary = label()
        self.body.addWidget(
            row(
                self.new,
                paste,
                self.remove,
                self.match,
                self.export,
                None,
                commands.inputs.add_ri_table,
            )
        )
        self._several = label()
        self._derivatives_row = row(self._several, self.derivatives)
        self._derivatives_row.hide()
        self.body.addWidget(self._derivatives_row)
        self.body.addWidget(self.table)
        self.body.addWidget(row(self.summary, self.table.column_switch()))
        self.table.picked.connect(lambda target: self.controller.select(target.name))

    def _columns(self) -> list[Column[Target]]:
        def field(name: str, parse: Callable[[str], Any]) -> Callable[[Target, str], None]:
            return lambda target, text: self._change(target, replace(target, **{name: parse(text)}))

        def standards() -> list[str]:
            return [
                "",
                *(t.name for t in self.controller.project.targets if t is not self.table.current),
            ]

        return [
            Column(
                "",
                lambda t: STATUS_SIGNS["review"] * self._is_marked(t),
                1,
                tip="Marks a target that cannot be measured yet, or whose quantifier is under 80 % pure",
                needed=self._is_marked,
            ),
            Column("Name", lambda t: t.name, 16, edit=field("name", str), grows=True),
            Column(
                "RT (min)",
                self._time_of,
                6,
                ".3f",
                "From the RI table, for a target with no RT of its own",
                field("rt_min", _time),
            ),
            Column(
                "RI",
                lambda t: t.ri,
                6,
                ".1f",
                edit=field("ri", partial(parse_retention, is_index=True)),
            ),
            Column(
                "Ions",
                lambda t: " ".join(map(mz_text, t.mz)),
                20,
                tip="m/z values, the quantifier first",
                edit=self._set_ions,
            ),
            Column(
                "Purity %",
                lambda t: 100 * self._purities[t.name] if t.name in self._purities else None,
                4,
                ".0f",
                "Of the quantifier, beside its neighbours. Click here to sort by it",
                needed=lambda t: t.name in self._purities,
            ),
            Column(
                "Ion count",
                lambda t: t.ion_count,
                3,
                "d",
                "How many ions to choose; empty follows the settings",
                self._set_count,
                needed=lambda t: t.ion_count,
            ),
            Column(
                "Window \u00b1 s",
                lambda t: t.window_s,
                3,
                "g",
                "Window: monitored and searched either side of its time",
                field("window_s", partial(parse_within, low=1, high=300)),
                needed=lambda t: t.window_s,
            ),
            Column(
                "Internal standard",
                lambda t: t.internal_standard,
                15,
                edit=field("internal_standard", str),
                choices=standards,
            ),
            Column(
                "Ratio \u00b1 %",
                lambda t: t.ratio_tolerance_pct,
                5,
                "g",
                "Its own ion ratio tolerance",
                field("ratio_tolerance_pct", partial(parse_within, low=1, high=500)),
                needed=lambda t: t.ratio_tolerance_pct,
            ),
            Column(
                "Tolerance is",
                lambda t: t.ratio_tolerance_mode or "",
                8,
                edit=field("ratio_tolerance_mode", parse_tolerance_mode),
                choices=lambda: ["", "relative", "absolute"],
                needed=lambda t: t.ratio_tolerance_mode,
            ),
            *routine_columns(self._change, standards),
            Column(
                "Library record",
                lambda t: t.compound.name if t.compound else "",
                20,
                needed=lambda t: t.compound and t.compound.name != t.name,
            ),
        ]

    def advice(self) -> Advice | None:
        project, commands = self.controller.project, self.commands
        if project.targets:
            return None
        if project.library.compounds:
            return "Now say which compounds to measure.", [
                commands.inputs.add_targets,
                self.browse,
                commands.batch.propose,
                commands.inputs.paste_targets,
            ]
        text = (
            "Drop a folder of runs on this window, with its acquisition method and sample sheet if"
            " you have them. To design a method, start with a spectral library and a list of"
            " targets; a list with times and ions needs no library."
        )
        return text, [
            commands.inputs.add_run_folder,
            commands.inputs.add_library,
            commands.inputs.add_targets,
            commands.inputs.paste_targets,
            commands.batch.propose,
            commands.batch.from_method,
            commands.files.open_demo,
        ]

    def below_advice(self) -> list[QWidget]:
        return recent_rows(self.commands)

    def _time_of(self, target: Target) -> float | None:
        return listed_time(target, calibration_of(self.controller.project.method.ri_table))

    def _is_marked(self, target: Target) -> bool:
        impure = self._purities.get(target.name, 1) < RISKY_PURITY
        return bool(self._problem(target) or self._doubt(target)) or impure

    def _doubt(self, target: Target) -> str:
        return doubt_about_ions(target, self.controller.project.method.cluster(target))

    def _problem(self, target: Target) -> str:
        tracer = self.controller.project.settings.tracing.tracer
        untraceable = why_untraceable(target, tracer) if target.labelled_atoms else ""
        return what_is_missing(target, self._time_of(target)) or untraceable

    def refresh(self) -> None:
        project = self.controller.project
        batch = project.batch
        inputs = (project.targets, project.library, project.settings.tracing)
        purities = self.controller.derived(
            "purities",
            (*inputs, project.method.ri_table, batch.backgrounds, batch.background_library),
            partial(designing.quantifier_purities, project),
        )
        if purities is not None and purities != self._purities:
            self._purities = purities
        if self.differs("rows", project.targets, project.method.ri_table, self._purities):
            self.table.set_rows(project.targets)
        self.table.show_key(self.controller.target)
        wanting = [target for target in project.targets if self._problem(target)]
        text = f"{counted(len(project.targets), 'target')}. Double-click a cell to edit it."
        if risky := sum(purity < RISKY_PURITY for purity in self._purities.values()):
            text += f" {STATUS_SIGNS['review']} marks {counted(risky, 'quantifier')} under {RISKY_PURITY:.0%} pure."
        if doubted := [target for target in project.targets if self._doubt(target)]:
            first = next((t for t in doubted if t.name == self.controller.target), doubted[0])
            text = f"{STATUS_SIGNS['review']} {first.name} {self._doubt(first)}."
        if wanting:
            first = next((t for t in wanting if t.name == self.controller.target), wanting[0])
            reason = f"{first.name} {self._problem(first)}"
            text = f"{STATUS_SIGNS['review']} {len(wanting)} cannot be measured yet: {reason}."
        self.summary.setText(text)
        self._show_derivatives(project)
        self.match.setEnabled(
            bool(project.library.compounds) and any(t.compound is None for t in project.targets)
        )

    def _show_derivatives(self, project: Project) -> None:
        if self._matcher.library is not project.library:
            self._matcher = NameMatcher(project.library)
        matcher = self._matcher
        others = self.controller.derived(
            "derivatives",
            (project.targets, project.library),
            lambda _: other_records(project.targets, matcher),
        )
        if others is not None:
            self._other_records = others
            self._derivatives_row.setVisible(bool(others))
            self._several.setText(f"Several records fit {listed(list(others), 2)}.")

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
        in_values = self.table.current is not None and column.title not in ("", "Name")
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
