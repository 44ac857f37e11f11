"""Sample sheets: which run is what."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.tables import headers
from simat_gui.core.formats.tables.dilution_cells import may_be_inverted, parse_dilution_cell
from simat_gui.core.formats.tables.doubtful_rows import with_doubtful_rows
from simat_gui.core.formats.tables.grids import Grid, read_grids
from simat_gui.core.formats.tables.sample_columns import (
    HEADERS,
    SEVERAL,
    settled_columns,
)
from simat_gui.core.formats.tables.sample_rows import (
    RowReader,
    group_names,
    run_named,
    states_level,
    usual_spellings,
)
from simat_gui.core.formats.tables.sample_words import (
    WEIGHED,
    is_labelled,
    says_only_control,
)
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.stated_factors import statements
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.model.runs.sample import JUDGED, Sample
from simat_gui.core.support.messages import InputError, Note, listed

_MOST_NAMED = 20


def read_samples(
    path: Path,
    targets: Sequence[str],
    notes: list[Note],
    hints: Hints = NO_HINTS,
    levels: Collection[str] = (),
    runs: Collection[str] = (),
    internal_standards: Collection[str] = (),
) -> dict[str, Sample]:
    """Each run's sample, by the file as listed but without its extension.

    `targets`, `levels`, `runs` and `internal_standards` are the names that the project has. A run
    whose row cannot be read stays in, and its `unread` says what is unknown about it.
    """
    grids, _ = read_grids(path, notes, hints)
    any_header = {"|".join(HEADERS): ""}
    sheet = headers.find_sheet(grids, path, HEADERS, hints.about("samples"), any_header, SEVERAL)
    known = {name.rpartition("/")[2].casefold() for name in runs}
    sheet = settled_columns(
        sheet, targets, levels, lambda t: run_named(t).casefold() in known, internal_standards
    )
    sheet, footnotes = _without_footnotes(sheet, known)
    reader = RowReader(sheet, levels)
    samples: dict[str, Sample] = {}
    failures: list[tuple[str, InputError]] = []
    for row in sheet.rows():
        if not (file := _file(row)).name:
            failures.append(("", row.error("the file is missing", "file")))
            continue
        name = (file.parent / run_named(file.name)).as_posix()
        if name in samples:  # neither row can be preferred
            raise row.error(f"'{name}' is listed twice", "file")
        samples[name], errors = reader.sample(row)
        failures += [(name, error) for error in errors]
    if failures and all(sample.unread for sample in samples.values()):
        raise sheet.unclear(failures[0][1].cause, failures[0][1].place)
    if unit := reader.common_amount_unit:
        doubt = (
            f"'{sheet.title('amount')}' has several units, so results are divided by it in {unit}"
        )
        sheet = sheet.doubting(doubt)
    doubts: list[Note] = []  # before other notes, which a question would make needless
    _with_doubts(sheet, samples, levels).tell_doubts(
        doubts, "columns not used, as they name no target"
    )
    _tell_failures(path, failures, notes)
    notes += doubts
    samples = _with_stated_factors(samples, sheet, [*sheet.titles, *footnotes], notes)
    samples = _with_doubtful_dilutions(samples, sheet, notes)
    samples = with_doubtful_rows(samples, _rows_of_runs(sheet), levels, notes)
    return _with_missing_amounts(samples, sheet, notes)


def _with_doubtful_dilutions(
    samples: dict[str, Sample], sheet: Sheet, notes: list[Note]
) -> dict[str, Sample]:
    """A Dilution of 0.1 is used as it stands, but its results are marked: it may mean 1/10."""
    doubtful = {}
    for (name, sample), row in zip(samples.items(), _rows_of_runs(sheet), strict=True):
        dilution = None if sample.has_unknown_factor else row.value("dilution", parse_dilution_cell)
        if dilution and may_be_inverted(dilution):
            cause = (
                f"line {row.line}: the dilution {dilution:g} may stand for 1 in {1 / dilution:.0f};"
                " write that number, or put a true factor under 1 in a column Multiplier"
            )
            doubtful[name] = replace(sample, unread=(*sample.unread, ("small_dilution", cause)))
    if doubtful:
        first = next(iter(doubtful.values())).unread[-1][1]
        notes.append(
            Note(f"{sheet.source}, {first}. These are marked: {listed(list(doubtful), 20)}.")
        )
    return samples | doubtful


def _without_footnotes(sheet: Sheet, runs: Collection[str]) -> tuple[Sheet, Grid]:
    """Split off the last rows, if they state a factor for all runs and describe no run."""
    rows = list(sheet.grid)
    for row in reversed(sheet.rows()[1:]):
        is_short = len(list(filter(None, row.cells))) <= 2
        is_a_run = run_named(row.text("file")).casefold() in runs or "_" in row.text("file")
        if is_a_run or not is_short or not statements([(row.line, row.cells)]):
            break
        rows.remove((row.line, row.cells))
    footnotes = Grid(row for row in sheet.grid[len(rows) :] if row not in rows)
    return replace(sheet, grid=sheet.grid.with_rows(rows)), footnotes


def _with_stated_factors(
    samples: dict[str, Sample], sheet: Sheet, lines: list[tuple[int, list[str]]], notes: list[Note]
) -> dict[str, Sample]:
    """Mark the samples as unread if a dilution or amount stands outside the table.

    Such a factor does not say which runs it is for.
    """
    for line, text, field in statements(lines):
        cause = f"line {line}: '{text}' stands outside the table, and is not used"
        lacking = {
            name: replace(sample, unread=(*sample.unread, (field, cause)))
            for (name, sample), row in zip(samples.items(), _rows_of_runs(sheet), strict=True)
            if sample.type in WEIGHED and not _states(row, field)
        }
        outcome = f"; put it in a column {field.title()}, as the results are withheld until then"
        text = f"{sheet.source}: {cause}{outcome if lacking else ''}"
        notes.append(Note(text, skipped=bool(lacking)))
        samples = samples | lacking
    return samples


def _states(row: Row, field: str) -> bool:
    return bool(row.name(field) or (field == "dilution" and row.name("multiplier")))


def _rows_of_runs(sheet: Sheet) -> list[Row]:
    return [row for row in sheet.rows() if _file(row).name]


def _file(row: Row) -> PureWindowsPath:
    return PureWindowsPath(unguarded(row.text("file")))  # it understands both kinds of slash


def _tell_failures(path: Path, failures: list[tuple[str, InputError]], notes: list[Note]) -> None:
    for name, error in failures[:_MOST_NAMED]:
        outcome = f"what depends on it in '{name}' is marked" if name else "the row is not used"
        notes.append(Note(f"{error}; {outcome}", skipped=True))
    if more := [name or error.place for name, error in failures[_MOST_NAMED:]]:
        notes.append(Note(f"{path}: also not read whole: {listed(more, 200)}", skipped=True))


def _with_missing_amounts(
    samples: dict[str, Sample], sheet: Sheet, notes: list[Note]
) -> dict[str, Sample]:
    """Mark the samples that lack an amount where others have one, since theirs would be wrong."""
    weighed = {name: sample for name, sample in samples.items() if sample.type in WEIGHED}
    if not any(sample.amount for sample in weighed.values()):
        return samples
    cause = f"no value under '{sheet.title('amount')}', although other samples have one"
    lacking = {
        name: replace(sample, unread=(*sample.unread, ("amount", f"it has {cause}")))
        for name, sample in weighed.items()
        if sample.amount is None
        and not dict(sample.unread).keys() & {"amount", "row", "type"}
        and not _takes_over_an_amount(sample, samples)
    }
    if lacking:
        text = f"{sheet.source}: {cause}, so the results are marked: {listed(list(lacking), 200)}"
        notes.append(Note(text, skipped=True))
    return samples | lacking


def _takes_over_an_amount(sample: Sample, samples: dict[str, Sample]) -> bool:
    """Whether it repeats an extract whose first injection has an amount."""
    by_run = {name.rpartition("/")[2].casefold(): one for name, one in samples.items()}
    while not sample.prepared_again and (earlier := by_run.pop(sample.repeat_of.casefold(), None)):
        if earlier.amount:
            return earlier.type == sample.type
        sample = earlier
    return False


def _with_doubts(sheet: Sheet, samples: dict[str, Sample], levels: Collection[str]) -> Sheet:
    sheet = _with_doubts_of_standards(sheet, samples, levels)
    sheet = _with_doubts_of_controls(sheet, samples, levels)
    rows = _rows_of_runs(sheet)
    groups, specimens = group_names(rows), usual_spellings([row.name("specimen") for row in rows])
    for meaning, names in (("group", groups), ("specimen", specimens)):
        merged = [
            f"'{t}' as '{name}'" for t, name in names.items() if name not in ("", unguarded(t))
        ]
        if merged:
            sheet = sheet.remarking(f"'{sheet.title(meaning)}' is read with {listed(merged, 20)}")
    if vague := {text for text, name in groups.items() if text and not name}:
        sheet = sheet.remarking(f"runs of the group {listed(sorted(vague))} are in no group")
    for row, sample in zip(rows, samples.values(), strict=True):
        if says_only_control(row.text("type")) and not states_level(sample):
            kind = "a blank" if sample.type == "blank" else "a QC"
            reading = "a sample of its group" if sample.group else f"{kind}, and is in no group"
            doubt = f"a run of the type '{row.text('type')}' is read as {reading}"
            sheet = sheet.doubting(f"{doubt}; write Sample, Blank or QC to say which it is")
            break
    if any(re.fullmatch(r"1 ?: ?1", row.text("dilution")) for row in rows):
        sheet = sheet.doubting("1:1 is read as undiluted; write 2 for one part in two")
    if vague := {text for row in rows if is_labelled(text := row.name("labelled")) is None} - {""}:
        doubt = f"runs with the tracer {listed(sorted(vague))} are taken to be labelled"
        sheet = sheet.remarking(f"{doubt}; write 'unlabelled' for those that are not")
    empty = [
        name
        for row, (name, sample) in zip(rows, samples.items(), strict=True)
        if sample.type == "sample" and sample.unlabelled and not row.text("labelled")
    ]
    if empty:
        remark = f"samples with an empty '{sheet.title('labelled')}' are taken to be unlabelled"
        sheet = sheet.remarking(f"{remark}: {listed(empty, 20)}")
    tracers: dict[str, set[str]] = {}
    for row, sample in zip(rows, samples.values(), strict=True):
        if sample.group and row.name("labelled") and not sample.unlabelled:
            tracers.setdefault(sample.group, set()).add(row.name("labelled").casefold())
    if mixed := [group for group, own in tracers.items() if len(own) > 1]:
        doubt = f"the group {listed(mixed)} has several tracers, whose labelling is pooled"
        sheet = sheet.doubting(f"{doubt}; give each tracer a group of its own")
    by_run = {run_named(name).casefold(): sample for name, sample in samples.items()}
    for name, sample in samples.items():
        first = by_run.get(sample.repeat_of.casefold())
        if first and sample.group and sample.group != first.group:
            doubt = f"'{name}' is of the group '{sample.group}', but repeats '{sample.repeat_of}'"
            sheet = sheet.doubting(f"{doubt}, and is counted in that run's group")
    timed = {(s.group, s.time) for s in samples.values() if s.group and s.time is not None}
    if len(timed) > len({group for group, _ in timed}):
        remark = f"a group has runs of more than one '{sheet.title('time')}'"
        sheet = sheet.remarking(f"{remark}; each time is compared on its own")
    return sheet


def _with_doubts_of_controls(
    sheet: Sheet, samples: dict[str, Sample], levels: Collection[str]
) -> Sheet:
    unknown = [
        f"{name} ('{sample.level_name}')"
        for name, sample in samples.items()
        if sample.type in JUDGED
        and sample.level_name not in ("", *levels)
        and sample.concentration is None
        and not sample.by_target
    ]
    if unknown:
        doubt = "controls whose level is in no table of levels cannot be judged"
        sheet = sheet.doubting(f"{doubt}, so the results are marked: {listed(unknown, 20)}")
    rows = dict(zip(samples, _rows_of_runs(sheet), strict=True))
    stating = [
        name
        for name, sample in samples.items()
        if sample.type == "sample" and sample.concentration and rows[name].name("type")
    ]
    if stating and any(sample.type == "standard" for sample in samples.values()):
        remark = f"a sample's concentration is not checked: {listed(stating)}"
        sheet = sheet.remarking(f"{remark}; give a control a type such as QC")
    return sheet


def _with_doubts_of_standards(
    sheet: Sheet, samples: dict[str, Sample], levels: Collection[str]
) -> Sheet:
    standards = {name: sample for name, sample in samples.items() if sample.type == "standard"}
    lacking = [
        name
        for name, sample in standards.items()
        if sample.concentration is None and not sample.by_target and sample.level_name not in levels
    ]
    dilutions = {s.dilution for s in samples.values() if s.type in ("standard", "sample")}
    has_samples = any(sample.type == "sample" for sample in samples.values())
    unconfirmed = set(sheet.columns.get("dilution", [])) - sheet.answered
    if standards and has_samples and unconfirmed and len(dilutions) == 1 and dilutions != {1}:
        doubt = f"standards and samples have the same '{sheet.title('dilution')}', so it cancels"
        advice = (
            f"empty the standards' cells, or map dilution={sheet.title('dilution')} if it is so"
        )
        sheet = sheet.with_unclear_reading(f"{doubt}; {advice}")
    if standards and len(lacking) == len(standards):
        doubt = "no standard has a concentration, so there will be no calibration"
        if any(sample.amount for sample in standards.values()):
            title = sheet.title("amount")
            doubt += f"; '{title}' is read as the amount of material (or map concentration={title})"
        return sheet.doubting(doubt)
    if lacking:
        return sheet.doubting(f"standards with no concentration are in no curve: {listed(lacking)}")
    if not standards and any(s.concentration for s in samples.values() if s.type == "sample"):
        return sheet.doubting("concentrations are given, but no run has the type Standard")
    return sheet
