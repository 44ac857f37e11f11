"""Find a table's header row, and what each of its columns means."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from simat_gui.core.formats.hints import IGNORE, NO_HINTS, UNKNOWN, Hints
from simat_gui.core.formats.numbers import is_missing, is_number
from simat_gui.core.formats.tables.grids import Grid
from simat_gui.core.formats.tables.sheets import Headers, Sheet
from simat_gui.core.formats.units import is_unit, normal_unit, split_header
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.model.method.method import ColumnAnswer
from simat_gui.core.support.messages import InputError, listed

_NAMED = "compound|target|analyte|metabolite|component|substance|molecule"
NAME_HEADER = f"({_NAMED}|peak|chemical|cmpd|cpd)?name|({_NAMED}|cmpd|cpd)s?"
RT_HEADER = r"(expected|exp|explicit|lib|library)?(rt|tr|retentiontime|rettime|time)"
RI_HEADER = r"(lib|library)?(ri|lri|ki|retentionindex|retindex|kovats|kovatsindex|ristandard)"
_UNITS = {
    "": "",
    **dict.fromkeys(("min", "mins", "minutes"), "min"),
    **dict.fromkeys(("s", "sec", "seconds"), "s"),
}
_MOST_TITLE_ROWS = 30
_MOST_COLUMNS, _LONGEST_HEADER = 500, 100


def header_key(cell: str) -> str:
    return name_key(cell[:_LONGEST_HEADER].replace("%", "pct"))


def words_of(text: str) -> list[str]:
    """In lower case and without accents. Digits, and a capital inside a word, start a new one.

    >>> words_of("SampleAmt. (mg)"), words_of("ISTDName_2")
    (['sample', 'amt', 'mg'], ['istd', 'name', '2'])
    """
    plain = unicodedata.normalize("NFKD", text[:_LONGEST_HEADER])
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", plain)
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def has_word(words: Collection[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def best_sheet(
    grids: list[Grid], source: Path, headers: Headers, required: str, hints: Hints = NO_HINTS
) -> Sheet | None:
    """The best way to read a table: the header row with the most known columns.

    It must have a `required` column, where "a|b" means either. None if no row has one.
    """
    found = [
        Sheet(source, grid, position + 1, *_meanings(cells, headers), headers, hints)
        for grid in grids
        for position, (_, cells) in enumerate(grid[:_MOST_TITLE_ROWS])
    ]
    found = [sheet for sheet in found if sheet.columns.keys() & set(required.split("|"))]
    found = [sheet for sheet in found if not _header_is_data(sheet)]
    if (best := max(found, key=lambda sheet: len(sheet.columns), default=None)) is None:
        return None
    if others := {sheet.grid.sheet: None for sheet in found if sheet.grid.sheet != best.grid.sheet}:
        doubt = (
            f"sheet '{best.grid.sheet}' is read, and not {listed([repr(name) for name in others])}"
        )
        return best.doubting(f"{doubt}; sheet=NAME chooses another")
    return best


def _header_is_data(sheet: Sheet) -> bool:
    """Whether the supposed header is a row of data, which can hold a word like "sample" too."""
    known = [column for columns in sheet.columns.values() for column in columns]
    if len(known) > 1:
        return False
    below = [cells for _, cells in sheet.body[:_MOST_TITLE_ROWS] if cells != sheet.header]
    if known and any(cells[known[0] : known[0] + 1] == [sheet.header[known[0]]] for cells in below):
        return True
    if known == [0] or not any(map(is_number, sheet.header)):
        return False
    # A header may hold numbers, as of levels; but then it also has words above numbers.
    pairs = zip(sheet.header, below[0] if below else (), strict=False)
    return not any(above and is_number(cell) and not is_number(above) for above, cell in pairs)


def find_sheet(
    grids: list[Grid],
    source: Path,
    headers: Headers,
    hints: Hints,
    needs: Mapping[str, str],
    several: Collection[str] = (),
) -> Sheet:
    """The table, by its headers and the user's mapping.

    `needs` maps the meanings that it must have ("a|b" for either) to words for them; with no
    words, they only serve to find the header. Only the meanings in `several` may have more than
    one column.
    """
    sheet = best_sheet(grids, source, headers, next(iter(needs)), hints)
    if sheet is None:
        widest = max(
            grids, key=lambda g: sum(len(cells) > 1 for _, cells in g[:200]), default=Grid()
        )
        sheet = _with_header(Sheet(source, widest, 0, {}, {}, headers, hints), 1)
        if hints.header_row is None and _header_is_data(sheet):
            line, sheet = sheet.grid[0][0], _with_header(sheet, 0)
            if not hints.columns:
                raise sheet.unclear("holds data, and the table has no header", f"line {line}")
    if hints.header_row is not None:
        sheet = _with_header(sheet, hints.header_row)
    sheet = _mapped(_as_remembered(_with_row_of_units(sheet)))
    for meanings, words in needs.items():
        if words and not sheet.columns.keys() & set(meanings.split("|")):
            raise sheet.unclear(f"no column is headed {words}")
    for meaning, found in sheet.columns.items():
        if len(found) > 1 and meaning not in several:
            sheet = with_one_column(sheet, meaning)
    return sheet


def with_one_column(sheet: Sheet, meaning: str) -> Sheet:
    """Keep one of the columns with this meaning. Raises `UnclearError` if their values differ."""
    found = sheet.columns[meaning]
    filled = [column for column in found if sheet.cells(column)] or found[:1]
    if any(len({row.cell(column) for column in filled}) > 1 for row in sheet.rows()):
        names = " and ".join(f"'{sheet.header[column]}'" for column in filled)
        raise sheet.unclear(f"{names} could mean the same")
    return sheet.without(*(column for column in found if column != filled[0]))


def _with_header(sheet: Sheet, row: int) -> Sheet:
    sheet = replace(sheet, header_row=row if row <= len(sheet.grid) else 0)
    columns, units = _meanings(sheet.header, sheet.headers)
    return replace(sheet, columns=columns, units=units)


def _with_row_of_units(sheet: Sheet) -> Sheet:
    """A row under the header that holds nothing but units is a part of the header."""
    cells = sheet.body[0][1] if sheet.header_row and sheet.body else []
    stated = [cell for cell in cells if not is_missing(cell)]
    if not cells or not is_missing(cells[0]) or not all(map(is_unit, stated)):
        return sheet
    pairs = zip_longest(sheet.header, cells[: len(sheet.header)], fillvalue="")
    header = [_with_unit(name, unit.strip("()[] ")) for name, unit in pairs]
    at = sheet.header_row - 1
    rows = [*sheet.grid[:at], (sheet.grid[at][0], header), *sheet.grid[at + 2 :]]
    grid = sheet.grid.with_rows(rows)
    return replace(sheet, grid=grid, units=sheet.units | _meanings(header, sheet.headers)[1])


def _with_unit(header: str, unit: str) -> str:
    return header if normal_unit(unit) in ("", split_header(header)[1]) else f"{header} ({unit})"


def _as_remembered(sheet: Sheet) -> Sheet:
    """Apply the user's earlier answers about the same headers."""
    chosen: dict[str, list[int]] = {}
    for answer in sheet.hints.remembered if sheet.header_row else ():
        if answer.table == sheet.hints.kind and answer.meaning in (*sheet.headers, IGNORE, UNKNOWN):
            for column, header in enumerate(sheet.header):
                if header_key(header) == header_key(answer.header):
                    chosen.setdefault(answer.meaning, []).append(column)
    for meaning, columns in chosen.items():
        sheet = _with_meaning(sheet, meaning, columns)
        if meaning != UNKNOWN and not sheet.hints.columns:
            names = " and ".join(f"'{sheet.header[column]}'" for column in columns)
            reading = "not used" if meaning == IGNORE else f"read as {meaning.replace('_', ' ')}"
            sheet = sheet.remarking(f"{names} is {reading}, as this method has been told")
    return sheet


