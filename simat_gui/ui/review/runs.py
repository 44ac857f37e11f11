"""The runs, as an editable sample sheet."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

from PySide6.QtCore import Qt

from simat_gui.core.formats.dates import parse_time
from simat_gui.core.formats.numbers import (
    parse_concentration,
    parse_dilution,
    parse_factor,
    parse_order,
)
from simat_gui.core.formats.tables.sample_words import parse_sample_type, parse_unlabelled
from simat_gui.core.model.runs.run import RunEntry
from simat_gui.core.model.runs.sample import SampleType
from simat_gui.core.steps.batch import decisions
from simat_gui.core.steps.inputs import sample_edits
from simat_gui.core.support.messages import listed
from simat_gui.ui.shell.commands import Commands
from simat_gui.ui.shell.panel import Panel
from simat_gui.ui.widgets import dialogs
from simat_gui.ui.widgets.controls import action, button, quiet, row
from simat_gui.ui.widgets.sheet import Sheet
from simat_gui.ui.widgets.tables import Column

_OF_A_PARENT = "matrix spike", "matrix spike duplicate", "duplicate", "addition"


class RunsPanel(Panel):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands)

        def field(
            title: str,
            name: str,
            width: int,
            parse: Callable[[str], Any],
            tip: str = "",
            **more: Any,
        ) -> Column[RunEntry]:
            def edit(run: RunEntry, text: str) -> None:
                self._set(run, title, name, parse(text))

            return Column(
                title, lambda run: getattr(run.sample, name), width, tip=tip, edit=edit, **more
            )

        self.table: Sheet[RunEntry] = Sheet(
            [
                Column("Run", lambda run: run.name, 10, grows=True),
                field(
                    "Type",
                    "type",
                    8,
                    parse_sample_type,
                    choices=lambda: get_args(SampleType),
                    fits=True,
                ),
                Column(
                    "Guessed",
                    lambda run: "? by name" if run.sample.proposed else "",
                    8,
                    tip="The type is proposed from the run's name. Confirm it, or choose another",
                    needed=lambda run: run.sample.proposed,
                ),
                field(
                    "Level",
                    "level_name",
                    5,
                    str,
                    "Its name in the method's levels",
                    needed=lambda run: (
                        run.sample.level_name or self.controller.project.method.levels
                    ),
                ),
                Column(
                    "Unclear",
                    lambda run: "; ".join(text for _, text in run.sample.unread),
                    14,
                    tip="What the sample sheet left unknown. Type the value, or empty this cell to confirm the row",
                    edit=lambda run, text: self._set(
                        run, "Unclear", "unread", run.sample.unread if text else ()
                    ),
                    needed=lambda run: run.sample.unread,
                ),
                field(
                    "Batch",
                    "batch",
                    5,
                    str,
                    "Each batch has its own curves",
                    needed=lambda run: run.sample.batch,
                ),
                field(
                    "Repeat of",
                    "repeat_of",
                    10,
                    str,
                    "The earlier injection of the same sample or control",
                    choices=lambda: ["", *self.controller.project.samples],
                    needed=lambda run: run.sample.repeat_of,
                ),
                field("Group", "group", 7, str, fits=True),
                field("Day", "day", 5, str, fits=True),
                field("Order", "order", 3, parse_order, "Of injection"),
                field(
                    "Concentration",
                    "concentration",
                    4,
                    parse_concentration,
                    "The concentration in a standard or QC",
                ),
                field("Unit", "unit", 5, str, fits=True),
                field(
                    "Dilution",
                    "dilution",
                    3,
                    lambda text: parse_dilution(text) or 1.0,
                    "Results are multiplied by this. A standard was injected at its concentration over this",
                    needed=lambda run: run.sample.dilution != 1,
                ),
                field(
                    "Amount",
                    "amount",
                    3,
                    parse_factor,
                    "Of material; results are divided by this",
                    needed=lambda run: run.sample.amount,
                ),
                Column(
                    "By target",
                    lambda run: "; ".join(f"{n}: {v:g}" for n, v in run.sample.by_target),
                    10,
                    tip="Concentrations of single targets, from the sample sheet",
                    grows=True,
                    needed=lambda run: run.sample.by_target,
                ),
                field(
                    "Specimen",
                    "specimen",
                    8,
                    str,
                    "Runs of one specimen are technical replicates",
                    needed=lambda run: run.sample.specimen,
                ),
                field(
                    "Parent",
                    "parent",
                    10,
                    str,
                    "The sample that a spike, duplicate or addition is of",
                    choices=lambda: ["", *self.controller.project.samples],
                    needed=lambda run: run.sample.parent or run.sample.type in _OF_A_PARENT,
                ),
                Column(
                    "Labelled",
                    lambda run: "no" if run.sample.unlabelled else "",
                    3,
                    tip="Type no for a run without tracer: label in it is then a finding",
                    edit=lambda run, text: self._set(
                        run, "Labelled", "unlabelled", parse_unlabelled(text)
                    ),
                    needed=lambda _: self.controller.project.settings.tracing.tracer != "none",
                ),
                field(
                    "Time",
                    "time",
                    4,
                    parse_concentration,
                    "Of labelling",
                    needed=lambda _: self.controller.project.settings.tracing.tracer != "none",
                ),
                Column("Sample name", lambda run: run.acquired.name, 20, needed=lambda _: False),
                Column(
                    "Vial", lambda run: run.acquired.vial, 3, needed=lambda run: run.acquired.vial
                ),
                Column(
                    "Injected",
                    lambda run: run.injected.replace("T", " ")[:16],
                    15,
                    edit=lambda run, text: self._set(
                        run, "Injected", "injected_at", parse_time(text)
                    ),
                    needed=lambda _: False,
                ),
                Column("Mode", lambda run: run.mode, 7, needed=lambda run: run.mode != "sim"),
                Column("File", lambda run: run.path, 40, needed=lambda _: False),
            ],
            lambda run: run.name,
            lambda: self.controller.project.runs,
            self.controller.as_one_step,
        )
        self.table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.table.keep_names_in_view()
        self.confirm = button(
            action(self, "Confirm types", "Keep the proposed types", self._confirm)
        )
        self.remove = action(
            self, "Remove", "Take the selected runs out of the project", self._remove
        )
        self.body.addWidget(
            row(
                commands.inputs.add_samples,
                commands.inputs.propose_samples,
                commands.inputs.edit_levels,
                commands.verdict.repeat,
                self.remove,
                None,
                self.confirm,
            )
        )
        self.body.addWidget(self.table)
        self.body.addWidget(
            row(
                quiet(
                    "Type or paste into the cells; Ctrl+D fills down. Selected runs' TICs are overlaid."
                ),
                self.table.column_switch(),
            )
        )
        self.table.picked.connect(lambda run: self.controller.select(run=run.name))
        self.table.selectionModel().selectionChanged.connect(self._share_selection)

    def refresh(self) -> None:
        project = self.controller.project
        if self.differs("rows", project.runs, project.method):
            by_name = {run.name: run for run in project.runs}
            self.table.set_rows([by_name[name] for name in self.controller.injection_order])
            self.confirm.setVisible(any(run.sample.proposed for run in project.runs))
        self.table.show_key(self.controller.run)

    def _share_selection(self) -> None:
        if self.table.hasFocus():
            self.controller.select(
                cells=[(run.name, self.controller.target) for run in self.table.selected]
            )

    def _set(self, run: RunEntry, title: str, name: str, value: Any) -> None:
        runs = self.table.edited_with(run)
        settled = {"type": {"proposed": False}, "order": {"timed": False}, "day": {"timed": False}}
        changes: dict[str, Any] = {name: value, **settled.get(name, {})}
        samples = {entry.name: replace(entry.sample, **changes) for entry in runs}
        known_now = (name, "small_dilution") if name == "dilution" else (name,)
        for known, sample in samples.items():  # a typed value settles what the sheet left unknown
            samples[known] = replace(
                sample, unread=tuple(one for one in sample.unread if one[0] not in known_now)
            )
        self.controller.apply(
            f"Set {title.lower()}", lambda project: sample_edits.set_samples(project, samples)
        )

    def _confirm(self) -> None:
        samples = {r.name: replace(r.sample, proposed=False) for r in self.controller.project.runs}
        self.controller.apply("Confirm types", lambda p: sample_edits.set_samples(p, samples))

    def _remove(self) -> None:
        runs = self.table.selected
        names, what = (
            {run.name for run in runs},
            listed([f"{r.name} ({r.sample.type})" for r in runs]),
        )
        project = self.controller.project
        # Under a regulation, the question for the reason is the chance to think again.
        is_asked = project.results is not None and not project.method.is_regulated
        question = f"Remove {what} from the batch? The reports will say that it was removed."
        if runs and (not is_asked or dialogs.ask(self, question, "Remove", is_grave=True)):
            label = f"Remove {listed(sorted(names), 3)}"
            self.controller.apply(label, lambda project: decisions.remove_by_hand(project, names))
