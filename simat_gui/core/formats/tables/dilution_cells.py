"""Dilutions in a table that has been through a spreadsheet, which spoils 1:10 and 1/10."""

import re
from datetime import timedelta

from simat_gui.core.formats.dates import SERIAL_ZERO
from simat_gui.core.formats.numbers import DILUTION_ADVICE, is_number, parse_dilution

_HALF = 0.5
_ROUNDED = 0.02  # a fraction may be written with two figures, as in 0.33
_MINUTES_A_DAY = 1440
_DAY_NUMBERS = range(10_959, 55_000)  # a spreadsheet's, from 1930 to 2050


def may_be_inverted(dilution: float) -> bool:
    """Whether a dilution could be the fraction that a spreadsheet made of 1/10, or of 1/3."""
    return dilution <= _HALF and abs(round(1 / dilution) * dilution - 1) <= _ROUNDED


def parse_multiplier_cell(text: str) -> float | None:
    if "/" in text and re.search(r"\d", text):
        raise ValueError(f"'{text}' may be a fraction or a dilution; write it as one number")
    return parse_dilution_cell(text)


def parse_dilution_cell(text: str) -> float | None:
    """Refuse a number that a spreadsheet made of a ratio, by way of a time or a date."""
    value = parse_dilution(text)
    if value is None or not is_number(text):
        return value
    if parts := _typed_as_time(text, value):
        raise ValueError(f"'{text}' is what a spreadsheet makes of 1:{parts}; write {parts}")
    if _may_be_a_day(value):
        raise ValueError(f"'{text}' may be a ratio that became a date; {DILUTION_ADVICE}")
    return value


def _typed_as_time(text: str, value: float) -> int | None:
    """The 10 of 1:10, if the value is that ratio as a time of day (0.0486); otherwise None."""
    if not (decimals := re.search(r"[.,](\d{3,}[1-9])0*$", text)):
        return None
    parts = round(value * _MINUTES_A_DAY) - 60
    is_exact = abs((60 + parts) / _MINUTES_A_DAY - value) <= 10.0 ** -min(len(decimals[1]), 9)
    is_round = parts > 1 and 100_000 % parts == 0
    return parts if is_exact and is_round else None


def _may_be_a_day(value: float) -> bool:
    """Whether it may be a spreadsheet's day number for 10 January or 1 October, typed as 1/10."""
    if not value.is_integer() or int(value) not in _DAY_NUMBERS or value % 100 == 0:
        return False
    date = SERIAL_ZERO + timedelta(days=value)
    return 1 in (date.month, date.day)
