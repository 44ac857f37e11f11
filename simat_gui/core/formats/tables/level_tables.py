"""Tables of levels: a row for each target, a row for each level, or a row for each of both."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.numbers import is_missing, is_number
from simat_gui.core.formats.tables import header_words, headers, sample_columns
from simat_gui.core.formats.tables.factor_columns import numbers_in
from simat_gui.core.formats.tables.grids import read_grids
from simat_gui.core.formats.tables.measures import stated_measure
from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.stated_factors import statements
from simat_gui.core.formats.units import (
    Measure,
    converted,
    is_concentration_unit,
    is_mass_or_volume,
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
    "|factor|faktor|correction|corr|divisor|assay|salt|density|rel|relative"
)
_OF_A_RESPONSE = "rsp|resp|responses?|r?rf|areas?|heights?|rt|retention|time"
_FOR_ALL = (
    "all", "allothers", "allother", "others", "allcompounds", "allanalytes", "allothertargets",
    "allothercompounds", "allotheranalytes", "othertargets", "othercompounds", "default", "alle",
)  # fmt: skip
_NUMBERED_LEVEL = re.compile(
    rf"({sample_columns.LEVEL_PREFIX}|qc|dil|dilution)\d+{sample_columns.LEVEL_SUFFIX}"
)


class _Entry(NamedTuple):
    level: str
    target: str
    measure: Measure | None
    row: Row
    meaning: str  # of its column


def read_levels(
    path: Path, targets: Sequence[str], notes: list[Note], hints: Hints = NO_HINTS
) -> tuple[Level, ...]:
    """Read a table of levels.

    A value for "All targets" serves those whose own cell is empty. A cell such as n/a says that
    the level does not hold that target.
    """
    grids, _ = read_grids(path, notes, hints)
    sheet = headers.find_sheet(grids, path, HEADERS, hints.about("levels"), {"name|level": ""})
    known = dict.fromkeys(_FOR_ALL, ALL_TARGETS)
    known |= {name_key(name): name for name in (*targets, ALL_TARGETS)}
    exact = {*targets, ALL_TARGETS}

    def target_named(text: str) -> str:
        if text in exact:
            return text
        bare = split_header(text)[0]
        words = [word for word in headers.words_of(bare) if not re.fullmatch(_CONCENTRATION, word)]
        keys = map(name_key, (text, bare, "".join(words)))
        return next((known[key] for key in keys if key in known), text)

    sheet = _with_typed_levels(_with_layout(_with_second_header_row(sheet), known))
    sheet = _with_values(_without_factors(sheet, known), known)
    entries = [
        entry._replace(target=target_named(entry.target)) for entry in _entries(sheet, known)
    ]
    entries = _with_unit_of_title(sheet, entries)
    sheet = _with_unknown_names(sheet, entries, exact)
    sheet, entries = _with_gaps(sheet, entries, targets)
    if not any(entry.measure for entry in entries):
        raise sheet.unclear("needs a column of concentrations for each level, or for each target")
    levels = _levels(entries, targets)
    if bare := _without_unit(entries):
        sheet = sheet.doubting(f"no unit is given for {listed(bare, 20)}, although others have one")
    sheet.tell_doubts(notes)
    if unknown := list(dict.fromkeys(e.target for e in entries if e.target not in exact)):
        notes.append(Note(f"{path}: these name no target: {listed(unknown, 200)}.", skipped=True))
    return levels


def _with_second_header_row(sheet: Sheet) -> Sheet:
    """The levels' names may stand in a second row, under a merged cell such as "Conc. (uM)"."""
    if not (sheet.header_row and sheet.body and "name" in sheet.columns):
        return sheet
    line, below = sheet.body[0]
    names = [cell for cell in below if cell]
    is_named = bool(sheet.rows() and sheet.rows()[0].text("name"))
    is_merged = any(name and not above for above, name in zip_longest(sheet.header, below))
    if is_named or len(names) < 2 or not is_merged:
        return sheet
    header, unit = [], ""
    for above, name in zip_longest(sheet.header, below, fillvalue=""):
        unit = split_header(above)[1] if above else unit
        header.append(f"{name} ({unit})" if name and unit else name or above)
    at = sheet.header_row - 1
    rows = [*sheet.grid[:at], (line, header), *sheet.grid[at + 2 :]]
    renamed = {column for column, name in enumerate(below) if name} - sheet.answered
    columns = {m: found for m, found in sheet.columns.items() if not renamed.intersection(found)}
    return replace(sheet, grid=sheet.grid.with_rows(rows), columns=columns)


def _with_typed_levels(sheet: Sheet) -> Sheet:
    """Where standards and QCs are numbered each from 1, a column Type is part of a level's name."""
    for column in sheet.free_columns() if "level" in sheet.columns else ():
        if re.fullmatch(sample_columns.HEADERS["type"], headers.header_key(sheet.header[column])):
            rows = [row for row in sheet.rows() if row.text("level")]
            typed = {row.line: f"{row.cell(column)} {row.text('level')}" for row in rows}
            pairs = {(row.text("name"), row.text("level")) for row in rows}
            if len(pairs) < len({(row.text("name"), typed[row.line]) for row in rows}):
                return sheet.with_cells("level", typed).without(column)
    return sheet


def _units_in(text: str) -> set[str]:
    words = re.findall(r"[^\s()\[\],;:]+", text)
    # A lone M is more likely an initial than molar.
    return {normal_unit(word) for word in words if len(word) > 1 and is_concentration_unit(word)}


