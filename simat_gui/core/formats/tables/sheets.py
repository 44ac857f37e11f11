"""Tables that people keep in CSV, TSV or Excel, read by the meaning of their headers."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from simat_gui.core.formats.hints import Hints, Preview, UnclearError
from simat_gui.core.formats.numbers import (
    MAX_RT_MIN,
    is_missing,
    is_spreadsheet_error,
    parse_retention,
)
from simat_gui.core.formats.tables.grids import Grid
from simat_gui.core.formats.tables.table_writer import unguarded
from simat_gui.core.model.library.compound import name_key
from simat_gui.core.support.messages import InputError, Note, listed, located

T = TypeVar("T")
# A column's meaning, and a pattern for its header in lower case without punctuation or unit.
Headers = Mapping[str, str]

_PREVIEW_ROWS, _PREVIEW_TITLE_ROWS = 12, 3
_MOST_NOTES, _MOST_NAMES = 20, 200
_POINT_GROUPED = re.compile(r"[1-9]\d{0,2}\.\d{3}(?!\d|[.,eE])")
_COMMA_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}(?![\d.,])")
_DECIMAL_COMMA = re.compile(r"(0,\d+|[\d.]+,(\d\d?|\d{4,}))( ?[^\d\s,;.][^\d]*)?")
_DECIMAL_POINT = re.compile(r"(0\.\d+|[\d,]+\.(\d\d?|\d{4,}))( ?[^\W\d_]{1,4}(/\w+)?)?")
# In these columns a comma may part the items of a list.
_LISTS = "quantifier", "qualifiers", "ions", "intensities", "labelled_atoms", "name", "file"
_SECTION = re.compile(r"\[[A-Za-z ]+\]")  # Shimadzu's exports go on with other tables
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "average", "mean"}


def _parse_time(text: str) -> float | None:
    """A retention time, which papers print with its spread, as in 9.14 +/- 0.02."""
    return parse_retention(re.sub(r"(?<=\d) ?(\u00b1|\+/?-) ?[\d.,]+$", "", text))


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

    def name(self, meaning: str) -> str:
        """The text of a cell that names something; empty for a placeholder such as NA."""
        text = unguarded(self.text(meaning))
        return "" if is_missing(text) or is_spreadsheet_error(text) else text

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def require_fit(self) -> None:
        """Raise an error if the row has more cells than the header."""
        if any(self.cells[len(self.sheet.header) :]):
            advice = "put a name or number that holds a comma in quotes"
            raise self.error(f"has more cells than the header; {advice}")

    def value(self, meaning: str, parse: Callable[[str], T]) -> T:
        """Parse the cell with this meaning. An error names its line and column."""
        text = self.text(meaning)
        try:
            is_time = meaning in ("rt", "from", "to")
            if not is_time and _POINT_GROUPED.match(text) and self.sheet.has_decimal_commas:
                raise ValueError(
                    f"this file has decimal commas, so '{text}' is unclear; remove the point"
                )
            if _COMMA_GROUPED.match(text) and meaning not in _LISTS:
                text = text.replace(",", ".", 1) if self.sheet.has_decimal_commas else text
            return parse(text)
        except ValueError as error:
            raise self.error(str(error), meaning) from error

    def require_no_error(self, meaning: str) -> None:
        """Raise an error for #N/A and the like, which must not pass for an empty cell."""
        if is_spreadsheet_error(text := self.text(meaning)):
            raise self.error(f"'{text}' is a spreadsheet's error, and no value", meaning)

    def error(self, cause: str, meaning: str = "") -> InputError:
        place = f"line {self.line}"
        if columns := self.sheet.columns.get(meaning):
            place += f", column '{self.sheet.header[columns[0]]}'"
        return InputError(self.sheet.source, cause, place)


