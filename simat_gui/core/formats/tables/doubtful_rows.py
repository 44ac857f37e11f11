"""Rows of a sample sheet that can be read, but may not mean what they seem to say."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from math import sqrt
from statistics import median
from typing import NamedTuple

from simat_gui.core.formats.tables.concentration_columns import TARGET
from simat_gui.core.formats.tables.factor_columns import numbers_in
from simat_gui.core.formats.tables.measures import stated_measure
from simat_gui.core.formats.tables.sample_columns import level_of_its_type
from simat_gui.core.formats.tables.sheets import Row
from simat_gui.core.model.runs.sample import Sample
from simat_gui.core.support.messages import Note, listed

_OTHER_UNIT = sqrt(1000)  # beyond this ratio, an amount fits the next unit better than the others'


class _Run(NamedTuple):
    name: str
    sample: Sample
    row: Row


class _Doubt(NamedTuple):
    run: _Run
    field: str  # as in `Sample.unread`
    cause: str


def with_doubtful_rows(
    samples: Mapping[str, Sample], rows: list[Row], levels: Collection[str], notes: list[Note]
) -> dict[str, Sample]:
    """Mark the sample of each doubtful row, and name it. `rows` are in the order of `samples`."""
    runs = [_Run(*entry, row) for entry, row in zip(samples.items(), rows, strict=True)]
    runs = [run for run in runs if "row" not in dict(run.sample.unread)]
    doubts = (
        *_repeats_without_a_factor(runs),
        *_standards_without_a_type(runs, levels),
        *_standards_with_a_multiplier(runs),
        *_controls_with_two_levels(runs, levels),
        *_gaps_in_a_targets_series(runs),
        *_amounts_in_another_unit(runs),
    )
    marked = dict(samples)
    by_cause: dict[str, list[str]] = {}
    for (name, _, row), field, cause in doubts:
        unread = (*marked[name].unread, (field, f"line {row.line}: {cause}"))
        marked[name] = replace(marked[name], unread=unread)
        by_cause.setdefault(cause, []).append(name)
    for cause, names in by_cause.items():
        text = f"{listed(names, 20)}: {cause}. What depends on it is marked."
        notes.append(Note(f"{rows[0].sheet.source}, {text}", skipped=True))
    return marked


def _has_factor(row: Row, meaning: str) -> bool:
    return bool(set(numbers_in([row.text(meaning)])) - {0, 1})


def _repeats_without_a_factor(runs: list[_Run]) -> Iterator[_Doubt]:
    """An empty cell in a repeat may mean "as before" as well as "undiluted"."""
    by_name = {run.name.rpartition("/")[2].casefold(): run for run in runs}
    for run in runs:
        chain = [run]
        while (earlier := by_name.get(chain[-1].sample.repeat_of.casefold())) and (
            earlier not in chain
        ):
            chain.append(earlier)
        for meaning in ("dilution", "multiplier"):
            if not run.row.name(meaning) and any(_has_factor(one.row, meaning) for one in chain):
                title = run.row.sheet.title(meaning)
                cause = (
                    f"a repeat has no '{title}', but its earlier injection has; write 1 for none"
                )
                yield _Doubt(run, "dilution", cause)


def _standards_without_a_type(runs: list[_Run], levels: Collection[str]) -> Iterator[_Doubt]:
    """Doubt rows with a level but no type. Merged cells leave the type in the first row only."""
    if not (standards := [run.sample for run in runs if run.sample.type == "standard"]):
        return
    of_standards = {target for sample in standards for target, _ in sample.by_target}
    for run in (run for run in runs if not run.row.name("type")):
        stated = {target for target, value in run.sample.by_target if value}
        states_all = bool(stated) and stated >= of_standards
        if run.sample.concentration or states_all or run.sample.level_name in levels:
            yield _Doubt(run, "type", "a run has a concentration or a level, but no type")


def _standards_with_a_multiplier(runs: list[_Run]) -> Iterator[_Doubt]:
    for run in runs:
        if run.sample.type == "standard" and _has_factor(run.row, "multiplier"):
            cause = (
                "a standard's level is divided by its multiplier, which may be meant for samples"
                " only; empty that cell, or give the standard a Dilution"
            )
            yield _Doubt(run, "standard_dilution", cause)


def _controls_with_two_levels(runs: list[_Run], levels: Collection[str]) -> Iterator[_Doubt]:
    for run in (run for run in runs if run.sample.concentration is None):
        level = run.sample.level_name
        if level in levels and (other := level_of_its_type(level, run.sample.type, levels)):
            yield _Doubt(run, "level_name", f"the level '{level}' is used, but may mean '{other}'")


def _gaps_in_a_targets_series(runs: list[_Run]) -> Iterator[_Doubt]:
    """Beside a Concentration for all targets, n/a may mean "the same" as well as "not in it"."""
    standards = [run for run in runs if run.sample.type == "standard"]
    for target in dict.fromkeys(name for run in standards for name, _ in run.sample.by_target):
        for run in standards:
            text = run.row.text(TARGET + target)
            if run.sample.concentration and text and not run.row.name(TARGET + target):
                cause = (
                    f"'{text}' for {target} is read as the concentration of all targets;"
                    " write the number, or 0 if the standard lacks it"
                )
                yield _Doubt(run, "by_target", cause)


def _amounts_in_another_unit(runs: list[_Run]) -> Iterator[_Doubt]:
    """Doubt an amount without a unit that is far from the others, such as 500 among 2 g and 3 g."""
    weighed = [(run, run.sample.amount) for run in runs if run.sample.amount]
    bare = {
        run.name
        for run, _ in weighed
        if (measure := stated_measure(run.row, "amount", "amount_unit")) and not measure.unit
    }
    if not (with_unit := [amount for run, amount in weighed if run.name not in bare]):
        return
    for run, amount in weighed:
        if run.name in bare and not 1 / _OTHER_UNIT < amount / median(with_unit) < _OTHER_UNIT:
            yield _Doubt(run, "amount", "an amount has no unit, and is far from those that have")
