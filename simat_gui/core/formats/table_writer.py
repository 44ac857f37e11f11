"""Writing tables as CSV and xlsx, so that a user's text stays text in a spreadsheet."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Literal

from simat_gui.core.formats.files import replacing, write_bytes
from simat_gui.core.formats.numbers import is_number

Cell = str | int | float | bool | None
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class LazyRows:
    """Rows that are made as they are read, for a table too long to hold."""

    count: int
    make: Callable[[], Iterator[Sequence[Cell]]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return self.make()


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]] | LazyRows
    # For workbooks, by row and column: cells that were set by hand, or that need review.
    marks: Mapping[tuple[int, int], Literal["manual", "review"]] = field(default_factory=dict)


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str):
        # The apostrophe stops a spreadsheet from running the name as a formula.
        return f"'{cell}" if cell.startswith(_FORMULA_STARTS) and not is_number(cell) else cell
    return f"{cell:.10g}"


def unguarded(text: str) -> str:
    """Undo the apostrophe of `cell_text`, so that our own tables read back the same."""
    return text[1:] if text.startswith("'") and text[1:].startswith(_FORMULA_STARTS) else text


class _Fields(dict[Cell, str]):
    """The text of cells other than numbers, quoted where need be. They repeat a great deal."""

    def __init__(self, delimiter: str) -> None:
        self._special = frozenset(f'{delimiter}"\r\n')

    def __missing__(self, cell: Cell) -> str:
        text = cell_text(cell)
        if not self._special.isdisjoint(text):
            text = '"' + text.replace('"', '""') + '"'
        if cell is None or isinstance(cell, str):  # as keys, True and 1 are the same
            self[cell] = text
        return text


def _lines(rows: Iterable[Sequence[Cell]], delimiter: str, line_end: str) -> Iterator[str]:
    fields = _Fields(delimiter)
    for row in rows:
        texts = [f"{c:.10g}" if type(c) is float else fields[c] for c in row]
        yield (delimiter.join(texts) or '""' * len(texts)) + line_end


def delimited(rows: Iterable[Sequence[Cell]], delimiter: str = ",", line_end: str = "\r\n") -> str:
    return "".join(_lines(rows, delimiter, line_end))


def write_csv(path: Path, table: Table) -> None:
    lines = _lines(chain([table.header], table.rows), ",", "\r\n")
    with replacing(path) as file:
        while text := "".join(islice(lines, 1000)):
            file.write(text.encode())


def write_xlsx(path: Path, tables: Mapping[str, Table]) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        looks = {
            "manual": book.add_format({"italic": True}),
            "review": book.add_format({"bg_color": "#FFE7B3"}),
        }
        for name, table in tables.items():
            if len(table.rows) >= _SHEET_ROWS or len(table.header) > _SHEET_COLUMNS:
                table = Table([f"Too large for a worksheet: see {name}.csv"], [])
            sheet = book.add_worksheet(name)
            for line, row in enumerate([table.header, *table.rows]):
                for column, cell in enumerate(row):
                    look = looks.get(table.marks.get((line - 1, column), "")) if line else bold
                    # `write` would run "{=...}" as a formula.
                    (sheet.write_string if isinstance(cell, str) else sheet.write)(
                        line, column, cell, look
                    )
            sheet.freeze_panes(1, 1)
            sheet.autofit(320)
    write_bytes(path, buffer.getvalue())
