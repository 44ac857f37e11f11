"""Dates and times of injection. A date that could mean two different days is refused."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from simat_gui.core.formats.numbers import is_missing

MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_CLOCK = re.compile(
    r"(?<![\d:])(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?(?:([ap])\.? ?m\.?)?"
    r"(?: ?(?:z|utc|gmt|[+-]\d\d:?\d\d))?"
)
_ZONE_IN_BRACKETS = re.compile(r"\((utc|gmt)[^()]*\)")
_NUMERIC_DAY = re.compile(r"(\d{1,4})([./-]) ?(\d\d?)\2 ?(\d{1,4})")
# A spreadsheet's count of days, which shows where a cell has lost its format.
_SERIAL, SERIAL_ZERO = re.compile(r"[3-6]\d{4}[.,]\d{3,}"), datetime(1899, 12, 30)
_LAST_CENTURY_FROM = 80


def has_clock(text: str) -> bool:
    return bool(_CLOCK.search(text.lower()))


def is_day_first(texts: Iterable[str]) -> bool | None:
    """Whether a column's dates put the day first, as 14/03/2026 shows; None if they do not tell."""
    orders = set()
    for text in texts:
        if (found := _NUMERIC_DAY.search(text)) and len(found[1]) <= 2:
            if int(found[1]) > len(MONTHS):
                orders.add(True)
            elif int(found[3]) > len(MONTHS):
                orders.add(False)
    return orders.pop() if len(orders) == 1 else None


def parse_time(text: str, day_first: bool | None = None) -> str:
    """A date and time as ISO 8601. `day_first` decides whether 03/04/2026 is in April or March.

    >>> parse_time("3/14/2026 2:30 PM"), parse_time("03/04/2026 14:30", day_first=True)
    ('2026-03-14T14:30:00', '2026-04-03T14:30:00')
    """
    if is_missing(text):
        return ""
    if _SERIAL.fullmatch(text):
        seconds = round(86_400 * float(text.replace(",", ".")))
        return (SERIAL_ZERO + timedelta(seconds=seconds)).isoformat()
    with suppress(ValueError):
        return datetime.fromisoformat(text).replace(tzinfo=None).isoformat()
    lower = " ".join(_ZONE_IN_BRACKETS.sub("", text[:100].lower()).split())
    with suppress(ValueError):
        if clock := _CLOCK.search(lower):
            hour = int(clock[1])
            if clock[4]:
                hour = hour % 12 + (12 if clock[4] == "p" else 0)
            rest = f"{lower[: clock.start()]} {lower[clock.end() :]}".strip(" ,t")
            year, month, day = _day(rest, day_first)
            return datetime(year, month, day, hour, int(clock[2]), int(clock[3] or 0)).isoformat()
    raise ValueError(f"'{text}' must be written like 2026-03-04 14:30")


def _day(text: str, day_first: bool | None) -> tuple[int, int, int]:
    if named := [word[:3] for word in re.findall("[a-z]+", text) if word[:3] in MONTHS]:
        day, year = re.findall(r"\d+", text)
        if len(day) == 4:
            day, year = year, day
        return full_year(int(year)), MONTHS.index(named[0]) + 1, int(day)
    if not (found := _NUMERIC_DAY.fullmatch(text)):
        raise ValueError(text)
    first, second, last = int(found[1]), int(found[3]), int(found[4])
    if len(found[1]) == 4:
        return first, second, last
    if day_first is None:
        day_first = is_day_first([text])
    # No country puts the month first when it writes a date with points.
    if day_first or (day_first is None and (found[2] == "." or first == second)):
        return full_year(last), second, first
    if day_first is None:
        raise ValueError(text)
    return full_year(last), first, second


def full_year(year: int) -> int:
    if year >= 100:
        return year
    return year + (1900 if year >= _LAST_CENTURY_FROM else 2000)
