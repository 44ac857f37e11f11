"""Writing tables as CSV and xlsx, so that a user's text stays text in a spreadsheet."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Literal

import msgspec
import numpy as np

from simat_gui.core.formats.numbers import is_number
from simat_gui.core.formats.writing import replacing, write_bytes
from simat_gui.core.support.arrays import Floats, with_none

Cell = str | int | float | bool | None
Column = Sequence[str | bool | None] | Floats  # numbers are already rounded; NaN is an empty cell
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_576, 16_384
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class LongRows:
    """Rows that are too many to hold at once. They are made in blocks, each a list of columns."""

    count: int
    blocks: Callable[[], Iterator[Sequence[Column]]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        for block in self.blocks():
            cells = (with_none(c) if isinstance(c, np.ndarray) else c for c in block)
            yield from zip(*cells, strict=True)


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]] | LongRows
    # For workbooks, by row and column: cells that were set by hand, or that need review.
    marks: Mapping[tuple[int, int], Literal["manual", "review"]] = field(default_factory=dict)


def cell_text(cell: Cell) -> str:
    if type(cell) is float:  # the commonest first
        return f"{cell:.10g}"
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
    """A cache of cells' CSV text, quoted where necessary. Most text cells repeat many times."""

    def __init__(self, delimiter: str) -> None:
        self._special = frozenset(f'{delimiter}"\r\n')

    def __missing__(self, cell: Cell) -> str:
        text = cell_text(cell)
        if not self._special.isdisjoint(text):
            text = '"' + text.replace('"', '""') + '"'
        self[cell] = text
        return text


def delimited(
    rows: Iterable[Sequence[Cell]], delimiter: str = ",", line_end: str = "\r\n", decimal: str = "."
) -> str:
    fields, lines = _Fields(delimiter), []
    for row in rows:
        texts = [
            fields[c] if isinstance(c, str) else cell_text(c).replace(".", decimal) for c in row
        ]
        line = delimiter.join(texts)
        if texts and not line:  # a row of one empty cell must not look like an empty line
            line = '""'
        lines.append(line + line_end)
    return "".join(lines)


def _block_text(block: Sequence[Column]) -> str:
    fields = _Fields(",")

    def texts(column: Column) -> Iterable[str]:
        if not isinstance(column, np.ndarray):
            return map(fields.__getitem__, column)
        # JSON's encoder writes numbers ten times as fast as Python does.
        numbers = msgspec.json.encode(column.tolist()).decode()[1:-1] + ","
        return numbers.replace(".0,", ",").replace("null", "").split(",")[:-1]

    return "\r\n".join(map(",".join, zip(*map(texts, block), strict=True))) + "\r\n"


def write_csv(path: Path, table: Table) -> None:
    with replacing(path) as file:
        file.write(delimited([table.header]).encode())
        if isinstance(table.rows, LongRows):
            file.writelines(_block_text(block).encode() for block in table.rows.blocks())
        else:
            file.write(delimited(table.rows).encode())


def write_csv_for_excel(path: Path, table: Table, decimal: str) -> None:
    """Excel needs a byte order mark for UTF-8, and semicolons where the decimal sign is a comma."""
    rows = chain([table.header], table.rows)
    write_bytes(
        path, delimited(rows, ";" if decimal == "," else ",", decimal=decimal).encode("utf-8-sig")
    )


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
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    write(line, column, cell, look)
            sheet.freeze_panes(1, 1)
            sheet.autofit(320)
    write_bytes(path, buffer.getvalue())