@dataclass(frozen=True)
class Sheet:
    """A table with what is known of its columns. Each `with_` method returns a changed copy."""

    source: Path
    grid: Grid
    header_row: int  # from 1; 0 if there is none
    columns: dict[str, list[int]]  # by meaning, such as "rt"
    units: dict[str, str]  # of time, by meaning
    headers: Headers
    hints: Hints
    doubts: tuple[str, ...] = ()  # the window asks the user about these
    remarks: tuple[str, ...] = ()  # these are only notes
    # Columns that could change a number and are not used, each with the reason.
    unclear_columns: tuple[tuple[int, str], ...] = ()
    unclear_lines: tuple[tuple[int, str], ...] = ()  # the same for lines, each with its text
    unclear_readings: tuple[str, ...] = ()  # what is used, although it may mean something else
    answered: frozenset[int] = frozenset()  # columns whose meaning, or lack of one, the user gave
    harmless: frozenset[int] = frozenset()  # unused columns that are known to change nothing
    guessed: frozenset[int] = frozenset()  # columns that are read by a likely word in their header
    seen: frozenset[int] = frozenset()  # unknown columns that the user has been shown before

    @cached_property
    def header(self) -> list[str]:
        if self.header_row:
            return self.grid[self.header_row - 1][1]
        width = max((len(cells) for _, cells in self.grid), default=0)
        return [str(number) for number in range(1, width + 1)]

    @cached_property
    def body(self) -> list[tuple[int, list[str]]]:
        """The rows under the header, up to the start of another table."""
        rows = self.grid[self.header_row :]
        for at, (line, cells) in enumerate(rows):
            is_section = len(cells) == 1 < len(self.header) and _SECTION.fullmatch(cells[0])
            after_gap = at > 0 and line > rows[at - 1][0] + 1
            if is_section or (after_gap and self._is_another_header(cells)):
                return rows[:at]
        return rows

    def _is_another_header(self, cells: list[str]) -> bool:
        starts_alike = bool(self.header_row and cells[0]) and cells[0] == self.header[0]
        return starts_alike and cells != self.header and not re.search(r"\d", "".join(cells))

    def cells(self, column: int) -> list[str]:
        """The cells of a column that hold a value."""
        in_column = (cells[column] for _, cells in self._data if column < len(cells))
        return [cell for cell in in_column if cell and not is_missing(cell)]

    def free_columns(self) -> list[int]:
        """The columns that hold something, and whose meaning is not decided yet."""
        decided = {column for columns in self.columns.values() for column in columns}
        decided |= self.answered | self.harmless | dict(self.unclear_columns).keys()
        filled = {column for _, cells in self.body for column, cell in enumerate(cells) if cell}
        return sorted((filled - decided).intersection(range(len(self.header))))

    def title(self, meaning: str) -> str:
        """The header of a meaning's first column; empty if it has none."""
        return next((self.header[column] for column in self.columns.get(meaning, [])), "")

    def with_columns(self, **changes: list[int]) -> "Sheet":
        merged = self.columns | changes
        return replace(self, columns={meaning: found for meaning, found in merged.items() if found})

    def with_cells(self, meaning: str, by_line: Mapping[int, str]) -> "Sheet":
        """The sheet with other texts in some cells of this meaning's column."""
        column, rows = self.columns[meaning][0], []
        for line, cells in self.grid:
            if line in by_line:
                before = [*cells, *[""] * column][:column]
                rows.append((line, [*before, by_line[line], *cells[column + 1 :]]))
            else:
                rows.append((line, cells))
        return replace(self, grid=self.grid.with_rows(rows))

    def without_lines(self, lines: Collection[int]) -> "Sheet":
        """The sheet without these lines, which must lie under the header."""
        return replace(self, grid=self.grid.with_rows(r for r in self.grid if r[0] not in lines))

    def if_readable(self, meaning: str, parse: Callable[[str], object]) -> "Sheet":
        """Keep this meaning only if all its cells can be parsed. If not, add a doubt."""
        try:
            for row in self.rows():
                row.value(meaning, parse)
        except InputError as error:
            doubt = f"'{self.title(meaning)}' is not used, as {error.cause}"
            return self.without(*self.columns.get(meaning, [])).doubting(doubt)
        return self

    def without(self, *columns: int) -> "Sheet":
        """Set these columns aside as unused and harmless."""
        kept = {m: [c for c in found if c not in columns] for m, found in self.columns.items()}
        return replace(self.with_columns(**kept), harmless=self.harmless.union(columns))

    def with_unclear(self, column: int, reason: str) -> "Sheet":
        """Set a column aside as unused, although it could change a result."""
        unclear = (*self.unclear_columns, (column, reason))
        return replace(self.without(column), harmless=self.harmless, unclear_columns=unclear)

    def with_unclear_reading(self, sentence: str) -> "Sheet":
        """Add a doubt that marks the results too."""
        return replace(self, unclear_readings=(*self.unclear_readings, sentence))

    def remarking(self, remark: str) -> "Sheet":
        return replace(self, remarks=(*self.remarks, remark))

    def doubting(self, doubt: str) -> "Sheet":
        return replace(self, doubts=(*self.doubts, doubt))

    @cached_property
    def has_decimal_commas(self) -> bool:
        """Whether the table shows that 2,013 is a little over two."""
        lists = {column for meaning in _LISTS for column in self.columns.get(meaning, [])}
        rows = (enumerate(cells) for _, cells in self.body)
        cells = {cell for row in rows for column, cell in row if column not in lists}
        if any(map(_DECIMAL_POINT.fullmatch, cells)):
            return False
        if any(map(_DECIMAL_COMMA.fullmatch, cells)):
            return True
        # Spreadsheets part cells by semicolons where the comma is the decimal mark. A round
        # number such as 1,000 may still have been typed for a thousand.
        grouped = filter(None, map(_COMMA_GROUPED.match, cells))
        return self.grid.delimiter == ";" and any(found[0][-1] != "0" for found in grouped)

    @property
    def titles(self) -> list[tuple[int, list[str]]]:
        """The rows above the header, and the comments."""
        return [*self.grid[: max(self.header_row - 1, 0)], *self.grid.comments]

    def rows(self) -> list[Row]:
        """The rows of data, without repeated headers and without a spreadsheet's totals."""
        return [Row(self, line, cells) for line, cells in self._data]

    @cached_property
    def _data(self) -> list[tuple[int, list[str]]]:
        return [
            (line, cells)
            for line, cells in self.body
            if cells != self.header and name_key(next(filter(None, cells))[:20]) not in _SUMMARIES
        ]

    def each(self, read: Callable[[Row], T], label: str, notes: list[Note] | None) -> list[T]:
        """Read every row. A bad one is left out and named by its `label`, unless all are bad.

        Without `notes`, no row may be bad.
        """
        values, failures = [], []
        for row in self.rows():
            try:
                row.require_fit()
                values.append(read(row))
            except InputError as error:
                failures.append((row.text(label)[:80], error))
        if failures and (notes is None or not values):
            raise failures[0][1]
        texts = [
            f"{error}; {repr(name) if name else 'the row'} is left out" for name, error in failures
        ]
        if names := [name or error.place for name, error in failures[_MOST_NOTES:]]:
            texts[_MOST_NOTES:] = [f"{self.source}: also left out: {listed(names, _MOST_NAMES)}"]
        if notes is not None:
            notes.extend(Note(text, skipped=True) for text in texts)
        return values

    def clock(self, meaning: str, notes: list[Note]) -> Callable[[Row], float | None]:
        """A function that reads a row's time in minutes. The whole column decides the unit."""
        unit = self.hints.time_unit or self.units.get(meaning, "")
        if not unit and meaning in self.columns:
            times: list[float] = []
            for row in self.rows():
                with suppress(InputError):  # reading the row reports the error
                    times += filter(None, [row.value(meaning, _parse_time)])
            place = f"column '{self.title(meaning)}'"
            unit = "s" if self.hints.are_seconds(times, self.source, place, notes) else "min"

        def minutes(row: Row) -> float | None:
            time = row.value(meaning, _parse_time)
            if time and unit == "s":
                time /= 60
            if time and time > MAX_RT_MIN:
                raise row.error(f"is later than {MAX_RT_MIN} min, which is the limit", meaning)
            return time

        return minutes

    def heading(self, column: int) -> str:
        return self.header[column] or f"column {column + 1}"

    def tell_doubts(self, notes: list[Note], unused: str = "columns not used") -> None:
        """Report the doubts as notes, or raise them as a question if the caller can ask the user."""
        unclear = [
            f"'{self.heading(column)}' could change the results, and is not used: {reason}"
            for column, reason in self.unclear_columns
        ]
        lines = [
            f"line {line}, '{text}', could change the results, and is not used"
            for line, text in self.unclear_lines
        ]
        lines += self.unclear_readings
        doubts, free = [*lines, *self.doubts], self.free_columns()
        if free:
            doubts.append(f"{unused}: {listed(list(map(self.heading, free)), _MOST_NAMES)}")
        if self.hints.ask and (unclear or lines or self.doubts or not self.seen.issuperset(free)):
            raise self.unclear(".\n".join((*unclear, *doubts)))
        advice = f"say what it is with --{self.hints.kind}-map, or in the window's preview"
        texts = [f"{sentence}; {advice}" for sentence in unclear]
        notes += [Note(located(self.source, t, "header")) for t in (*texts, *doubts, *self.remarks)]
        if log := self.hints.log:
            log.unclear += [f"{self.source.name}: the column {sentence}." for sentence in unclear]
            log.unclear += [f"{self.source.name}: {sentence}." for sentence in lines]

    def unclear(self, cause: str, place: str = "header") -> UnclearError:
        """An error with a preview of the table, from which the window asks the user."""
        above = max(self.header_row - 1 - _PREVIEW_TITLE_ROWS, 0)
        preview = Preview(
            [cells for _, cells in self.grid[above : above + _PREVIEW_ROWS]],
            list(self.headers),
            {column: meaning for meaning, columns in self.columns.items() for column in columns},
            self.header_row - above,
            above,
            list(dict.fromkeys(filter(None, (self.grid.sheet, *self.grid.sheets)))),
            [column for column, _ in self.unclear_columns],
            sorted(self.guessed),
            self.free_columns(),
        )
        return UnclearError(self.source, cause, place, self.hints.kind, preview)
