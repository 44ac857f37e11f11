"""A column of quantities, whose unit may stand in its cells, in its header or in another column."""

import re
from collections.abc import Sequence
from contextlib import suppress

from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.tables.time_points import parse_time_point
from simat_gui.core.formats.units import (
    Measure,
    converted,
    is_concentration_unit,
    is_unit_of_material,
    normal_unit,
    parse_measure,
    split_header,
)
from simat_gui.core.support.messages import InputError


def stated_measure(row: Row, meaning: str, unit_meaning: str = "") -> Measure | None:
    """A cell's value, with the unit from the cell, the row's unit column or the header."""
    parse = parse_time_point if meaning == "time" else parse_measure
    if (measure := row.value(meaning, parse)) is None:
        return None
    in_row, in_header = unit_in_row(row, unit_meaning), _unit_in_header(row.sheet, meaning)
    beside = Measure(1, measure.unit or in_header)
    if in_row and converted(beside, in_row) != 1:
        raise row.error(f"is in {beside.unit}, but the row's unit is {in_row}", meaning)
    return Measure(measure.value, measure.unit or in_row or in_header)


def unit_in_row(row: Row, meaning: str) -> str:
    """The unit in a row's unit column.

    A column may be shared by concentrations and amounts; then the unit tells which it is for.
    """
    unit, columns = normal_unit(row.name(meaning)), row.sheet.columns
    is_shared = "unit" in columns and columns["unit"] == columns.get("amount_unit")
    if is_shared and is_unit_of_material(unit) != (meaning == "amount_unit"):
        return ""
    return unit


def _unit_in_header(sheet: Sheet, meaning: str) -> str:
    """The unit in a column's header. For a concentration, anything in brackets counts as one."""
    title = sheet.title(meaning)
    unit = normal_unit(title) if is_concentration_unit(title) else split_header(title)[1]
    bracketed = re.search(r"[(\[](.+)[)\]]", title[:100])
    if bracketed and not unit and meaning in ("concentration", "reporting_limit", "spiked"):
        return normal_unit(bracketed[1])
    return unit


class MeasureColumn:
    """Gives all of a column's values in one unit, which is the first that it states."""

    def __init__(
        self, sheet: Sheet, meaning: str, unit_meaning: str = "", rows: Sequence[Row] | None = None
    ) -> None:
        """Only `rows` decide the unit, if they are given."""
        self._meanings = meaning, unit_meaning
        stated = [_unit_in_header(sheet, meaning)]
        for row in sheet.rows() if rows is None else rows:
            with suppress(InputError):  # reading the row reports the error
                if measure := stated_measure(row, *self._meanings):
                    stated.append(measure.unit)
        self._units = units = list(dict.fromkeys(filter(None, stated)))
        self.unit = units[0] if units else ""
        self.is_mixed = any(converted(Measure(1, unit), self.unit) != 1 for unit in units)

    def use_largest_unit(self) -> None:
        first = self.unit
        self.unit = max(self._units, key=lambda unit: converted(Measure(1, unit), first) or 0)

    def as_stated(self, row: Row) -> Measure | None:
        return stated_measure(row, *self._meanings)

    def read(self, row: Row) -> Measure | None:
        if (measure := self.as_stated(row)) is None:
            return None
        if measure.value and not measure.unit and self.is_mixed:
            raise row.error("has no unit, and the others' differ", self._meanings[0])
        if (value := converted(measure, self.unit)) is None:
            cause = f"is in {measure.unit}, which cannot be converted to the others' {self.unit}"
            raise row.error(cause, self._meanings[0])
        return Measure(value, self.unit)
