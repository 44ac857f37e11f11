"""Tables of levels: a row for each target, a row for each level, or a row for each of both."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.numbers import is_missing
from simat_gui.core.formats.tables import header_words, headers, sample_columns
from simat_gui.core.formats.tables.factor_columns import numbers_in
from simat_gui.core.formats.tables.grids import read_grids
from simat_gui.core.formats.tables.measures import stated_measure
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.stated_factors import statements
from simat_gui.core.formats.units import (
    Measure,
    converted,
    normal_unit,
    parse_measure,
    split_header,
)
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.runs.sample import Level
from simat_gui.core.support.messages import Note, listed

ALL_TARGETS = "All targets"
HEADERS = {
    "name": headers.NAME_HEADER,
    "level": sample_columns.HEADERS["level"] + "|levels|standard|std|calibrator",
    "concentration": "concentration|conc",
    "unit": "(conc|concentration)?units?",
}
VALUES = "column "  # prefix of the meaning of a column of concentrations, as in "column 3"
_CONCENTRATION = r"conc\w*|amount|amt|nominal|expected|value"
# Numbers that describe a compound or its stock, and are no level.
_ANNOTATION = r"cas|rt|ri|mz|ion|mass|mw|weight|stock|lot|id|quantifier|loq|lod|retention"
_FACTOR = (
    f"{header_words.DILUTION}|{header_words.MULTIPLIER}|{header_words.PURITY}"
    "|factor|faktor|correction|corr|divisor|assay|salt|density"
)
_NUMBERED_LEVEL = re.compile(
    rf"({sample_columns.LEVEL_PREFIX}|qc|dil|dilution)\d+{sample_columns.LEVEL_SUFFIX}"
)


class _Entry(NamedTuple):
    level: str
    target: str
    measure: Measure | None
    row: Row


def read_levels(
    path: Path, targets: Sequence[str], notes: list[Note], hints: Hints = NO_HINTS
) -> tuple[Level, ...]:
    """Read a table of levels.

    A value for "All targets" serves those that have none of their own.
    """
    grids, _ = read_grids(path, notes, hints)
    sheet = headers.find_sheet(grids, path, HEADERS, hints.about("levels"), {"name|level": ""})
    known = {name_key(name): name for name in (*targets, ALL_TARGETS)}

    exact = {*targets, ALL_TARGETS}

    def target_named(text: str) -> str:
        if text in exact:
            return text
        bare = split_header(text)[0]
        words = [word for word in headers.words_of(bare) if not re.fullmatch(_CONCENTRATION, word)]
        keys = map(name_key, (text, bare, "".join(words)))
        return next((known[key] for key in keys if key in known), text)

    sheet = _with_values(_without_factors(_with_layout(sheet, known), known))
    entries = [
        entry._replace(target=target_named(entry.target)) for entry in _entries(sheet, known)
    ]
    if not any(entry.measure for entry in entries):
        raise sheet.unclear("needs a column of concentrations for each level, or for each target")
    levels = _levels(entries, targets)
    if bare := _without_unit(entries):
        sheet = sheet.doubting(f"no unit is given for {listed(bare, 20)}, although others have one")
    sheet.tell_doubts(notes)
    if unknown := list(dict.fromkeys(e.target for e in entries if e.target not in exact)):
        notes.append(Note(f"{path}: these name no target: {listed(unknown, 200)}.", skipped=True))
    return levels


def _with_layout(sheet: Sheet, target_keys: Collection[str]) -> Sheet:
    """Decide whether the targets are the rows or the columns, by where their names stand."""

    def names_targets(texts: Sequence[str]) -> bool:
        return any(name_key(split_header(text)[0]) in target_keys for text in texts)

    if "level" not in sheet.columns and names_targets(sheet.header):
        return sheet.with_columns(level=sheet.columns.get("name", [0]), name=[])
    if "name" not in sheet.columns:
        for column in (*sheet.free_columns(), *sheet.columns.get("level", [])):
            if names_targets(sheet.cells(column)):
                return sheet.without(column).with_columns(name=[column])
    if not sheet.columns.keys() & {"name", "level"}:
        raise sheet.unclear("no column is headed Target, Name or Level")
    return sheet


def is_numbered_level(header: str) -> bool:
    return bool(_NUMBERED_LEVEL.fullmatch(name_key(split_header(header)[0][:40])))


def _without_factors(sheet: Sheet, target_keys: Collection[str]) -> Sheet:
    """Mark purities and dilutions as unclear: the levels may or may not allow for them already."""

    def is_factor(title: str) -> bool:
        if name_key(split_header(title)[0]) in target_keys or is_numbered_level(title):
            return False
        words = headers.words_of(title)
        is_a_note = headers.has_word(words, header_words.OF_A_NOTE)
        return headers.has_word(words, _FACTOR) and not is_a_note

    def changes_nothing(title: str, cells: list[str]) -> bool:
        is_purity = headers.has_word(headers.words_of(title), f"{header_words.PURITY}|assay")
        neutral = ([1], [100]) if is_purity else ([1],)
        return all(numbers_in([cell]) in neutral or is_missing(cell) for cell in cells)

    for column in sheet.free_columns():
        if is_factor(title := sheet.header[column]):
            if changes_nothing(title, sheet.cells(column)):
                sheet = sheet.without(column)
            else:
                sheet = sheet.with_unclear(column, "the levels may have to be corrected by it")
    label = "name" if "name" in sheet.columns else "level"
    rows = [row for row in sheet.rows() if is_factor(row.text(label))]
    lines = [(line, text) for line, text, _ in statements(sheet.titles)]
    for row in rows:
        values = [cell for cell in row.cells if cell != row.text(label)]
        if not values or not changes_nothing(row.text(label), values):
            lines.append((row.line, row.text(label)))
    left_out = {row.line for row in rows}
    grid = sheet.grid.with_rows(row for row in sheet.grid if row[0] not in left_out)
    return replace(sheet, grid=grid, unclear_lines=tuple(lines))


def _with_values(sheet: Sheet) -> Sheet:
    """Give a meaning to each column of concentrations. The other columns are remarks."""
    is_long = {"name", "level"} <= sheet.columns.keys()
    for column in sheet.free_columns():
        bare = split_header(sheet.header[column])[0]
        words = headers.words_of(bare)
        # Where columns are targets, "Amount" is the concentration of all, but "Value X" a name.
        says_concentration = headers.has_word(words, _CONCENTRATION) and (
            is_long or len(words) == 1
        )
        if _is_remark(sheet, column):
            sheet = sheet.without(column)
        elif (
            says_concentration and "level" in sheet.columns and "concentration" not in sheet.columns
        ):
            sheet = sheet.with_columns(concentration=[column])
        elif not is_long:
            sheet = sheet.with_columns(**{f"{VALUES}{column}": [column]})
    if is_long and "concentration" not in sheet.columns:
        raise sheet.unclear("has a row for each target and level, but no column Concentration")
    if "level" not in sheet.columns and (single := sheet.columns.get("concentration")):
        sheet = sheet.with_columns(concentration=[], **{f"{VALUES}{single[0]}": single})
    return sheet


def _is_remark(sheet: Sheet, column: int) -> bool:
    header = sheet.header[column]
    if is_numbered_level(header):
        return False
    if not any(map(_is_measure, sheet.cells(column))) or name_key(header) in ("", "no", "mz"):
        return True
    return "name" in sheet.columns and headers.has_word(headers.words_of(header), _ANNOTATION)


def _is_measure(cell: str) -> bool:
    with suppress(ValueError):
        return parse_measure(cell) is not None
    return bool(re.fullmatch(r"[\d.,]+", cell))  # an unclear number, which its row will name


def _entries(sheet: Sheet, target_keys: Collection[str]) -> Iterator[_Entry]:
    label = "name" if "name" in sheet.columns else "level"
    meanings = [m for m in sheet.columns if m.startswith((VALUES, "concentration"))]
    unit_rows = [r for r in sheet.rows() if re.fullmatch(HEADERS["unit"], name_key(r.text(label)))]
    previous = ""
    for row in sheet.rows():
        if any(row.line == unit_row.line for unit_row in unit_rows):
            continue
        row.require_fit()
        name = row.name(label)
        if {"name", "level"} <= sheet.columns.keys():  # a name may stand on its first row only
            name = previous = name or previous
        for meaning in meanings:
            row.require_no_error(meaning)
            measure = stated_measure(row, meaning, "unit")
            if measure and not name:
                raise row.error("the name is missing", label)
            if measure and not measure.unit:
                in_unit_row = normal_unit(unit_rows[0].text(meaning)) if unit_rows else ""
                in_name = "" if name_key(name) in target_keys else split_header(name)[1]
                measure = Measure(measure.value, in_unit_row or in_name)
            heading = sheet.title(meaning)
            if meaning == "concentration":
                level, target = row.name("level"), name if label == "name" else ALL_TARGETS
            elif label == "name":
                level, target = split_header(heading)[0], name
            else:
                level, target = split_header(name)[0], heading
            if measure and not level:
                raise row.error("the level is missing", "level")
            if name and level:
                yield _Entry(level, target, measure, row)


def _without_unit(entries: list[_Entry]) -> list[str]:
    """The targets that state no unit, where others do and none is given for all."""
    measured = [(entry.target, entry.measure.unit) for entry in entries if entry.measure]
    with_unit = {target for target, unit in measured if unit}
    if not with_unit or ALL_TARGETS in with_unit:
        return []
    return [target for target in dict(measured) if target not in with_unit]


def _levels(entries: list[_Entry], targets: Sequence[str]) -> tuple[Level, ...]:
    """Build the levels. Each target's values are converted to the first unit stated for it."""
    units: dict[str, str] = {}
    for entry in entries:
        if entry.measure and entry.measure.unit:
            units.setdefault(entry.target, entry.measure.unit)
    usual = units.get(ALL_TARGETS, "")
    if len(set(units.values())) == 1 and not _without_unit(entries):
        usual = next(iter(units.values()))
    names: dict[str, str] = {}
    values: dict[str, dict[str, float]] = {}
    for level, target, measure, row in entries:
        by_target = values.setdefault(names.setdefault(level.casefold(), level), {})
        if measure is None:
            continue
        if target in by_target:
            raise row.error(f"'{target}' is listed twice for the level '{level}'")
        if target not in units and usual and len(set(units.values())) > 1:
            raise row.error(f"'{target}' has no unit, and the others' differ")
        if (value := converted(measure, units.get(target, ""))) is None:
            raise row.error(f"'{target}' is in {measure.unit} here, and in {units[target]} before")
        by_target[target] = value
    return tuple(
        Level(
            name,
            by_target.get(ALL_TARGETS),
            tuple((target, by_target[target]) for target in targets if target in by_target),
            usual,
            tuple(
                (t, units[t]) for t in targets if t in by_target and units.get(t, usual) != usual
            ),
        )
        for name, by_target in values.items()
    )
