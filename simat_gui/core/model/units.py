"""What a unit means, and how to convert between units of one kind."""

import re
from functools import lru_cache
from typing import NamedTuple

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


class Unit(NamedTuple):
    spelling: str
    kind: str  # units of one kind can be converted
    size: float


@lru_cache(maxsize=2000)  # a large sheet asks for the same few texts in every row
def known_unit(text: str) -> Unit | None:
    """The unit in any usual spelling, in any case and with any sign for micro; else None."""
    # The micro sign, the Greek mu, and the first as it looks when UTF-8 is read as Windows-1252.
    text = re.sub("\u00c2?\u00b5|[\u03bc\u039c]|(?i:micro|mc(?=g))", "u", text.strip()).lower()
    text = re.sub(r"[ .\u00b7*]+(\w+?)\^?(-1|\u22121|\u207b\u00b9)$", r"/\1", text)
    text = re.sub(r" ?/ ?| per |_per_|[ _]", "/", text)
    if text in _SECONDS:
        return Unit(text, "time", _SECONDS[text])
    if text[:3] in _PARTS_PER and text[3:] in ("", "v"):
        return Unit(text, f"parts {text[3:]}", 10.0 ** _PARTS_PER[text[:3]])
    if text == "%":
        return Unit(text, text, 1)
    if found := _MOLAR.fullmatch(text):
        return Unit(f"{found[1]}M", "mol/L", 10.0 ** _PREFIXES[found[1]])
    if re.fullmatch("[fpnum]?g/m[3\u00b3]", text):
        prefix = text.partition("g")[0]
        return Unit(f"{prefix}g/m3", "g/m3", 10.0 ** _PREFIXES[prefix])
    pieces = text.split("/")
    parts = [found for piece in pieces if (found := _SIMPLE.fullmatch(piece))]
    if len(parts) != len(pieces) or len(parts) > 2:
        return None
    return Unit(
        "/".join(part[1] + _BASES[part[2]] for part in parts),
        "/".join(_BASES[part[2]] for part in parts),
        10.0 ** (_PREFIXES[parts[0][1]] - sum(_PREFIXES[part[1]] for part in parts[1:])),
    )


def in_unit(value: float, unit: str, wanted: str) -> float | None:
    """A value converted to the wanted unit; None if the two are of different kinds.

    >>> in_unit(5, "ng/g", "mg/kg"), in_unit(5, "ng/g", "ng/mL")
    (0.005, None)
    """
    if unit == wanted:
        return value
    old, new = known_unit(unit), known_unit(wanted)
    if old is None or new is None or old.kind != new.kind:
        return None
    return float(f"{value * old.size / new.size:.12g}")
