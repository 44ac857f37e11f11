"""Sample sheets: which run is what."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from simat_gui.core.formats.dates import is_day_first, parse_time
from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.numbers import parse_order
from simat_gui.core.formats.runs.run_files import run_name
from simat_gui.core.formats.tables import headers
from simat_gui.core.formats.tables.concentration_columns import TARGET
from simat_gui.core.formats.tables.dilution_cells import parse_dilution_cell, parse_multiplier_cell
from simat_gui.core.formats.tables.grids import Grid, read_grids
from simat_gui.core.formats.tables.measures import MeasureColumn, unit_in_row
from simat_gui.core.formats.tables.sample_columns import (
    HEADERS,
    SEVERAL,
    level_among,
    settled_columns,
)
from simat_gui.core.formats.tables.sample_words import (
    is_labelled,
    parse_prepared_again,
    parse_sample_type,
    parse_unlabelled,
    rows_of_type,
    says_only_control,
)
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.stated_factors import statements
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.formats.units import Measure, converted, is_mass_or_volume, is_unit
from simat_gui.core.model.runs.sample import BLANKS, Sample, SampleType
from simat_gui.core.support.messages import InputError, Note, listed

T = TypeVar("T")
_VENDOR_SUFFIX = re.compile(r"(?i)\.(raw|qgd|gcd|lcd|sms|xms|peg|smp|wiff|ms|dat|dx|abf)$")
_WEIGHED = "sample", "duplicate", "matrix spike", "matrix spike duplicate"
_STATED_AS_RESULTS: tuple[SampleType, ...] = "qc", "lcs", "matrix spike", "matrix spike duplicate"
_MOST_NAMED = 20


def without_vendor_suffix(name: str) -> str:
    """A sequence table names the instrument's own file, and the run is an export of it."""
    return _VENDOR_SUFFIX.sub("", name) or name


def read_samples(
    path: Path,
    targets: Sequence[str],
    notes: list[Note],
    hints: Hints = NO_HINTS,
    levels: Collection[str] = (),
    runs: Collection[str] = (),
) -> dict[str, Sample]:
    """Each run's sample, by the file as listed but without its extension.

    `targets`, `levels` and `runs` are the names that the project has. A run whose row cannot be
    read stays in, and its `unread` says what is unknown about it.
    """
    grids, _ = read_grids(path, notes, hints)
    any_header = {"|".join(HEADERS): ""}
    sheet = headers.find_sheet(grids, path, HEADERS, hints.about("samples"), any_header, SEVERAL)
    known = {name.rpartition("/")[2].casefold() for name in runs}
    sheet = settled_columns(sheet, targets, levels, lambda t: _run_named(t).casefold() in known)
    sheet, footnotes = _without_footnotes(sheet, known)
    reader = _RowReader(sheet, levels)
    samples: dict[str, Sample] = {}
    failures: list[tuple[str, InputError]] = []
    for row in sheet.rows():
        if not (file := _file(row)).name:
            failures.append(("", row.error("the file is missing", "file")))
            continue
        name = (file.parent / _run_named(file.name)).as_posix()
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
    doubts: list[Note] = []  # first, as a question makes the notes needless
    _with_doubts(sheet, samples, levels).tell_doubts(
        doubts, "columns not used, as they name no target"
    )
    _tell_failures(path, failures, notes)
    notes += doubts
    samples = _with_stated_factors(samples, sheet, [*sheet.titles, *footnotes], notes)
    return _with_missing_amounts(samples, sheet, notes)


def _without_footnotes(sheet: Sheet, runs: Collection[str]) -> tuple[Sheet, Grid]:
    """The last rows, if they state a factor for all the runs, and describe none."""
    rows = list(sheet.grid)
    for row in reversed(sheet.rows()[1:]):
        is_short = len(list(filter(None, row.cells))) <= 2
        is_a_run = _run_named(row.text("file")).casefold() in runs or "_" in row.text("file")
        if is_a_run or not is_short or not statements([(row.line, row.cells)]):
            break
        rows.remove((row.line, row.cells))
    footnotes = Grid(row for row in sheet.grid[len(rows) :] if row not in rows)
    return replace(sheet, grid=sheet.grid.with_rows(rows)), footnotes


