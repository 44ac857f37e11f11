"""Find the unit in a table's cell or header."""

import re
from functools import lru_cache
from typing import NamedTuple

from simat_gui.core.formats.numbers import is_missing, parse_concentration
from simat_gui.core.model.units import in_unit, known_unit

_NUMBER_AND_REST = re.compile(r"([+-]?[\d.,' ]*\d\.?(?:[eE][+-]?\d{1,2})?) ?(\D.*)")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST = 100
_REMEMBERED = 2000  # a large sheet asks for the same few texts in every row


class Measure(NamedTuple):
    value: float
    unit: str = ""


@lru_cache(maxsize=_REMEMBERED)
def normal_unit(text: str) -> str:
    """One spelling for each unit. One that is not known stays as it is written.

    >>> [normal_unit(text) for text in ("NG/ML", "\u00b5g mL-1", "\u03bcm", "CFU", "-")]
    ['ng/mL', 'ug/mL', 'uM', 'CFU', '']
    """
    if is_missing(text):
        return ""
    return unit.spelling if (unit := known_unit(text[:_LONGEST])) else text.strip()


def is_unit(text: str) -> bool:
    return known_unit(text[:_LONGEST].strip("()[] ")) is not None


def is_concentration_unit(text: str) -> bool:
    return (unit := known_unit(text)) is not None and ("/" in unit.kind or "parts" in unit.kind)


def is_mass_or_volume(text: str) -> bool:
    return (unit := known_unit(text[:_LONGEST])) is not None and unit.kind in ("g", "L")


def is_unit_of_material(text: str) -> bool:
    """A sample is weighed in mg or more, or is a volume. What is found in it may be in ng."""
    return is_mass_or_volume(text) and normal_unit(text) not in ("ug", "ng", "pg", "fg")


@lru_cache(maxsize=_REMEMBERED)
def parse_measure(text: str) -> Measure | None:
    """A number that is not negative, with the unit that may follow it."""
    found = _NUMBER_AND_REST.fullmatch(text.strip()[:_LONGEST])
    if found and (unit := known_unit(found[2].strip(" ()[]"))):
        return Measure(parse_concentration(found[1]) or 0.0, unit.spelling)
    value = parse_concentration(text)
    return None if value is None else Measure(value)


def converted(measure: Measure, unit: str) -> float | None:
    """Its value in another unit; None if the two are of different kinds."""
    return in_unit(measure.value, measure.unit, unit) if measure.unit and unit else measure.value


@lru_cache(maxsize=_REMEMBERED)
def split_header(header: str) -> tuple[str, str]:
    """A header without its unit, and that unit. Other words in brackets stay in the header.

    >>> split_header("L1 (\u00b5M)"), split_header("conc_ng_ml"), split_header("Serine (2TMS)")
    (('L1', 'uM'), ('conc', 'ng/mL'), ('Serine (2TMS)', ''))
    """
    header = header[:_LONGEST].translate(_FULL_WIDTH_BRACKETS).strip()
    for found in _IN_BRACKETS.finditer(header):
        # "QC (L)" and "QC (M)" are low and middle, not litres and molar.
        if (unit := known_unit(found[1])) and found[1] not in ("L", "M", "H"):
            return (
                f"{header[: found.start()].strip()} {header[found.end() :]}".strip(),
                unit.spelling,
            )
    for gap in () if known_unit(header) else re.finditer(r"(?: in |[ _,/]+)", header):
        rest = header[gap.end() :]
        if (unit := known_unit(rest)) and (len(rest) > 1 or rest in ("g", "h", "%")):
            return header[: gap.start()], unit.spelling
    return header, ""