def _with_unit_of_title(sheet: Sheet, entries: list[_Entry]) -> list[_Entry]:
    """A table without units takes the one in its title, such as "Levels (ng/mL)"."""
    titles = (" ".join(cells) for _, cells in sheet.titles)
    units = {
        u for t in titles if not re.search(r"(?i)stock|\d ?[a-z\u00b5]", t) for u in _units_in(t)
    }
    if len(units) != 1 or any(entry.measure and entry.measure.unit for entry in entries):
        return entries
    unit = units.pop()
    return [e._replace(measure=e.measure and Measure(e.measure.value, unit)) for e in entries]


def _with_unknown_names(sheet: Sheet, entries: list[_Entry], names: Collection[str]) -> Sheet:
    """Mark what names no target as unclear, if a number could be wrong without it.

    A misspelt target would get the values of all targets, and a footnote may give another unit.
    """
    serves_all = any(entry.measure and entry.target == ALL_TARGETS for entry in entries)
    lines = dict(sheet.unclear_lines)
    for entry in (entry for entry in entries if entry.target not in names):
        if "name" in sheet.columns:
            is_a_footnote = not any(filter(None, entry.row.cells[1:])) and _units_in(entry.target)
            if (entry.measure and serves_all) or is_a_footnote:
                lines[entry.row.line] = entry.target
        elif entry.measure and serves_all and entry.meaning in sheet.columns:
            reason = "it names no target, and may be what the levels hold"
            sheet = sheet.with_unclear(sheet.columns[entry.meaning][0], reason)
    return replace(sheet, unclear_lines=tuple(lines.items()))


def _with_gaps(
    sheet: Sheet, entries: list[_Entry], targets: Sequence[str]
) -> tuple[Sheet, list[_Entry]]:
    """Keep the value for all targets out of a cell such as n/a. Name the empty cells that take it."""
    general = {entry.level for entry in entries if entry.measure and entry.target == ALL_TARGETS}
    values = Counter(entry.target for entry in entries if entry.measure)
    lacking: dict[str, list[str]] = {}
    filled: dict[str, list[str]] = {}
    settled = []
    for entry in entries:
        is_a_gap = entry.measure is None and entry.target in targets and entry.level in general
        if is_a_gap and entry.row.text(entry.meaning):
            lacking.setdefault(entry.target, []).append(entry.level)
            settled.append(entry._replace(measure=Measure(0)))
            continue
        if is_a_gap and values[entry.target] > 1:
            filled.setdefault(entry.target, []).append(entry.level)
        settled.append(entry)
    for target, levels in lacking.items():
        sheet = sheet.remarking(f"'{target}' is taken to be absent from {listed(levels, 20)}")
    for target, levels in filled.items():
        doubt = f"'{target}' has values of its own, but takes that of all in {listed(levels, 20)}"
        sheet = sheet.with_unclear_reading(f"{doubt}; write the value, or n/a if it is absent")
    return sheet, settled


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
        is_a_note = headers.has_word(words, f"{header_words.OF_A_NOTE}|{_OF_A_RESPONSE}")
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
    return replace(sheet.without_lines({row.line for row in rows}), unclear_lines=tuple(lines))


def _with_values(sheet: Sheet, target_keys: Collection[str]) -> Sheet:
    """Give a meaning to each column of concentrations. The other columns are remarks."""
    is_long = {"name", "level"} <= sheet.columns.keys()
    for column in sheet.free_columns():
        bare = split_header(sheet.header[column])[0]
        words = headers.words_of(bare)
        # Where columns are targets, "Amount" is the concentration of all, but "Value X" a name.
        says_concentration = headers.has_word(words, _CONCENTRATION) and (
            is_long or all(re.fullmatch(f"{_CONCENTRATION}|final|in|vial", one) for one in words)
        )
        if _is_remark(sheet, column) or _is_a_recipe(sheet, column, target_keys):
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
    words = headers.words_of(header)
    return "name" in sheet.columns and headers.has_word(words, f"{_ANNOTATION}|{_OF_A_RESPONSE}")


def _is_a_recipe(sheet: Sheet, column: int, target_keys: Collection[str]) -> bool:
    """Whether a column says how each level was made, as "Stock added (uL)" does."""
    bare, unit = split_header(sheet.header[column])
    is_a_volume = is_mass_or_volume(unit) and unit.endswith("L")
    return is_a_volume and "name" not in sheet.columns and name_key(bare) not in target_keys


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
                level, target = _level_name(heading), name
            else:
                level, target = _level_name(name), heading
            if measure and not level:
                raise row.error("the level is missing", "level")
            if name and level:
                yield _Entry(level, target, measure, row, meaning)


def _level_name(text: str) -> str:
    """Without its unit, unless that is part of the name, as in "5 ppb"."""
    bare = split_header(text)[0]
    return text if is_number(bare) and _is_measure(text) and not text.endswith((")", "]")) else bare


def _without_unit(entries: list[_Entry]) -> list[str]:
    """The targets that state no unit, where others do and none is given for all."""
    measured = [(e.target, e.measure.unit) for e in entries if e.measure and e.measure.value]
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
    for level, target, measure, row, _ in entries:
        by_target = values.setdefault(names.setdefault(level.casefold(), level), {})
        if measure is None:
            continue
        if target in by_target:
            raise row.error(f"'{target}' is listed twice for the level '{level}'")
        if measure.value and target not in units and usual and len(set(units.values())) > 1:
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
