"""A column of quantities, whose unit may stand in its cells, in its header or in another column."""

import re
from contextlib import suppress

from simat_gui.core.formats.tables.sheets import Row, Sheet
from simat_gui.core.formats.units import (
    Measure,
    converted,
    is_concentration_unit,
    normal_unit,
    parse_measure,
    split_header,
)
from simat_gui.core.support.messages import InputError


def stated_measure(row: Row, meaning: str, unit_meaning: str = "") -> Measure | None:
    """With the unit of its cell, or else of the row's unit column, or else of its header."""
    if (measure := row.value(meaning, parse_measure)) is None:
        return None
    in_row, in_header = normal_unit(row.text(unit_meaning)), _unit_in_header(row.sheet, meaning)
    beside = Measure(1, measure.unit or in_header)
    if in_row and converted(beside, in_row) != 1:
        raise row.error(f"is in {beside.unit}, but the row's unit is {in_row}", meaning)
    return Measure(measure.value, measure.unit or in_row or in_header)


def _unit_in_header(sheet: Sheet, meaning: str) -> str:
    """After the word Concentration, whatever stands in brackets is its unit."""
    title = sheet.title(meaning)
    unit = normal_unit(title) if is_concentration_unit(title) else split_header(title)[1]
    bracketed = re.search(r"[(\[](.+)[)\]]", title[:100])
    if bracketed and not unit and meaning == "concentration":
        return normal_unit(bracketed[1])
    return unit


class MeasureColumn:
    """Gives all of a column's values in one unit, which is the first that it states."""

    def __init__(self, sheet: Sheet, meaning: str, unit_meaning: str = "") -> None:
        self._meanings = meaning, unit_meaning
        self.unit = _unit_in_header(sheet, meaning)
        for row in sheet.rows() if meaning in sheet.columns and not self.unit else ():
            with suppress(InputError):  # it is named when its row is read
                if (measure := stated_measure(row, *self._meanings)) and measure.unit:
                    self.unit = measure.unit
                    break

    def read(self, row: Row) -> Measure | None:
        if (measure := stated_measure(row, *self._meanings)) is None:
            return None
        if (value := converted(measure, self.unit)) is None:
            cause = f"is in {measure.unit}, which cannot be converted to the others' {self.unit}"
            raise row.error(cause, self._meanings[0])
        return Measure(value, self.unit)
