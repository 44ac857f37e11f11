"""One row of a sample sheet, read as a sample."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from pathlib import PureWindowsPath
from typing import TypeVar

from simat_gui.core.formats.dates import is_day_first, parse_time
from simat_gui.core.formats.numbers import parse_order
from simat_gui.core.formats.runs.run_files import run_name
from simat_gui.core.formats.tables.concentration_columns import TARGET
from simat_gui.core.formats.tables.dilution_cells import parse_dilution_cell, parse_multiplier_cell
from simat_gui.core.formats.tables.measures import MeasureColumn, unit_in_row
from simat_gui.core.formats.tables.sample_columns import (
    level_among,
    level_of_its_type,
)
from simat_gui.core.formats.tables.sample_words import (
    WEIGHED,
    parse_prepared_again,
    parse_sample_type,
    parse_unlabelled,
    rows_of_type,
    says_only_control,
)
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.formats.units import Measure, converted, is_mass_or_volume, is_unit
from simat_gui.core.model.runs.sample import BLANKS, Sample, SampleType
from simat_gui.core.support.messages import InputError

T = TypeVar("T")
_VENDOR_SUFFIX = re.compile(r"(?i)\.(raw|qgd|gcd|lcd|sms|xms|peg|smp|wiff|ms|dat|dx|abf)$")
_STATED_AS_RESULTS: tuple[SampleType, ...] = "qc", "lcs", "matrix spike", "matrix spike duplicate"


def without_vendor_suffix(name: str) -> str:
    """A name without an ending such as .raw, since the run is an export of the listed file."""
    return _VENDOR_SUFFIX.sub("", name) or name


def run_named(text: str) -> str:
    return without_vendor_suffix(run_name(PureWindowsPath(unguarded(text)).name))


def group_names(rows: list[Row]) -> dict[str, str]:
    """The group for each text in the Group column.

    "none" is a real group here, and so are a knockout's "-/-", and "-" beside a group "+".
    """
    names = {row.text("group"): row.name("group") for row in rows}
    for text in names:
        if text.casefold() in ("none", "-/-") or (text == "-" and "+" in names):
            names[text] = text
    usual = usual_spellings([names[row.text("group")] for row in rows], _group_key)
    return {text: usual[name] for text, name in names.items()}


def _spelling_key(text: str) -> str:
    return " ".join(text.casefold().split())


def _group_key(text: str) -> str:
    """1.0 is 1, and uM is written with a mu too. In a genotype such as Aa, the case matters."""
    if re.fullmatch(r"(?i)(([a-z])\2)+", text):
        return text
    return re.sub(r"(?<=\d)\.0+(?![\d.])", "", _spelling_key(text).replace("\u03bc", "u"))


def usual_spellings(texts: list[str], key: Callable[[str], str] = _spelling_key) -> dict[str, str]:
    """Each text's commonest spelling, among those that differ only in case or spacing."""
    usual: dict[str, str] = {}
    for text, _ in Counter(texts).most_common():
        usual.setdefault(key(text), text)
    return {text: usual[key(text)] for text in texts}


class RowReader:
    """Reads the rows of one sheet, with the units, date order and spellings of the whole sheet."""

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
            # The results' unit is printed as it stands, so the order of the rows must not change
            # the number.
            self._amount.use_largest_unit()
        self._time = MeasureColumn(sheet, "time")
        self._day_first = is_day_first(row.text("injected") for row in rows)
        self._groups = group_names(rows)
        self._names_a_tracer = any(
            row.name("labelled") and not parse_unlabelled(row.text("labelled")) for row in rows
        )
        self._specimens = usual_spellings([row.name("specimen") for row in rows])
        self._batches = usual_spellings([row.name("batch") for row in rows])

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
            by_target = {name: measure for name, measure in stated.items() if measure}
            in_row = unit_in_row(row, "unit")
            unit = general.unit if general else in_row or self._concentration.unit
            units = {name: column.unit for name, column in self._by_target.items()}
            if general or in_row:
                units = {}
            units |= {name: measure.unit for name, measure in by_target.items()}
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
                by_target=tuple((name, measure.value) for name, measure in by_target.items()),
                unit=unit,
                units=tuple((name, one) for name, one in units.items() if one not in ("", unit)),
                dilution=dilution * multiplier,
                amount=amount.value if amount else None,
                amount_unit=amount.unit if amount else "",
                level_name=self._level(row, sample.type, bool(general or by_target)),
                specimen=self._specimens[row.name("specimen")],
                parent=run_named(row.name("parent")),
                unlabelled=self._had_no_tracer(row),
                time=time.value if time else None,
                time_unit=time.unit if time else "",
                injected_at=row.value("injected", partial(parse_time, day_first=self._day_first)),
                batch=self._batches[row.name("batch")],
                repeat_of=run_named(first_extract or row.name("repeat_of")),
                prepared_again=bool(first_extract or value("prepared_again", parse_prepared_again)),
            )
        if says_only_control(row.text("type")) and sample.group and not states_level(sample):
            sample = replace(sample, type="sample")
        unread = tuple((field, f"{error.place}: {error.cause}") for field, error in errors.items())
        return replace(sample, unread=unread), list(errors.values())

    def _level(self, row: Row, kind: SampleType, has_concentration: bool) -> str:
        """The level as the table of levels spells it. A type such as Std 3 may name it too."""
        text = row.name("level")
        if text.casefold() in map(str.casefold, self._levels):
            return level_among(text, self._levels)
        if "level" not in row.sheet.columns and not has_concentration and kind != "sample":
            return level_among(row.name("type"), self._levels)
        return (
            level_of_its_type(text, kind, self._levels) or level_among(text, self._levels) or text
        )

    def _had_no_tracer(self, row: Row) -> bool:
        """An empty cell, a dash or NA says so too, where other rows name a tracer."""
        if parse_unlabelled(row.text("labelled")):
            return True
        return self._names_a_tracer and not row.name("labelled")

    def _needed(self, sample: Sample) -> list[tuple[str, str]]:
        """The fields that a run's results rest on, each with the meaning of its column."""
        needed = [("type", "type"), ("dilution", "dilution"), ("dilution", "multiplier")]
        if sample.type in WEIGHED:
            needed.append(("amount", "amount"))
        if sample.type not in ("sample", "duplicate", "ladder", *BLANKS):
            meanings = "concentration", *(TARGET + name for name in self._by_target)
            needed += [("concentration", meaning) for meaning in meanings]
        return needed

    def _stated(self, column: MeasureColumn, row: Row) -> Measure | None:
        """A row's concentration. A control that was weighed may state it in the results' unit."""
        if row.line not in self._portions:
            return column.read(row)
        if (measure := column.as_stated(row)) is None:
            return None
        for unit in filter(None, (column.unit, *self._result_units)):
            if (value := converted(measure, unit)) is not None:
                return Measure(value, unit)
        return measure

    def _weighed(self, row: Row) -> Measure | None:
        """A row's amount of sample. An amount of 0 means that it was not weighed."""
        amount = self._amount.read(row)
        is_of_another_kind = amount and is_unit(amount.unit) and not is_mass_or_volume(amount.unit)
        is_confirmed = row.sheet.answered.intersection(row.sheet.columns.get("amount", []))
        if is_of_another_kind and not is_confirmed:
            raise row.error(f"'{row.text('amount')}' is no weight or volume", "amount")
        return amount if amount and amount.value else None


def states_level(sample: Sample) -> bool:
    return sample.concentration is not None or bool(sample.by_target or sample.level_name)
