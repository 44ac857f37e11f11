"""Dilutions and amounts that stand in a title or a note, and not in a column of their own."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from simat_gui.core.formats.tables import header_words as word

_RATIO = r"1 ?(?:[:/+]|in|to) ?\d+(?![\d/:])"
_FOLD = r"\d+(?:[.,]\d+)? ?(?:[x\u00d7]|-? ?fold|times|-? ?fach)(?![a-z])"
_VALUE = r"(?P<value>\d+(?:[.,]\d+)?)(?![\d.,]*[-/.]\d)"  # no date
_LINK = (
    r"(?:[\s.:=,;]|\([^()]*\)|\[[^\[\]]*\]|(?:factor|faktor|of|by|is|was|all|for|samples?|a)\b)*"
)
_DILUTION = rf"\b(?:{word.DILUTION}|(?<!electron )(?<!em )multiplier)\b"
_AMOUNT = rf"(?:^|\b(?:{word.MATERIAL}|initial) )(?:{word.QUANTITY})\b"
_STATEMENTS = (
    ("dilution", re.compile(rf"{_DILUTION}.*?(?:{_RATIO}|{_FOLD}|[x\u00d7] ?\d)")),
    ("dilution", re.compile(rf"\b(?:{_RATIO}|{_FOLD}).*{_DILUTION}")),
    ("dilution", re.compile(rf"{_DILUTION}{_LINK}{_VALUE}")),
    ("amount", re.compile(rf"{_AMOUNT}{_LINK}{_VALUE}")),
)
_LONGEST = 200


class Statement(NamedTuple):
    line: int
    text: str
    field: str  # dilution or amount


def statements(rows: Iterable[tuple[int, list[str]]]) -> list[Statement]:
    """The rows that state a factor other than 1."""
    texts = ((line, " ".join(filter(None, cells))[:_LONGEST]) for line, cells in rows)
    return [Statement(line, text, field) for line, text in texts if (field := _field_of(text))]


def mentions_a_dilution(text: str, is_about_dilutions: bool) -> bool:
    """A ratio in a note is a dilution only if the note or its header says so."""
    if is_about_dilutions and re.search(rf"\b(?:{_RATIO}|{_FOLD})", text[:_LONGEST].lower()):
        return True
    return _field_of(text[:_LONGEST]) == "dilution"


def is_a_bare_dilution(text: str, is_a_name: bool) -> bool:
    """Whether a note says no more than 1:10 or 10x, or a sample's name ends so."""
    before = r"(?:.*[\s_(-])?" if is_a_name else r"\(?"
    found = re.fullmatch(rf"{before}({_RATIO}|{_FOLD}|[x\u00d7] ?\d+)\)?", text[:_LONGEST].lower())
    if not found or (is_a_name and found[1].startswith("x")):  # as in "Site X2"
        return False
    return set(re.findall(r"[\d.,]+", found[1])) != {"1"}


def _field_of(text: str) -> str:
    plain = text.lower().replace("\u00fc", "u").replace("_", " ").lstrip("# ")
    for field, pattern in _STATEMENTS:
        if found := pattern.search(plain):
            value = found.groupdict().get("value")
            if value is None or float(value.replace(",", ".")) not in (0, 1):
                return field
    return ""
