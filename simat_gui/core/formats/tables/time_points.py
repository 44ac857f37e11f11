"""The time points of a study, as sample sheets write them."""

import re

from simat_gui.core.formats.units import Measure, parse_measure

_HOURS_AND_MINUTES = re.compile(r"(\d{1,4}):([0-5]\d)")
_AFTER_A_WORD = re.compile(r"(?i)(t|d|day)[ =_]*(\d.*)")
_THE_START = "baseline", "start"


def parse_time_point(text: str) -> Measure | None:
    """Such as 2 h, -30 min, 1:30, T4, day 7 or baseline."""
    text = text.strip()
    if text.casefold() in _THE_START:
        return Measure(0.0)
    if clock := _HOURS_AND_MINUTES.fullmatch(text):
        return Measure(int(clock[1]) + int(clock[2]) / 60, "h")
    if (named := _AFTER_A_WORD.fullmatch(text)) and (time := parse_measure(named[2])):
        return time if named[1] in "tT" else Measure(time.value, time.unit or "d")
    if re.match(r"[-\u2212]\d", text) and (time := parse_measure(text[1:])):
        return Measure(-time.value, time.unit)
    return parse_measure(text)
