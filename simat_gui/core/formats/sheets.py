"""Tables that people keep in CSV, TSV or Excel, read by the meaning of their headers."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from simat_gui.core.formats.files import MAX_TABLE_BYTES, decode_text, read_bytes
from simat_gui.core.formats.numbers import MAX_RT_MIN, parse_retention
from simat_gui.core.model.library import name_key
from simat_gui.core.model.messages import InputError, Note, located

T = TypeVar("T")
Grid = list[tuple[int, list[str]]]  # each row's line number and cells
# A column's meaning, and a pattern for its header in lower case without punctuation or unit.
Headers = Mapping[str, str]

_NAMED = "compound|target|analyte|metabolite|component|substance"
NAME_HEADER = f"({_NAMED})?name|{_NAMED}"
RT_HEADER = r"(expected|exp|lib|library)?(rt|tr|retentiontime|rettime|time)"
RI_HEADER = r"(lib|library)?(ri|lri|ki|retentionindex|retindex|kovats|kovatsindex|ristandard)"
WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_UNITS = {
    "": "",
    "min": "min",
    "mins": "min",
    "minutes": "min",
    "s": "s",
    "sec": "s",
    "seconds": "s",
}
_MOST_TITLE_ROWS = 30
_LONGEST_RUN_MIN = 200  # a larger time with no unit is taken for seconds


@dataclass(frozen=True)
class Row:
    sheet: "Sheet"
    line: int
    cells: list[str]

    def texts(self, meaning: str) -> list[str]:
        columns = self.sheet.columns.get(meaning, [])
        return [self.cells[column] for column in columns if column < len(self.cells)]

    def text(self, meaning: str) -> str:
        return " ".join(self.texts(meaning)).strip()

    def value(self, meaning: str, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text(meaning))
        except ValueError as error:
            raise self.error(str(error), meaning) from error

    def error(self, cause: str, meaning: str = "") -> InputError:
        place = f"line {self.line}"
        if columns := self.sheet.columns.get(meaning):
            place += f", column '{self.sheet.header[columns[0]]}'"
        return InputError(self.sheet.source, cause, place)


@dataclass(frozen=True)
class Sheet:
    source: Path
    header: list[str]
    columns: dict[str, list[int]]
    units: dict[str, str]
    body: Grid

    def rows(self) -> Iterator[Row]:
        for line, cells in self.body:
            row = Row(self, line, cells)
            if any(cells[len(self.header) :]):
                raise row.error(
                    "has more cells than the header; put a name or number that holds a comma"
                    " in quotes"
                )
            if cells != self.header:
                yield row

    def minutes(self, meaning: str, notes: list[Note]) -> list[float | None]:
        """A column of times, in minutes."""
        rows = list(self.rows())
        times = [row.value(meaning, parse_retention) for row in rows]
        unit = self.units.get(meaning, "")
        if not unit and max(filter(None, times), default=0) > _LONGEST_RUN_MIN:
            unit = "s"
            header = self.header[self.columns[meaning][0]]
            cause = (
                f"times over {_LONGEST_RUN_MIN}, so read as seconds; else write '{header} (min)'"
            )
            notes.append(Note(located(self.source, cause, f"column '{header}'")))
        minutes = [time / 60 if time and unit == "s" else time for time in times]
        for row, time in zip(rows, minutes, strict=True):
            if time and time > MAX_RT_MIN:
                raise row.error(f"is later than {MAX_RT_MIN} min, which is the limit", meaning)
        return minutes

    def unused_headers(self) -> list[str]:
        used = {column for columns in self.columns.values() for column in columns}
        return [name for column, name in enumerate(self.header) if name and column not in used]


def read_grids(path: Path, notes: list[Note]) -> list[Grid]:
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(WORKBOOK_SIGNATURES):
        return workbook_grids(data, path)
    return text_grids(decode_text(data, path, notes), path)


def text_grids(text: str, source: Path) -> list[Grid]:
    """The text as each usual delimiter would split it; the header decides which is right."""
    grids, failure = [], ""
    for delimiter in "\t;,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            failure = str(error)
            continue
        grids.append([row for row in rows if any(row[1]) and not row[1][0].startswith("# ")])
    if not grids:
        raise InputError(source, f"is not a table: {failure}")
    return grids


def workbook_grids(data: bytes, path: Path) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(WORKBOOK_SIGNATURES[0]):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > 10 * MAX_TABLE_BYTES:
                    raise InputError(path, f"unpacks to over {10 * MAX_TABLE_BYTES >> 20} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        tables = [sheet.to_python(skip_empty_area=False) for sheet in sheets]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(path, f"is not a readable Excel workbook ({error})") from error
    return [
        [
            (line, cells)
            for line, row in enumerate(table, 1)
            if any(cells := [f"{c:.12g}" if isinstance(c, float) else str(c).strip() for c in row])
        ]
        for table in tables
    ]


def find_sheet(
    grids: list[Grid], source: Path, headers: Headers, required: str, several: str = ""
) -> Sheet | None:
    """The reading whose header row has the `required` column and the most known ones.

    Only the meaning `several` may have more than one column.
    """
    best: Sheet | None = None
    for grid in grids:
        for position, (_, cells) in enumerate(grid[:_MOST_TITLE_ROWS]):
            columns, units = _meanings(cells, headers)
            if required in columns and (best is None or len(columns) > len(best.columns)):
                best = Sheet(source, cells, columns, units, grid[position + 1 :])
    if best is None:
        return None
    for meaning, found in best.columns.items():
        if len(found) > 1 and meaning != several:
            names = " and ".join(f"'{best.header[column]}'" for column in found)
            raise InputError(source, f"{names} mean the same; rename or remove one", "header")
    return best


def _meanings(cells: list[str], headers: Headers) -> tuple[dict[str, list[int]], dict[str, str]]:
    columns: dict[str, list[int]] = {}
    units = {}
    for column, cell in enumerate(cells[:500]):
        key = name_key(cell)
        for meaning, pattern in headers.items():
            if found := re.fullmatch(f"(?:{pattern})(?:in)?(?P<unit>{'|'.join(_UNITS)})", key):
                columns.setdefault(meaning, []).append(column)
                units[meaning] = _UNITS[found["unit"]]
                break
    return columns, units
