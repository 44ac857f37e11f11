"""Units as people write them: in a cell or a header, in any case, and with any sign for micro."""

import re
from functools import lru_cache
from typing import NamedTuple

from simat_gui.core.formats.numbers import is_missing, parse_concentration

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "d": -1, "": 0, "k": 3}
_BASES = {"g": "g", "mol": "mol", "l": "L"}
_SIMPLE = re.compile(r"([fpnumdk]?)(g|mol|l)")
_MOLAR = re.compile(r"([fpnum]?)m")
_PARTS_PER = {"ppm": -6, "ppb": -9, "ppt": -12}
_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
_NUMBER_AND_REST = re.compile(r"([+-]?[\d.,' ]*\d\.?(?:[eE][+-]?\d{1,2})?) ?(\D.*)")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_FULL_WIDTH_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST = 100
_REMEMBERED = 2000  # a large sheet asks for the same few texts in every row


class Measure(NamedTuple):
    value: float
    unit: str = ""


class _Unit(NamedTuple):
    spelling: str
    kind: str  # units of one kind can be converted
    size: float


@lru_cache(maxsize=_REMEMBERED)
def _known(text: str) -> _Unit | None:
    # The micro sign, the Greek mu, and the first as it looks when UTF-8 is read as Windows-1252.
    text = re.sub("\u00c2?\u00b5|[\u03bc\u039c]|(?i:micro|mc(?=g))", "u", text.strip()).lower()
    text = re.sub(r"[ .\u00b7*]+(\w+?)\^?(-1|\u22121|\u207b\u00b9)$", r"/\1", text)
    text = re.sub(r" ?/ ?| per |_per_|[ _]", "/", text)
    if text in _SECONDS:
        return _Unit(text, "time", _SECONDS[text])
    if text[:3] in _PARTS_PER and text[3:] in ("", "v"):
        return _Unit(text, f"parts {text[3:]}", 10.0 ** _PARTS_PER[text[:3]])
    if text == "%":
        return _Unit(text, text, 1)
    if found := _MOLAR.fullmatch(text):
        return _Unit(f"{found[1]}M", "mol/L", 10.0 ** _PREFIXES[found[1]])
    if re.fullmatch("[fpnum]?g/m[3\u00b3]", text):
        prefix = text.partition("g")[0]
        return _Unit(f"{prefix}g/m3", "g/m3", 10.0 ** _PREFIXES[prefix])
    pieces = text.split("/")
    parts = [found for piece in pieces if (found := _SIMPLE.fullmatch(piece))]
    if len(parts) != len(pieces) or len(parts) > 2:
        return None
    return _Unit(
        "/".join(part[1] + _BASES[part[2]] for part in parts),
        "/".join(_BASES[part[2]] for part in parts),
        10.0 ** (_PREFIXES[parts[0][1]] - sum(_PREFIXES[part[1]] for part in parts[1:])),
    )


@lru_cache(maxsize=_REMEMBERED)
def normal_unit(text: str) -> str:
    """One spelling for each unit. One that is not known stays as it is written.

    >>> [normal_unit(text) for text in ("NG/ML", "\u00b5g mL-1", "\u03bcm", "CFU", "-")]
    ['ng/mL', 'ug/mL', 'uM', 'CFU', '']
    """
    if is_missing(text):
        return ""
    return unit.spelling if (unit := _known(text[:_LONGEST])) else text.strip()


def is_unit(text: str) -> bool:
    return _known(text[:_LONGEST].strip("()[] ")) is not None


def is_concentration_unit(text: str) -> bool:
    return (unit := _known(text)) is not None and ("/" in unit.kind or "parts" in unit.kind)


def is_mass_or_volume(text: str) -> bool:
    return (unit := _known(text[:_LONGEST])) is not None and unit.kind in ("g", "L")


def is_unit_of_material(text: str) -> bool:
    """A sample is weighed in mg or more, or is a volume. What is found in it may be in ng."""
    return is_mass_or_volume(text) and normal_unit(text) not in ("ug", "ng", "pg", "fg")


@lru_cache(maxsize=_REMEMBERED)
def parse_measure(text: str) -> Measure | None:
    """A number that is not negative, with the unit that may follow it."""
    found = _NUMBER_AND_REST.fullmatch(text.strip()[:_LONGEST])
    if found and (unit := _known(found[2].strip(" ()[]"))):
        return Measure(parse_concentration(found[1]) or 0.0, unit.spelling)
    value = parse_concentration(text)
    return None if value is None else Measure(value)


def converted(measure: Measure, unit: str) -> float | None:
    """Its value in another unit; None if the two are of different kinds."""
    if measure.unit == unit or not (measure.unit and unit):
        return measure.value
    old, new = _known(measure.unit), _known(unit)
    if old is None or new is None or old.kind != new.kind:
        return None
    return float(f"{measure.value * old.size / new.size:.12g}")


@lru_cache(maxsize=_REMEMBERED)
def split_header(header: str) -> tuple[str, str]:
    """A header without its unit, and that unit. Other words in brackets stay in the header.

    >>> split_header("L1 (\u00b5M)"), split_header("conc_ng_ml"), split_header("Serine (2TMS)")
    (('L1', 'uM'), ('conc', 'ng/mL'), ('Serine (2TMS)', ''))
    """
    header = header[:_LONGEST].translate(_FULL_WIDTH_BRACKETS).strip()
    for found in _IN_BRACKETS.finditer(header):
        # "QC (L)" and "QC (M)" are low and middle, not litres and molar.
        if (unit := _known(found[1])) and found[1] not in ("L", "M", "H"):
            return (
                f"{header[: found.start()].strip()} {header[found.end() :]}".strip(),
                unit.spelling,
            )
    for gap in () if _known(header) else re.finditer(r"(?: in |[ _,/]+)", header):
        rest = header[gap.end() :]
        if (unit := _known(rest)) and (len(rest) > 1 or rest in ("g", "h", "%")):
            return header[: gap.start()], unit.spelling
    return header, ""
