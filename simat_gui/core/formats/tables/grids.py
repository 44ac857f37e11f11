"""The cells of a CSV, TSV or Excel file, before anything is known of their meaning."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from simat_gui.core.formats.files import MAX_TABLE_BYTES, read_bytes, read_start
from simat_gui.core.formats.hints import NO_HINTS, Hints
from simat_gui.core.formats.numbers import is_number
from simat_gui.core.formats.runs.vendors import vendor_refusal
from simat_gui.core.formats.tables.workbook_errors import error_cells
from simat_gui.core.formats.text import decode_text
from simat_gui.core.support.messages import InputError, Note, listed

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MAX_ROWS = 100_000
_TOP_BYTES = 60_000
_UNIT = re.compile(r" (?=[(\[])")


class Grid(list[tuple[int, list[str]]]):
    """Each row's line number and cells."""

    sheet = ""  # its name, in a workbook
    sheets: Sequence[str] = ()  # all the visible ones of that workbook
    delimiter = ""
    comments: Sequence[tuple[int, list[str]]] = ()  # the rows that begin with "# "

    def with_rows(self, rows: Iterable[tuple[int, list[str]]]) -> "Grid":
        grid = Grid(rows)
        vars(grid).update(vars(self))
        return grid


def read_grids(path: Path, notes: list[Note], hints: Hints = NO_HINTS) -> tuple[list[Grid], str]:
    """Every way of reading the file as a table; and its text, unless it is a workbook."""
    if cause := not path.is_dir() and path.exists() and vendor_refusal(path):
        raise InputError(path, cause)
    data = read_bytes(path, MAX_TABLE_BYTES)
    if data.startswith(WORKBOOK_SIGNATURES):
        return _workbook_grids(data, path, hints.sheet), ""
    text = decode_text(data, path, notes, hints.encoding)
    return text_grids(text, path), text


def top_grids(path: Path) -> tuple[list[Grid], str]:
    """Like `read_grids`, but of a large text file only the first rows, to tell its kind."""
    start = read_start(path, _TOP_BYTES)
    if len(start) < _TOP_BYTES or start.startswith(WORKBOOK_SIGNATURES):
        return read_grids(path, [])
    text = decode_text(start, path, []).rpartition("\n")[0]
    return text_grids(text, path), text


def text_grids(text: str, source: Path) -> list[Grid]:
    """The text as each usual delimiter would split it; the header decides which is right."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(source, f"has over {MAX_ROWS:,} lines, which is the limit for a table")
    grids, failure = [], ""
    text = re.sub(r"\Asep=.\n", "\n", text)  # Excel's own mark of the delimiter
    for delimiter in "\t;,|":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [
                (reader.line_num, [cell.strip() for cell in cells]) for cells in reader if cells
            ]
        except csv.Error as error:
            failure = str(error)
            continue
        grids.append(_grid(rows, delimiter))
    if not grids:
        raise InputError(source, f"is not a table: {failure}")
    if all(len(cells) == 1 for grid in grids for _, cells in grid[:1]) and "\t" not in text:
        lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
        grids.append(_grid((n, re.split(r"\s{2,}", line.strip())) for n, line in lines))
        grids.append(_grid((n, _parted_by_spaces(line)) for n, line in lines))
    return grids


def _grid(rows: Iterable[tuple[int, list[str]]], delimiter: str = " ") -> Grid:
    filled = [row for row in rows if any(row[1])]
    grid = Grid(row for row in filled if not row[1][0].startswith(("# ", "```")))
    grid.delimiter = delimiter
    grid.comments = [row for row in filled if row[1][0].startswith("# ")]
    return grid


def _parted_by_spaces(line: str) -> list[str]:
    """A name runs up to the first number, and a unit in brackets stays with its header."""
    words = line.split()
    numeric = next((n for n, word in enumerate(words) if is_number(word)), None)
    if numeric is None:
        return _UNIT.sub("", " ".join(words)).split() if line[:2] != "# " else []
    if numeric == 0:
        return words
    return [" ".join(words[:numeric]).strip('"'), *words[numeric:]]


def _workbook_grids(data: bytes, path: Path, wanted: str) -> list[Grid]:
    """The visible sheets, or else the one that is `wanted`."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(WORKBOOK_SIGNATURES[0]):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > 10 * MAX_TABLE_BYTES:
                    raise InputError(path, f"unpacks to over {10 * MAX_TABLE_BYTES >> 20} MB")
                if not any(name.startswith(("xl/", "content.xml")) for name in archive.namelist()):
                    raise InputError(path, "is a ZIP archive, but no workbook: unpack it first")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = visible = [
            s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible
        ]
        if wanted and not (
            names := [n for n in book.sheet_names if n.casefold() == wanted.casefold()]
        ):
            raise InputError(path, f"has no sheet '{wanted}', only {listed(book.sheet_names, 20)}")
        tables = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
        if data.startswith(WORKBOOK_SIGNATURES[0]):
            for table, name in zip(tables, names, strict=True):
                _put_back_errors(table, error_cells(data, name))
    # The last three come from a part that is missing, is not XML, or holds entities.
    except (CalamineError, zipfile.BadZipFile, KeyError, SyntaxError, ValueError) as error:
        raise InputError(path, f"is not a readable Excel workbook ({error})") from error
    grids = [
        Grid(
            (line, cells)
            for line, row in enumerate(table, 1)
            if any(cells := [f"{c:.12g}" if isinstance(c, float) else str(c).strip() for c in row])
        )
        for table in tables
    ]
    for grid, name in zip(grids, names, strict=True):
        grid.sheet, grid.sheets = name, visible
    return grids


def _put_back_errors(table: list[list[Any]], errors: Iterable[tuple[int, int, str]]) -> None:
    """Write the error texts, such as #N/A, into the cells that were read as empty."""
    for row, column, text in errors:
        if row < len(table) and column < len(table[row]):
            table[row][column] = text