def _with_stated_factors(
    samples: dict[str, Sample], sheet: Sheet, lines: list[tuple[int, list[str]]], notes: list[Note]
) -> dict[str, Sample]:
    """A factor that stands outside the table does not say which runs it holds for."""
    for line, text, field in statements(lines):
        cause = f"line {line}: '{text}' stands outside the table, and is not used"
        lacking = {
            name: replace(sample, unread=(*sample.unread, (field, cause)))
            for (name, sample), row in zip(samples.items(), _rows_of_runs(sheet), strict=True)
            if sample.type in _WEIGHED and not _states(row, field)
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


def _run_named(text: str) -> str:
    return without_vendor_suffix(run_name(PureWindowsPath(unguarded(text)).name))


def _groups(rows: list[Row]) -> dict[str, str]:
    """By a cell's text. A treatment can be "none", and a group "-" can stand beside a group "+"."""
    names = {row.text("group"): row.name("group") for row in rows}
    for text in names:
        if text.casefold() == "none" or (text == "-" and "+" in names):
            names[text] = text
    usual = _usual_spellings([names[row.text("group")] for row in rows])
    return {text: usual[name] for text, name in names.items()}


def _spelling_key(text: str) -> str:
    return " ".join(text.casefold().split())


def _usual_spellings(texts: list[str]) -> dict[str, str]:
    """Names that differ only in case or spacing are one, and are written as most rows write it."""
    usual: dict[str, str] = {}
    for text, _ in Counter(texts).most_common():
        usual.setdefault(_spelling_key(text), text)
    return {text: usual[_spelling_key(text)] for text in texts}


class _RowReader:
    """Reads a row in the light of the whole sheet, which settles units, dates and spellings."""

    def __init__(self, sheet: Sheet, levels: Collection[str]) -> None:
        rows = sheet.rows()
        self._levels = levels
        portions = {
            row.line for row in rows_of_type(sheet, *_STATED_AS_RESULTS) if row.name("amount")
        }
        in_vials = [row for row in rows if row.line not in portions]
        self._portions = portions
        self._result_units = [unit_in_row(row, "unit") for row in rows_of_type(sheet, "sample")]
        self._concentration = MeasureColumn(sheet, "concentration", "unit", in_vials)
        self._by_target = {
            meaning.removeprefix(TARGET): MeasureColumn(sheet, meaning, "unit", in_vials)
            for meaning in sheet.columns
            if meaning.startswith(TARGET)
        }
        self._amount = MeasureColumn(sheet, "amount", "amount_unit")
        has_own_unit = set(self._result_units) - {"", self._concentration.unit}
        if self._amount.is_mixed and has_own_unit:
            # Such a unit is printed as it stands, so the first row must not decide the number.
            self._amount.use_largest_unit()
        self._time = MeasureColumn(sheet, "time")
        self._day_first = is_day_first(row.text("injected") for row in rows)
        self._groups = _groups(rows)
        self._specimens = _usual_spellings([row.name("specimen") for row in rows])
        self._batches = _usual_spellings([row.name("batch") for row in rows])

    @property
    def common_amount_unit(self) -> str:
        """What amounts in mixed units are converted to; empty if they are not mixed."""
        return self._amount.unit if self._amount.is_mixed else ""

    def sample(self, row: Row) -> tuple[Sample, list[InputError]]:
        """What can be read of a row, and an error for each field that cannot."""
        errors: dict[str, InputError] = {}

        def attempt(field: str, read: Callable[[Row], T | None]) -> T | None:
            try:
                return read(row)
            except InputError as error:
                errors.setdefault(field, error)
                return None

        def value(meaning: str, parse: Callable[[str], T | None], field: str = "") -> T | None:
            return attempt(field or meaning, lambda _: row.value(meaning, parse))

        sample = Sample(type=value("type", parse_sample_type) or "sample")
        attempt("row", Row.require_fit)
        for field, meaning in self._needed(sample):
            attempt(field, partial(Row.require_no_error, meaning=meaning))
        if "row" not in errors:  # in such a row, any number may stand under the wrong header
            general = attempt("concentration", partial(self._stated, self._concentration))
            stated = {
                name: attempt("concentration", partial(self._stated, column))
                for name, column in self._by_target.items()
            }
            own = {name: measure for name, measure in stated.items() if measure}
            in_row = unit_in_row(row, "unit")
            unit = general.unit if general else in_row or self._concentration.unit
            units = {name: column.unit for name, column in self._by_target.items()}
            if general or in_row:
                units = {}
            units |= {name: measure.unit for name, measure in own.items()}
            amount, time = attempt("amount", self._weighed), attempt("time", self._time.read)
            dilution = value("dilution", parse_dilution_cell) or 1.0
            multiplier = value("multiplier", parse_multiplier_cell, "dilution") or 1.0
            first_extract = row.name("re_extraction_of")
            sample = replace(
                sample,
                day=row.name("day"),
                group=self._groups[row.text("group")],
                order=value("order", parse_order),
                concentration=general.value if general else None,
                by_target=tuple((name, measure.value) for name, measure in own.items()),
                unit=unit,
                units=tuple((name, one) for name, one in units.items() if one not in ("", unit)),
                dilution=dilution * multiplier,
                amount=amount.value if amount else None,
                amount_unit=amount.unit if amount else "",
                level_name=level_among(row.name("level"), self._levels) or row.name("level"),
                specimen=self._specimens[row.name("specimen")],
                parent=_run_named(row.name("parent")),
                unlabelled=parse_unlabelled(row.text("labelled")),
                time=time.value if time else None,
                time_unit=time.unit if time else "",
                injected_at=row.value("injected", partial(parse_time, day_first=self._day_first)),
                batch=self._batches[row.name("batch")],
                repeat_of=_run_named(first_extract or row.name("repeat_of")),
                prepared_again=bool(first_extract or value("prepared_again", parse_prepared_again)),
            )
        if says_only_control(row.text("type")) and sample.group and not _states_level(sample):
            sample = replace(sample, type="sample")
        unread = tuple((field, f"{error.place}: {error.cause}") for field, error in errors.items())
        return replace(sample, unread=unread), list(errors.values())

    def _needed(self, sample: Sample) -> list[tuple[str, str]]:
        """The fields that a run's results rest on, each with the meaning of its column."""
        needed = [("type", "type"), ("dilution", "dilution"), ("dilution", "multiplier")]
        if sample.type in _WEIGHED:
            needed.append(("amount", "amount"))
        if sample.type not in ("sample", "duplicate", "ladder", *BLANKS):
            meanings = "concentration", *(TARGET + name for name in self._by_target)
            needed += [("concentration", meaning) for meaning in meanings]
        return needed

    def _stated(self, column: MeasureColumn, row: Row) -> Measure | None:
        """A control that was weighed may be stated in the unit of the samples' results."""
        if row.line not in self._portions:
            return column.read(row)
        if (measure := column.as_stated(row)) is None:
            return None
        for unit in filter(None, (column.unit, *self._result_units)):
            if (value := converted(measure, unit)) is not None:
                return Measure(value, unit)
        return measure

    def _weighed(self, row: Row) -> Measure | None:
        """An amount of 0 means that the sample was not weighed."""
        amount = self._amount.read(row)
        is_of_another_kind = amount and is_unit(amount.unit) and not is_mass_or_volume(amount.unit)
        is_confirmed = row.sheet.answered.intersection(row.sheet.columns.get("amount", []))
        if is_of_another_kind and not is_confirmed:
            raise row.error(f"'{row.text('amount')}' is no weight or volume", "amount")
        return amount if amount and amount.value else None


def _states_level(sample: Sample) -> bool:
    return sample.concentration is not None or bool(sample.by_target or sample.level_name)


def _tell_failures(path: Path, failures: list[tuple[str, InputError]], notes: list[Note]) -> None:
    for name, error in failures[:_MOST_NAMED]:
        outcome = f"what depends on it in '{name}' is marked" if name else "the row is not used"
        notes.append(Note(f"{error}; {outcome}", skipped=True))
    if more := [name or error.place for name, error in failures[_MOST_NAMED:]]:
        notes.append(Note(f"{path}: also not read whole: {listed(more, 200)}", skipped=True))


def _with_missing_amounts(
    samples: dict[str, Sample], sheet: Sheet, notes: list[Note]
) -> dict[str, Sample]:
    """A sample that alone is not divided by its weight would look like the others, and be wrong."""
    weighed = {name: sample for name, sample in samples.items() if sample.type in _WEIGHED}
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
    """A repeat of the same extract has the amount of its first injection."""
    by_run = {name.rpartition("/")[2].casefold(): one for name, one in samples.items()}
    while not sample.prepared_again and (earlier := by_run.pop(sample.repeat_of.casefold(), None)):
        if earlier.amount:
            return earlier.type == sample.type
        sample = earlier
    return False


def _with_doubts(sheet: Sheet, samples: dict[str, Sample], levels: Collection[str]) -> Sheet:
    sheet = _with_doubts_of_standards(sheet, samples, levels)
    rows = _rows_of_runs(sheet)
    groups, specimens = _groups(rows), _usual_spellings([row.name("specimen") for row in rows])
    for meaning, names in (("group", groups), ("specimen", specimens)):
        merged = [
            f"'{t}' as '{name}'" for t, name in names.items() if name not in ("", unguarded(t))
        ]
        if merged:
            sheet = sheet.remarking(f"'{sheet.title(meaning)}' is read with {listed(merged, 20)}")
    if vague := {text for text, name in groups.items() if text and not name}:
        sheet = sheet.remarking(f"runs of the group {listed(sorted(vague))} are in no group")
    for row, sample in zip(rows, samples.values(), strict=True):
        if says_only_control(row.text("type")) and not _states_level(sample):
            reading = "a sample of its group" if sample.group else "a QC, and is in no group"
            doubt = f"a run of the type '{row.text('type')}' is read as {reading}"
            sheet = sheet.doubting(f"{doubt}; write Sample or QC to say which it is")
            break
    if any(re.fullmatch(r"1 ?: ?1", row.text("dilution")) for row in rows):
        sheet = sheet.doubting("1:1 is read as undiluted; write 2 for one part in two")
    if vague := {text for row in rows if is_labelled(text := row.name("labelled")) is None} - {""}:
        doubt = f"runs with the tracer {listed(sorted(vague))} are taken to be labelled"
        sheet = sheet.remarking(f"{doubt}; write 'unlabelled' for those that are not")
    timed = {(s.group, s.time) for s in samples.values() if s.group and s.time is not None}
    if len(timed) > len({group for group, _ in timed}):
        remark = f"a group has runs of more than one '{sheet.title('time')}'"
        sheet = sheet.remarking(f"{remark}; each time is compared on its own")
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