def _mapped(sheet: Sheet) -> Sheet:
    """Apply the mapping of columns that the user gave this time."""
    keys = list(map(header_key, sheet.header))
    for meaning, names in sheet.hints.columns.items():
        if meaning not in (*sheet.headers, IGNORE, UNKNOWN):
            cause = f"'{meaning}' cannot be mapped; these can: {', '.join(sheet.headers)}"
            raise InputError(sheet.source, cause)
        chosen = []
        for name in names:
            if name.isdecimal() and 1 <= int(name[:6]) <= len(keys):
                chosen.append(int(name) - 1)
            elif header_key(name) in keys:
                chosen.append(keys.index(header_key(name)))
            else:
                raise InputError(sheet.source, f"there is no column '{name}'", "header")
        sheet = _with_meaning(sheet, meaning, chosen)
        if sheet.header_row and (log := sheet.hints.log):
            named = (column for column in chosen if keys[column] and keys.count(keys[column]) == 1)
            log.answers += [ColumnAnswer(sheet.hints.kind, sheet.header[c], meaning) for c in named]
    return sheet


def _with_meaning(sheet: Sheet, meaning: str, chosen: list[int]) -> Sheet:
    """Give this meaning to these columns and to no others, as the user's answer."""
    if meaning == UNKNOWN:
        return replace(sheet, seen=sheet.seen.union(chosen))
    others = {m: [c for c in columns if c not in chosen] for m, columns in sheet.columns.items()}
    sheet = replace(sheet.with_columns(**others), answered=sheet.answered.union(chosen))
    if meaning == IGNORE or not chosen:
        return sheet
    header = sheet.header[chosen[0]][-_LONGEST_HEADER:]
    found = re.search(r"(?i)[(\[ _](min|s)\w*[)\]]?$", header)
    unit = _UNITS.get(name_key(found[0]), "") if found else ""
    return replace(sheet.with_columns(**{meaning: chosen}), units=sheet.units | {meaning: unit})


def _meanings(cells: list[str], headers: Headers) -> tuple[dict[str, list[int]], dict[str, str]]:
    """The columns of each meaning in a header row, and each meaning's unit of time."""
    columns: dict[str, list[int]] = {}
    units = {}
    for column, cell in enumerate(cells[:_MOST_COLUMNS]):
        key = header_key(cell)
        for meaning, pattern in headers.items():
            if found := re.fullmatch(f"(?:{pattern})(?:in)?(?P<unit>{'|'.join(_UNITS)})", key):
                columns.setdefault(meaning, []).append(column)
                units[meaning] = _UNITS[found["unit"]]
                break
    return columns, units
